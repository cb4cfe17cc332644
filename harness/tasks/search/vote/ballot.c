#include "harness/tasks/search/vote/ballot.h"

#include "base/json.h"
#include "base/names.h"

#define MAX_WEIGHT 1e9
/* Three votes of weight 0.1 tie with one of 0.3, though their doubles differ. */
#define TIE_MARGIN 1e-14

static bool read_weight(hb_ballot *ballot, uint32_t label, const cJSON *json, hb_error *error)
{
    const double weight = cJSON_GetNumberValue(json);
    ballot->weights[label] = weight;
    return (weight >= 0 && weight <= MAX_WEIGHT) ||
           hb_fail_input(error, "the weight of label \"%.100s\" must be a number from 0 to %.0f",
                         ballot->names[label], MAX_WEIGHT);
}

/* A list may leave out the labels that only queries have, as those get no votes. */
static bool read_weight_list(hb_ballot *ballot, const cJSON *list, uint32_t item_count,
                             hb_error *error)
{
    uint32_t *uses = ballot->votes;
    uint32_t in_use = 0;
    for (uint32_t row = 0; row < item_count; row++) {
        in_use += uses[ballot->item_labels[row]]++ == 0;
    }
    const uint32_t size = (uint32_t)cJSON_GetArraySize(list);
    bool done = size == in_use || size == ballot->label_count ||
                hb_fail_input(error,
                              "the list has %u weights for %u labels; give one for each, or an "
                              "object such as {\"%.100s\": 2}",
                              size, in_use, ballot->names[0]);
    const cJSON *entry = list->child;
    for (uint32_t label = 0; done && entry && label < ballot->label_count; label++) {
        if (uses[label] > 0 || size == ballot->label_count) {
            done = read_weight(ballot, label, entry, error);
            entry = entry->next;
        }
    }
    memset(uses, 0, ballot->label_count * sizeof *uses);
    return done;
}

static bool read_weight_object(hb_ballot *ballot, const cJSON *object, hb_error *error)
{
    for (const cJSON *entry = object->child; entry; entry = entry->next) {
        uint32_t label = 0;
        while (ballot->names[label] && strcmp(ballot->names[label], entry->string) != 0) {
            label++;
        }
        if (!ballot->names[label]) {
            hb_error_unknown(error, "label", entry->string, ballot->names);
            return false;
        }
        if (!read_weight(ballot, label, entry, error)) {
            return false;
        }
    }
    return true;
}

static bool read_weights(hb_ballot *ballot, const char *text, uint32_t item_count, hb_error *error)
{
    cJSON *json = hb_json_parse(text, strlen(text), error);
    const bool valid =
        json && (cJSON_IsArray(json)    ? read_weight_list(ballot, json, item_count, error)
                 : cJSON_IsObject(json) ? read_weight_object(ballot, json, error)
                                        : hb_fail_input(error, "must be an object by label, or a "
                                                               "list in the order of the labels"));
    cJSON_Delete(json);
    return valid || hb_fail_at(error, "class_weights");
}

bool hb_ballot_open(hb_ballot *ballot, const hb_dataset *dataset, const char *class_weights,
                    hb_error *error)
{
    const uint32_t count = dataset->shape.label_count;
    const hb_part pool = dataset->shape.query_count ? HB_PART_QUERY_LABELS : HB_PART_ITEM_LABELS;
    *ballot = (hb_ballot){.label_count = count,
                          .item_labels = (const uint32_t *)dataset->parts[HB_PART_ITEM_LABELS].data,
                          .pool_labels = (const uint32_t *)dataset->parts[pool].data};
    if (count == 0) {
        return hb_fail_input(error, "classifying needs labels, and the dataset has none; name the "
                                    "column that holds them in its \"label_column\"");
    }
    if (dataset->parts[pool].size == 0) {
        return hb_fail_input(error, "the dataset's queries have no labels to score the votes by");
    }
    ballot->names = hb_dataset_names(dataset, HB_PART_LABEL_NAMES, count);
    ballot->weights = calloc(count, sizeof *ballot->weights);
    ballot->votes = calloc(count, sizeof *ballot->votes);
    if (!ballot->names || !ballot->weights || !ballot->votes) {
        return hb_fail_memory(error);
    }
    for (uint32_t label = 0; label < count; label++) {
        ballot->weights[label] = 1;
    }
    return !class_weights || read_weights(ballot, class_weights, dataset->shape.count, error);
}

uint32_t hb_ballot_vote(hb_ballot *ballot, const hb_neighbour *voters, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        ballot->votes[ballot->item_labels[voters[i].row]]++;
    }
    uint32_t winner = HB_NO_LABEL;
    double most = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t label = ballot->item_labels[voters[i].row];
        const double weight = ballot->votes[label] * ballot->weights[label];
        if (weight > most * (1 + TIE_MARGIN) ||
            (weight >= most * (1 - TIE_MARGIN) && label < winner)) {
            winner = label;
            most = weight;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        ballot->votes[ballot->item_labels[voters[i].row]] = 0;
    }
    return winner;
}

void hb_ballot_close(hb_ballot *ballot)
{
    free(ballot->names);
    free(ballot->weights);
    free(ballot->votes);
}
