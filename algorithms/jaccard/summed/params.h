/* The parameters of minhash-basic, minhash-multiprobe and minhash-control. */
#ifndef HB_JACCARD_SUMMED_PARAMS_H
#define HB_JACCARD_SUMMED_PARAMS_H

#include "hashbench/algorithm.h"

/* minhash-basic has those up to HB_SUMMED_RANK. */
enum {
    HB_SUMMED_HASHES,
    HB_SUMMED_ROWS,
    HB_SUMMED_BUCKETS,
    HB_SUMMED_RANK,
    HB_SUMMED_PROBES,
    HB_SUMMED_PERTURBATION,
    HB_SUMMED_WINDOW,
    HB_SUMMED_PARAM_COUNT,
};
enum { HB_RANK_SIGNATURE, HB_RANK_EXACT };
enum { HB_WINDOW_SYMMETRIC, HB_WINDOW_PUBLISHED };

extern const hb_param hb_summed_params[HB_SUMMED_PARAM_COUNT];

/* The `resolve` methods: for minhash-basic's parameters, and for all of them. */
bool hb_summed_resolve(const hb_problem *problem, hb_value *params, char note[256],
                       hb_error *error);
bool hb_multiprobe_resolve(const hb_problem *problem, hb_value *params, char note[256],
                           hb_error *error);

#endif
