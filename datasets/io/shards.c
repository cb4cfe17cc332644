#include "datasets/io/shards.h"

#include <errno.h>
#include <fts.h>
#include <sys/stat.h>

bool hb_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool add_file(hb_shards *shards, const char *path, size_t folder_size, hb_error *error)
{
    char *copy = strdup(path);
    hb_shard_file *added = copy ? hb_buffer_extend(&shards->storage, sizeof *added) : NULL;
    if (!added) {
        free(copy);
        return hb_fail_memory(error);
    }
    const char *name = copy + folder_size;
    *added = (hb_shard_file){copy, folder_size > 0 ? name + strspn(name, "/") : name};
    shards->at = (hb_shard_file *)shards->storage.data;
    shards->count++;
    return true;
}

static bool visit(hb_shards *shards, FTS *walk, FTSENT *entry, size_t folder_size, hb_error *error)
{
    const int kind = entry->fts_info;
    const bool is_hidden = entry->fts_level > FTS_ROOTLEVEL && entry->fts_name[0] == '.';
    if (kind == FTS_DP || (kind == FTS_D && !is_hidden)) {
        return true;
    }
    if (is_hidden || kind == FTS_DC || kind == FTS_DEFAULT) {
        fts_set(walk, entry, FTS_SKIP);
        shards->skipped++;
        return true;
    }
    return kind == FTS_F ? add_file(shards, entry->fts_path, folder_size, error)
                         : hb_fail_input(error, "%s cannot be opened: %s", entry->fts_path,
                                         kind == FTS_SLNONE ? "it is a broken link"
                                                            : strerror(entry->fts_errno));
}

static bool walk_folder(hb_shards *shards, const char *path, hb_error *error)
{
    char *const roots[] = {(char *)path, NULL};
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    bool done = true;
    for (FTSENT *entry = NULL; walk && done && (entry = fts_read(walk)) != NULL;) {
        done = visit(shards, walk, entry, strlen(path), error);
    }
    /* At the end of a whole walk, errno is 0. */
    if (done && (!walk || errno != 0)) {
        done = hb_fail_input(error, "cannot be listed: %s", strerror(errno));
    }
    if (walk) {
        fts_close(walk);
    }
    return done;
}

static void keep_extensions(hb_shards *shards, size_t first, const char *const *extensions)
{
    bool has_any = false;
    for (size_t i = first; i < shards->count && !has_any; i++) {
        has_any = hb_has_any_extension(shards->at[i].path, extensions);
    }
    size_t kept = first;
    for (size_t i = first; i < shards->count; i++) {
        if (!has_any || hb_has_any_extension(shards->at[i].path, extensions)) {
            shards->at[kept++] = shards->at[i];
        } else {
            free(shards->at[i].path);
        }
    }
    shards->skipped += shards->count - kept;
    shards->count = kept;
    hb_buffer_truncate(&shards->storage, kept * sizeof *shards->at);
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const hb_shard_file *)left)->name, ((const hb_shard_file *)right)->name);
}

bool hb_shards_add(hb_shards *shards, const char *path, const char *const *extensions,
                   hb_error *error)
{
    if (!hb_is_folder(path)) {
        return add_file(shards, path, 0, error);
    }
    const size_t first = shards->count;
    if (!walk_folder(shards, path, error)) {
        return false;
    }
    if (shards->count == first) {
        return hb_fail_input(error, "is a folder with no files, or only hidden ones");
    }
    keep_extensions(shards, first, extensions);
    qsort(shards->at + first, shards->count - first, sizeof *shards->at, compare_names);
    return true;
}

void hb_shards_free(hb_shards *shards)
{
    for (size_t i = 0; i < shards->count; i++) {
        free(shards->at[i].path);
    }
    hb_buffer_free(&shards->storage);
    *shards = (hb_shards){0};
}
