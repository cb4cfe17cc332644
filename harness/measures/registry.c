#include "harness/measures/measure.h"

extern const hb_measure hb_measure_jaccard, hb_measure_hamming, hb_measure_l1;

const hb_measure *const *hb_measures(void)
{
    static const hb_measure *const measures[] = {
        &hb_measure_jaccard,
        &hb_measure_hamming,
        &hb_measure_l1,
        NULL,
    };
    return measures;
}

const hb_measure *hb_measure_of(const hb_dataset *dataset)
{
    const hb_measure *const *measure = hb_measures();
    while (*measure && (*measure)->layout != dataset->shape.kind) {
        measure++;
    }
    return *measure;
}
