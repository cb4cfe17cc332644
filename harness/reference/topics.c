#include "harness/reference/topics.h"

#include "algorithms/registry.h"
#include "harness/python/classes.h"

bool hb_topic_at(hb_topic_kind kind, size_t index, hb_reference_topic *topic)
{
    if (kind == HB_TOPIC_ALGORITHM && hb_algorithms()[index]) {
        const hb_algorithm *algorithm = hb_algorithms()[index];
        *topic = (hb_reference_topic){algorithm->summary, hb_algorithm_table(algorithm),
                                      .algorithm = algorithm};
    } else if (kind == HB_TOPIC_TASK && hb_tasks()[index]) {
        const hb_task *task = hb_tasks()[index];
        *topic = (hb_reference_topic){task->summary, hb_task_table(task), .task = task};
    } else if (kind == HB_TOPIC_FORMAT && hb_formats()[index]) {
        const hb_format *format = hb_formats()[index];
        *topic = (hb_reference_topic){.summary = format->summary, .table = hb_format_table(format)};
    } else if (kind == HB_TOPIC_GENERATOR && hb_generators()[index]) {
        const hb_generator *generator = hb_generators()[index];
        *topic = (hb_reference_topic){generator->summary, hb_generator_table(generator),
                                      .is_seeded = generator->is_seeded};
    } else {
        return false;
    }
    return true;
}

const char *hb_topic_heading(hb_topic_kind kind)
{
    static const char *const headings[] = {"Algorithms", "Tasks", "Formats", "Generators"};
    return headings[kind];
}

void hb_param_describe_default(hb_buffer *out, const hb_param *param)
{
    hb_value value;
    hb_values_default(param, 1, &value);
    cJSON *json = hb_value_to_json(param, &value);
    if (json) {
        hb_json_print(out, json);
    } else {
        hb_buffer_puts(out, param->when_unset ? param->when_unset : "none");
    }
    cJSON_Delete(json);
}

void hb_topic_describe_traits(hb_buffer *out, const hb_reference_topic *topic)
{
    const hb_algorithm *algorithm = topic->algorithm;
    if (algorithm) {
        const char *guarantee = algorithm->guarantees & HB_EXACT ? " Exact."
                                : algorithm->guarantees & HB_NO_FALSE_NEGATIVES
                                    ? " No false negatives."
                                    : "";
        hb_buffer_printf(out, "Space: %s.%s\n", hb_space_name(algorithm->space), guarantee);
    }
    if (algorithm && hb_python_class_of(algorithm)) {
        hb_buffer_puts(out, "Runs in Python. Its memory is the growth of that process.\n");
    }
    if (topic->is_seeded) {
        hb_buffer_puts(out, "Follows the trial's seed, unless the dataset has its own \"seed\".\n");
    }
}
