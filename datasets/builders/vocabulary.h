/* Numbers the distinct names that a reader meets: tokens, nodes or labels. */
#ifndef HB_DATASETS_BUILDERS_VOCABULARY_H
#define HB_DATASETS_BUILDERS_VOCABULARY_H

#include "datasets/reading.h"

typedef struct {
    uint64_t start; /* in the vocabulary's text */
    uint64_t head;  /* its first bytes, which spare short names a look at the text */
    uint32_t size;
    uint32_t uses; /* saturates */
} hb_word;

/* Start from {0}. */
typedef struct {
    hb_buffer text, words;
    uint32_t count;
    uint64_t *slots; /* a hash's upper half, and the id + 1 */
    size_t slot_count;
} hb_vocabulary;

/* Counts a use of the name, and gives its id: ids count up in the order of first use. */
bool hb_vocabulary_add(hb_vocabulary *vocabulary, const char *name, size_t size, uint32_t *id,
                       hb_error *error);
void hb_vocabulary_free(hb_vocabulary *vocabulary);

static inline hb_word *hb_vocabulary_word(const hb_vocabulary *vocabulary, uint32_t id)
{
    return (hb_word *)vocabulary->words.data + id;
}

static inline const char *hb_vocabulary_name(const hb_vocabulary *vocabulary, uint32_t id)
{
    return vocabulary->text.data + hb_vocabulary_word(vocabulary, id)->start;
}

/* Names ascend as numbers if all are whole numbers. Otherwise ids ascend as bytes, and among labels
 * any numbers come first, by value. */
typedef enum { HB_ORDER_OF_IDS, HB_ORDER_OF_LABELS } hb_name_order;

/* The names in use, ascending. */
typedef struct {
    uint32_t *rank_of;  /* by id */
    const char **names; /* by rank */
    uint32_t count;
    hb_buffer numbers;
} hb_ranking;

/* Spellings of one number (7, 7.0) get one rank and one name, unless the `names` option is true.
 * Free the ranking after a failure too, and before the vocabulary. */
bool hb_vocabulary_rank(const hb_vocabulary *vocabulary, const hb_reading *reading,
                        hb_name_order order, hb_ranking *ranking);
/* Replaces each uint32_t id by its rank. */
void hb_ranking_apply(const hb_ranking *ranking, hb_buffer *ids);
void hb_ranking_free(hb_ranking *ranking);

#endif
