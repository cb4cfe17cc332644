/* Parses the statements of an OpenQASM 2 file (Cross et al., arXiv 1707.03429). */
#include <search.h>

#include "datasets/circuits/parser.h"

#define MAX_REGISTER_SIZE 1000000

typedef struct {
    hb_token name; /* first, since it is the key */
    bool is_quantum;
    uint32_t first, size;
} register_entry;

/* One bit or qubit, or all of a register. */
typedef struct {
    const register_entry *owner;
    uint32_t first, size;
    bool is_whole;
} operand;

/* Parses "N]". A number past MAX_REGISTER_SIZE comes out as some number past it. */
static bool parse_index(hb_parser *parser, uint32_t *index)
{
    const hb_token number = parser->lexer.token;
    if (number.kind != HB_TOKEN_NUMBER || (int)strspn(number.text, "0123456789") != number.length) {
        return hb_lexer_refuse(&parser->lexer, "a whole number");
    }
    *index = 0;
    for (int i = 0; i < number.length && *index <= MAX_REGISTER_SIZE; i++) {
        *index = 10 * *index + (uint32_t)(number.text[i] - '0');
    }
    hb_lexer_take(&parser->lexer);
    return hb_lexer_expect(&parser->lexer, "]");
}

static bool parse_register(hb_parser *parser, bool is_quantum)
{
    register_entry declared = {.is_quantum = is_quantum};
    if (!hb_lexer_expect_kind(&parser->lexer, HB_TOKEN_NAME, "a register's name", &declared.name) ||
        !hb_lexer_expect(&parser->lexer, "[") || !parse_index(parser, &declared.size)) {
        return false;
    }
    const uint32_t line = declared.name.line;
    if (hb_parser_find(&parser->registers, declared.name)) {
        return hb_fail_line(parser, line, "the register \"%.*s\" is already declared",
                            HB_TOKEN_TEXT(declared.name));
    }
    if (is_quantum) {
        declared.first = parser->program->qubits;
        parser->program->qubits += declared.size;
    }
    if (parser->program->qubits > HB_MAX_QUBITS) {
        return hb_fail_line(parser, line, "more than the limit of %d qubits", HB_MAX_QUBITS);
    }
    if (declared.size > MAX_REGISTER_SIZE) {
        return hb_fail_line(parser, line, "more than the limit of %d bits", MAX_REGISTER_SIZE);
    }
    register_entry *entry = malloc(sizeof *entry);
    if (!entry) {
        return hb_fail_memory(parser->error);
    }
    *entry = declared;
    if (!hb_parser_enter(parser, &parser->registers, &entry->name)) {
        free(entry);
        return false;
    }
    return true;
}

static bool parse_operand(hb_parser *parser, bool is_quantum, operand *found)
{
    hb_token name;
    if (!hb_lexer_expect_kind(&parser->lexer, HB_TOKEN_NAME, "a register", &name)) {
        return false;
    }
    const register_entry *owner = hb_parser_find(&parser->registers, name);
    if (!owner || owner->is_quantum != is_quantum) {
        return hb_fail_line(parser, name.line, "the register \"%.*s\" is not declared with \"%s\"",
                            HB_TOKEN_TEXT(name), is_quantum ? "qreg" : "creg");
    }
    *found = (operand){owner, owner->first, owner->size, true};
    if (!hb_lexer_accept(&parser->lexer, "[")) {
        return true;
    }
    const hb_token number = parser->lexer.token;
    uint32_t index = 0;
    if (!parse_index(parser, &index)) {
        return false;
    }
    if (index >= owner->size) {
        return hb_fail_line(parser, name.line,
                            "%.*s[%.*s] is out of range: the register's size is %u",
                            HB_TOKEN_TEXT(name), HB_TOKEN_TEXT(number), owner->size);
    }
    *found = (operand){owner, owner->first + index, 1, false};
    return true;
}

static bool has_more_operands(hb_parser *parser)
{
    return hb_lexer_accept(&parser->lexer, ",") && !hb_token_is(parser->lexer.token, ";");
}

static bool parse_barrier(hb_parser *parser)
{
    parser->program->barriers++;
    for (bool more = !hb_token_is(parser->lexer.token, ";"); more;
         more = has_more_operands(parser)) {
        operand ignored;
        if (!parse_operand(parser, true, &ignored)) {
            return false;
        }
    }
    return true;
}

static bool parse_measure(hb_parser *parser, uint32_t line)
{
    operand qubits;
    operand bits;
    if (!parse_operand(parser, true, &qubits) || !hb_lexer_expect(&parser->lexer, "->") ||
        !parse_operand(parser, false, &bits)) {
        return false;
    }
    if (qubits.size != bits.size) {
        return hb_fail_line(parser, line,
                            "the two sides of the measurement differ in size: %u and %u",
                            qubits.size, bits.size);
    }
    for (uint32_t i = 0; i < qubits.size; i++) {
        parser->measured_in_line[qubits.first + i] = line;
    }
    parser->program->measurements += qubits.size;
    return true;
}

static bool check_cost(hb_parser *parser, uint32_t line)
{
    const hb_cost cost = parser->program->cost;
    if (cost.gates > HB_MAX_GATES) {
        return hb_fail_line(parser, line, "the circuit expands to more than the limit of %d gates",
                            HB_MAX_GATES);
    }
    return cost.steps <= HB_QASM_MAX_STEPS ||
           hb_fail_line(parser, line,
                        "the circuit expands to more than the limit of %d calls and steps of "
                        "arithmetic",
                        HB_QASM_MAX_STEPS);
}

/* Adds the call on the qubits at `position` of each whole register. A measurement commutes with
 * gates on other qubits, so it is final unless a gate follows on its own. */
static bool add_call(hb_parser *parser, hb_call call, const operand *operands, uint32_t position)
{
    uint8_t qubits[HB_MAX_QUBITS];
    for (uint32_t i = 0; i < call.operand_count; i++) {
        const register_entry *owner = operands[i].owner;
        qubits[i] = (uint8_t)(operands[i].first + (operands[i].is_whole ? position : 0));
        if (parser->measured_in_line[qubits[i]]) {
            return hb_fail_line(parser, call.line,
                                "a gate after a measurement: %.*s[%u] was measured in line %u, so "
                                "the circuit has no matrix; remove that measurement",
                                HB_TOKEN_TEXT(owner->name), qubits[i] - owner->first,
                                parser->measured_in_line[qubits[i]]);
        }
    }
    return hb_finish_call(parser, call, qubits, &parser->program->calls, &parser->program->cost) &&
           check_cost(parser, call.line);
}

static bool parse_application(hb_parser *parser, hb_token name)
{
    hb_call call;
    if (!hb_parse_call(parser, name, NULL, &call)) {
        return false;
    }
    operand operands[HB_MAX_QUBITS];
    const operand *whole = NULL;
    do {
        if (call.operand_count == HB_MAX_QUBITS) {
            return hb_fail_line(parser, name.line, "more than the limit of %d qubits",
                                HB_MAX_QUBITS);
        }
        operand *next = &operands[call.operand_count++];
        if (!parse_operand(parser, true, next)) {
            return false;
        }
        if (next->is_whole && whole && next->size != whole->size) {
            return hb_fail_line(parser, name.line,
                                "whole registers in one gate must have one size, not %u and %u",
                                whole->size, next->size);
        }
        whole = next->is_whole ? next : whole;
    } while (has_more_operands(parser));
    /* A missing comma is better named as such than as a wrong number of qubits. */
    bool done = hb_lexer_expect(&parser->lexer, ";");
    for (uint32_t position = 0; done && position < (whole ? whole->size : 1); position++) {
        done = add_call(parser, call, operands, position);
    }
    return done;
}

#define EXPORT_ADVICE                                                                              \
    "export the circuit as OpenQASM 2.0, as Qiskit does with qasm2.dump(qasm3.load(FILE), "        \
    "NEW_FILE)"

static bool refuse_version_3(const hb_parser *parser, uint32_t line)
{
    return hb_fail_line(parser, line, "this is OpenQASM 3; " EXPORT_ADVICE);
}

static bool parse_include(hb_parser *parser)
{
    hb_token file;
    if (!hb_lexer_expect_kind(&parser->lexer, HB_TOKEN_STRING, "a file's name in quotes", &file)) {
        return false;
    }
    if (hb_token_is(file, "\"stdgates.inc\"") || hb_token_is(file, "'stdgates.inc'")) {
        return refuse_version_3(parser, file.line);
    }
    if (!hb_token_is(file, "\"qelib1.inc\"") && !hb_token_is(file, "'qelib1.inc'")) {
        return hb_fail_line(parser, file.line,
                            "only \"qelib1.inc\" can be included; put the gates of %.*s into this "
                            "file",
                            HB_TOKEN_TEXT(file));
    }
    const bool had_qelib = parser->has_qelib;
    parser->has_qelib = true;
    return had_qelib || (hb_parse_library(parser, HB_ORIGIN_QELIB) &&
                         hb_parse_library(parser, HB_ORIGIN_ADDITION));
}

static bool parse_version(hb_parser *parser)
{
    hb_token version;
    if (!hb_lexer_expect_kind(&parser->lexer, HB_TOKEN_NUMBER, "a version", &version)) {
        return false;
    }

    return hb_token_is(version, "2.0") || hb_token_is(version, "2") ||
           hb_fail_line(parser, version.line, "this is OpenQASM %.*s; " EXPORT_ADVICE,
                        HB_TOKEN_TEXT(version));
}

static bool parse_statement(hb_parser *parser)
{
    hb_token word;
    if (!hb_lexer_expect_kind(&parser->lexer, HB_TOKEN_NAME, "an OpenQASM 2 statement", &word)) {
        return false;
    }
    if (hb_token_is(word, "gate") || hb_token_is(word, "opaque")) {
        return hb_parse_definition(parser, HB_ORIGIN_FILE, hb_token_is(word, "opaque"));
    }
    if (hb_token_is(word, "if") || hb_token_is(word, "reset")) {
        return hb_fail_line(parser, word.line,
                            "\"%.*s\" is not unitary, so the circuit has no matrix; remove it",
                            HB_TOKEN_TEXT(word));
    }
    const hb_token next = parser->lexer.token;
    if ((hb_token_is(word, "qubit") || hb_token_is(word, "bit")) &&
        (hb_token_is(next, "[") || parser->program->qubits == 0)) {
        return refuse_version_3(parser, word.line);
    }
    bool done = false;
    if (hb_token_is(word, "qreg") || hb_token_is(word, "creg")) {
        done = parse_register(parser, hb_token_is(word, "qreg"));
    } else if (hb_token_is(word, "measure")) {
        done = parse_measure(parser, word.line);
    } else if (hb_token_is(word, "barrier")) {
        done = parse_barrier(parser);
    } else if (hb_token_is(word, "include")) {
        done = parse_include(parser);
    } else if (hb_token_is(word, "OPENQASM")) {
        done = parse_version(parser);
    } else {
        return parse_application(parser, word);
    }
    return done && hb_lexer_expect(&parser->lexer, ";");
}

static void keep(void *definition)
{
    (void)definition;
}

bool hb_program_parse(hb_program *program, const char *text, hb_error *error)
{
    hb_parser parser = {.lexer = hb_lexer_start(text, error), .program = program, .error = error};
    bool done = hb_parse_library(&parser, HB_ORIGIN_LANGUAGE);
    while (done && parser.lexer.token.kind != HB_TOKEN_END) {
        done = hb_lexer_accept(&parser.lexer, ";") || parse_statement(&parser);
    }
    tdestroy(parser.gates, keep);
    tdestroy(parser.registers, free);
    return done && (program->qubits > 0 ||
                    hb_fail_line(&parser, parser.lexer.previous_line,
                                 "the file ends without any qubits; declare them with \"qreg\""));
}

void hb_program_free(hb_program *program)
{
    while (program->newest) {
        hb_definition *older = program->newest->older;
        free(program->newest);
        program->newest = older;
    }
    hb_buffer_free(&program->calls);
    hb_buffer_free(&program->bodies);
    hb_buffer_free(&program->operands);
    hb_code_free(&program->code);
}
