/* Tells the test what no record shows, by a line in the file that $PLUGIN_EVENTS names. */
#include <stdio.h>
#include <stdlib.h>

static inline void tell(const char *event)
{
    const char *path = getenv("PLUGIN_EVENTS");
    FILE *file = path ? fopen(path, "a") : NULL;
    if (file) {
        fprintf(file, "%s\n", event);
        fclose(file);
    }
}
