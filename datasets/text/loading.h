/* Reads a corpus's files into batches of cleaned documents. Threads take turns to cut a batch of
 * records from the file in hand, and decode and clean it while the next one cuts. */
#ifndef HB_DATASETS_TEXT_LOADING_H
#define HB_DATASETS_TEXT_LOADING_H

#include "datasets/io/lines.h"
#include "datasets/io/shards.h"
#include "datasets/text/batch.h"
#include "datasets/text/cleaning.h"

/* How a format finds documents in a file. A record is a document's text, its id and its label, each
 * with a NUL; the last two only if the reader has either. */
typedef struct {
    void *state;
    bool has_ids, has_labels;
    const char *const *extensions; /* of the files to take from a folder, or NULL */
    /* Before a file's first record. */
    bool (*open)(void *state, hb_lines *lines, const hb_shard_file *shard);
    /* Appends the next record, and gives its first line. False at the end, and after an error,
     * which sets the lines' `failed`. It may stop once the record is over the limit. */
    bool (*cut)(void *state, hb_lines *lines, hb_buffer *records, uint64_t *line);
    /* If not NULL, what was cut is one padded string, from which this appends the record. It runs
     * on several threads at once, and puts the line in its errors. */
    bool (*decode)(void *state, const char *cut, uint64_t line, hb_buffer *record, hb_error *error);
    /* If not NULL, after a side's last file. */
    bool (*finish)(void *state, const hb_reading *reading);
} hb_document_reader;

typedef struct {
    const hb_document_reader *reader;
    hb_cleaning cleaning;
    size_t threads;
    hb_buffer batches; /* hb_text_batch pointers */
    hb_slabs texts;
} hb_loading;

/* Appends the batches of the reading's side. A failure leaves its path at the file to blame, and is
 * the earliest in the corpus whatever the threads did. */
bool hb_load_shards(hb_loading *loading, hb_reading *reading, const hb_shards *shards);
void hb_loading_free(hb_loading *loading);

static inline hb_batches hb_loading_batches(hb_loading *loading)
{
    return (hb_batches){(hb_text_batch **)loading->batches.data,
                        loading->batches.size / sizeof(hb_text_batch *), &loading->texts};
}

#endif
