/* `hashbench data list` and `fetch`. A download stays in memory until its checksum is right. */
#include <errno.h>
#include <fcntl.h>
#include <strings.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/files.h"
#include "base/names.h"
#include "base/process.h"
#include "datasets/catalog.h"
#include "harness/commands/data.h"
#include "harness/plan/sources.h"
#include "harness/system/progress.h"

#define SHA256_DIGITS 64
#define MOST_NAMES 256

static hb_path place_of(const hb_catalog_file *file)
{
    return hb_path_format("%s/%s", hb_data_folder(), file->path);
}

void hb_data_list(void)
{
    for (const hb_catalog_entry *entry = hb_catalog; entry->name; entry++) {
        printf("%s\n  %s\n  Credit: %s. Terms: %s.\n", entry->name, entry->summary, entry->credit,
               entry->terms);
        for (const hb_catalog_file *file = entry->files; file->path; file++) {
            const char *state = hb_file_exists(place_of(file).text) ? "present"
                                : file->address                     ? "to fetch"
                                                                    : "no address";
            printf("    %-34s %10s  %s\n", file->path, hb_amount_of_bytes((double)file->bytes).text,
                   state);
        }
    }
    printf("\n`hashbench data fetch NAME...` downloads into %s ($HASHBENCH_DATA).\n",
           hb_data_folder());
}

/* Runs a program to its end, and makes what it says the error if it fails. */
static bool run_tool(const hb_process *process, hb_buffer *said, hb_error *error)
{
    const char *name = process->arguments[0];
    int status = 0;
    if (!hb_process_run(process, said, &status, error)) {
        return false;
    }
    if (status == HB_EXIT_NOT_FOUND) {
        return hb_fail(error, HB_ERROR_SYSTEM, "%s is not installed; install it and try again",
                       name);
    }
    const char *text = hb_buffer_text(said);
    return status == 0 ||
           hb_fail(error, HB_ERROR_SYSTEM, "%s failed: %.*s", name, (int)strcspn(text, "\n"), text);
}

static bool compare_checksum(int descriptor, const hb_catalog_file *file, bool *is_right,
                             hb_error *error)
{
    const hb_process process = {.arguments = (const char *const[]){"sha256sum", NULL},
                                .input = descriptor};
    hb_buffer said = {0};
    lseek(descriptor, 0, SEEK_SET);
    const bool done = run_tool(&process, &said, error);
    *is_right = strncmp(hb_buffer_text(&said), file->sha256, SHA256_DIGITS) == 0;
    hb_buffer_free(&said);
    return done;
}

static bool check_present(const hb_catalog_file *file, const char *path, hb_error *error)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return hb_fail(error, HB_ERROR_SYSTEM, "%s: cannot open: %s", path, strerror(errno));
    }
    bool is_right = false;
    const bool done = compare_checksum(descriptor, file, &is_right, error);
    close(descriptor);
    if (done && is_right) {
        printf("%s: present\n", path);
    }
    return done &&
           (is_right || hb_fail(error, HB_ERROR_SYSTEM,
                                "%s: its SHA-256 checksum is not the "
                                "catalog's; it was left as it is, so move it away to fetch it",
                                path));
}

static bool download(const hb_catalog_file *file, const char *url, int descriptor, hb_error *error)
{
    char bytes[32];
    snprintf(bytes, sizeof bytes, "%zu", file->bytes);
    /* clang-format off */
    const char *const arguments[] = {
        "curl", "--disable", "--fail", "--silent", "--show-error", "--location", "--globoff",
        "--proto", "=https,http", "--connect-timeout", "30", "--speed-limit", "1", "--speed-time", "60",
        "--max-filesize", bytes, "--url", url, NULL,
    };
    /* clang-format on */
    hb_buffer said = {0};
    bool is_right = false;
    const bool done =
        run_tool(&(hb_process){.arguments = arguments, .output = descriptor}, &said, error) &&
        compare_checksum(descriptor, file, &is_right, error) &&
        (is_right ||
         hb_fail(error, HB_ERROR_SYSTEM, "the download's SHA-256 checksum is not the catalog's"));
    hb_buffer_free(&said);
    return done || hb_fail_at(error, "%s was not saved: %s", file->path, url);
}

/* A file in memory that cannot outgrow `bytes`, however much a server sends. */
static int open_download(size_t bytes, hb_error *error)
{
    const int descriptor = memfd_create("download", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (descriptor >= 0 && ftruncate(descriptor, (off_t)bytes) == 0 &&
        fcntl(descriptor, F_ADD_SEALS, F_SEAL_GROW) == 0) {
        return descriptor;
    }
    hb_error_set(error, HB_ERROR_SYSTEM, "cannot hold a download in memory: %s", strerror(errno));
    if (descriptor >= 0) {
        close(descriptor);
    }
    return -1;
}

static bool save(int descriptor, size_t size, const char *path, hb_error *error)
{
    hb_buffer content = {0};
    void *bytes = hb_buffer_extend(&content, size);
    const bool done =
        ((bytes && pread(descriptor, bytes, size, 0) == (ssize_t)size) || hb_fail_memory(error)) &&
        hb_folder_create(hb_path_folder(path).text, error) && hb_file_write(path, &content, error);
    hb_buffer_free(&content);
    return done;
}

static bool fetch_file(const hb_catalog_entry *entry, const hb_catalog_file *file, const char *host,
                       hb_error *error)
{
    const hb_path path = place_of(file);
    if (hb_file_exists(path.text)) {
        return check_present(file, path.text, error);
    }
    if (!file->address) {
        hb_say("%s has no address: it is a conversion of %s", file->path, file->derived_from);
        return true;
    }
    const bool has_slash = host[strlen(host) - 1] == '/';
    const hb_path url = hb_path_format("%s%s%s", host, has_slash ? "" : "/", file->address);
    hb_say_once("%s. Credit: %s. Terms: %s.", entry->name, entry->credit, entry->terms);
    hb_say("fetching %s", url.text);
    const int descriptor = open_download(file->bytes, error);
    if (descriptor < 0) {
        return false;
    }
    const bool done = download(file, url.text, descriptor, error) &&
                      save(descriptor, file->bytes, path.text, error);
    close(descriptor);
    if (done) {
        printf("%s: fetched\n", path.text);
    }
    return done;
}

static bool is_named(const hb_catalog_entry *entry, const hb_catalog_file *file, const char *name)
{
    /* A config names a corpus of many shards by their folder. */
    return strcasecmp(name, entry->name) == 0 || strcmp(name, file->path) == 0 ||
           strcmp(name, hb_path_folder(file->path).text) == 0 ||
           strcmp(name, hb_path_name(file->path)) == 0;
}

static bool check_name(const char *name, hb_error *error)
{
    const char *names[MOST_NAMES] = {0};
    size_t count = 0;
    const hb_catalog_file *derived = NULL;
    for (const hb_catalog_entry *entry = hb_catalog; entry->name; entry++) {
        for (const hb_catalog_file *file = entry->files; file->path && count + 2 < MOST_NAMES;
             file++) {
            if (is_named(entry, file, name) &&
                (file->address || hb_file_exists(place_of(file).text))) {
                return true;
            }
            derived = is_named(entry, file, name) ? file : derived;
            names[count++] = entry->name;
            names[count++] = file->path;
        }
    }
    if (derived) {
        return hb_fail_input(error, "%s has no address to fetch: it is a conversion of %s", name,
                             derived->derived_from);
    }
    hb_error_unknown(error, "dataset", name, names);
    return false;
}

static bool fetch_named(const char *name, const char *host, hb_error *error)
{
    for (const hb_catalog_entry *entry = hb_catalog; entry->name; entry++) {
        for (const hb_catalog_file *file = entry->files; file->path; file++) {
            if (is_named(entry, file, name) && !fetch_file(entry, file, host, error)) {
                return false;
            }
        }
    }
    return true;
}

hb_exit hb_data_fetch(const char *const *names, size_t count, const char *mirror, hb_error *error)
{
    const char *host = mirror ? mirror : getenv("HASHBENCH_MIRROR");
    host = host && *host ? host : HB_CATALOG_HOST;
    for (size_t i = 0; i < count; i++) {
        if (!check_name(names[i], error)) {
            return HB_EXIT_USAGE;
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (!fetch_named(names[i], host, error)) {
            return HB_EXIT_FAILED;
        }
    }
    return HB_EXIT_DONE;
}
