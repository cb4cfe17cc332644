/* libhdf5, loaded on first use. It brings dozens of other libraries, which would slow the start of
 * every worker if the program were linked to it. */
#ifndef HB_DATASETS_FORMATS_HDF5_HDF5_LIBRARY_H
#define HB_DATASETS_FORMATS_HDF5_HDF5_LIBRARY_H

#include <hdf5.h>

#include "hashbench/error.h"

#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
#define HB_HDF5_HAS_LOCKING
#define HB_HDF5_NEWER_SYMBOLS(X) X(H5Pset_file_locking)
#else
#define HB_HDF5_NEWER_SYMBOLS(X)
#endif

/* clang-format off */
#define HB_HDF5_SYMBOLS(X) \
    X(H5Aclose) X(H5Aexists) X(H5Aget_space) \
    X(H5Aget_type) X(H5Aopen) X(H5Aread) \
    X(H5Dclose) X(H5Dget_create_plist) X(H5Dget_space) \
    X(H5Dget_storage_size) X(H5Dget_type) X(H5Dopen2) \
    X(H5Dread) X(H5Eset_auto2) X(H5Fclose) \
    X(H5Fget_filesize) X(H5Fopen) X(H5Lexists) \
    X(H5Lget_info) X(H5PLset_loading_state) X(H5Pclose) \
    X(H5Pcreate) X(H5Pget_external_count) X(H5Pget_layout) \
    X(H5Pget_nfilters) X(H5Sclose) X(H5Sget_simple_extent_dims) \
    X(H5Sget_simple_extent_ndims) X(H5Sget_simple_extent_npoints) X(H5Tclose) \
    X(H5Tcopy) X(H5Tget_class) X(H5Tget_native_type) \
    X(H5Tget_sign) X(H5Tget_size) X(H5Tis_variable_str) \
    X(H5free_memory) X(H5open) X(H5P_CLS_FILE_ACCESS_ID_g) \
    X(H5T_NATIVE_DOUBLE_g) X(H5T_NATIVE_FLOAT_g) X(H5Ewalk2) \
    HB_HDF5_NEWER_SYMBOLS(X)
/* clang-format on */

#define HB_HDF5_MEMBER(name) __typeof__(name) *(name);

/* A pointer to each function and variable, under its own name. */
typedef struct {
    HB_HDF5_SYMBOLS(HB_HDF5_MEMBER)
    bool is_loaded;
} hb_hdf5_library;

/* Start from {0}. The library stays loaded, and a second call does nothing. */
bool hb_hdf5_library_load(hb_hdf5_library *library, hb_error *error);

#endif
