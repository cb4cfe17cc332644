#include "datasets/formats/hdf5/hdf5_file.h"

#include "datasets/formats/hdf5/hdf5_library.h"

/* H5F_ACC_RDONLY, whose macro calls into the library by name. */
#define READ_ONLY 0U
/* Deflate packs 1032 to 1 at best; the scale-offset filter can add a factor of 64. */
#define BEST_PACKING_RATIO (UINT64_C(1032) * 64)

static hb_hdf5_library h5;

static herr_t find_version_fault(unsigned depth, const H5E_error2_t *fault, void *is_found)
{
    (void)depth;
    *(bool *)is_found |= fault->desc && strstr(fault->desc, "version") != NULL;
    return 0;
}

/* Call it right after a failure, as the library's next call forgets the cause. */
static bool explain_failure(const char *otherwise, hb_error *error)
{
    bool is_newer = false;
    h5.H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find_version_fault, &is_newer);
    if (!is_newer) {
        return hb_fail_input(error, "%s", otherwise);
    }
    return hb_fail_input(error,
                         "is stored in a newer layout than the installed HDF5 library, %d.%d.%d, "
                         "can read; write the file again with h5py's libver=\"earliest\", or build "
                         "hashbench with a newer library",
                         H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
}

hid_t hb_hdf5_open(const char *path, hb_error *error)
{
    hb_path copy;
    if (!hb_input_check_rereadable(path, error) || !hb_hdf5_library_load(&h5, error) ||
        !hb_input_unpack(path, HB_MAX_ARRAY_BYTES, &copy, error)) {
        return -1;
    }
    h5.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    h5.H5PLset_loading_state(0); /* a file must not pick code for us to load */
    const hid_t access = h5.H5Pcreate(*h5.H5P_CLS_FILE_ACCESS_ID_g);
#ifdef HB_HDF5_HAS_LOCKING
    h5.H5Pset_file_locking(access, true, true); /* cluster file systems often have no locks */
#endif
    const hid_t file = h5.H5Fopen(*copy.text ? copy.text : path, READ_ONLY, access);
    if (file < 0) {
        explain_failure("cannot be opened as HDF5; it is another format, truncated, "
                        "unreadable or still being written",
                        error);
    }
    h5.H5Pclose(access);
    if (*copy.text) {
        remove(copy.text); /* the library keeps it open */
    }
    return file;
}

void hb_hdf5_close(hid_t file)
{
    h5.H5Fclose(file);
}

bool hb_hdf5_has(hid_t file, const char *name)
{
    return h5.H5Lexists(file, name, H5P_DEFAULT) > 0;
}

static bool check_link(hid_t file, const char *name, hb_error *error)
{
    H5L_info_t link;
    if (h5.H5Lget_info(file, name, &link, H5P_DEFAULT) < 0) {
        return hb_fail_input(error, "is missing");
    }
    return link.type == H5L_TYPE_HARD ||
           hb_fail_input(
               error, "is a soft or external link, which is not followed; store the array itself");
}

/* Gives the most bytes that the stored data can unpack to. */
static bool check_storage(hid_t file, hid_t dataset, uint64_t *available, hb_error *error)
{
    const hid_t creation = h5.H5Dget_create_plist(dataset);
    const bool is_elsewhere =
        h5.H5Pget_layout(creation) == H5D_VIRTUAL || h5.H5Pget_external_count(creation) != 0;
    const bool is_filtered = h5.H5Pget_nfilters(creation) > 0;
    h5.H5Pclose(creation);
    if (is_elsewhere) {
        return hb_fail_input(
            error,
            "is virtual or stored in other files, which are not opened; store the array itself");
    }
    hsize_t file_bytes = 0;
    h5.H5Fget_filesize(file, &file_bytes);
    const hsize_t stored = h5.H5Dget_storage_size(dataset);
    *available = hb_saturating_product(stored < file_bytes ? stored : file_bytes,
                                       is_filtered ? BEST_PACKING_RATIO : 1);
    return true;
}

static bool find_shape(hid_t dataset, hb_array *array, hb_error *error)
{
    const hid_t space = h5.H5Dget_space(dataset);
    const int axes = h5.H5Sget_simple_extent_ndims(space);
    hsize_t sizes[2] = {0, 1};
    const bool fits =
        (axes == 1 || axes == 2) && h5.H5Sget_simple_extent_dims(space, sizes, NULL) >= 0;
    h5.H5Sclose(space);
    array->rows = sizes[0];
    array->columns = sizes[1];
    return fits || hb_fail_input(error, "has %d axes, not 1 or 2", axes);
}

/* The type to read into, for the caller to close, or a negative id. h5py's booleans are enums. */
static hid_t find_memory_type(hid_t dataset, hb_array *array)
{
    const hid_t stored = h5.H5Dget_type(dataset);
    const H5T_class_t class = h5.H5Tget_class(stored);
    hid_t type = -1;
    if (class == H5T_FLOAT) {
        array->kind = HB_FLOAT;
        type = h5.H5Tcopy(h5.H5Tget_size(stored) <= sizeof(float) ? *h5.H5T_NATIVE_FLOAT_g
                                                                  : *h5.H5T_NATIVE_DOUBLE_g);
    } else if (class == H5T_INTEGER && h5.H5Tget_size(stored) <= sizeof(int64_t)) {
        array->kind = h5.H5Tget_sign(stored) == H5T_SGN_NONE ? HB_UNSIGNED : HB_SIGNED;
        type = h5.H5Tget_native_type(stored, H5T_DIR_ASCEND);
    } else if ((class == H5T_ENUM || class == H5T_BITFIELD) && h5.H5Tget_size(stored) == 1) {
        array->kind = HB_BOOLEAN;
        type = h5.H5Tcopy(stored);
    }
    h5.H5Tclose(stored);
    array->size = type < 0 ? 0 : h5.H5Tget_size(type);
    return type;
}

static bool read_dataset(hid_t file, hid_t dataset, hid_t type, hb_array *array, hb_error *error)
{
    uint64_t available = 0;
    if (type < 0) {
        return hb_fail_input(error, "holds neither integers, floats nor booleans");
    }
    if (!check_storage(file, dataset, &available, error) || !find_shape(dataset, array, error)) {
        return false;
    }
    if (array->rows == 0) {
        return true;
    }
    if (!hb_array_check_shape(array, available, error)) {
        return false;
    }
    void *bytes = hb_buffer_extend(&array->bytes, array->rows * array->columns * array->size);
    if (!bytes) {
        return hb_fail_memory(error);
    }
    return h5.H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes) >= 0 ||
           hb_fail_input(error,
                         "cannot be read; it is damaged, or needs a filter such as LZF (use gzip)");
}

static bool read_named(hid_t file, const char *name, hb_array *array, hb_error *error)
{
    const hid_t dataset = h5.H5Dopen2(file, name, H5P_DEFAULT);
    if (dataset < 0) {
        return explain_failure("is damaged, or is no array", error);
    }
    const hid_t type = find_memory_type(dataset, array);
    const bool done = read_dataset(file, dataset, type, array, error);
    h5.H5Tclose(type);
    h5.H5Dclose(dataset);
    return done;
}

bool hb_hdf5_array(hid_t file, const char *name, hb_array *array, hb_error *error)
{
    return !hb_hdf5_has(file, name) ||
           (check_link(file, name, error) && read_named(file, name, array, error)) ||
           hb_fail_at(error, "\"%s\"", name);
}

static void read_string(hid_t attribute, hid_t type, hb_hdf5_text *value)
{
    if (h5.H5Tis_variable_str(type) > 0) {
        char *text = NULL;
        if (h5.H5Aread(attribute, type, &text) >= 0 && text) {
            snprintf(value->text, sizeof value->text, "%s", text);
            h5.H5free_memory(text);
        }
    } else if (h5.H5Tget_size(type) < sizeof value->text &&
               h5.H5Aread(attribute, type, value->text) >= 0) {
        value->text[strcspn(value->text, " ")] = '\0';
    }
}

hb_hdf5_text hb_hdf5_attribute(hid_t file, const char *name)
{
    hb_hdf5_text value = {""};
    if (h5.H5Aexists(file, name) <= 0) {
        return value;
    }
    const hid_t attribute = h5.H5Aopen(file, name, H5P_DEFAULT);
    const hid_t type = h5.H5Aget_type(attribute);
    const hid_t space = h5.H5Aget_space(attribute);
    if (h5.H5Tget_class(type) == H5T_STRING && h5.H5Sget_simple_extent_npoints(space) == 1) {
        read_string(attribute, type, &value);
    }
    h5.H5Sclose(space);
    h5.H5Tclose(type);
    h5.H5Aclose(attribute);
    return value;
}
