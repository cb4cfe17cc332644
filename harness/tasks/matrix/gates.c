/* A gate's matrix only places its constants: building it rounds nothing. */
#include "harness/tasks/matrix/gates.h"

static hb_matrix store_constant(hb_matrix_store *store, const hb_constant *constant)
{
    const hb_weight value = hb_weight_of_constant(store->diagram.in, constant);
    return hb_matrix_of_scalar(store, &value.scalar);
}

static hb_matrix block_diagonal(hb_matrix_store *store, uint32_t level, hb_matrix upper,
                                hb_matrix lower)
{
    const hb_matrix zero = store->zero[level - 1];
    return hb_matrix_of_quadrants(store, level, (hb_quadrants){{upper, zero, zero, lower}});
}

/* Widens `block` from `level` to `end` qubits. Where a control is 0 it gives way to idle[level]. */
static hb_matrix widen(hb_matrix_store *store, hb_matrix block, uint32_t level, uint32_t end,
                       hb_qubits controls, const hb_matrix *idle)
{
    while (level < end) {
        uint32_t free_qubits = 0;
        while (level + free_qubits < end && !(controls >> (level + free_qubits) & 1)) {
            free_qubits++;
        }
        block = hb_matrix_kronecker(store, free_qubits, store->identity[free_qubits], level, block);
        level += free_qubits;
        if (level < end) {
            block = block_diagonal(store, level + 1, idle[level], block);
            level++;
        }
    }
    return block;
}

static hb_matrix diagonal(hb_matrix_store *store, uint32_t level, const hb_constant *constants)
{
    if (level == 0) {
        return store_constant(store, constants);
    }
    const hb_matrix upper = diagonal(store, level - 1, constants);
    const hb_matrix lower = diagonal(store, level - 1, constants + ((size_t)1 << (level - 1)));
    return block_diagonal(store, level, upper, lower);
}

hb_matrix hb_gate_matrix(hb_matrix_store *store, const hb_circuit *circuit, const hb_gate *gate)
{
    const hb_constant *constants = circuit->constants + gate->first_constant;
    const uint32_t target = gate->target;
    const hb_qubits controls = hb_gate_controls(circuit, gate);
    hb_quadrants blocks;
    if (gate->kind == HB_GATE_BUTTERFLY) {
        blocks.at[0] = blocks.at[2] = store->identity[target];
        blocks.at[1] = diagonal(store, target, constants);
        blocks.at[3] = diagonal(store, target, constants + ((size_t)1 << target));
    } else {
        for (int i = 0; i < 4; i++) {
            blocks.at[i] = widen(store, store_constant(store, &constants[i]), 0, target, controls,
                                 i == 0 || i == 3 ? store->identity : store->zero);
        }
    }
    return widen(store, hb_matrix_of_quadrants(store, target + 1, blocks), target + 1,
                 circuit->qubits, controls, store->identity);
}

hb_matrix hb_gate_inverse(hb_matrix_store *store, const hb_circuit *circuit, const hb_gate *gate)
{
    static const hb_constant half = {.extended = {0.5L, 0}, .plain = {0.5, 0}};
    const hb_matrix adjoint =
        hb_matrix_adjoint(store, circuit->qubits, hb_gate_matrix(store, circuit, gate));
    return gate->kind == HB_GATE_BUTTERFLY
               ? hb_matrix_kronecker(store, 0, store_constant(store, &half), circuit->qubits,
                                     adjoint)
               : adjoint;
}
