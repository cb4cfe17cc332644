/* Tells a file's format from its first bytes, its name and its rows, in that order. */
#include "datasets/detect/detect.h"

#include "datasets/builders/array_file.h"
#include "datasets/io/magic.h"
#include "datasets/text/probes.h"

#define HEAD_BYTES 65536
#define CONTROL_BYTES_ONE_IN 50

static const hb_format *format_by_name(const char *path)
{
    static const struct {
        const char *extension;
        const hb_format *format;
    } names[] = {
        {"bvecs", &hb_format_bvecs},     {"ivecs", &hb_format_ivecs},
        {"fvecs", &hb_format_fvecs},     {"npy", &hb_format_npy},
        {"h5", &hb_format_hdf5},         {"hdf5", &hb_format_hdf5},
        {"edges", &hb_format_edges},     {"edgelist", &hb_format_edges},
        {"mtx", &hb_format_edges},       {"sets", &hb_format_sets},
        {"hex", &hb_format_hex},         {"bits", &hb_format_bits},
        {"scalars", &hb_format_scalars}, {"qasm", &hb_format_qasm},
    };
    for (size_t i = 0; i < HB_COUNT(names); i++) {
        if (hb_has_extension(path, names[i].extension)) {
            return names[i].format;
        }
    }
    return NULL;
}

/* Whether the start of the file is no text in any encoding. A stray NUL leaves it damaged text. */
static bool is_binary(const char *path)
{
    hb_decoder decoder;
    hb_buffer text = {0};
    hb_error ignored;
    const bool decodes = hb_decoder_open(&decoder, path, NULL, &ignored) &&
                         hb_decoder_next(&decoder, &text, &ignored);
    size_t controls = 0;
    for (size_t i = 0; i < text.size; i++) {
        const unsigned char byte = (unsigned char)text.data[i];
        controls += byte < '\t' || (byte > '\r' && byte < ' ' && byte != '\x1a' && byte != '\x1b');
    }
    const bool verdict = decodes && controls * CONTROL_BYTES_ONE_IN > text.size;
    hb_buffer_free(&text);
    hb_decoder_close(&decoder);
    return verdict;
}

static const hb_format *format_by_head(const char *path, const hb_buffer *head)
{
    if (hb_has_npy_magic(head)) {
        return &hb_format_npy;
    }
    if (hb_has_hdf5_magic(head)) {
        return &hb_format_hdf5;
    }
    const hb_format *named = format_by_name(path);
    if (named || !is_binary(path)) {
        return named;
    }
    return hb_has_idx_magic(head)        ? &hb_format_idx
           : hb_looks_like_vecs(head, 1) ? &hb_format_bvecs
                                         : &hb_format_packed;
}

static const hb_format *format_by_rows(const char *path, hb_error *error)
{
    const hb_reading reading = {.error = error, .path = path};
    const hb_format *format = NULL;
    const char *choices = NULL;
    hb_text_sample sample;
    if (hb_sample_take(&sample, &reading)) {
        if (sample.count == 0) {
            hb_error_set(error, HB_ERROR_INPUT, "holds no data");
        } else if ((format = hb_detect_rows(&sample, &choices)) == NULL) {
            hb_error_set(error, HB_ERROR_INPUT,
                         "its rows do not settle the format; set `format` to %s", choices);
        }
    }
    hb_sample_free(&sample);
    return format;
}

const hb_format *hb_format_detect(const char *path, hb_error *error)
{
    const hb_format *format = format_by_name(path) ? NULL : hb_corpus_format(path);
    if (format) {
        return format;
    }
    hb_buffer head = {0};
    hb_input *input = hb_input_check_rereadable(path, error) ? hb_input_open(path, error) : NULL;
    if (input && hb_input_append(input, HEAD_BYTES, &head, error)) {
        format = format_by_head(path, &head);
        format = format ? format : format_by_rows(path, error);
    }
    hb_input_close(input);
    hb_buffer_free(&head);
    if (!format) {
        hb_error_prefix(error, "%s", path);
    }
    return format;
}
