#include "datasets/circuits/expression.h"

#include <float.h>

enum { STEPS_A_FUNCTION = 50, DIGITS_A_STEP = 20 };

typedef enum {
    PUSH_LITERAL,
    PUSH_PI,
    PUSH_PARAMETER,
    NEGATE,
    CALL,
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    RAISE,
} step_action;

typedef struct {
    step_action action;
    uint32_t argument; /* the offset of a literal, or the position of a parameter or function */
} code_step;

enum { SIN, COS, TAN };

static const struct {
    const char *name;
    int (*apply)(mpfr_ptr result, mpfr_srcptr argument, mpfr_rnd_t rounding); /* NULL for angles */
} functions[] = {
    [SIN] = {"sin", NULL}, [COS] = {"cos", NULL}, [TAN] = {"tan", NULL},
    {"exp", mpfr_exp},     {"ln", mpfr_log},      {"sqrt", mpfr_sqrt},
    {"asin", mpfr_asin},   {"acos", mpfr_acos},   {"atan", mpfr_atan},
};

typedef struct {
    hb_code *code;
    hb_lexer *lexer;
    const hb_token *names;
    uint32_t name_count;
    int depth;
} compiler;

static bool emit(compiler *c, step_action action, size_t argument)
{
    const code_step added = {action, (uint32_t)argument};
    return hb_buffer_append(&c->code->steps, &added, sizeof added) ||
           hb_fail_memory(c->lexer->error);
}

static bool compile_sum(compiler *c);

static bool compile_literal(compiler *c, hb_token number)
{
    hb_buffer *literals = &c->code->literals;
    const size_t offset = literals->size;
    hb_buffer_append(literals, number.text, (size_t)number.length);
    return hb_buffer_append(literals, "", 1) ? emit(c, PUSH_LITERAL, offset)
                                             : hb_fail_memory(c->lexer->error);
}

static bool compile_name(compiler *c, hb_token name)
{
    const uint32_t parameter = hb_token_find(name, c->names, c->name_count);
    if (parameter < c->name_count) {
        return emit(c, PUSH_PARAMETER, parameter);
    }
    if (hb_token_is(name, "pi")) {
        return emit(c, PUSH_PI, 0);
    }
    for (size_t i = 0; i < HB_COUNT(functions); i++) {
        if (hb_token_is(name, functions[i].name)) {
            return hb_lexer_expect(c->lexer, "(") && compile_sum(c) &&
                   hb_lexer_expect(c->lexer, ")") && emit(c, CALL, i);
        }
    }
    return hb_fail_line(c->lexer, name.line,
                        "\"%.*s\" is not pi, a parameter of the enclosing gate, or one of sin, "
                        "cos, tan, asin, acos, atan, exp, ln and sqrt",
                        HB_TOKEN_TEXT(name));
}

static bool compile_atom(compiler *c)
{
    if (hb_lexer_accept(c->lexer, "(")) {
        return compile_sum(c) && hb_lexer_expect(c->lexer, ")");
    }
    if (c->lexer->token.kind == HB_TOKEN_NAME) {
        return compile_name(c, hb_lexer_take(c->lexer));
    }
    hb_token number;
    return hb_lexer_expect_kind(c->lexer, HB_TOKEN_NUMBER, "an expression", &number) &&
           compile_literal(c, number);
}

/* A power binds more tightly than a sign, and to the right: -2^3^2 is -(2^(3^2)). */
static bool compile_factor(compiler *c)
{
    if (++c->depth > HB_QASM_MAX_NESTING) {
        return hb_fail_line(c->lexer, c->lexer->token.line,
                            "an expression nests more deeply than the limit of %d",
                            HB_QASM_MAX_NESTING);
    }
    bool done = false;
    if (hb_lexer_accept(c->lexer, "-")) {
        done = compile_factor(c) && emit(c, NEGATE, 0);
    } else if (hb_lexer_accept(c->lexer, "+")) {
        done = compile_factor(c);
    } else {
        done = compile_atom(c) &&
               (!hb_lexer_accept(c->lexer, "^") || (compile_factor(c) && emit(c, RAISE, 0)));
    }
    c->depth--;
    return done;
}

static bool compile_product(compiler *c)
{
    bool done = compile_factor(c);
    while (done && (hb_token_is(c->lexer->token, "*") || hb_token_is(c->lexer->token, "/"))) {
        const step_action action = hb_token_is(hb_lexer_take(c->lexer), "*") ? MULTIPLY : DIVIDE;
        done = compile_factor(c) && emit(c, action, 0);
    }
    return done;
}

static bool compile_sum(compiler *c)
{
    bool done = compile_product(c);
    while (done && (hb_token_is(c->lexer->token, "+") || hb_token_is(c->lexer->token, "-"))) {
        const step_action action = hb_token_is(hb_lexer_take(c->lexer), "+") ? ADD : SUBTRACT;
        done = compile_product(c) && emit(c, action, 0);
    }
    return done;
}

bool hb_code_compile(hb_code *code, hb_lexer *lexer, const hb_token *names, uint32_t name_count)
{
    return compile_sum(&(compiler){code, lexer, names, name_count, 0});
}

uint32_t hb_code_length(const hb_code *code)
{
    return (uint32_t)(code->steps.size / sizeof(code_step));
}

uint64_t hb_code_cost(const hb_code *code, uint32_t first, uint32_t count)
{
    const code_step *steps = (const code_step *)code->steps.data;
    uint64_t cost = 0;
    for (uint32_t i = first; i < first + count; i++) {
        if (steps[i].action == PUSH_LITERAL) {
            cost += 1 + strlen(code->literals.data + steps[i].argument) / DIGITS_A_STEP;
        } else {
            cost += steps[i].action == CALL || steps[i].action == RAISE ? STEPS_A_FUNCTION : 1;
        }
    }
    return cost;
}

void hb_code_free(hb_code *code)
{
    hb_buffer_free(&code->steps);
    hb_buffer_free(&code->literals);
}

bool hb_angle_check(mpfr_srcptr angle, hb_error *error)
{
    return !mpfr_regular_p(angle) || mpfr_get_exp(angle) <= HB_MAX_ANGLE_EXPONENT ||
           hb_fail_input(error, "the angle %g is past the limit of 2^%d; reduce it modulo 4*pi",
                         mpfr_get_d(angle, MPFR_RNDN), HB_MAX_ANGLE_EXPONENT);
}

static void push(const hb_code *code, code_step step, mpfr_srcptr parameters, hb_value_stack *stack)
{
    mpfr_ptr top = &stack->values[stack->height++];
    if (stack->height > stack->initialized) {
        mpfr_init2(top, HB_ANGLE_BITS);
        stack->initialized++;
    }
    if (step.action == PUSH_LITERAL) {
        mpfr_set_str(top, code->literals.data + step.argument, 10, MPFR_RNDN);
    } else if (step.action == PUSH_PI) {
        mpfr_const_pi(top, MPFR_RNDN);
    } else {
        mpfr_set(top, &parameters[step.argument], MPFR_RNDN);
    }
}

static void combine(step_action action, mpfr_ptr left, mpfr_ptr right)
{
    if (action == MULTIPLY) {
        mpfr_mul(left, left, right, MPFR_RNDN);
    } else if (action == DIVIDE) {
        mpfr_div(left, left, right, MPFR_RNDN);
    } else if (action == RAISE) {
        mpfr_pow(left, left, right, MPFR_RNDN);
    } else {
        mpfr_mul_si(right, right, action == ADD ? 1 : -1, MPFR_RNDN);
        hb_angle_add(left, left, right);
    }
}

static bool call(uint32_t function, mpfr_ptr value, hb_error *error)
{
    if (functions[function].apply) {
        functions[function].apply(value, value, MPFR_RNDN);
        return true;
    }
    if (!hb_angle_check(value, error)) {
        return false;
    }
    MPFR_DECL_INIT(other, HB_ANGLE_BITS);
    hb_angle_cos_sin(function == COS ? value : other, function == COS ? other : value, value);
    if (function == TAN) {
        mpfr_div(value, value, other, MPFR_RNDN);
    }
    return true;
}

/* Holding every value to the range of a double also bounds the cost of the next step. */
static bool check_result(mpfr_ptr value, hb_error *error)
{
    if (!mpfr_number_p(value) || (mpfr_regular_p(value) && mpfr_get_exp(value) > DBL_MAX_EXP)) {
        return hb_fail_input(error, "a parameter is not a finite real number; look for a division "
                                    "by zero, an overflow, or a function outside its domain");
    }
    if (mpfr_regular_p(value) && mpfr_get_exp(value) < LDBL_MIN_EXP - LDBL_MANT_DIG) {
        mpfr_set_zero(value, 1);
    }
    return true;
}

static bool run_step(const hb_code *code, code_step step, mpfr_srcptr parameters,
                     hb_value_stack *stack, hb_error *error)
{
    if (step.action <= PUSH_PARAMETER) {
        push(code, step, parameters, stack);
    } else if (step.action >= ADD) {
        stack->height--;
    }
    mpfr_ptr top = &stack->values[stack->height - 1];
    if (step.action >= ADD) {
        combine(step.action, top, top + 1);
    } else if (step.action == NEGATE) {
        mpfr_neg(top, top, MPFR_RNDN);
    } else if (step.action == CALL && !call(step.argument, top, error)) {
        return false;
    }
    return check_result(top, error);
}

bool hb_code_run(const hb_code *code, uint32_t first, uint32_t count, mpfr_srcptr parameters,
                 hb_value_stack *stack, hb_error *error)
{
    const code_step *steps = (const code_step *)code->steps.data;
    for (uint32_t i = first; i < first + count; i++) {
        if (!run_step(code, steps[i], parameters, stack, error)) {
            return false;
        }
    }
    return true;
}

void hb_value_stack_free(hb_value_stack *stack)
{
    for (uint32_t i = 0; i < stack->initialized; i++) {
        mpfr_clear(&stack->values[i]);
    }
    free(stack->values);
    *stack = (hb_value_stack){0};
}
