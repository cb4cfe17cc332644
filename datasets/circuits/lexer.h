/* The tokens of OpenQASM 2. */
#ifndef HB_CIRCUITS_LEXER_H
#define HB_CIRCUITS_LEXER_H

#include "datasets/reading.h"

#define HB_QASM_MAX_TOKEN 1000

typedef enum {
    HB_TOKEN_END,
    HB_TOKEN_NAME,
    HB_TOKEN_NUMBER,
    HB_TOKEN_STRING, /* with its quotes */
    HB_TOKEN_SYMBOL, /* "->", or any other character */
    HB_TOKEN_OVERLONG,
} hb_token_kind;

typedef struct {
    hb_token_kind kind;
    const char *text;
    int length;
    uint32_t line;
} hb_token;

typedef struct {
    hb_token token;         /* the next one to be parsed */
    uint32_t previous_line; /* of the token before it */
    hb_error *error;
} hb_lexer;

hb_lexer hb_lexer_start(const char *text, hb_error *error);
/* Returns the next token, and moves past it. */
hb_token hb_lexer_take(hb_lexer *lexer);
/* Moves past the next token if it is this one. */
bool hb_lexer_accept(hb_lexer *lexer, const char *text);
bool hb_lexer_expect(hb_lexer *lexer, const char *text);
/* `what` names the wanted token in the message, as in "a register's name". */
bool hb_lexer_expect_kind(hb_lexer *lexer, hb_token_kind kind, const char *what, hb_token *token);
/* Fails, since the next token is not `what`. */
bool hb_lexer_refuse(const hb_lexer *lexer, const char *what);

bool hb_token_is(hb_token token, const char *text);
/* Orders tokens by their text, for tsearch. */
int hb_token_compare(const void *left, const void *right);
/* The position of the token's text among `names`, or `count`. */
uint32_t hb_token_find(hb_token token, const hb_token *names, uint32_t count);

/* For a token's text under "%.*s". */
#define HB_TOKEN_TEXT(token) ((token).length < 80 ? (token).length : 80), (token).text

#endif
