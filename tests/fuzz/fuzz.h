#ifndef HB_TESTS_FUZZ_H
#define HB_TESTS_FUZZ_H

#include "datasets/dataset.h"

/* Aborts, so that the fuzzer keeps the input. */
#define require(condition) ((condition) ? (void)0 : fail_requirement(#condition, __LINE__))
_Noreturn void fail_requirement(const char *condition, int line);

/* Requires all that dataset.h and items.h promise to the tasks and algorithms. */
void require_valid_dataset(const hb_dataset *dataset);

/* Writes a well-formed HDF5 file whose arrays, types, shapes and attributes the bytes choose. The
 * library's own parser is not ours to fuzz. */
void write_hdf5(const uint8_t *bytes, size_t size, hb_buffer *image);

#endif
