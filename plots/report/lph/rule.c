/* The rule for simulating states: in a sentence, a table and findings.json. */
#include <math.h>

#include "base/text.h"
#include "plots/report/lph/parts.h"

static const char *word_count(hb_arena *arena, const hb_state_rule *rule, size_t right)
{
    return rule->circuits > 1 ? hb_arena_printf(arena, "right on %zu", right)
           : right            ? "right"
                              : "wrong";
}

static const char *word_rule(hb_arena *arena, const hb_state_rule *rule)
{
    const hb_store_choice *best = &rule->best;
    const char *text = hb_arena_printf(
        arena, "For states in %s, use %s at %d region bits (regions %.1e wide): it is %s%s.",
        rule->workloads[0]->is_double ? "doubles" : "long doubles", best->store->name, best->bits,
        ldexp(1, -best->bits), word_count(arena, rule, best->right),
        rule->circuits > 1 ? hb_arena_printf(arena, " of %zu circuits", rule->circuits) : "");
    if (rule->incumbent.store) {
        text =
            hb_arena_printf(arena, "%s %s there is %s.", text, hb_word_store(rule->incumbent.store),
                            word_count(arena, rule, rule->incumbent.right));
    }
    for (size_t i = 0; i < HB_PACKAGE_COUNT; i++) {
        const hb_store_choice *choice = &rule->packages[i];
        if (choice->store) {
            text = hb_arena_printf(arena, "%s %s at %d bits, %s's default, is %s.", text,
                                   hb_word_store(choice->store), choice->bits, hb_packages[i].name,
                                   word_count(arena, rule, choice->right));
        }
    }
    if (rule->hopeless > 0) {
        text = hb_arena_printf(arena, "%s On %zu more, no setting is right.", text, rule->hopeless);
    }
    return rule->left_out == 0
               ? text
               : hb_arena_printf(arena,
                                 "%s This leaves out %s with another sweep or too few results.",
                                 text, hb_counted(arena, rule->left_out, "circuit"));
}

static void add_choice(hb_table *table, cJSON *choices, const char *name,
                       const hb_store_choice *choice)
{
    if (!choice->store) {
        return;
    }
    hb_table_add_text(table, name);
    hb_table_add_text(table, choice->store->name);
    hb_table_add_number(table, choice->bits, NULL);
    hb_table_add_number(table, (double)choice->right, NULL);
    hb_table_add_number(table, (double)choice->exploded, NULL);
    hb_table_add_number(table, choice->worst_growth, "x");
    hb_table_add_number(table, choice->worst_distance, NULL);

    cJSON *entry = cJSON_AddObjectToObject(choices, name);
    hb_finding_set_text(entry, "store", choice->store->name);
    cJSON_AddNumberToObject(entry, "region_bits", choice->bits);
    cJSON_AddNumberToObject(entry, "right", (double)choice->right);
    cJSON_AddNumberToObject(entry, "unfinished", (double)choice->exploded);
    cJSON_AddNumberToObject(entry, "worst_growth", choice->worst_growth);
    cJSON_AddNumberToObject(entry, "worst_distance", choice->worst_distance);
}

void hb_verdict_add_rule(hb_document *document, hb_section *section, const hb_state_rule *rule)
{
    hb_arena *arena = document->arena;
    section->conclusion = word_rule(arena, rule);
    hb_table *table =
        hb_section_add_table(section,
                             hb_arena_printf(arena, "What a choice costs, on %s",
                                             hb_counted(arena, rule->circuits, "circuit")),
                             HB_LIST("choice", "store", "bits", "right", "unfinished",
                                     "most nodes needed", "worst distance"));
    table->in_terminal = true;
    cJSON *finding = hb_document_add_finding(document, "state_rule", NULL);
    hb_finding_set_text(finding, "text", section->conclusion);
    cJSON_AddNumberToObject(finding, "circuits", (double)rule->circuits);
    cJSON *choices = cJSON_AddObjectToObject(finding, "choices");
    add_choice(table, choices, "recommended", &rule->best);
    add_choice(table, choices, "the other store", &rule->incumbent);
    add_choice(table, choices, "coarser", &rule->coarser);
    add_choice(table, choices, "finer", &rule->finer);
    for (size_t i = 0; i < HB_PACKAGE_COUNT; i++) {
        add_choice(table, choices, hb_arena_printf(arena, "%s's default", hb_packages[i].name),
                   &rule->packages[i]);
    }
}
