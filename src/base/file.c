#include "base/file.h"

#include "base/memory_files.h"
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

// Reports errno. A wrong path is the user's to fix; anything else is the system's fault.
static bool fail_errno(kerf_error *error, const char *path, bool writing)
{
    int code = errno;
    kerf_status status = KERF_BAD_FILE;
    const char *remedy = "check the path";
    if (code == ENXIO && path_is_in_memory(path)) {
        return fail_at(error, path, 0, status,
                       "no files in memory are in use; call kerf_files_use on this thread first");
    }
    switch (code) {
    case ENOENT:
        remedy = writing ? "create its folder first" : "check the name and the folder";
        break;
    case EACCES:
    case EPERM:
    case EROFS:
        status = writing ? KERF_SYSTEM_FAILED : KERF_BAD_FILE;
        remedy = "check its permissions and those of its folder";
        break;
    case EISDIR:
        remedy = "name a file, not a folder";
        break;
    case ENOTDIR:
    case ENAMETOOLONG:
    case ELOOP:
    case ENXIO:
        break;
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        status = KERF_SYSTEM_FAILED;
        remedy = "free some space or write elsewhere";
        break;
    case EPIPE:
        status = KERF_SYSTEM_FAILED;
        remedy = "its reader stopped before the end";
        break;
    case ENOMEM:
        return fail_memory(error);
    default:
        status = KERF_SYSTEM_FAILED;
        remedy = "check the disk or device, and try again";
    }
    char cause[128];
    return fail_at(error, path, 0, status, "cannot %s this file: %s; %s",
                   writing ? "write" : "read", system_error_text(code, cause, sizeof cause),
                   remedy);
}

bool fail_to_write(kerf_error *error, const char *path)
{
    return fail_errno(error, path, true);
}

static bool fail_too_large(kerf_error *error, const char *path, size_t limit_bytes)
{
    return fail_at(error, path, 0, KERF_TOO_LARGE,
                   "the file is larger than the limit of %.4g MB; check that it is the right file, "
                   "or split it",
                   (double)limit_bytes / (1 << 20));
}

static bool read_all(int file, const char *path, size_t limit_bytes, buffer *out, kerf_error *error)
{
    struct stat facts;
    size_t capacity = 1 << 16;
    if (fstat(file, &facts) == 0 && S_ISREG(facts.st_mode)) {
        if ((size_t)facts.st_size > limit_bytes) {
            return fail_too_large(error, path, limit_bytes);
        }
        capacity = (size_t)facts.st_size + 2;
    }
    for (;; capacity = capacity > limit_bytes / 2 ? limit_bytes + 2 : capacity * 2) {
        char *bytes = out->bytes ? realloc(out->bytes, capacity) : system_alloc_large(capacity);
        if (!bytes) {
            return fail_memory(error);
        }
        out->bytes = bytes;
        while (out->size + 1 < capacity) {
            ssize_t count = read(file, bytes + out->size, capacity - 1 - out->size);
            if (count == 0) {
                bytes[out->size] = '\0';
                return true;
            }
            if (count < 0 && errno != EINTR) {
                return fail_errno(error, path, false);
            }
            out->size += count > 0 ? (size_t)count : 0;
            if (out->size > limit_bytes) {
                return fail_too_large(error, path, limit_bytes);
            }
        }
    }
}

bool file_read(const char *path, size_t limit_bytes, buffer *out, kerf_error *error)
{
    *out = (buffer){0};
    if (path_is_in_memory(path)) {
        return memory_read(path, limit_bytes, out) ||
               (errno == EFBIG ? fail_too_large(error, path, limit_bytes)
                               : fail_errno(error, path, false));
    }
    bool standard = strcmp(path, "-") == 0;
    int file = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return fail_errno(error, path, false);
    }
    bool ok = read_all(file, path, limit_bytes, out, error);
    if (!standard) {
        (void)close(file);
    }
    if (!ok) {
        free(out->bytes);
        *out = (buffer){0};
    }
    return ok;
}

char *path_beside(const char *beside, const char *path)
{
    bool is_absolute = path[0] == '/' || path_is_in_memory(path);
    const char *slash = beside && !is_absolute ? strrchr(beside, '/') : NULL;
    char *joined = NULL;
    if (!slash) {
        return strdup(path);
    }
    return asprintf(&joined, "%.*s%s", (int)(slash + 1 - beside), beside, path) < 0 ? NULL : joined;
}

bool path_has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path);
    size_t tail = strlen(extension);
    return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

typedef struct write_request {
    const char *path; // As the caller gave it, for messages.
    file_writer *writer;
    const void *context;
    kerf_error *error;
    const struct stat *older; // The file being replaced, or NULL.
} write_request;

static bool fail_write(const write_request *request)
{
    return fail_errno(request->error, request->path, true);
}

static bool write_stream(const write_request *request, FILE *stream)
{
    errno = 0;
    bool written = request->writer(stream, request->context, request->error);
    if (fflush(stream) != 0 || ferror(stream)) {
        errno = errno ? errno : EIO;
        return fail_write(request);
    }
    if (!written) {
        error_locate(request->error, request->path, 0);
    }
    return written;
}

// For what cannot be replaced whole: devices, pipes and open descriptors.
static bool write_through(const write_request *request)
{
    FILE *stream = fopen(request->path, "wbe");
    if (!stream) {
        return fail_write(request);
    }
    bool ok = write_stream(request, stream);
    return fclose(stream) == 0 ? ok : ok && fail_write(request);
}

static bool keep_mode(const write_request *request, int file)
{
    // Some file systems have no modes, which is no reason to lose the file.
    return !request->older || fchmod(file, request->older->st_mode & 0777) == 0 || errno != EIO;
}

static bool copy_to_new_file(const write_request *request, FILE *from, const char *name)
{
    FILE *to = fopen(name, "wbxe");
    if (!to) {
        return false;
    }
    char block[1 << 14];
    bool ok = keep_mode(request, fileno(to)) && fseek(from, 0, SEEK_SET) == 0;
    for (size_t count = 0; ok && (count = fread(block, 1, sizeof block, from)) > 0;) {
        ok = fwrite(block, 1, count, to) == count;
    }
    return fclose(to) == 0 && ok && !ferror(from);
}

// Gives a finished, unnamed file its name. A link cannot replace a file, so that takes a temporary
// name, and signals wait for as long as that exists. Where no link can be made, the file is copied.
static bool publish(const write_request *request, FILE *unnamed, const char *target)
{
    if (system_name_file(unnamed, target)) {
        return true;
    }
    // With the time, as containers that share a folder have the same process ids.
    struct timespec now;
    (void)clock_gettime(CLOCK_REALTIME, &now);
    char name[64];
    (void)snprintf(name, sizeof name, ".kerfsim-%ld-%d-%ld", (long)getpid(), fileno(unnamed),
                   now.tv_nsec);
    char *temporary = path_beside(target, name);
    if (!temporary) {
        return fail_memory(request->error);
    }
    sigset_t all;
    sigset_t before;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_BLOCK, &all, &before);
    bool ok =
        (system_name_file(unnamed, temporary) || copy_to_new_file(request, unnamed, temporary)) &&
        rename(temporary, target) == 0;
    if (!ok) {
        (void)fail_write(request);
        (void)unlink(temporary);
    }
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
    free(temporary);
    return ok;
}

static bool write_whole(const write_request *request, const char *target)
{
    char *folder = path_beside(target, ".");
    FILE *stream = folder ? system_open_unnamed(folder) : NULL;
    bool ok = ((stream && keep_mode(request, fileno(stream))) || fail_write(request)) &&
              write_stream(request, stream) && publish(request, stream, target);
    if (stream) {
        (void)fclose(stream);
    }
    free(folder);
    return ok;
}

static bool is_open_as(FILE *stream, const struct stat *facts)
{
    struct stat open_facts;
    return fstat(fileno(stream), &open_facts) == 0 && open_facts.st_dev == facts->st_dev &&
           open_facts.st_ino == facts->st_ino;
}

static bool write_through_link(const write_request *request)
{
    // /dev/stdout and its like may lead to a file that the shell has open, perhaps to append.
    if (is_open_as(stdout, request->older)) {
        return write_stream(request, stdout);
    }
    if (is_open_as(stderr, request->older)) {
        return write_stream(request, stderr);
    }
    bool descriptor = system_is_descriptor_path(request->path);
    char *target = descriptor ? NULL : realpath(request->path, NULL);
    bool ok = descriptor || !S_ISREG(request->older->st_mode) ? write_through(request)
              : target                                        ? write_whole(request, target)
                                                              : fail_write(request);
    free(target);
    return ok;
}

// Makes the file that `path` names, or that it leads to if it is a link to nothing yet.
static bool write_new(const write_request *request, const char *path)
{
    char next[PATH_MAX] = "";
    if (readlink(path, next, sizeof next - 1) < 0) {
        return write_whole(request, path);
    }
    char *target = path_beside(path, next);
    bool ok = target ? write_new(request, target) : fail_memory(request->error);
    free(target);
    return ok;
}

static bool write_to_memory(const write_request *request)
{
    buffer contents;
    if (!buffer_write(&contents, request->writer, request->context, request->error)) {
        error_locate(request->error, request->path, 0);
        return false;
    }
    return memory_keep(request->path, contents) || fail_write(request);
}

bool file_write(const char *path, file_writer *writer, const void *context, kerf_error *error)
{
    write_request request = {path, writer, context, error, NULL};
    if (strcmp(path, "-") == 0) {
        request.path = "<stdout>";
        return write_stream(&request, stdout);
    }
    if (path_is_in_memory(path)) {
        return write_to_memory(&request);
    }
    struct stat older;
    bool is_link = lstat(path, &older) == 0 && S_ISLNK(older.st_mode);
    if (stat(path, &older) != 0) {
        return errno == ENOENT ? write_new(&request, path) : fail_write(&request);
    }
    request.older = &older;
    if (S_ISREG(older.st_mode) && access(path, W_OK) != 0) {
        return fail_write(&request);
    }
    if (is_link) {
        return write_through_link(&request);
    }
    return S_ISREG(older.st_mode) ? write_whole(&request, path) : write_through(&request);
}

static bool put_buffer(FILE *stream, const void *context, kerf_error *error)
{
    (void)error;
    const buffer *contents = context;
    (void)fwrite(contents->bytes, 1, contents->size, stream);
    return true;
}

bool file_write_bytes(const char *path, const char *bytes, size_t size, kerf_error *error)
{
    return file_write(path, put_buffer, &(buffer){(char *)bytes, size}, error);
}
