#include "datasets/text/cleaning.h"

#include <utf8proc.h>

#define REMEMBERED 8192
#define LONGEST_MAPPING 8 /* in code points; Unicode's longest has 4 */
#define MOST_GROWTH 3     /* in bytes: a Hangul syllable decomposes from 3 to 9 */
#define NEEDS_A_LOOK 0    /* in the table of plain bytes */

typedef utf8proc_int32_t code_point;

/* What one character becomes. */
typedef struct {
    code_point code;
    uint8_t size;
    bool is_digit, is_unspaced;
    char bytes[9];
} replacement;

struct hb_cleaner {
    hb_cleaning steps;
    char plain[256]; /* what each byte becomes, where that is one byte whatever surrounds it */
    replacement known[REMEMBERED];
};

static inline size_t decode(const char *text, code_point *code)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        *code = bytes[0];
        return 1;
    }
    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    *code = bytes[0] & (0x7f >> length);
    for (size_t i = 1; i < length; i++) {
        *code = *code << 6 | (bytes[i] & 0x3f);
    }
    return length;
}

static bool is_between(code_point code, utf8proc_category_t first, utf8proc_category_t last)
{
    const utf8proc_category_t category = utf8proc_category(code);
    return category >= first && category <= last;
}

static bool is_gap(code_point code)
{
    if (code < 0x80) {
        return code == ' ' || (code >= '\t' && code <= '\r');
    }
    return code == 0x85 || code == 0x200b || code == 0xfeff ||
           is_between(code, UTF8PROC_CATEGORY_ZS, UTF8PROC_CATEGORY_ZP);
}

size_t hb_word_gap_length(const char *text)
{
    code_point code = 0;
    const size_t length = decode(text, &code);
    return is_gap(code) ? length : 0;
}

static bool is_unspaced(code_point code)
{
    static const code_point scripts[][2] = {
        {0x0e00, 0x109f},   /* Thai, Lao, Tibetan, Myanmar */
        {0x1780, 0x17ff},   /* Khmer */
        {0x3040, 0x30ff},   /* kana */
        {0x3400, 0x9fff},   /* Han */
        {0x20000, 0x3ffff}, /* rarer Han */
    };
    for (size_t i = 0; i < HB_COUNT(scripts); i++) {
        if (code >= scripts[i][0] && code <= scripts[i][1]) {
            return true;
        }
    }
    return false;
}

static size_t map(code_point code, int options, code_point mapped[LONGEST_MAPPING])
{
    const utf8proc_ssize_t count =
        utf8proc_decompose_char(code, mapped, LONGEST_MAPPING, (utf8proc_option_t)options, NULL);
    return count < 0 || count > LONGEST_MAPPING ? 0 : (size_t)count;
}

static void append_cleaned(const hb_cleaning *steps, code_point code, replacement *result)
{
    const bool is_dropped =
        steps->drops_punctuation && !is_between(code, UTF8PROC_CATEGORY_LU, UTF8PROC_CATEGORY_NO);
    utf8proc_uint8_t bytes[4];
    const size_t size =
        (size_t)utf8proc_encode_char(is_dropped || is_gap(code) ? ' ' : code, bytes);
    if (result->size + size <= sizeof result->bytes) {
        memcpy(result->bytes + result->size, bytes, size);
        result->size += (uint8_t)size;
    }
}

/* Characters can be taken one by one: decomposing reorders nothing but the marks that are dropped,
 * and folding neither makes nor changes a digit. */
static replacement replace(const hb_cleaning *steps, code_point code)
{
    replacement result = {
        .code = code,
        .is_digit = steps->zeroes_numbers && utf8proc_category(code) == UTF8PROC_CATEGORY_ND,
        .is_unspaced = is_unspaced(code),
    };
    code_point folded[LONGEST_MAPPING];
    const size_t count =
        map(result.is_digit ? '0' : code, steps->folds_case ? UTF8PROC_CASEFOLD : 0, folded);
    for (size_t i = 0; i < count; i++) {
        code_point bare[LONGEST_MAPPING];
        const size_t parts = map(
            folded[i], steps->drops_accents ? UTF8PROC_DECOMPOSE | UTF8PROC_STRIPMARK : 0, bare);
        for (size_t part = 0; part < parts; part++) {
            append_cleaned(steps, bare[part], &result);
        }
    }
    return result;
}

hb_cleaner *hb_cleaner_new(hb_cleaning cleaning)
{
    hb_cleaner *cleaner = calloc(1, sizeof *cleaner);
    if (!cleaner) {
        return NULL;
    }
    cleaner->steps = cleaning;
    for (code_point code = 1; code < 0x80; code++) {
        const replacement result = replace(&cleaning, code);
        cleaner->plain[code] = (char)(result.is_digit ? NEEDS_A_LOOK : result.bytes[0]);
    }
    return cleaner;
}

/* Moves `text` past the character. */
static inline const replacement *take(hb_cleaner *cleaner, const char **text)
{
    code_point code = 0;
    *text += decode(*text, &code);
    replacement *known = &cleaner->known[code % REMEMBERED];
    if (known->code != code) {
        *known = replace(&cleaner->steps, code);
    }
    return known;
}

static const char *skip_digits(hb_cleaner *cleaner, const char *text)
{
    for (const char *next = text; *text && take(cleaner, &next)->is_digit;) {
        text = next;
    }
    return text;
}

/* From just after its first digit. */
static const char *skip_number(hb_cleaner *cleaner, const char *text)
{
    text = skip_digits(cleaner, text);
    const char *end = *text == '.' || *text == ',' ? skip_digits(cleaner, text + 1) : text;
    return end > text + 1 ? end : text;
}

/* A space after a space is overwritten. A branch here would be mispredicted at every word. */
static inline char *put(char *out, char byte, bool *follows_space)
{
    const bool is_space = byte == ' ';
    *out = byte;
    out += !(is_space & *follows_space);
    *follows_space = is_space;
    return out;
}

size_t hb_clean(hb_cleaner *cleaner, const char *text, size_t size, hb_buffer *cleaned)
{
    char *const start = hb_buffer_extend(cleaned, MOST_GROWTH * size + sizeof(replacement));
    if (!start) {
        return 0;
    }
    char *out = start;
    bool follows_space = true;
    size_t unspaced = 0;
    while (*text) {
        for (char byte; (byte = cleaner->plain[(unsigned char)*text]) != NEEDS_A_LOOK; text++) {
            out = put(out, byte, &follows_space);
        }
        if (!*text) {
            break;
        }
        const replacement *known = take(cleaner, &text);
        unspaced += known->is_unspaced;
        /* No character becomes a space and something else. */
        if (known->size == 1) {
            out = put(out, known->bytes[0], &follows_space);
        } else {
            memcpy(out, known->bytes, sizeof known->bytes);
            out += known->size;
            follows_space &= known->size == 0;
        }
        text = known->is_digit ? skip_number(cleaner, text) : text;
    }
    out -= out > start && follows_space;
    hb_buffer_truncate(cleaned, (size_t)(out - cleaned->data));
    return unspaced;
}
