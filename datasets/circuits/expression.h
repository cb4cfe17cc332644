/* The parameter expressions of OpenQASM 2, compiled to postfix and evaluated by MPFR. */
#ifndef HB_CIRCUITS_EXPRESSION_H
#define HB_CIRCUITS_EXPRESSION_H

#include "datasets/circuits/builder.h"
#include "datasets/circuits/lexer.h"

/* Of brackets in an expression, and of gates in gates. */
#define HB_QASM_MAX_NESTING 100
/* Each level of nesting may keep a sum, a product and a base waiting. */
#define HB_QASM_MAX_OPERANDS (3 * (HB_QASM_MAX_NESTING + 1))

/* Compiled expressions, end to end. Start from {0}. */
typedef struct {
    hb_buffer steps;
    hb_buffer literals;
} hb_code;

/* Appends the steps that push one expression's value. It may use the parameters in `names`. */
bool hb_code_compile(hb_code *code, hb_lexer *lexer, const hb_token *names, uint32_t name_count);
uint32_t hb_code_length(const hb_code *code);
/* The effort of running some steps, in which a function or a long number counts as several. */
uint64_t hb_code_cost(const hb_code *code, uint32_t first, uint32_t count);
void hb_code_free(hb_code *code);

typedef struct {
    mpfr_ptr values; /* with room for whatever is pushed; zeroed until first used */
    uint32_t height;
    uint32_t initialized;
} hb_value_stack;

/* Runs `count` steps from `first` on. An error leaves the line to the caller. */
bool hb_code_run(const hb_code *code, uint32_t first, uint32_t count, mpfr_srcptr parameters,
                 hb_value_stack *stack, hb_error *error);
void hb_value_stack_free(hb_value_stack *stack);

/* Refuses an angle that is too large to be reduced accurately. */
bool hb_angle_check(mpfr_srcptr angle, hb_error *error);

#endif
