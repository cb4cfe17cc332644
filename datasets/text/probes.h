/* What detection needs to know of corpora. */
#ifndef HB_DATASETS_TEXT_PROBES_H
#define HB_DATASETS_TEXT_PROBES_H

#include "datasets/source.h"

/* `jsonl` for JSON objects or a folder of them; `text` for any other folder, and for a table whose
 * bulk is prose under a header; otherwise NULL. The format finds its field or columns itself. */
const hb_format *hb_corpus_format(const char *path);

/* By the file's start, or by a name that ends in .jsonl or .ndjson. */
bool hb_holds_json_objects(const char *path);

#endif
