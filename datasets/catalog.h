/* Public data that the ready configs use. The project ships none of it. */
#ifndef HB_DATASETS_CATALOG_H
#define HB_DATASETS_CATALOG_H

#include <stddef.h>

#define HB_CATALOG_HOST "https://raw.githubusercontent.com"

typedef struct {
    const char *path; /* below the data folder; NULL ends a list */
    size_t bytes;
    const char *sha256;
    const char *address;      /* below the host: owner, repository, commit and path */
    const char *derived_from; /* in place of an address, for a file that is a conversion */
} hb_catalog_file;

typedef struct {
    const char *name; /* NULL ends the catalog */
    const char *summary;
    const char *credit;
    const char *terms;
    const hb_catalog_file *files;
} hb_catalog_entry;

extern const hb_catalog_entry hb_catalog[];

#endif
