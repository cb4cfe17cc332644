/* Streams of scalars. Each value comes with its class: the number that it stands for. */
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <mpc.h>

#include "datasets/scalar_classes.h"
#include "datasets/source.h"
#include "hashbench/random.h"

#define MAX_SCALARS 100000000

static void begin(hb_dataset *dataset, const hb_scalar_classes *header)
{
    hb_buffer_append(&dataset->parts[HB_PART_EXTRA], header, sizeof *header);
}

/* A failed append shows in hb_dataset_check. */
static void add(hb_dataset *dataset, uint32_t class, hb_complex plain, hb_long_complex extended)
{
    hb_buffer_append(&dataset->parts[HB_PART_EXTRA], &class, sizeof class);
    hb_dataset_add_scalar(dataset, plain, extended);
}

static void add_rounded(hb_dataset *dataset, uint32_t class, hb_long_complex value)
{
    add(dataset, class, (hb_complex){(double)value.re, (double)value.im}, value);
}

/* In [-1, 1). */
static long double random_signed(hb_random *random)
{
    return (long double)(int64_t)hb_random_next(random) * 0x1p-63L;
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    while (b) {
        const uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static void add_primitive_root(hb_dataset *dataset, uint32_t n, uint32_t k, uint32_t class)
{
    mpc_t root;
    mpc_init2(root, DBL_MANT_DIG);
    mpc_rootofunity(root, n, k, MPC_RNDNN);
    const hb_complex plain = {mpfr_get_d(mpc_realref(root), MPFR_RNDN),
                              mpfr_get_d(mpc_imagref(root), MPFR_RNDN)};
    mpc_set_prec(root, LDBL_MANT_DIG);
    mpc_rootofunity(root, n, k, MPC_RNDNN);
    const hb_long_complex extended = {mpfr_get_ld(mpc_realref(root), MPFR_RNDN),
                                      mpfr_get_ld(mpc_imagref(root), MPFR_RNDN)};
    mpc_clear(root);
    add(dataset, class, plain, extended);
}

static void repeat_row(hb_dataset *dataset, uint32_t row)
{
    add(dataset, hb_dataset_classes(dataset)->class_of[row],
        ((const hb_complex *)dataset->parts[HB_PART_ITEMS].data)[row],
        ((const hb_long_complex *)dataset->parts[HB_PART_LONG_SCALARS].data)[row]);
}

static bool generate_roots(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                           hb_error *error)
{
    (void)seed;
    const uint32_t order = (uint32_t)fields[0].integer;
    begin(dataset, &(hb_scalar_classes){0});
    uint32_t classes = 0;
    /* A row that is repeated must be there, so a failure ends the loop. */
    for (uint32_t n = 1; n <= order && hb_dataset_is_whole(dataset); n++) {
        for (uint32_t k = 0; k < n; k++) {
            const uint32_t divisor = common_divisor(n, k);
            if (divisor == 1) {
                add_primitive_root(dataset, n, k, classes++);
            } else {
                repeat_row(dataset, hb_root_row(n / divisor, k / divisor));
            }
        }
    }
    mpfr_free_cache();
    if (!hb_dataset_check(dataset, error)) {
        return false;
    }
    ((hb_scalar_classes *)dataset->parts[HB_PART_EXTRA].data)->class_count = classes;
    dataset->shape.root_order = order;
    return true;
}

static const hb_param root_fields[] = {
    {"order", HB_PARAM_INTEGER, 200, 1, 1000, .help = "The largest n"},
};

const hb_generator hb_generator_roots = {
    .name = "roots",
    .summary = "Every n-th root of unity for n from 1 on, correctly rounded",
    .fields = root_fields,
    .field_count = HB_COUNT(root_fields),
    .generate = generate_roots,
};

enum { COUNT, CLUSTERS, NOISE, RANGE, COMPLEX, ACTIVE };

/* The last is churn's alone. */
static const hb_param cluster_fields[] = {
    [COUNT] = {"count", HB_PARAM_INTEGER, 100000, 1, MAX_SCALARS, .help = "Scalars in all"},
    [CLUSTERS] = {"clusters", HB_PARAM_INTEGER, 0, 1, MAX_SCALARS, .when_unset = "a tenth of count",
                  .help = "Distinct numbers; new ones appear evenly along the stream"},
    [NOISE] = {"noise", HB_PARAM_REAL, 1e-12, 0, 1e100,
               .help = "A cluster's width on each axis; its values are uniform in it"},
    [RANGE] = {"range", HB_PARAM_REAL, 1, 0, 1e100,
               .help = "The centres are uniform from -range to range on each axis"},
    [COMPLEX] = {"complex", HB_PARAM_BOOLEAN, 0, .help = "Whether there are imaginary parts"},
    [ACTIVE] = {"active", HB_PARAM_INTEGER, 1000, 1, MAX_SCALARS,
                .help = "Only so many of the newest clusters recur. By default the intern task "
                        "keeps twice as many scalars"},
};

/* Each value opens a new cluster if one is due, and else joins one of the `active` newest. */
static bool stream_clusters(const hb_value *fields, uint64_t seed, uint64_t active, uint32_t keep,
                            hb_dataset *dataset, hb_error *error)
{
    const uint64_t count = (uint64_t)fields[COUNT].integer;
    const uint64_t clusters =
        fields[CLUSTERS].is_set ? (uint64_t)fields[CLUSTERS].integer : (count + 9) / 10;
    if (clusters > count) {
        return hb_fail_input(error, "clusters: %" PRIu64 " cannot be filled by a count of %" PRIu64,
                             clusters, count);
    }
    begin(dataset, &(hb_scalar_classes){.class_count = (uint32_t)clusters, .keep = keep});
    hb_random random = hb_random_stream(seed, 0);
    uint64_t opened = 0;
    for (uint64_t row = 0; row < count; row++) {
        const bool is_due = opened * count <= row * clusters;
        opened += is_due;
        const uint64_t age =
            is_due ? 0 : hb_random_below(&random, opened < active ? opened : active);
        const uint64_t cluster = opened - 1 - age;
        hb_random centre = hb_random_stream(seed, cluster + 1);
        long double parts[2] = {0, 0};
        for (int axis = 0; axis <= fields[COMPLEX].integer; axis++) {
            parts[axis] = random_signed(&centre) * fields[RANGE].real +
                          random_signed(&random) * fields[NOISE].real / 2;
        }
        add_rounded(dataset, (uint32_t)cluster, (hb_long_complex){parts[0], parts[1]});
    }
    return hb_dataset_check(dataset, error);
}

static bool generate_clusters(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                              hb_error *error)
{
    return stream_clusters(fields, seed, UINT64_MAX, 0, dataset, error);
}

const hb_generator hb_generator_clusters = {
    .name = "clusters",
    .summary = "Random numbers, each met again and again with fresh noise",
    .fields = cluster_fields,
    .field_count = ACTIVE,
    .is_seeded = true,
    .generate = generate_clusters,
};

static bool generate_churn(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                           hb_error *error)
{
    const uint32_t active = (uint32_t)fields[ACTIVE].integer;
    return stream_clusters(fields, seed, active, 2 * active, dataset, error);
}

const hb_generator hb_generator_churn = {
    .name = "churn",
    .summary = "Noisy clusters that fall out of use, so that a store removes as much as it stores",
    .fields = cluster_fields,
    .field_count = HB_COUNT(cluster_fields),
    .is_seeded = true,
    .generate = generate_churn,
};

enum { PAIR_COUNT, PAIR_NOISE, PAIR_RANGE };

static const hb_param pair_fields[] = {
    [PAIR_COUNT] = {"pairs", HB_PARAM_INTEGER, 10000, 1, MAX_SCALARS / 2.0, .help = "Pairs in all"},
    [PAIR_NOISE] = {"noise", HB_PARAM_REAL, 1e-12, 1e-300, 1e100,
                    .help = "The distance within each pair, before rounding"},
    [PAIR_RANGE] = {"range", HB_PARAM_REAL, 1, 0, 1e100,
                    .help = "The pairs lie uniformly from -range to range"},
};

static bool generate_pairs(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                           hb_error *error)
{
    const uint32_t count = (uint32_t)fields[PAIR_COUNT].integer;
    const double noise = fields[PAIR_NOISE].real;
    begin(dataset, &(hb_scalar_classes){.pair_distance = noise, .class_count = count});
    hb_random random = hb_random_stream(seed, 0);
    for (uint32_t pair = 0; pair < count; pair++) {
        const long double first = random_signed(&random) * fields[PAIR_RANGE].real;
        const long double second = first + (hb_random_next(&random) >> 63 ? noise : -noise);
        add_rounded(dataset, pair, (hb_long_complex){first, 0});
        add_rounded(dataset, pair, (hb_long_complex){second, 0});
    }
    return hb_dataset_check(dataset, error);
}

const hb_generator hb_generator_pairs = {
    .name = "scalar-pairs",
    .summary = "Pairs of reals at one distance, to set a store's split rate beside the theory",
    .is_illustration = true,
    .fields = pair_fields,
    .field_count = HB_COUNT(pair_fields),
    .is_seeded = true,
    .generate = generate_pairs,
};

static void add_real(hb_dataset *dataset, uint32_t class, double plain, long double extended)
{
    add(dataset, class, (hb_complex){plain, 0}, (hb_long_complex){extended, 0});
}

/* Each precision does its own arithmetic, and so makes its own rounding errors. */
static bool generate_pi(const hb_value *fields, uint64_t seed, hb_dataset *dataset, hb_error *error)
{
    (void)seed;
    const uint32_t count = (uint32_t)fields[0].integer;
    begin(dataset, &(hb_scalar_classes){.class_count = 2 * count});
    double sum = 0;
    long double long_sum = 0;
    for (uint32_t k = 1; k <= count; k++) {
        const uint32_t multiple = 2 * k - 1;
        const double integer = round(k * M_PI);
        sum += M_PI;
        long_sum += M_PIl;
        add_real(dataset, multiple - 1, integer, integer);
        add_real(dataset, multiple, k * M_PI, k * M_PIl);
        add_real(dataset, multiple, sum, long_sum);
        add_real(dataset, multiple, 180.0 * k * (M_PI / 180), 180.0L * k * (M_PIl / 180));
    }
    return hb_dataset_check(dataset, error);
}

static const hb_param pi_fields[] = {
    {"count", HB_PARAM_INTEGER, 10000, 1, MAX_SCALARS / 4.0, .help = "The largest k"},
};

const hb_generator hb_generator_pi_multiples = {
    .name = "pi-multiples",
    .summary = "k pi as a product, a running sum and from degrees, each after its nearest integer",
    .fields = pi_fields,
    .field_count = HB_COUNT(pi_fields),
    .generate = generate_pi,
};
