#include "datasets/text/records/choice.h"

#include <cjson/cJSON.h>
#include <strings.h>

#define SHORTEST_PROSE_WORDS 3
#define MOST_OFFERED 3 /* each is tried on the whole corpus */

void hb_tally_value(hb_column_tally *tally, const char *value)
{
    const unsigned char *bytes = (const unsigned char *)value;
    size_t words = 0;
    size_t unspaced = 0;
    size_t size = 0;
    for (; bytes[size]; size++) {
        const unsigned char byte = bytes[size];
        words += byte > ' ' && (size == 0 || bytes[size - 1] <= ' ');
        tally->letters += byte >= 0x80 || ((byte | ' ') >= 'a' && (byte | ' ') <= 'z');
        /* The first bytes of kana and Han, and of Thai and its neighbours. */
        unspaced += (byte >= 0xe3 && byte <= 0xe9) || (byte == 0xe0 && bytes[size + 1] >= 0xb8);
    }
    if (words > 0) {
        words += unspaced / 3;
        tally->values++;
        tally->numbers += strspn(value, "0123456789+-., ") == size;
        tally->single_words += words == 1;
        tally->bytes += size;
        tally->words += words;
    }
}

bool hb_tally_has_words(const hb_column_tally *tally, size_t words)
{
    return tally->values > 0 && 3 * tally->letters > tally->bytes &&
           tally->words >= words * tally->values;
}

static size_t choose_all(const hb_column_tally *tallies, size_t count, size_t words,
                         size_t chosen[HB_MAX_CHOSEN])
{
    size_t found = 0;
    for (size_t i = 0; i < count && found < HB_MAX_CHOSEN; i++) {
        if (hb_tally_has_words(&tallies[i], words)) {
            chosen[found++] = i;
        }
    }
    return found;
}

size_t hb_choose_prose(const hb_column_tally *tallies, size_t count, size_t chosen[HB_MAX_CHOSEN])
{
    for (size_t i = 0; i < count; i++) {
        if (strcasecmp(tallies[i].name, "text") == 0) {
            chosen[0] = i;
            return 1;
        }
    }
    const size_t found = choose_all(tallies, count, SHORTEST_PROSE_WORDS, chosen);
    if (found == 0) {
        return choose_all(tallies, count, 1, chosen) == 1;
    }
    size_t bytes = 0;
    for (size_t i = 0; i < found; i++) {
        bytes += tallies[chosen[i]].bytes;
    }
    for (size_t i = 0; i < found; i++) {
        if (4 * tallies[chosen[i]].bytes >= 3 * bytes) {
            chosen[0] = chosen[i];
            return 1;
        }
    }
    return found;
}

bool hb_chosen_add(hb_chosen_names *names, const char *name, size_t size, hb_error *error)
{
    if (names->count == HB_MAX_CHOSEN) {
        return hb_fail_input(error, "more names than the limit of %d", HB_MAX_CHOSEN);
    }
    char *copy = strndup(name, size);
    if (copy) {
        names->at[names->count++] = copy;
    }
    return copy || hb_fail_memory(error);
}

static bool add_members(hb_chosen_names *names, const cJSON *list, hb_error *error)
{
    bool done = true;
    for (const cJSON *member = list->child; done && member; member = member->next) {
        char index[32];
        snprintf(index, sizeof index, "%.0f", member->valuedouble);
        const char *name = cJSON_IsString(member) ? member->valuestring : index;
        done = hb_chosen_add(names, name, strlen(name), error);
    }
    return done;
}

static bool add_between_commas(hb_chosen_names *names, const char *text, hb_error *error)
{
    for (;; text += strspn(text, " ")) {
        const size_t size = strcspn(text, ",");
        if (!hb_chosen_add(names, text, size, error)) {
            return false;
        }
        if (!text[size]) {
            return true;
        }
        text += size + 1;
    }
}

bool hb_chosen_parse(hb_chosen_names *names, const char *option, const char *text, hb_error *error)
{
    cJSON *list = *text == '[' ? cJSON_Parse(text) : NULL;
    bool done = list ? add_members(names, list, error) : add_between_commas(names, text, error);
    cJSON_Delete(list);
    for (size_t i = 0; done && i < names->count; i++) {
        for (size_t j = 0; done && j < i; j++) {
            done = strcmp(names->at[i], names->at[j]) != 0 ||
                   hb_fail_input(error, "has \"%.60s\" twice", names->at[i]);
        }
    }
    return done || hb_fail_at(error, "`%s`", option);
}

void hb_offer_prose(const hb_column_tally *tallies, size_t count, const hb_reading *reading,
                    const char *option)
{
    for (size_t i = 0, offered = 0; i < count && offered < MOST_OFFERED; i++) {
        const char *name = tallies[i].name;
        if (hb_tally_has_words(&tallies[i], SHORTEST_PROSE_WORDS) && *name &&
            !strpbrk(name, " ,[")) {
            hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "%s=%s", option, name);
            offered++;
        }
    }
}

void hb_chosen_free(hb_chosen_names *names)
{
    while (names->count > 0) {
        free(names->at[--names->count]);
    }
}

void hb_quote_name(hb_quoted_names *list, const char *name)
{
    const size_t size = strlen(list->text);
    const size_t room = sizeof list->text - size;
    if (room > 64) {
        snprintf(list->text + size, room, "%s\"%.48s\"", size > 0 ? ", " : "", name);
    } else if (list->text[size - 1] == '"') {
        snprintf(list->text + size, room, ", ...");
    }
}

hb_quoted_names hb_quote_columns(const hb_column_tally *tallies, size_t count)
{
    hb_quoted_names names = {""};
    for (size_t i = 0; i < count; i++) {
        hb_quote_name(&names, tallies[i].name);
    }
    return names;
}
