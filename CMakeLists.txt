cmake_minimum_required(VERSION 3.21)
project(kerfsim VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "Machining simulator: G-code in; the part, crashes and forces out")

option(KERFSIM_CLI "Build the command-line program" ${PROJECT_IS_TOP_LEVEL})
option(KERFSIM_TESTS "Build the tests" OFF)
option(KERFSIM_WERROR "Treat warnings as errors" $ENV{KERFSIM_WERROR})
set(KERFSIM_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")

set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT PROJECT_IS_TOP_LEVEL) # The host project's flags must make the library neither wrong nor slow.
  add_compile_options(-fno-fast-math $<$<CONFIG:>:-O2>)
endif()

include(CheckCSourceCompiles)
check_c_source_compiles("typedef float quad __attribute__((vector_size(16)));
  int main(void) { quad a = {0}; return (int)__builtin_shufflevector(a, a, 1, 0, 3, 2)[0]; }"
  KERFSIM_HAS_VECTORS)
if(NOT KERFSIM_HAS_VECTORS)
  message(FATAL_ERROR "kerfsim needs GCC 12 or later, or Clang, for their vector extensions. This is "
    "${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}; name another with CC and CXX, in a new build folder")
endif()

# Contraction stays off so that every instruction set gives the same bits.
add_compile_options(-Wall -Wextra -Wshadow -Wfloat-conversion -ffp-contract=off -fno-math-errno)
add_compile_definitions(_GNU_SOURCE)
if(KERFSIM_WERROR)
  add_compile_options(-Werror)
endif()
if(KERFSIM_SANITIZE)
  add_compile_options(-fsanitize=${KERFSIM_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${KERFSIM_SANITIZE})
endif()

if(EMSCRIPTEN)
  include(wasm/compiler.cmake)
  include(wasm/libraries.cmake)
endif()
include(cmake/parts.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.c src/*.cpp)
set(step_program_source src/shape/step/main.cpp)
list(REMOVE_ITEM library_sources ${step_program_source})
set(kerf_modules jansson tomlplusplus uchardet)
choose_parts(library_sources kerf_modules)
file(GLOB cli_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} cli/*.c)
set(cli_modules popt jansson)
choose_parts(cli_sources cli_modules)
if(EMSCRIPTEN)
  include(wasm/engine.cmake)
  return()
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(KERF_DEPS REQUIRED IMPORTED_TARGET ${kerf_modules})
add_library(kerf_objects OBJECT ${library_sources})
set_target_properties(kerf_objects PROPERTIES POSITION_INDEPENDENT_CODE ON
  C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_compile_options(kerf_objects PRIVATE -fno-semantic-interposition
  $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-gnu-unique>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(src/stock/dexel/kernels_avx2.c src/stock/field/kernels_avx2.c src/stock/field/scene_avx2.c PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(src/path/drop/search_avx2.c src/physics/slice_avx2.c src/physics/elastic/frontal_avx2.c PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(src/stock/dexel/kernels_avx512.c src/stock/field/kernels_avx512.c PROPERTIES COMPILE_OPTIONS -mavx512f)
endif()
# ThreadSanitizer slows tight loops a hundredfold. These files only read what never changes and write
# to their caller's scratch, so it watches the code around them instead. The cutting kernel does write
# shared tiles; its baseline build stays watched, and a test runs that on seven threads.
if(KERFSIM_SANITIZE MATCHES thread)
  set(private_work ${library_sources})
  list(FILTER private_work INCLUDE REGEX
    "src/(physics/|path/pocket/|path/drop/search|output/(raster|render|surface|png|canvas)\\.c|shape/(mesh_tree[a-z_]*|solid_grid|pose|tool_body|edge)\\.c|stock/(field/(kernels_avx|overlap|lines|scene|surface|stroke|near)|ray|engage|surface/decimate)|stock/dexel/(kernels_avx|probe|scene)|stock/dexel/mesher/(section|loop|quads|corner|patch|faces))")
  set_property(SOURCE ${private_work} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=thread)
endif()
target_include_directories(kerf_objects PRIVATE include src)
include(data/embed.cmake)
target_compile_definitions(kerf_objects PRIVATE KERF_VERSION="${PROJECT_VERSION}")
target_link_libraries(kerf_objects PRIVATE PkgConfig::KERF_DEPS Threads::Threads)
include(cmake/libraries.cmake)
if(KERFSIM_WITH_STEP AND PROJECT_IS_TOP_LEVEL)
  include(cmake/step.cmake)
endif()

if(KERFSIM_CLI)
  pkg_check_modules(CLI_DEPS REQUIRED IMPORTED_TARGET ${cli_modules})
  add_executable(kerfsim ${cli_sources})
  target_link_libraries(kerfsim PRIVATE kerf_internal PkgConfig::CLI_DEPS Threads::Threads m)
  include(viewer/embed.cmake)

  add_executable(example_slot EXCLUDE_FROM_ALL examples/slot.c)
  target_link_libraries(example_slot PRIVATE kerf_internal)
  add_executable(bench_live EXCLUDE_FROM_ALL bench/live.c)
  target_link_libraries(bench_live PRIVATE kerf_internal)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT KERFSIM_SANITIZE)
  include(cmake/install.cmake)
  include(cmake/deb.cmake)
endif()

if(KERFSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
