/* Turns trial records into everything that is derived from them. The records, the experiments and
 * the glossary are described in docs/results.md. */
#ifndef HB_PLOTS_REPORT_REPORT_H
#define HB_PLOTS_REPORT_REPORT_H

#include <cjson/cJSON.h>
#include <stdio.h>

#include "hashbench/error.h"

typedef struct {
    const char *folder;
    const cJSON *records;     /* an array of every stored trial */
    const cJSON *experiments; /* an array; every record belongs to at least one */
    /* {"metrics": {name: {label, unit, better, help}}, "generators": {name: {seeded}},
     * "algorithms": {name: {space, exact, no_false_negatives}}}, with the algorithms in registry
     * order */
    const cJSON *glossary;
    FILE *summary; /* gets the summary table, the findings and the report's path */
} hb_report;

/* Writes results.jsonl, results.csv, benchmark.json, findings.json, plots/ and report.html. A
 * missing gnuplot is no failure: all else is written, and a message on stderr says how to draw the
 * charts later. */
bool hb_report_write(const hb_report *report, hb_error *error);

#endif
