/* One store and one tolerance for the author of a simulator, who cannot tune them for each circuit:
 * those that get the most states right. And what other choices would cost. */
#ifndef HB_ANALYSIS_LPH_RULE_H
#define HB_ANALYSIS_LPH_RULE_H

#include "analysis/lph/workload.h"

/* A simulator in use, which computes in doubles. */
typedef struct {
    const char *name;
    double tolerance; /* its default */
    bool probes; /* the neighbours within its tolerance, as the rival does; else that is its w */
} hb_package;

enum { HB_PACKAGE_COUNT = 2 };
extern const hb_package hb_packages[HB_PACKAGE_COUNT];

/* The region_bits that give the package's tolerance on this workload; not a whole number. */
double hb_package_bits(const hb_package *package, const hb_workload_verdict *workload);

/* One store at one tolerance, over all the rule's circuits. */
typedef struct {
    const hb_store_verdict *store; /* as on the first circuit; NULL if there is no such choice */
    int bits;
    size_t right;
    size_t exploded;       /* circuits that some seed could not finish */
    double worst_growth;   /* of the others: peak nodes, over the least of any right setting */
    double worst_distance; /* of the others, from the true state */
} hb_store_choice;

typedef struct {
    /* The circuits on which some setting is right, all of one precision and epsilon. With none,
     * there is no rule. */
    const hb_workload_verdict **workloads;
    size_t circuits;
    size_t hopeless;          /* circuits on which no setting is right */
    size_t left_out;          /* swept otherwise, or too little to tell */
    hb_store_choice *choices; /* all that were judged on every circuit: by store, then by bits */
    size_t choice_count;
    hb_store_choice best;
    hb_store_choice incumbent; /* at the best's tolerance, unless it is the best itself */
    hb_store_choice coarser, finer;
    hb_store_choice packages[HB_PACKAGE_COUNT];
} hb_state_rule;

/* `workloads` are judged and compared. */
hb_state_rule hb_state_rule_find(hb_arena *arena, const hb_workload_verdict *workloads,
                                 size_t count);

#endif
