// std::unordered_map as a store of real doubles, so that the harness times it as it times ours.
// It keeps the standard allocator, which is its fastest, so its memory is not counted.
#include <cmath>
#include <new>
#include <unordered_map>

#include "hashbench/algorithm.h"

namespace
{

using Store = std::unordered_map<double, hb_scalar_id>;

void *build(const hb_build *build, hb_error *error)
{
    const hb_tolerance &tolerance = build->problem->tolerance;
    if (tolerance.is_complex || tolerance.precision != HB_PRECISION_DOUBLE) {
        hb_error_set(error, HB_ERROR_INPUT, "unordered-map stores real doubles only");
        return nullptr;
    }
    try {
        return new Store{{0.0, 0}};
    } catch (const std::bad_alloc &) {
        hb_error_set(error, HB_ERROR_MEMORY, "out of memory");
        return nullptr;
    }
}

void destroy(void *store)
{
    delete static_cast<Store *>(store);
}

bool intern(void *store, const hb_scalar *value, hb_scalar_id *id, hb_error *error)
{
    if (!std::isfinite(value->plain.re)) {
        return hb_fail_input(error, "the scalar is not finite");
    }
    Store &map = *static_cast<Store *>(store);
    try {
        *id = map.try_emplace(value->plain.re, map.size()).first->second;
        return true;
    } catch (const std::bad_alloc &) {
        return hb_fail_memory(error);
    }
}

constexpr hb_algorithm describe()
{
    hb_algorithm algorithm{};
    algorithm.version = HB_ALGORITHM_VERSION;
    algorithm.name = "unordered-map";
    algorithm.summary = "std::unordered_map from a double to its id";
    algorithm.space = HB_SPACE_SCALAR;
    algorithm.guarantees = HB_EXACT;
    algorithm.build = build;
    algorithm.destroy = destroy;
    algorithm.intern = intern;
    return algorithm;
}

constexpr hb_algorithm unordered_map = describe();

} // namespace

const hb_algorithm *const hb_plugin_algorithms[] = {&unordered_map, nullptr};
