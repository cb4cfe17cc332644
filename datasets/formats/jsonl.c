/* Documents in a field of JSON objects, as the sets of their shingles. */
#include "datasets/text/records/json_reader.h"

static const hb_param options[] = {
    {.name = "field",
     .type = HB_PARAM_LIST,
     .when_unset = "\"text\", or else the only prose",
     .help = "The field with the document; a.b is b within a. Several are joined by a space."},
    {.name = "id_field",
     .type = HB_PARAM_TEXT,
     .when_unset = "ids count from 0",
     .help = "The field with the id."},
    {.name = "label_field",
     .type = HB_PARAM_TEXT,
     .when_unset = "none",
     .help = "The field with the label: a class, or a cluster of duplicates."},
    HB_OPTIONS_CORPUS,
    HB_OPTIONS_LINES,
};

const hb_format hb_format_jsonl = {
    .name = "jsonl",
    .summary = "Documents in JSON lines or an array of objects, as sets of shingles under Jaccard "
               "distance",
    .options = options,
    .option_count = HB_COUNT(options),
    .reads_shards = true,
    .read = hb_read_json_corpus,
};
