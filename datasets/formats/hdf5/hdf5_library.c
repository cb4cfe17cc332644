#include "datasets/formats/hdf5/hdf5_library.h"

#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

/* Two steps, since some of the names are macros for a numbered version. */
#define QUOTE(name) #name
#define ENTRY(name) {QUOTE(name), offsetof(hb_hdf5_library, name)},

bool hb_hdf5_library_load(hb_hdf5_library *library, hb_error *error)
{
    static const struct {
        const char *name;
        size_t offset;
    } symbols[] = {HB_HDF5_SYMBOLS(ENTRY)};
    if (library->is_loaded) {
        return true;
    }
    /* The Makefile names the file that belongs to the headers. */
    void *handle = dlopen(HB_HDF5_LIBRARY, RTLD_LAZY);
    for (size_t i = 0; i < HB_COUNT(symbols); i++) {
        void *address = handle ? dlsym(handle, symbols[i].name) : NULL;
        if (!address) {
            return hb_fail(error, HB_ERROR_SYSTEM, "HDF5 files need libhdf5; install it (%s)",
                           dlerror());
        }
        memcpy((char *)library + symbols[i].offset, &address, sizeof address);
    }
    library->is_loaded = library->H5open() >= 0;
    return library->is_loaded || hb_fail(error, HB_ERROR_SYSTEM, "libhdf5 failed to start");
}
