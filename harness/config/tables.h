/* The parameter tables of tasks, formats and generators. */
#ifndef HB_HARNESS_CONFIG_TABLES_H
#define HB_HARNESS_CONFIG_TABLES_H

#include "datasets/source.h"
#include "harness/params/values.h"
#include "harness/tasks/task.h"

static inline hb_param_table hb_task_table(const hb_task *task)
{
    return (hb_param_table){task->fields, task->field_count, "field", task->name,
                            task->later_fields};
}

static inline hb_param_table hb_format_table(const hb_format *format)
{
    return (hb_param_table){format->options, format->option_count, "option", format->name, NULL};
}

static inline hb_param_table hb_generator_table(const hb_generator *generator)
{
    return (hb_param_table){generator->fields, generator->field_count, "field", generator->name,
                            generator->later_fields};
}

#endif
