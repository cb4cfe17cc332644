/* Scalars as people write them. */
#ifndef HB_DATASETS_SCALAR_TEXT_H
#define HB_DATASETS_SCALAR_TEXT_H

#include "hashbench/error.h"
#include "hashbench/scalar.h"

/* Parses `re`, `re im`, `a+bi` (also `bi`, `a+bj`, `a+b*I` and `a+I*b`), the complex ones in
 * brackets, or `(re,im)`. Numbers are decimal or hex floats. Each precision is rounded once from
 * the text. NaN, infinity and what overflows a long double are errors; what overflows only a double
 * is infinite in `plain`. */
bool hb_scalar_parse(const char *text, hb_complex *plain, hb_long_complex *extended,
                     hb_error *error);

#endif
