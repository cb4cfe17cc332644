#include "datasets/reading.h"

#include <strings.h>

hb_value hb_reading_option(const hb_reading *reading, const char *name)
{
    const int at = reading->format ? hb_format_option(reading->format, name) : -1;
    const bool is_set = at >= 0 && reading->request->options[at].is_set;
    return is_set ? reading->request->options[at] : (hb_value){0};
}

void hb_reading_note(const hb_reading *reading, const char *format, ...)
{
    if (!reading->dataset) {
        return;
    }
    char note[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    const char *slash = strrchr(reading->path, '/');
    hb_dataset_note(reading->dataset, "%s: %s", slash ? slash + 1 : reading->path, note);
}

bool hb_is_one_of(const char *text, const char *words)
{
    const size_t size = strlen(text);
    while (*words) {
        const size_t length = strcspn(words, " ");
        if (length == size && strncasecmp(words, text, size) == 0) {
            return true;
        }
        words += length + (words[length] == ' ');
    }
    return false;
}
