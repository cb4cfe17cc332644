/* Shingles within cleaned text: UTF-8 with single spaces, in which a NUL ends each document. */
#ifndef HB_DATASETS_TEXT_SHINGLES_SHINGLES_H
#define HB_DATASETS_TEXT_SHINGLES_SHINGLES_H

#include "hashbench/buffer.h"

/* This many bytes after a document must be readable. */
#define HB_TEXT_PADDING 64
/* A hashed shingle is its hash above this many bits of its offset in the text. */
#define HB_OFFSET_BITS 27

typedef enum { HB_UNIT_WORDS, HB_UNIT_CHARACTERS } hb_shingle_unit;

typedef struct {
    hb_shingle_unit unit;
    size_t length; /* in units */
} hb_shingling;

/* Appends a hashed shingle, a uint64_t, for each shingle of `count` documents. Document i starts at
 * `starts[i]`, and one more start follows the last. */
bool hb_hash_shingles(hb_shingling shingling, const char *text, const uint32_t *starts,
                      size_t count, hb_buffer *hashed);

/* The bytes of the shingle that starts at `one` if the other is the same, and otherwise 0. */
size_t hb_shingles_match(hb_shingling shingling, const char *one, const char *other);

#endif
