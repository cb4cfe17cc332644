#include "base/names.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

enum { LONGEST_COMPARED = 64 };

bool hb_is_listed(const char *name, const char *const *names)
{
    while (names && *names && strcmp(*names, name) != 0) {
        names++;
    }
    return names && *names;
}

/* Insertions, deletions, replacements and swaps of neighbours, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, LONGEST_COMPARED);
    const size_t columns = strnlen(b, LONGEST_COMPARED);
    size_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool differs =
                tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            const size_t with_gap = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            cost[i][j] = MIN(with_gap, cost[i - 1][j - 1] + differs);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

static size_t distance_to(const char *name, const char *known)
{
    /* "covering" means "hamming-covering", however many letters that adds. */
    const bool is_part = strlen(name) >= 3 && strstr(known, name);
    const size_t distance = edit_distance(name, known);
    return is_part ? MIN(distance, 2) : distance;
}

const char *hb_nearest_name(const char *name, const char *const *names)
{
    const char *nearest = NULL;
    size_t least = SIZE_MAX;
    for (; *names; names++) {
        const size_t distance = distance_to(name, *names);
        if (distance < least) {
            least = distance;
            nearest = *names;
        }
    }
    return nearest;
}

static void append_names(hb_suggestion *advice, const char *const *names)
{
    hb_suggestion longer = *advice;
    for (size_t i = 0; names[i]; i++) {
        const size_t used = strlen(longer.text);
        const size_t room = sizeof longer.text - used;
        if ((size_t)snprintf(longer.text + used, room, "%s %s", i ? "," : ", of:", names[i]) >=
            room) {
            return;
        }
    }
    *advice = longer;
}

hb_suggestion hb_suggest(const char *name, const char *const *names)
{
    hb_suggestion advice;
    const char *nearest = hb_nearest_name(name, names);
    if (2 * distance_to(name, nearest) <= strlen(name) + 1) {
        snprintf(advice.text, sizeof advice.text, "did you mean \"%.100s\"?", nearest);
    } else {
        snprintf(advice.text, sizeof advice.text, "the nearest valid name is \"%.100s\"", nearest);
        append_names(&advice, names);
    }
    return advice;
}

void hb_error_unknown(hb_error *error, const char *what, const char *name, const char *const *names)
{
    hb_error_set(error, HB_ERROR_INPUT, "unknown %s \"%.100s\"; %s", what, name,
                 *names ? hb_suggest(name, names).text : "there are none");
}
