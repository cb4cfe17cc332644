/* Which columns or fields of a record hold the document: as an option names them, or as a sample of
 * their values shows. */
#ifndef HB_DATASETS_TEXT_RECORDS_CHOICE_H
#define HB_DATASETS_TEXT_RECORDS_CHOICE_H

#include "datasets/reading.h"

#define HB_MAX_CHOSEN 32
#define HB_SAMPLE_RECORDS 1000
#define HB_SAMPLE_BYTES (256 << 10)

/* Of a column's values that are not empty. Start from {0}. */
typedef struct {
    const char *name;
    size_t values, numbers, single_words;
    size_t bytes, letters, words;
} hb_column_tally;

void hb_tally_value(hb_column_tally *tally, const char *value);
/* Whether the values are mostly letters, and have this many words on average. */
bool hb_tally_has_words(const hb_column_tally *tally, size_t words);

/* The column called "text"; else the one with most of the prose; else all that hold prose; else the
 * only one with letters. Returns how many it has put into `chosen`. */
size_t hb_choose_prose(const hb_column_tally *tallies, size_t count, size_t chosen[HB_MAX_CHOSEN]);

/* Start from {0}. */
typedef struct {
    char *at[HB_MAX_CHOSEN];
    size_t count;
} hb_chosen_names;

bool hb_chosen_add(hb_chosen_names *names, const char *name, size_t size, hb_error *error);
/* Reads an option's value: a JSON list, or names between commas. */
bool hb_chosen_parse(hb_chosen_names *names, const char *option, const char *text, hb_error *error);
void hb_chosen_free(hb_chosen_names *names);

/* With an error, offers as the option's value the first few columns of prose whose names an offer
 * can hold. */
void hb_offer_prose(const hb_column_tally *tallies, size_t count, const hb_reading *reading,
                    const char *option);

/* For messages: "a", "b", "c". */
typedef struct {
    char text[400];
} hb_quoted_names;
void hb_quote_name(hb_quoted_names *list, const char *name);
hb_quoted_names hb_quote_columns(const hb_column_tally *tallies, size_t count);

#endif
