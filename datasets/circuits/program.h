/* An OpenQASM 2 file, parsed and checked but not yet expanded. Its cost is known at this point, so
 * one that would expand past a limit is refused before it does. */
#ifndef HB_CIRCUITS_PROGRAM_H
#define HB_CIRCUITS_PROGRAM_H

#include "datasets/circuits/expression.h"

#define HB_QASM_MAX_PARAMETERS 256
#define HB_QASM_MAX_DEFINITIONS 100000 /* of gates and registers */
/* Calls and steps of arithmetic in the whole expansion. Gates alone do not bound those. */
#define HB_QASM_MAX_STEPS 50000000

typedef struct hb_definition hb_definition;

typedef struct {
    /* NULL for a controlled gate: it takes HB_ANGLE_COUNT angles, then controls and a target. */
    const hb_definition *callee;
    uint32_t first_step, step_count; /* these push the parameters */
    uint32_t first_operand, operand_count;
    uint32_t line;
} hb_call;

/* What a gate or the whole circuit expands to. Sums stop growing once they are past their limit. */
typedef struct {
    uint32_t gates, steps, depth;
} hb_cost;

typedef enum {
    HB_ORIGIN_LANGUAGE,
    HB_ORIGIN_QELIB,
    HB_ORIGIN_ADDITION, /* Qiskit's, to qelib1.inc; a file may define these for itself */
    HB_ORIGIN_FILE,
} hb_origin;

struct hb_definition {
    hb_token name; /* first, since it is the key */
    hb_definition *older;
    hb_origin origin;
    bool is_opaque;
    uint32_t parameter_count, qubit_count;
    uint32_t first_call, call_count; /* in the program's `bodies` */
    hb_cost cost;
};

/* Start from {0}. Tokens point into the text, which must outlive it. */
typedef struct {
    hb_buffer calls;    /* hb_call: the circuit */
    hb_buffer bodies;   /* hb_call: the definitions' */
    hb_buffer operands; /* uint8_t: qubits in the circuit, and positions of arguments in a body */
    hb_code code;
    hb_cost cost;
    hb_definition *newest;
    uint32_t qubits;
    uint64_t barriers, measurements;
} hb_program;

/* Errors start with the line. */
bool hb_program_parse(hb_program *program, const char *text, hb_error *error);
void hb_program_free(hb_program *program);

/* The gates that need no definition, as OpenQASM text, by origin. They call only the controlled
 * gate, as `_`. */
extern const char *const hb_qasm_library[HB_ORIGIN_FILE];

#endif
