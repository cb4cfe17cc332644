#include "harness/store/truth.h"

#include "base/files.h"

/* The file's name is part of what is sealed, so that a file under another's name is refused. */
static hb_digest seal(const char *path, const char *bytes, size_t size)
{
    const hb_path both =
        hb_path_format("%s%s", hb_digest_bytes(bytes, size).text, hb_path_name(path));
    return hb_digest_bytes(both.text, strlen(both.text));
}

bool hb_truth_write(const char *path, hb_buffer *truth, hb_error *error)
{
    const hb_digest digest = seal(path, truth->data, truth->size);
    hb_buffer_append(truth, &digest, sizeof digest);
    return hb_folder_create(hb_path_folder(path).text, error) && hb_file_write(path, truth, error);
}

bool hb_truth_read(const char *path, hb_buffer *truth, hb_error *error)
{
    if (!hb_file_read(path, SIZE_MAX, truth, error)) {
        return false;
    }
    const size_t size = truth->size - sizeof(hb_digest);
    if (truth->size < sizeof(hb_digest) ||
        memcmp(truth->data + size, seal(path, truth->data, size).text, sizeof(hb_digest)) != 0) {
        return hb_fail(error, HB_ERROR_SYSTEM, "%s: the cached ground truth is damaged", path);
    }
    hb_buffer_truncate(truth, size);
    return true;
}
