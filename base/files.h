/* Whole files and folders. Errors name the path and the system's reason. */
#ifndef HB_BASE_FILES_H
#define HB_BASE_FILES_H

#include <limits.h>

#include "hashbench/buffer.h"

typedef struct {
    char text[PATH_MAX];
} hb_path;

/* A path that does not fit comes out as one that every system call refuses as too long. */
HB_PRINTF(1, 2) hb_path hb_path_format(const char *format, ...);
/* What follows the last slash. */
const char *hb_path_name(const char *path);
/* What precedes the last slash, or ".". */
hb_path hb_path_folder(const char *path);

bool hb_file_exists(const char *path);
/* Appends the file to `content`, and refuses one of more than `limit` bytes. */
bool hb_file_read(const char *path, size_t limit, hb_buffer *content, hb_error *error);
/* Writes beside `path` and then renames, so that no reader and no crash sees half a file. A buffer
 * that has failed is an error. */
bool hb_file_write(const char *path, const hb_buffer *content, hb_error *error);
/* The names that such a write uses meanwhile. */
#define HB_TEMPORARY_PATTERN ".hashbench-*.tmp"
/* Creates the folder and its parents, where missing. */
bool hb_folder_create(const char *path, hb_error *error);
/* Writes every byte, or returns false with errno set. */
bool hb_write_all(int descriptor, const void *bytes, size_t size);

#endif
