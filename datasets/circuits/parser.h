/* What the two halves of the parser share: statements.c reads the circuit, and gates.c the
 * definitions of gates. */
#ifndef HB_CIRCUITS_PARSER_H
#define HB_CIRCUITS_PARSER_H

#include "datasets/circuits/program.h"

typedef struct {
    hb_lexer lexer;
    hb_program *program;
    hb_error *error;
    void *gates, *registers; /* search trees of structs that start with their name */
    uint32_t definition_count;
    bool has_qelib;
    uint32_t measured_in_line[HB_MAX_QUBITS]; /* or 0 */
} hb_parser;

/* The names that a gate's body may use. */
typedef struct {
    hb_definition *gate; /* which counts them */
    hb_token parameters[HB_QASM_MAX_PARAMETERS];
    hb_token qubits[HB_MAX_QUBITS];
} hb_scope;

/* NULL if the tree has none of that name. */
void *hb_parser_find(void *const *tree, hb_token name);
/* Enters a struct that starts with its name, in place of any of that name. */
bool hb_parser_enter(hb_parser *parser, void **tree, hb_token *named);

/* Parses what follows the word "gate" or "opaque". */
bool hb_parse_definition(hb_parser *parser, hb_origin origin, bool is_opaque);
bool hb_parse_library(hb_parser *parser, hb_origin origin);

/* Parses the parameters after a gate's name, and starts the call. `scope` is NULL outside a body.
 */
bool hb_parse_call(hb_parser *parser, hb_token name, const hb_scope *scope, hb_call *call);
/* Checks the operands, appends the call to `calls`, and adds to their cost. */
bool hb_finish_call(hb_parser *parser, hb_call call, const uint8_t *operands, hb_buffer *calls,
                    hb_cost *cost);

#endif
