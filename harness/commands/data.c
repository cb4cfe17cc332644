#include "harness/commands/data.h"

#include "base/names.h"
#include "harness/commands/data_file.h"

enum { MIRROR = HB_FILE_OPTION_COUNT };

static const hb_option options[] = {
    HB_DATA_FILE_OPTIONS,
    [MIRROR] = {"mirror", "URL", "fetch from here, in place of the catalog's host"},
};

/* Only options from `first` up to `end` belong to the action. */
static bool check_options(const hb_arguments *arguments, size_t first, size_t end, hb_error *error)
{
    for (size_t i = 0; i < HB_COUNT(options); i++) {
        if (arguments->options[i] && (i < first || i >= end)) {
            return hb_fail_input(error, "data %s: takes no --%s", arguments->operands[0],
                                 options[i].name);
        }
    }
    return true;
}

static hb_exit run(const hb_arguments *arguments, hb_error *error)
{
    static const char *const actions[] = {"list", "fetch", "show", NULL};
    const char *action = arguments->operands[0];
    const size_t count = arguments->operand_count - 1;
    bool done = false;
    if (strcmp(action, "list") == 0) {
        done = (count == 0 || hb_fail_input(error, "data list: takes no names")) &&
               check_options(arguments, 0, 0, error);
        if (done) {
            hb_data_list();
        }
    } else if (strcmp(action, "show") == 0) {
        done = (count > 0 || hb_fail_input(error, "data show: name a FILE")) &&
               check_options(arguments, 0, MIRROR, error) && hb_data_show(arguments, error);
    } else if (strcmp(action, "fetch") != 0) {
        hb_error_unknown(error, "action", action, actions);
    } else if ((count > 0 ||
                hb_fail_input(error, "data fetch: name a dataset of `hashbench data list`")) &&
               check_options(arguments, MIRROR, MIRROR + 1, error)) {
        return hb_data_fetch(arguments->operands + 1, count, arguments->options[MIRROR], error);
    }
    return done ? HB_EXIT_DONE : HB_EXIT_USAGE;
}

const hb_command hb_command_data = {
    .name = "data",
    .operands = "list | fetch NAME... | show FILE...",
    .summary = "list or download public datasets, or say what is read from a file",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .options = options,
    .option_count = HB_COUNT(options),
    .run = run,
};
