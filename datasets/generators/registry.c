#include "datasets/source.h"

enum { MAX_GENERATORS = 64 };

extern const hb_generator *const hb_scalar_generators[];
extern const hb_generator *const hb_circuit_generators[];
extern const hb_generator *const hb_state_generators[];
extern const hb_generator *const hb_set_generators[];
extern const hb_generator *const hb_code_generators[];

const hb_generator *const *hb_generators(void)
{
    static const hb_generator *all[MAX_GENERATORS + 1];
    const hb_generator *const *const families[] = {hb_scalar_generators, hb_circuit_generators,
                                                   hb_state_generators, hb_set_generators,
                                                   hb_code_generators};
    size_t count = 0;
    for (size_t family = 0; family < HB_COUNT(families); family++) {
        for (size_t i = 0; families[family][i] && count < MAX_GENERATORS; i++) {
            all[count++] = families[family][i];
        }
    }
    return all;
}
