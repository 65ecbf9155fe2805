pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

set(emulated)
if(CMAKE_CROSSCOMPILING) # Tests start a program by one name.
  set(emulated -emulated)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
  foreach(target kerfsim example_slot)
    file(GENERATE OUTPUT $<TARGET_FILE:${target}>${emulated}
      CONTENT "#!/bin/sh\nexec ${emulator} '$<TARGET_FILE:${target}>' \"$@\"\n"
      FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  endforeach()
endif()
set(program ${PROJECT_BINARY_DIR}/kerfsim${emulated})

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ../src)
target_compile_definitions(test_support PUBLIC
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" KERFSIM_PROGRAM="${program}")
# Tables of cases leave out the reserved space of the public structs.
target_compile_options(test_support PUBLIC -Wno-missing-field-initializers)
target_link_libraries(test_support PUBLIC kerf_internal PkgConfig::CRITERION PkgConfig::KERF_DEPS m)

# Criterion's own runner cannot start under ThreadSanitizer or qemu. This one is always compiled,
# so that the linters see it.
add_library(forking_runner OBJECT runner/forking.c)
target_link_libraries(forking_runner PRIVATE PkgConfig::CRITERION)

# The library looks for it beside the program that runs.
file(CREATE_LINK ../kerfsim-step ${CMAKE_CURRENT_BINARY_DIR}/kerfsim-step SYMBOLIC)

# One program for each folder, as the folders mirror src/.
foreach(folder base shape job program stock physics sim optimize path lens output cli canary)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  if(sources)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE test_support)
    if(KERFSIM_SANITIZE MATCHES thread OR CMAKE_CROSSCOMPILING)
      target_link_libraries(test_${folder} PRIVATE forking_runner)
    endif()
    set(filter)
    if(KERFSIM_SANITIZE MATCHES thread)
      if(folder MATCHES "shape|stock|lens") # Their other tests are long, and sim and cli run that code.
        set(filter --filter "*/*threads*")
      endif()
      if(NOT folder MATCHES "base|canary") # Only these start threads of their own.
        target_compile_options(test_${folder} PRIVATE -fno-sanitize=thread)
      endif()
    endif()
    # A skipped test says so in a warning, which Criterion would count as a failure.
    add_test(NAME ${folder} COMMAND test_${folder} --ignore-warnings ${filter})
  endif()
endforeach()

target_compile_definitions(test_cli PRIVATE SLOT_EXAMPLE="$<TARGET_FILE:example_slot>${emulated}")
add_dependencies(test_cli kerfsim example_slot)
add_dependencies(test_physics kerfsim)
add_dependencies(test_lens kerfsim)

# Few processors have AVX-512, so this program runs those kernels without it.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT KERFSIM_SANITIZE)
  file(GLOB_RECURSE avx512_sources CONFIGURE_DEPENDS ../src/*_avx512.c)
  add_library(avx512_in_c OBJECT ${avx512_sources} ../src/base/isa.c)
  set_target_properties(avx512_in_c PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_include_directories(avx512_in_c PRIVATE ../include ../src)
  target_compile_options(avx512_in_c PRIVATE -O1 -mavx2 -Wno-psabi
    -include ${CMAKE_CURRENT_SOURCE_DIR}/support/avx512_in_c.h)
  add_executable(kerfsim-avx512-in-c $<TARGET_OBJECTS:kerfsim>)
  target_link_libraries(kerfsim-avx512-in-c PRIVATE avx512_in_c kerf_internal PkgConfig::CLI_DEPS)
  add_dependencies(kerfsim-avx512-in-c kerfsim)
endif()

add_subdirectory(fuzz)

if(NOT KERFSIM_SANITIZE) # The sanitizers have a malloc of their own.
  add_library(inject MODULE system/inject.c)
endif()

# For the linters. tests/python builds and runs these.
file(GLOB release_clients CONFIGURE_DEPENDS release/*/client.c)
add_library(release_clients OBJECT EXCLUDE_FROM_ALL ${release_clients})
target_link_libraries(release_clients PRIVATE kerf_internal)
