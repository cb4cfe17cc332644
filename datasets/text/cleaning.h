/* Cleans a document, and leaves one space between its words. */
#ifndef HB_DATASETS_TEXT_CLEANING_H
#define HB_DATASETS_TEXT_CLEANING_H

#include "hashbench/buffer.h"

/* The steps, in the order in which they apply. */
typedef struct {
    bool folds_case, zeroes_numbers, drops_accents, drops_punctuation;
} hb_cleaning;

/* It remembers the characters that it has met, so each thread needs its own. */
typedef struct hb_cleaner hb_cleaner;

/* For the caller to free; NULL if memory runs out. */
hb_cleaner *hb_cleaner_new(hb_cleaning cleaning);

/* Appends the cleaned form of `text`, which is valid UTF-8 that ends in a NUL after `size` bytes.
 * Returns how many of its characters are of scripts that put no spaces between words. */
size_t hb_clean(hb_cleaner *cleaner, const char *text, size_t size, hb_buffer *cleaned);

/* What follows any spaces at `text`: Unicode's white space, and two spaces of no width. */
const char *hb_skip_word_gaps(const char *text);

#endif
