/* Codes written out in digits. */
#ifndef HB_DATASETS_FORMATS_CODE_TEXT_H
#define HB_DATASETS_FORMATS_CODE_TEXT_H

#include "hashbench/buffer.h"

/* The digits of a field in base 2 or 16, without a 0x or 0b and marks between groups; 0 if it holds
 * anything else. */
size_t hb_count_code_digits(const char *field, int base);

#endif
