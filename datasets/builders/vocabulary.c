#include "datasets/builders/vocabulary.h"

#include <ctype.h>
#include <xxhash.h>

#include "datasets/delimited/numbers.h"

#define FIRST_SLOT_COUNT 1024
#define MOST_NAMES_TO_COMPARE 100000
#define ID_MASK UINT64_C(0xffffffff)

static size_t home_slot(uint64_t hash, size_t slot_count)
{
    return (size_t)(((hash >> 32) * slot_count) >> 32);
}

static bool grow(hb_vocabulary *vocabulary)
{
    const size_t count = vocabulary->slot_count ? 2 * vocabulary->slot_count : FIRST_SLOT_COUNT;
    uint64_t *slots = calloc(count, sizeof *slots);
    if (!slots) {
        return false;
    }
    for (size_t i = 0; i < vocabulary->slot_count; i++) {
        const uint64_t slot = vocabulary->slots[i];
        if (slot) {
            size_t at = home_slot(slot, count);
            while (slots[at]) {
                at = (at + 1) & (count - 1);
            }
            slots[at] = slot;
        }
    }
    free(vocabulary->slots);
    vocabulary->slots = slots;
    vocabulary->slot_count = count;
    return true;
}

bool hb_vocabulary_add(hb_vocabulary *vocabulary, const char *name, size_t size, uint32_t *id,
                       hb_error *error)
{
    if (2 * (size_t)vocabulary->count >= vocabulary->slot_count && !grow(vocabulary)) {
        return hb_fail_memory(error);
    }
    const uint64_t hash = XXH3_64bits(name, size) & ~ID_MASK;
    uint64_t head = 0;
    for (size_t i = 0; i < size && i < sizeof head; i++) {
        head = head << 8 | (unsigned char)name[i];
    }
    size_t at = home_slot(hash, vocabulary->slot_count);
    for (; vocabulary->slots[at]; at = (at + 1) & (vocabulary->slot_count - 1)) {
        if ((vocabulary->slots[at] & ~ID_MASK) == hash) {
            *id = (uint32_t)vocabulary->slots[at] - 1;
            hb_word *word = hb_vocabulary_word(vocabulary, *id);
            if (word->size == size && word->head == head &&
                (size <= sizeof head ||
                 memcmp(vocabulary->text.data + word->start, name, size) == 0)) {
                word->uses += word->uses < UINT32_MAX;
                return true;
            }
        }
    }
    if (vocabulary->count == HB_MAX_ROWS) {
        return hb_fail_input(error, "more distinct names than the limit of %d", HB_MAX_ROWS);
    }
    const hb_word word = {vocabulary->text.size, head, (uint32_t)size, 1};
    hb_buffer_append(&vocabulary->text, name, size);
    if (!hb_buffer_append(&vocabulary->text, "", 1) ||
        !hb_buffer_append(&vocabulary->words, &word, sizeof word)) {
        return hb_fail_memory(error);
    }
    *id = vocabulary->count++;
    vocabulary->slots[at] = hash | vocabulary->count;
    return true;
}

void hb_vocabulary_free(hb_vocabulary *vocabulary)
{
    hb_buffer_free(&vocabulary->text);
    hb_buffer_free(&vocabulary->words);
    free(vocabulary->slots);
    *vocabulary = (hb_vocabulary){0};
}

typedef struct {
    int64_t key; /* orders most pairs without a look at their text; a long number saturates */
    const char *name;
    uint32_t id;
} entry;

static int64_t name_key(const char *name)
{
    int64_t key = 0;
    for (size_t i = 0; i + 1 < sizeof key; i++) {
        key = key << 8 | (unsigned char)*name;
        name += *name != '\0';
    }
    return key;
}

static int compare_names(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : strcmp(a->name, b->name);
}

static int compare_numbers(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    if (a->key != b->key) {
        return (a->key > b->key) - (a->key < b->key);
    }
    const size_t a_size = strlen(a->name);
    const size_t b_size = strlen(b->name);
    const int order =
        a_size != b_size ? (a_size > b_size) - (a_size < b_size) : strcmp(a->name, b->name);
    return a->key < 0 ? -order : order;
}

/* Two labels keep their order whatever others there are, since it settles tied votes. */
static int compare_labels(const void *left, const void *right)
{
    const char *a = ((const entry *)left)->name;
    const char *b = ((const entry *)right)->name;
    if (hb_is_number(a) != hb_is_number(b)) {
        return hb_is_number(a) ? -1 : 1;
    }
    const long double gap = hb_is_number(a) ? strtold(a, NULL) - strtold(b, NULL) : 0;
    return gap < 0 ? -1 : gap > 0 ? 1 : strcmp(a, b);
}

/* Gives the entries their numbers' one spelling, if all are whole numbers. */
static bool respell(entry *entries, uint32_t count, hb_buffer *numbers)
{
    for (uint32_t i = 0; i < count; i++) {
        hb_whole whole;
        if (hb_spell_whole(entries[i].name, &whole) != HB_SPELLS_WHOLE ||
            !hb_append_name(numbers, whole.text)) {
            return false;
        }
    }
    const char *number = numbers->data;
    for (uint32_t i = 0; i < count; i++) {
        entries[i].name = number;
        number += strlen(number) + 1;
    }
    return true;
}

static bool is_zero_padded(const char *number)
{
    return number[0] == '0' && hb_is_digit(number[1]);
}

static bool assign_ranks(const hb_vocabulary *vocabulary, const hb_reading *reading,
                         const entry *entries, uint32_t count, hb_ranking *ranking)
{
    const bool may_ask = hb_format_option(reading->format, "names") >= 0 &&
                         !hb_reading_option(reading, "names").is_set;
    for (uint32_t i = 0; i < count; i++) {
        if (i == 0 || entries[i].key != entries[i - 1].key ||
            strcmp(entries[i].name, entries[i - 1].name) != 0) {
            ranking->names[ranking->count++] = entries[i].name;
        } else {
            const char *one = hb_vocabulary_name(vocabulary, entries[i - 1].id);
            const char *other = hb_vocabulary_name(vocabulary, entries[i].id);
            if (may_ask && (is_zero_padded(one) || is_zero_padded(other))) {
                hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "names=true");
                hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "names=false");
                return hb_fail_input(
                    reading->error, "\"%s\" and \"%s\" may be two names or one number", one, other);
            }
        }
        ranking->rank_of[entries[i].id] = ranking->count - 1;
    }
    return true;
}

static void fold(const char *name, hb_buffer *folded)
{
    hb_buffer_truncate(folded, 0);
    for (; *name && strcmp(name, ".") != 0; name++) {
        hb_buffer_append(folded, &(char){(char)tolower((unsigned char)*name)}, 1);
    }
}

static bool has_combining_accent(const char *name)
{
    return strchr(name, '\xcc') != NULL; /* the first byte of U+0300 to U+033F */
}

/* Names are compared byte for byte, which the user should hear of where it may not be meant. */
static void note_lookalikes(const hb_ranking *ranking, const hb_reading *reading)
{
    hb_vocabulary seen = {0};
    hb_buffer folded = {0};
    hb_error ignored;
    for (uint32_t rank = 0; rank < ranking->count && rank < MOST_NAMES_TO_COMPARE; rank++) {
        const char *name = ranking->names[rank];
        uint32_t id = rank;
        fold(name, &folded);
        if (!hb_vocabulary_add(&seen, hb_buffer_text(&folded), folded.size, &id, &ignored)) {
            break;
        }
        if (id < rank) {
            hb_reading_note(reading, "\"%.40s\" and \"%.40s\" count as different names",
                            ranking->names[id], name);
            break;
        }
        if (has_combining_accent(name)) {
            hb_reading_note(reading,
                            "\"%.40s\" has a combining accent, and so differs from the same name "
                            "with an accented letter",
                            name);
            break;
        }
    }
    hb_vocabulary_free(&seen);
    hb_buffer_free(&folded);
}

static void note_gap_mark(const hb_ranking *ranking, const hb_reading *reading)
{
    for (uint32_t rank = 0; rank < ranking->count; rank++) {
        if (*ranking->names[rank] && hb_is_gap_mark(ranking->names[rank])) {
            hb_reading_note(reading,
                            "\"%s\" was read as a name; remove it if it marks a missing value",
                            ranking->names[rank]);
            return;
        }
    }
}

bool hb_vocabulary_rank(const hb_vocabulary *vocabulary, const hb_reading *reading,
                        hb_name_order order, hb_ranking *ranking)
{
    const size_t room = (size_t)vocabulary->count + 1;
    *ranking = (hb_ranking){
        .rank_of = calloc(room, sizeof *ranking->rank_of),
        .names = calloc(room, sizeof *ranking->names),
    };
    entry *entries = calloc(room, sizeof *entries);
    if (!entries || !ranking->rank_of || !ranking->names) {
        free(entries);
        return hb_fail_memory(reading->error);
    }
    uint32_t count = 0;
    for (uint32_t id = 0; id < vocabulary->count; id++) {
        if (hb_vocabulary_word(vocabulary, id)->uses > 0) {
            entries[count++] = (entry){.name = hb_vocabulary_name(vocabulary, id), .id = id};
        }
    }
    const bool are_numbers =
        !hb_reading_option(reading, "names").integer && respell(entries, count, &ranking->numbers);
    for (uint32_t i = 0; i < count; i++) {
        const char *name = entries[i].name;
        entries[i].key = are_numbers ? strtoll(name, NULL, 10) : name_key(name);
    }
    qsort(entries, count, sizeof *entries,
          are_numbers                   ? compare_numbers
          : order == HB_ORDER_OF_LABELS ? compare_labels
                                        : compare_names);
    const bool done = ranking->numbers.failed
                          ? hb_fail_memory(reading->error)
                          : assign_ranks(vocabulary, reading, entries, count, ranking);
    if (done && !are_numbers) {
        note_lookalikes(ranking, reading);
        note_gap_mark(ranking, reading);
    }
    free(entries);
    return done;
}

void hb_ranking_apply(const hb_ranking *ranking, hb_buffer *ids)
{
    uint32_t *id = (uint32_t *)ids->data;
    for (size_t i = 0; i < ids->size / sizeof *id; i++) {
        id[i] = ranking->rank_of[id[i]];
    }
}

void hb_ranking_free(hb_ranking *ranking)
{
    free(ranking->rank_of);
    free(ranking->names);
    hb_buffer_free(&ranking->numbers);
    *ranking = (hb_ranking){0};
}
