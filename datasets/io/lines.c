#include "datasets/io/lines.h"

/* Western languages rarely put more accented letters in a row; other scripts do in most words. */
#define LONGEST_WESTERN_RUN 3
#define PART_BYTES (256 << 10)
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

static uint64_t next_number(const hb_lines *lines)
{
    return lines->number + !lines->is_unfinished;
}

/* Reads on until the next line and the two bytes after it are at hand. */
static bool measure_line(hb_lines *lines, size_t *size)
{
    for (*size = 0;;) {
        const char *line = lines->text.data + lines->next;
        const size_t available = lines->text.size - lines->next;
        *size += strcspn(line + *size, "\r\n");
        if (*size < available && line[*size] == '\0') {
            return hb_fail_line(lines->reading, next_number(lines),
                                "a NUL byte, so the file is damaged or is no text; check `format`");
        }
        if (*size > HB_MAX_LINE_BYTES) {
            return hb_fail_line(lines->reading, next_number(lines),
                                "longer than the limit of %d MiB", HB_MAX_LINE_BYTES >> 20);
        }
        if (*size + 2 < available || lines->decoder.at_end ||
            (lines->takes_parts && *size > PART_BYTES)) {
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

static bool repair_line(hb_lines *lines)
{
    hb_buffer_truncate(&lines->repaired, 0);
    const size_t run = hb_utf8_repair(lines->line, &lines->repaired);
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

/* Ends the line, or a part of it, after no more than `size` bytes, and returns how many. */
static size_t cut_line(hb_lines *lines, size_t size)
{
    lines->number = next_number(lines);
    lines->is_unfinished = lines->takes_parts && size > PART_BYTES;
    if (lines->is_unfinished) {
        size = PART_BYTES;
        for (int i = 0; i < 3 && (lines->line[size] & 0xc0) == 0x80; i++) {
            size--;
        }
        lines->held = lines->line[size];
    }
    lines->next += size + line_end_size(lines->line + size);
    lines->line[size] = '\0';
    return size;
}

bool hb_lines_next(hb_lines *lines)
{
    size_t size = 0;
    bool starts_line = false;
    do {
        starts_line = !lines->is_unfinished;
        if (!starts_line) {
            lines->text.data[lines->next] = lines->held;
        }
        lines->failed = !measure_line(lines, &size);
        lines->line = lines->text.data + lines->next;
        if (lines->failed || lines->next == lines->text.size ||
            (size == 1 && strcmp(lines->line, DOS_END_OF_FILE) == 0)) {
            return false;
        }
        size = cut_line(lines, size);
    } while (lines->number <= lines->skipped_lines);
    const size_t mark = strlen(BYTE_ORDER_MARK);
    if (starts_line && size >= mark && memcmp(lines->line, BYTE_ORDER_MARK, mark) == 0) {
        lines->line += mark; /* where two files were joined */
        size -= mark;
    }
    lines->failed = !hb_is_utf8(lines->line, size) && !repair_line(lines);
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
        if (hb_starts_with(text, spaces[i])) {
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
