#include "harness/tasks/search/fields.h"

#include <math.h>

#include "base/json.h"

bool hb_field_integer(const cJSON *json, const char *place, double minimum, double maximum,
                      uint64_t *integer, hb_error *error)
{
    const double number = cJSON_GetNumberValue(json);
    if (!(number >= minimum && number <= maximum) || number != floor(number)) {
        return hb_fail_input(error, "%s: must be a whole number from %.0f to %.0f", place, minimum,
                             maximum);
    }
    *integer = (uint64_t)number;
    return true;
}

typedef struct {
    uint64_t numerator, denominator;
} fraction;

/* The least fraction at or above `value` whose denominator fits 32 bits. No similarity lies between
 * the two, since the size of a union fits 32 bits too. Convergents fall on alternate sides. */
static fraction round_up_to_32_bits(fraction value)
{
    fraction older = {0, 1};
    fraction newer = {1, 0};
    for (bool newer_is_above = true; value.denominator != 0; newer_is_above = !newer_is_above) {
        const uint64_t term = value.numerator / value.denominator;
        const uint64_t room =
            newer.denominator == 0 ? term : (UINT32_MAX - older.denominator) / newer.denominator;
        const uint64_t steps = term < room ? term : room;
        const fraction next = {older.numerator + steps * newer.numerator,
                               older.denominator + steps * newer.denominator};
        if (steps < term) {
            return newer_is_above ? newer : next;
        }
        older = newer;
        newer = next;
        value = (fraction){value.denominator, value.numerator % value.denominator};
    }
    return newer;
}

void hb_goal_set_threshold(hb_goal *goal, double threshold)
{
    /* A double holds 15 decimals. Cutting off the rest lets 0.6666666666666666 admit 2/3, and the
     * least threshold admits every pair that shares something. */
    const double scale = 1e15;
    double digits = round(threshold * scale);
    if (digits / scale > threshold) {
        digits--;
    }
    const fraction exact =
        round_up_to_32_bits((fraction){(uint64_t)fmax(digits, 1), (uint64_t)scale});
    goal->threshold_numerator = (uint32_t)exact.numerator;
    goal->threshold_denominator = (uint32_t)exact.denominator;
}

static bool add_radius(hb_goal *goal, uint64_t radius, hb_error *error)
{
    if (goal->radius_count == HB_MAX_RADII) {
        return hb_fail_input(error, "radii: a ladder has at most %d radii", HB_MAX_RADII);
    }
    if (goal->radius_count > 0 && radius <= goal->radius) {
        return hb_fail_input(error, "radii: must ascend, but %u follows %u", (uint32_t)radius,
                             goal->radius);
    }
    goal->radius = goal->radii[goal->radius_count++] = (uint32_t)radius;
    return true;
}

static bool add_listed_radii(hb_goal *goal, const cJSON *list, hb_error *error)
{
    for (const cJSON *entry = list->child; entry; entry = entry->next) {
        char place[32];
        snprintf(place, sizeof place, "radii[%u]", goal->radius_count);
        uint64_t radius = 0;
        if (!hb_field_integer(entry, place, 0, HB_MAX_RADIUS, &radius, error) ||
            !add_radius(goal, radius, error)) {
            return false;
        }
    }
    return true;
}

static bool add_range_of_radii(hb_goal *goal, const cJSON *range, hb_error *error)
{
    static const char *const keys[] = {"from", "to", "step", "factor", NULL};
    const cJSON *step = hb_json_get(range, "step");
    const cJSON *factor = hb_json_get(range, "factor");
    if (step && factor) {
        return hb_fail_input(error, "radii: give either \"step\" or \"factor\"");
    }
    uint64_t from = 0;
    uint64_t to = 0;
    uint64_t plus = factor ? 0 : 1;
    uint64_t times = 1;
    bool valid =
        hb_json_check_keys(range, keys, "radii", error) &&
        hb_field_integer(hb_json_get(range, "from"), "radii.from", factor ? 1 : 0, HB_MAX_RADIUS,
                         &from, error) &&
        hb_field_integer(hb_json_get(range, "to"), "radii.to", (double)from, HB_MAX_RADIUS, &to,
                         error) &&
        (!step || hb_field_integer(step, "radii.step", 1, HB_MAX_RADIUS, &plus, error)) &&
        (!factor || hb_field_integer(factor, "radii.factor", 2, HB_MAX_RADIUS, &times, error));
    for (uint64_t radius = from; valid && radius <= to; radius = radius * times + plus) {
        valid = add_radius(goal, radius, error);
    }
    return valid;
}

bool hb_goal_set_radii(hb_goal *goal, const char *radii, hb_error *error)
{
    cJSON *json = hb_json_parse(radii, strlen(radii), error);
    if (!json) {
        return hb_fail_at(error, "radii");
    }
    goal->kind = HB_GOAL_LADDER;
    const bool valid = !json->child
                           ? hb_fail_input(error, "radii: must be a list such as [1, 2, 4]")
                       : cJSON_IsArray(json) ? add_listed_radii(goal, json, error)
                                             : add_range_of_radii(goal, json, error);
    cJSON_Delete(json);
    return valid;
}
