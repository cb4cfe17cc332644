/* Everything that has a name and a parameter table, in one form, for `list` and the reference. */
#ifndef HB_REFERENCE_TOPICS_H
#define HB_REFERENCE_TOPICS_H

#include "harness/config/tables.h"
#include "harness/usage/command.h"

typedef enum {
    HB_TOPIC_ALGORITHM,
    HB_TOPIC_TASK,
    HB_TOPIC_FORMAT,
    HB_TOPIC_GENERATOR,
    HB_TOPIC_KINDS
} hb_topic_kind;

typedef struct {
    const char *summary;
    hb_param_table table;          /* its owner is the topic's name */
    const hb_algorithm *algorithm; /* if it is one */
    const hb_task *task;           /* if it is one */
    bool is_seeded;
} hb_reference_topic;

/* False past the last of that kind. */
bool hb_topic_at(hb_topic_kind kind, size_t index, hb_reference_topic *topic);
const char *hb_topic_heading(hb_topic_kind kind);
/* Appends a parameter's default as JSON, or the words that stand in for one. */
void hb_param_describe_default(hb_buffer *out, const hb_param *param);
/* Appends an algorithm's space and guarantees, or that a generator is seeded, as sentences. */
void hb_topic_describe_traits(hb_buffer *out, const hb_reference_topic *topic);

/* Each appends a whole document. */
void hb_write_overview(hb_buffer *out);
bool hb_write_topic(hb_buffer *out, const char *name, hb_error *error);
void hb_write_markdown_reference(hb_buffer *out, const hb_command *const *commands);
void hb_write_schema(hb_buffer *out);
void hb_write_man_page(hb_buffer *out, const hb_command *const *commands);

#endif
