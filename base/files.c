#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

hb_path hb_path_format(const char *format, ...)
{
    hb_path path;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= sizeof path.text) {
        /* A path cut short might name some other file. One name past NAME_MAX names none. */
        memset(path.text, '.', NAME_MAX + 1);
        path.text[NAME_MAX + 1] = '\0';
    }
    return path;
}

const char *hb_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

hb_path hb_path_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? hb_path_format("%.*s", slash == path ? 1 : (int)(slash - path), path)
                 : hb_path_format(".");
}

bool hb_file_exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0;
}

static bool fail_system(hb_error *error, const char *path, const char *action)
{
    return hb_fail(error, HB_ERROR_SYSTEM, "%s: cannot %s: %s", path, action, strerror(errno));
}

static bool read_to_end(int descriptor, const char *path, size_t limit, hb_buffer *content,
                        hb_error *error)
{
    char block[65536];
    for (size_t total = 0;;) {
        const ssize_t count = read(descriptor, block, sizeof block);
        if (count < 0 && errno == EINTR) {
            continue;
        }
        if (count < 0) {
            return fail_system(error, path, "read");
        }
        total += (size_t)count;
        if (total > limit) {
            return hb_fail_input(error, "%s: larger than the limit of %zu bytes", path, limit);
        }
        if (!hb_buffer_append(content, block, (size_t)count)) {
            return hb_fail_memory(error);
        }
        if (count == 0) {
            return true;
        }
    }
}

bool hb_file_read(const char *path, size_t limit, hb_buffer *content, hb_error *error)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return fail_system(error, path, "open");
    }
    const bool done = read_to_end(descriptor, path, limit, content, error);
    close(descriptor);
    return done;
}

bool hb_write_all(int descriptor, const void *bytes, size_t size)
{
    for (const char *next = bytes; size > 0;) {
        const ssize_t count = write(descriptor, next, size);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        if (count > 0) {
            next += count;
            size -= (size_t)count;
        }
    }
    return true;
}

/* O_EXCL, because process ids repeat among the machines that share a folder. */
static int create_beside(const char *path, hb_path *temporary)
{
    const hb_path folder = hb_path_folder(path);
    for (unsigned attempt = 0;; attempt++) {
        *temporary =
            hb_path_format("%s/.hashbench-%ld-%u.tmp", folder.text, (long)getpid(), attempt);
        const int descriptor = open(temporary->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST) {
            return descriptor;
        }
    }
}

bool hb_file_write(const char *path, const hb_buffer *content, hb_error *error)
{
    if (content->failed) {
        return hb_fail(error, HB_ERROR_MEMORY, "%s: cannot write: out of memory", path);
    }
    hb_path temporary;
    const int descriptor = create_beside(path, &temporary);
    if (descriptor < 0) {
        return fail_system(error, path, "write");
    }
    bool done =
        hb_write_all(descriptor, content->data, content->size) || fail_system(error, path, "write");
    if (close(descriptor) != 0 && done) {
        done = fail_system(error, path, "write");
    }
    done = done && (rename(temporary.text, path) == 0 || fail_system(error, path, "write"));
    if (!done) {
        unlink(temporary.text);
    }
    return done;
}

bool hb_folder_create(const char *path, hb_error *error)
{
    hb_path partial = hb_path_format("%s/", path);
    for (char *slash = strchr(partial.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial.text, 0777) != 0 && errno != EEXIST) {
            const int cause = errno;
            if (!hb_file_exists(partial.text)) {
                errno = cause;
                return fail_system(error, partial.text, "create the folder");
            }
        }
        *slash = '/';
    }
    struct stat status;
    if (stat(path, &status) != 0) {
        return fail_system(error, path, "create the folder");
    }
    return S_ISDIR(status.st_mode) ||
           hb_fail(error, HB_ERROR_SYSTEM, "%s: this is a file, and a folder is needed", path);
}
