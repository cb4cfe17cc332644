#include "datasets/io/lines.h"

/* Western languages rarely put more accented letters in a row; other scripts do in most words. */
#define LONGEST_WESTERN_RUN 3
#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define DOS_END_OF_FILE "\x1a"

bool hb_lines_open(hb_lines *lines, const hb_reading *reading)
{
    *lines = (hb_lines){
        .reading = reading,
        .skipped_lines = (uint64_t)hb_reading_option(reading, "skip_lines").integer,
    };
    const char *encoding = hb_reading_option(reading, "encoding").text;
    return hb_decoder_open(&lines->decoder, reading->path, encoding, reading->error) &&
           hb_decoder_next(&lines->decoder, &lines->text, reading->error);
}

static bool read_more(hb_lines *lines)
{
    hb_buffer *text = &lines->text;
    if (lines->next > 0) {
        memmove(text->data, text->data + lines->next, text->size - lines->next);
        hb_buffer_truncate(text, text->size - lines->next);
        lines->next = 0;
    }
    return hb_decoder_next(&lines->decoder, text, lines->reading->error);
}

/* Reads on until the next line and the two bytes after it are at hand. */
static bool measure_line(hb_lines *lines, size_t *size)
{
    for (*size = 0;;) {
        const char *line = lines->text.data + lines->next;
        const size_t available = lines->text.size - lines->next;
        *size += strcspn(line + *size, "\r\n");
        if (*size < available && line[*size] == '\0') {
            return hb_fail_line(lines->reading, lines->number + 1,
                                "a NUL byte, so the file is damaged or is no text; check `format`");
        }
        if (*size > HB_MAX_LINE_BYTES) {
            return hb_fail_line(lines->reading, lines->number + 1,
                                "longer than the limit of %d MiB", HB_MAX_LINE_BYTES >> 20);
        }
        if (*size + 2 < available || lines->decoder.at_end) {
            return true;
        }
        if (!read_more(lines)) {
            return false;
        }
    }
}

/* CR CR LF is what Python's csv module writes on Windows. */
static size_t line_end_size(const char *end)
{
    if (end[0] != '\r') {
        return end[0] == '\n';
    }
    return end[1] == '\n' ? 2 : end[1] == '\r' && end[2] == '\n' ? 3 : 1;
}

static bool is_ascii(const char *text, size_t size)
{
    unsigned char seen = 0;
    for (size_t i = 0; i < size; i++) {
        seen |= (unsigned char)text[i];
    }
    return seen < 0x80;
}

static bool repair_line(hb_lines *lines)
{
    if (strncmp(lines->line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0) {
        lines->line += strlen(BYTE_ORDER_MARK); /* where two files were joined */
    }
    hb_buffer_truncate(&lines->repaired, 0);
    const size_t run = hb_utf8_repair(lines->line, &lines->repaired);
    if (run == 0) {
        return true;
    }
    if (lines->repaired.failed) {
        return hb_fail_memory(lines->reading->error);
    }
    lines->line = lines->repaired.data;
    if (!lines->reading->format || lines->line[0] == '#' || lines->line[0] == '%') {
        return true;
    }
    if (run > LONGEST_WESTERN_RUN) {
        return hb_fail_line(lines->reading, lines->number,
                            "neither UTF-8 nor Western text; set `encoding` to the file's code "
                            "page, such as CP1251, CP932 or GBK");
    }
    if (lines->first_repaired_line == 0) {
        lines->first_repaired_line = lines->number;
    }
    return true;
}

bool hb_lines_next(hb_lines *lines)
{
    size_t size = 0;
    do {
        lines->failed = !measure_line(lines, &size);
        lines->line = lines->text.data + lines->next;
        if (lines->failed || lines->next == lines->text.size ||
            (size == 1 && strcmp(lines->line, DOS_END_OF_FILE) == 0)) {
            return false;
        }
        lines->next += size + line_end_size(lines->line + size);
        lines->line[size] = '\0';
    } while (++lines->number <= lines->skipped_lines);
    lines->failed = !is_ascii(lines->line, size) && !repair_line(lines);
    return !lines->failed;
}

void hb_lines_note_encoding(const hb_lines *lines)
{
    if (lines->first_repaired_line) {
        hb_reading_note(lines->reading,
                        "line %" PRIu64 " is not UTF-8, and such bytes were read as Windows-1252; "
                        "set `encoding` if the code page is another",
                        lines->first_repaired_line);
    }
}

void hb_lines_close(hb_lines *lines)
{
    hb_decoder_close(&lines->decoder);
    hb_buffer_free(&lines->text);
    hb_buffer_free(&lines->repaired);
}

size_t hb_space_length(const char *text)
{
    static const char *const spaces[] = {"\u00a0", "\u2009", "\u200b",
                                         "\u202f", "\u3000", "\ufeff"};
    if ((unsigned char)*text < 0x80) {
        return *text == ' ' || (*text >= '\t' && *text <= '\r');
    }
    for (size_t i = 0; i < HB_COUNT(spaces); i++) {
        if (strncmp(text, spaces[i], strlen(spaces[i])) == 0) {
            return strlen(spaces[i]);
        }
    }
    return 0;
}

char *hb_trim(char *text)
{
    for (size_t space = 0; (space = hb_space_length(text)) > 0;) {
        text += space;
    }
    char *end = text + strlen(text);
    while (end > text) {
        char *last = end - 1;
        while (last > text && (*last & 0xc0) == 0x80) {
            last--;
        }
        if (hb_space_length(last) == 0) {
            break;
        }
        end = last;
        *end = '\0';
    }
    return text;
}
