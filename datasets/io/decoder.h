/* Turns a text file's bytes into UTF-8. */
#ifndef HB_DATASETS_IO_DECODER_H
#define HB_DATASETS_IO_DECODER_H

#include <iconv.h>

#include "datasets/io/input.h"

typedef struct {
    hb_input *input;
    const char *encoding; /* NULL while bytes pass as they are */
    iconv_t converter;
    hb_buffer pending; /* read, but not yet converted */
    bool at_end;
} hb_decoder;

/* A byte-order mark decides the encoding; else `encoding`, an iconv name, unless it is NULL; else
 * the zero bytes of UTF-16. Close the decoder after a failure too. */
bool hb_decoder_open(hb_decoder *decoder, const char *path, const char *encoding, hb_error *error);
/* Appends the next piece, and sets `at_end` with the last. A file of no known encoding passes
 * unchecked: see hb_utf8_repair. */
bool hb_decoder_next(hb_decoder *decoder, hb_buffer *text, hb_error *error);
void hb_decoder_close(hb_decoder *decoder);
/* Appends a file's first piece, for detection, which leaves errors to the reader. */
bool hb_decode_start(const char *path, hb_buffer *text);

/* A NUL must follow the `size` bytes. */
bool hb_is_utf8(const char *text, size_t size);
/* Appends `text`, reading each byte that is not UTF-8 as Windows-1252. Returns the longest run of
 * characters beyond ASCII that held such a byte. */
size_t hb_utf8_repair(const char *text, hb_buffer *repaired);

#endif
