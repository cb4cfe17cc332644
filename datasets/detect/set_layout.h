/* What in a file of sets is no token: headers, leading ids or sizes, and padding. */
#ifndef HB_DATASETS_DETECT_SET_LAYOUT_H
#define HB_DATASETS_DETECT_SET_LAYOUT_H

#include "datasets/delimited/records.h"

typedef struct {
    size_t first_column;
    const char *padding; /* what fills short rows up, such as R's NA; or NULL */
} hb_set_layout;

/* Also starts the records. */
bool hb_set_layout_find(hb_set_layout *layout, hb_records *records);

#endif
