/* Documents from the fields of JSON objects, by the options of the format `jsonl`. */
#ifndef HB_DATASETS_TEXT_RECORDS_JSON_READER_H
#define HB_DATASETS_TEXT_RECORDS_JSON_READER_H

#include "datasets/text/corpus.h"

bool hb_read_json_corpus(hb_reading reading);

#endif
