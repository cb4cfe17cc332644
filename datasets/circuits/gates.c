/* Parses the definitions of gates, and calls of them. */
#include <search.h>

#include "datasets/circuits/parser.h"

void *hb_parser_find(void *const *tree, hb_token name)
{
    void *const *node = tfind(&name, tree, hb_token_compare);
    return node ? *node : NULL;
}

bool hb_parser_enter(hb_parser *parser, void **tree, hb_token *named)
{
    if (++parser->definition_count > HB_QASM_MAX_DEFINITIONS) {
        return hb_fail_line(parser, named->line,
                            "more gates and registers are declared than the limit of %d",
                            HB_QASM_MAX_DEFINITIONS);
    }
    void **node = tsearch(named, tree, hb_token_compare);
    if (!node) {
        return hb_fail_memory(parser->error);
    }
    *node = named;
    return true;
}

static bool refuse_unknown_gate(const hb_parser *parser, hb_token name)
{
    return hb_fail_line(parser, name.line, "unknown gate \"%.*s\"; %s", HB_TOKEN_TEXT(name),
                        parser->has_qelib
                            ? "it is not in qelib1.inc, so define it with \"gate\" before its use"
                            : "the standard gates need the line: include \"qelib1.inc\";");
}

static bool parse_arguments(hb_parser *parser, const hb_scope *scope, uint32_t *count)
{
    hb_lexer *lexer = &parser->lexer;
    if (!hb_lexer_accept(lexer, "(")) {
        return true;
    }
    while (!hb_token_is(lexer->token, ")")) {
        if (!hb_code_compile(&parser->program->code, lexer, scope ? scope->parameters : NULL,
                             scope ? scope->gate->parameter_count : 0)) {
            return false;
        }
        ++*count;
        if (!hb_lexer_accept(lexer, ",")) {
            break;
        }
    }
    return hb_lexer_expect(lexer, ")");
}

static bool start_call(hb_parser *parser, const hb_definition *callee, uint32_t line,
                       const hb_scope *scope, hb_call *call)
{
    const hb_code *code = &parser->program->code;
    *call = (hb_call){.callee = callee, .first_step = hb_code_length(code), .line = line};
    uint32_t count = 0;
    if (!parse_arguments(parser, scope, &count)) {
        return false;
    }
    call->step_count = hb_code_length(code) - call->first_step;
    if (callee && count != callee->parameter_count) {
        return hb_fail_line(parser, line, "\"%.*s\" takes %u parameter%s, not %u",
                            HB_TOKEN_TEXT(callee->name), callee->parameter_count,
                            hb_plural(callee->parameter_count), count);
    }
    return true;
}

bool hb_parse_call(hb_parser *parser, hb_token name, const hb_scope *scope, hb_call *call)
{
    const hb_definition *callee = hb_parser_find(&parser->gates, name);
    if (!callee) {
        return refuse_unknown_gate(parser, name);
    }
    if (callee->is_opaque) {
        return hb_fail_line(parser, name.line,
                            "\"%.*s\" is opaque, so it has no matrix; define it with \"gate\"",
                            HB_TOKEN_TEXT(name));
    }
    return start_call(parser, callee, name.line, scope, call);
}

static bool check_operands(hb_parser *parser, const hb_call *call, const uint8_t *operands)
{
    const hb_definition *callee = call->callee;
    if (call->operand_count != callee->qubit_count) {
        return hb_fail_line(parser, call->line, "\"%.*s\" takes %u qubit%s, not %u",
                            HB_TOKEN_TEXT(callee->name), callee->qubit_count,
                            hb_plural(callee->qubit_count), call->operand_count);
    }
    for (uint32_t i = 1; i < call->operand_count; i++) {
        if (memchr(operands, operands[i], i)) {
            return hb_fail_line(parser, call->line, "\"%.*s\" is given the same qubit twice",
                                HB_TOKEN_TEXT(callee->name));
        }
    }
    return true;
}

static uint32_t capped(uint64_t value, uint32_t limit)
{
    return value > limit ? limit + 1 : (uint32_t)value;
}

bool hb_finish_call(hb_parser *parser, hb_call call, const uint8_t *operands, hb_buffer *calls,
                    hb_cost *cost)
{
    if (call.callee && !check_operands(parser, &call, operands)) {
        return false;
    }
    const hb_cost added = call.callee ? call.callee->cost : (hb_cost){.gates = 1};
    const uint64_t arithmetic =
        hb_code_cost(&parser->program->code, call.first_step, call.step_count);
    cost->gates = capped((uint64_t)cost->gates + added.gates, HB_MAX_GATES);
    cost->steps = capped(arithmetic + cost->steps + added.steps + 1, HB_QASM_MAX_STEPS);
    cost->depth = added.depth > cost->depth ? added.depth : cost->depth;

    call.first_operand = (uint32_t)parser->program->operands.size;
    return (hb_buffer_append(&parser->program->operands, operands, call.operand_count) &&
            hb_buffer_append(calls, &call, sizeof call)) ||
           hb_fail_memory(parser->error);
}

/* Parses names up to, but not including, the token `end`. */
static bool parse_names(hb_parser *parser, const char *what, const char *end, hb_token *names,
                        uint32_t *count, uint32_t limit)
{
    do {
        hb_token name;
        if (!hb_lexer_expect_kind(&parser->lexer, HB_TOKEN_NAME, what, &name)) {
            return false;
        }
        if (*count == limit) {
            return hb_fail_line(parser, name.line, "the list is longer than the limit of %u names",
                                limit);
        }
        if (hb_token_find(name, names, *count) < *count) {
            return hb_fail_line(parser, name.line, "\"%.*s\" is listed twice", HB_TOKEN_TEXT(name));
        }
        if (hb_token_is(name, "pi")) {
            return hb_fail_line(parser, name.line, "\"pi\" is reserved; use another name");
        }
        names[(*count)++] = name;
    } while (hb_lexer_accept(&parser->lexer, ",") && !hb_token_is(parser->lexer.token, end));
    return true;
}

static bool parse_body_operands(hb_parser *parser, const hb_scope *scope, uint8_t *operands,
                                uint32_t *count)
{
    hb_token names[HB_MAX_QUBITS];
    if (!parse_names(parser, "one of the gate's qubits", ";", names, count, HB_MAX_QUBITS)) {
        return false;
    }
    for (uint32_t i = 0; i < *count; i++) {
        operands[i] = (uint8_t)hb_token_find(names[i], scope->qubits, scope->gate->qubit_count);
        if (operands[i] == scope->gate->qubit_count) {
            return hb_fail_line(parser, names[i].line,
                                "\"%.*s\" is not one of the qubits of the enclosing gate",
                                HB_TOKEN_TEXT(names[i]));
        }
    }
    return hb_lexer_expect(&parser->lexer, ";");
}

static bool parse_body_statement(hb_parser *parser, const hb_scope *scope)
{
    hb_definition *gate = scope->gate;
    hb_token name;
    if (!hb_lexer_expect_kind(&parser->lexer, HB_TOKEN_NAME, "a gate or \"}\"", &name)) {
        return false;
    }
    if (hb_token_is(name, "measure") || hb_token_is(name, "reset") || hb_token_is(name, "if")) {
        return hb_fail_line(parser, name.line, "\"%.*s\" cannot be part of a gate",
                            HB_TOKEN_TEXT(name));
    }
    uint8_t operands[HB_MAX_QUBITS];
    hb_call call = {0};
    if (hb_token_is(name, "barrier")) {
        parser->program->barriers++;
        return parse_body_operands(parser, scope, operands, &call.operand_count);
    }
    gate->call_count++;
    return (gate->origin == HB_ORIGIN_FILE ? hb_parse_call(parser, name, scope, &call)
                                           : start_call(parser, NULL, name.line, scope, &call)) &&
           parse_body_operands(parser, scope, operands, &call.operand_count) &&
           hb_finish_call(parser, call, operands, &parser->program->bodies, &gate->cost);
}

static bool parse_body(hb_parser *parser, const hb_scope *scope)
{
    hb_definition *gate = scope->gate;
    if (!hb_lexer_expect(&parser->lexer, "{")) {
        return false;
    }
    gate->first_call = (uint32_t)(parser->program->bodies.size / sizeof(hb_call));
    while (!hb_lexer_accept(&parser->lexer, "}")) {
        if (!hb_lexer_accept(&parser->lexer, ";") && !parse_body_statement(parser, scope)) {
            return false;
        }
    }
    if (gate->origin == HB_ORIGIN_FILE && ++gate->cost.depth > HB_QASM_MAX_NESTING) {
        return hb_fail_line(parser, gate->name.line, "gates nest more deeply than the limit of %d",
                            HB_QASM_MAX_NESTING);
    }
    return true;
}

static bool parse_signature(hb_parser *parser, hb_scope *scope)
{
    hb_definition *gate = scope->gate;
    hb_lexer *lexer = &parser->lexer;
    if (!hb_lexer_expect_kind(lexer, HB_TOKEN_NAME, "a gate's name", &gate->name)) {
        return false;
    }
    if (hb_lexer_accept(lexer, "(") && !hb_lexer_accept(lexer, ")") &&
        !(parse_names(parser, "a parameter's name", ")", scope->parameters, &gate->parameter_count,
                      HB_QASM_MAX_PARAMETERS) &&
          hb_lexer_expect(lexer, ")"))) {
        return false;
    }
    return parse_names(parser, "a qubit's name", gate->is_opaque ? ";" : "{", scope->qubits,
                       &gate->qubit_count, HB_MAX_QUBITS);
}

static bool enter_gate(hb_parser *parser, hb_definition *gate)
{
    const hb_definition *known = hb_parser_find(&parser->gates, gate->name);
    if (!known || known->origin == HB_ORIGIN_ADDITION) {
        return hb_parser_enter(parser, &parser->gates, &gate->name);
    }
    if (gate->origin == HB_ORIGIN_ADDITION) {
        return true;
    }
    const bool is_standard = known->origin != gate->origin;
    return hb_fail_line(parser, (gate->origin == HB_ORIGIN_FILE ? gate : known)->name.line,
                        "\"%.*s\" is %s; give this gate another name", HB_TOKEN_TEXT(gate->name),
                        is_standard ? "a standard gate" : "already defined");
}

bool hb_parse_definition(hb_parser *parser, hb_origin origin, bool is_opaque)
{
    hb_definition *gate = malloc(sizeof *gate);
    if (!gate) {
        return hb_fail_memory(parser->error);
    }
    *gate =
        (hb_definition){.older = parser->program->newest, .origin = origin, .is_opaque = is_opaque};
    parser->program->newest = gate;
    hb_scope scope;
    scope.gate = gate;
    /* A gate is entered only after its body, so it cannot call itself. */
    return parse_signature(parser, &scope) &&
           (is_opaque ? hb_lexer_expect(&parser->lexer, ";") : parse_body(parser, &scope)) &&
           enter_gate(parser, gate);
}

bool hb_parse_library(hb_parser *parser, hb_origin origin)
{
    const hb_lexer file = parser->lexer;
    parser->lexer = hb_lexer_start(hb_qasm_library[origin], parser->error);
    bool done = true;
    while (done && hb_lexer_accept(&parser->lexer, "gate")) {
        done = hb_parse_definition(parser, origin, false);
    }
    parser->lexer = file;
    return done;
}
