/* Documents from the columns of delimited files, as the format `text` has them. */
#ifndef HB_DATASETS_TEXT_RECORDS_CSV_READER_H
#define HB_DATASETS_TEXT_RECORDS_CSV_READER_H

#include "datasets/text/corpus.h"

bool hb_read_csv_corpus(hb_reading reading);

#endif
