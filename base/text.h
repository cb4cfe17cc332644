/* Users' text, made harmless for each place where it is written. Every function first replaces
 * control characters by spaces and what is not UTF-8 by U+FFFD. */
#ifndef HB_BASE_TEXT_H
#define HB_BASE_TEXT_H

#include "base/arena.h"
#include "base/names.h"

static inline bool hb_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool hb_ends_with(const char *text, const char *suffix);
/* Leaves out the separator if either side is empty or NULL. */
const char *hb_join(hb_arena *arena, const char *left, const char *separator, const char *right);
/* "1 trial", "2 trials". */
const char *hb_counted(hb_arena *arena, size_t count, const char *noun);

size_t hb_text_length(const char *text); /* in characters */
/* At most `length` characters, the last of them an ellipsis if any were cut. */
const char *hb_text_shorten(hb_arena *arena, const char *text, size_t length);
/* For a label within a sentence. An abbreviation keeps its capitals. */
const char *hb_text_lower_first(hb_arena *arena, const char *text);
/* Lower-case letters, digits and inner dashes; never empty, and short enough for a file name. */
const char *hb_text_slug(hb_arena *arena, const char *text);

void hb_put_plain(hb_buffer *out, const char *text);
void hb_put_html(hb_buffer *out, const char *text);
void hb_put_markdown(hb_buffer *out, const char *text);
void hb_put_latex(hb_buffer *out, const char *text);
/* A whole field, which a spreadsheet does not take for a formula. */
void hb_put_csv(hb_buffer *out, const char *text);
/* A whole string, with its quotes. */
void hb_put_gnuplot(hb_buffer *out, const char *text);

#endif
