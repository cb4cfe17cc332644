/* Well-known formats that are not read. */
#ifndef HB_DATASETS_DETECT_FOREIGN_H
#define HB_DATASETS_DETECT_FOREIGN_H

#include "hashbench/buffer.h"

/* Refuses such a file by name, with a way to convert it. The first bytes of a binary format always
 * count; the file's name and its text only if `text`, its decoded start, is not NULL. */
bool hb_check_not_foreign(const char *path, const hb_buffer *head, const char *text,
                          hb_error *error);

#endif
