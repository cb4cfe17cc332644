/* What a setting's figures may be taken to show. */
#ifndef HB_ANALYSIS_TRUST_H
#define HB_ANALYSIS_TRUST_H

#include "analysis/records/evidence.h"

/* Whether every stored seed finished. If not, those that did are the lucky ones, and their mean
 * decides nothing. */
static inline bool hb_setting_is_whole(const hb_setting *setting)
{
    return setting->trial_count > 0 && setting->unfinished == 0;
}

/* The number of settings that are not whole. */
size_t hb_selection_unfinished(hb_selection settings);

/* Whether the setting has just one seed, and another could give another value, through the
 * algorithm or the data. That decides nothing. Times are left to the noise model. False for NULL.
 */
bool hb_setting_is_one_draw(const hb_evidence *evidence, const hb_setting *setting,
                            const char *field);

typedef struct {
    const hb_setting *setting;
    const char *field;
    double weight;
} hb_summand;

/* The standard error that a weighted sum of means has because the queries are only a sample; 0 if
 * they are not. Settings that answered the same queries are paired, so shared luck cancels. */
double hb_sampling_error(const hb_evidence *evidence, const hb_summand *terms, size_t count);

/* A mean, with the sampling of queries in its interval. */
hb_estimate hb_setting_estimate_sampled(const hb_evidence *evidence, const hb_setting *setting,
                                        const char *field);

#endif
