#include <hdf5.h>

#include "tests/fuzz/fuzz.h"

#define LONGEST_AXIS 6

typedef struct {
    const uint8_t *bytes;
    size_t left;
} choices;

static unsigned choose(choices *from, size_t count)
{
    if (from->left == 0) {
        return 0;
    }
    from->left--;
    return (unsigned)(*from->bytes++ % count);
}

static void write_attribute(hid_t file, const char *name, const char *value)
{
    if (!value) {
        return;
    }
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(value));
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    H5Awrite(attribute, type, value);
    H5Aclose(attribute);
    H5Sclose(space);
    H5Tclose(type);
}

static void write_array(hid_t file, const char *name, choices *from)
{
    const hid_t types[] = {H5T_STD_U8LE,  H5T_STD_I8LE,   H5T_STD_B8LE,  H5T_STD_I32BE,
                           H5T_STD_U64LE, H5T_IEEE_F32LE, H5T_IEEE_F64BE};
    static const double oddities[] = {
        -1, 0.5, 0.125, 1e10, 1e300, __builtin_nan(""), __builtin_inf(), 255};
    const int axes = (int)choose(from, 4);
    if (axes == 0) {
        return;
    }
    const hid_t type = types[choose(from, HB_COUNT(types))];
    hsize_t sizes[3] = {1, 1, 1};
    for (int axis = 0; axis < axes; axis++) {
        sizes[axis] = choose(from, LONGEST_AXIS + 1);
    }
    double values[LONGEST_AXIS * LONGEST_AXIS * LONGEST_AXIS];
    uint8_t bits[HB_COUNT(values)];
    for (size_t i = 0; i < sizes[0] * sizes[1] * sizes[2]; i++) {
        bits[i] = (uint8_t)choose(from, 2 * HB_COUNT(oddities));
        values[i] = bits[i] < HB_COUNT(oddities) ? bits[i] : oddities[bits[i] - HB_COUNT(oddities)];
    }
    const hid_t space = H5Screate_simple(axes, sizes, NULL);
    const hid_t dataset =
        H5Dcreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    const bool is_bitfield = H5Tget_class(type) == H5T_BITFIELD;
    H5Dwrite(dataset, is_bitfield ? type : H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
             is_bitfield ? (void *)bits : values);
    H5Dclose(dataset);
    H5Sclose(space);
}

void write_hdf5(const uint8_t *bytes, size_t size, hb_buffer *image)
{
    static const char *const layouts[2][6] = {
        {"train", "test", "neighbors", "distances", "size_train", "size_test"},
        {"dataset", "query", "indices", "dists", "size_dataset", "size_query"},
    };
    static const char *const distances[] = {NULL, "hamming", "jaccard", "l1", "angular"};
    choices from = {bytes, size};
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, 16384, false);
    const hid_t file = H5Fcreate("in memory", H5F_ACC_TRUNC, H5P_DEFAULT, access);
    const char *const *names = layouts[choose(&from, HB_COUNT(layouts))];
    write_attribute(file, "distance", distances[choose(&from, HB_COUNT(distances))]);
    write_attribute(file, "point_type", choose(&from, 2) ? "binary" : NULL);
    for (size_t i = 0; i < HB_COUNT(layouts[0]); i++) {
        write_array(file, names[i], &from);
    }
    H5Fflush(file, H5F_SCOPE_GLOBAL);
    const ssize_t image_size = H5Fget_file_image(file, NULL, 0);
    require(image_size > 0);
    H5Fget_file_image(file, hb_buffer_extend(image, (size_t)image_size), (size_t)image_size);
    H5Fclose(file);
    H5Pclose(access);
}
