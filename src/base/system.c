// For Linux, and for WebAssembly, which has one thread and no unnamed files.
#include "base/system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

int system_usable_cores(void)
{
#ifdef __linux__
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
        return CPU_COUNT(&cores);
    }
#endif
    return 1;
}

double system_memory_bytes(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    bool is_limited = getrlimit(RLIMIT_AS, &limit) == 0 && (double)limit.rlim_cur < bytes;
    return is_limited ? (double)limit.rlim_cur : bytes;
}

void system_prefer_huge_pages(void *block, size_t size)
{
    enum { LEAST_BYTES = 4 << 20 };
    if (size >= LEAST_BYTES) {
        size_t into_page = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)block - into_page, size + into_page, MADV_HUGEPAGE);
    }
}

void *system_alloc_large(size_t size)
{
    enum { CACHE_LINE_BYTES = 64, HUGE_PAGE_BYTES = 2 << 20 };
    void *block = NULL;
#ifdef __linux__
    if (size >= HUGE_PAGE_BYTES && size <= SIZE_MAX / 2) {
        size += -size % HUGE_PAGE_BYTES;
        if (posix_memalign(&block, HUGE_PAGE_BYTES, size) != 0) {
            return NULL;
        }
        (void)madvise(block, size, MADV_HUGEPAGE);
        return block;
    }
#endif
    return posix_memalign(&block, CACHE_LINE_BYTES, size) == 0 ? block : NULL;
}

void system_release_freed_pages(void)
{
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
}

const char *system_error_text(int code, char *scratch, size_t size)
{
#ifdef __GLIBC__
    return strerror_r(code, scratch, size);
#else
    return strerror_r(code, scratch, size) == 0 ? scratch : "unknown error";
#endif
}

FILE *system_open_unnamed(const char *folder)
{
#ifdef __linux__
    int file = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (file < 0) {
        return errno == EOPNOTSUPP || errno == EISDIR || errno == EINVAL ? tmpfile() : NULL;
    }
    FILE *stream = fdopen(file, "w+b");
    if (!stream) {
        (void)close(file);
    }
    return stream;
#else
    return access(folder, W_OK) == 0 ? tmpfile() : NULL;
#endif
}

bool system_name_file(FILE *unnamed, const char *path)
{
    char source[64];
    (void)snprintf(source, sizeof source, "/proc/self/fd/%d", fileno(unnamed));
    return linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

bool system_is_descriptor_path(const char *path)
{
    return strncmp(path, "/dev/fd/", 8) == 0 || strncmp(path, "/proc/", 6) == 0;
}

FILE *system_open_in_memory(void)
{
#ifdef __linux__
    int file = memfd_create("kerfsim", MFD_CLOEXEC);
    FILE *stream = file < 0 ? tmpfile() : fdopen(file, "w+b");
    if (file >= 0 && !stream) {
        (void)close(file);
    }
    return stream;
#else
    return tmpfile();
#endif
}

bool system_own_file(char *path, size_t size, bool *is_library)
{
    *is_library = false;
    const char *name = "/proc/self/exe";
#ifdef __linux__
    static const char landmark = 0;
    Dl_info module;
    *is_library = dladdr(&landmark, &module) && strstr(module.dli_fname, "libkerf");
    name = *is_library ? module.dli_fname : name;
#endif
    char *real = realpath(name, NULL);
    bool is_known = real && (size_t)snprintf(path, size, "%s", real) < size;
    free(real);
    return is_known;
}

FILE *system_open_callback(void *context, ssize_t (*write)(void *, const char *, size_t))
{
    return fopencookie(context, "w", (cookie_io_functions_t){.write = write});
}

int system_compare_names(const struct dirent **first, const struct dirent **second)
{
    return versionsort(first, second);
}
