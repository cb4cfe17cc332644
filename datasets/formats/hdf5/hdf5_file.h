/* Arrays and attributes at the root of an HDF5 file, read from that file and no other. */
#ifndef HB_DATASETS_FORMATS_HDF5_HDF5_FILE_H
#define HB_DATASETS_FORMATS_HDF5_HDF5_FILE_H

#include <hdf5.h>

#include "datasets/builders/array.h"

typedef struct {
    char text[64];
} hb_hdf5_text;

/* Returns a negative id on failure. */
hid_t hb_hdf5_open(const char *path, hb_error *error);
void hb_hdf5_close(hid_t file);
bool hb_hdf5_has(hid_t file, const char *name);
/* Reads integers, floats or booleans of one or two axes; one axis gives one column. If there is
 * none of that name, the array stays empty. The caller frees it, after a failure too. */
bool hb_hdf5_array(hid_t file, const char *name, hb_array *array, hb_error *error);
/* "" if the attribute is absent or is no string. */
hb_hdf5_text hb_hdf5_attribute(hid_t file, const char *name);

#endif
