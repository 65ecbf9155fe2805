// All that differs between operating systems. The rest of the library is C and POSIX.
#pragma once

#include <dirent.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

int system_usable_cores(void);
// The machine's memory, or the process's limit if that is less.
double system_memory_bytes(void);
// For a large block that is about to be filled from end to end: spares most of its page faults.
void system_prefer_huge_pages(void *block, size_t size);
// As malloc, for a block that will seldom grow. It begins on a cache line, and a large one is
// spared nearly all its page faults.
void *system_alloc_large(size_t size);
// Hands back the pages of small blocks that were freed, which a large new one would not reuse.
void system_release_freed_pages(void);

// The words for an errno, which may be put in `scratch`.
const char *system_error_text(int code, char *scratch, size_t size);

// Opens a file that has no name, on the folder's file system if that can hold one.
FILE *system_open_unnamed(const char *folder);
// Gives such a file a name that is not in use. False where the system cannot.
bool system_name_file(FILE *unnamed, const char *path);
// Whether `path` stands for an open descriptor, as /dev/fd/3 does.
bool system_is_descriptor_path(const char *path);

// An empty file for scratch, which another process can be given. It takes no disk if it can help
// it.
FILE *system_open_in_memory(void);

// The path of the program or the shared library that this code is in. False if that is unknown.
bool system_own_file(char *path, size_t size, bool *is_library);

// A stream whose bytes go to `write`, which returns how many it took.
FILE *system_open_callback(void *context, ssize_t (*write)(void *, const char *, size_t));

// For scandir: puts mill2 before mill10.
int system_compare_names(const struct dirent **first, const struct dirent **second);

enum { SYSTEM_IS_LITTLE_ENDIAN = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ };

// These convert to and from the byte order of STL, PLY and glTF.
static inline uint16_t little_endian16(uint16_t word)
{
    return SYSTEM_IS_LITTLE_ENDIAN ? word : __builtin_bswap16(word);
}

static inline uint32_t little_endian32(uint32_t word)
{
    return SYSTEM_IS_LITTLE_ENDIAN ? word : __builtin_bswap32(word);
}
