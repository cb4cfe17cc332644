/* A data file as the command line names it, for `data show` and `init`. */
#ifndef HB_COMMANDS_DATA_FILE_H
#define HB_COMMANDS_DATA_FILE_H

#include "base/files.h"
#include "datasets/source.h"
#include "harness/params/values.h"
#include "harness/usage/command.h"

/* A command that reads such a file starts its options with these. */
enum { HB_FILE_FORMAT, HB_FILE_QUERIES, HB_FILE_BITS, HB_FILE_OPTION, HB_FILE_OPTION_COUNT };

#define HB_DATA_FILE_OPTIONS                                                                       \
    {"format", "NAME", "the file's format, where it is in doubt"},                                 \
        {"queries", "FILE", "a second file of the same format, with the queries"},                 \
        {"bits", "N", "the length of the codes in a file with no header"},                         \
    {                                                                                              \
        "option", "KEY=VALUE", "an option of the format; may be repeated"                          \
    }

typedef struct {
    const hb_format *format;
    hb_path path;       /* the first of the shards */
    hb_buffer shards;   /* as a request has them */
    hb_path query_path; /* "" if there is none */
    hb_values options;  /* in the order of the format's table; paths are as they were found */
    hb_dataset dataset;
} hb_data_file;

/* Finds the files that the operands from `first` on name, as a config's paths are found, and
 * settles their format and options. Close it whatever the outcome. */
bool hb_data_file_open(hb_data_file *file, size_t first, const hb_arguments *arguments,
                       hb_error *error);
/* Reads it with the options as they now are, in place of any earlier dataset. */
bool hb_data_file_read(hb_data_file *file, hb_error *error);
hb_read_request hb_data_file_request(const hb_data_file *file);
void hb_data_file_close(hb_data_file *file);

#endif
