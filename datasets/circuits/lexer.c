#include "datasets/circuits/lexer.h"

#include "datasets/delimited/numbers.h"

static bool is_letter(char character)
{
    return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z') ||
           character == '_';
}

/* A lone CR ends a line too, or a comment would swallow the rest of such a file. */
static const char *skip_blanks(const char *at, uint32_t *line)
{
    static const char no_break_space[] = "\xc2\xa0";
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    for (;;) {
        if (*at == '\n' || *at == '\r') {
            at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
            ++*line;
        } else if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v') {
            at++;
        } else if (at[0] == '/' && at[1] == '/') {
            at += strcspn(at, "\r\n");
        } else if (*at == no_break_space[0] && at[1] == no_break_space[1]) {
            at += strlen(no_break_space);
        } else if (*at == byte_order_mark[0] && strncmp(at, byte_order_mark, 3) == 0) {
            at += strlen(byte_order_mark);
        } else {
            return at;
        }
    }
}

static const char *end_of_symbol(const char *at)
{
    if (at[0] == '-' && at[1] == '>') {
        return at + 2;
    }
    do {
        at++;
    } while ((*at & 0xc0) == 0x80);
    return at;
}

static hb_token scan(const char *at, uint32_t line)
{
    at = skip_blanks(at, &line);
    hb_token_kind kind = HB_TOKEN_SYMBOL;
    const char *end = at;
    if (*at == '\0') {
        kind = HB_TOKEN_END;
    } else if (is_letter(*at)) {
        kind = HB_TOKEN_NAME;
        while (is_letter(*end) || hb_is_digit(*end)) {
            end++;
        }
    } else if (hb_is_digit(*at) || (*at == '.' && hb_is_digit(at[1]))) {
        kind = HB_TOKEN_NUMBER;
        end = hb_skip_number(at, ".");
    } else if ((*at == '"' || *at == '\'') && at[1 + strcspn(at + 1, "\"'\r\n")] == *at) {
        kind = HB_TOKEN_STRING;
        end = strchr(at + 1, *at) + 1;
    } else {
        end = end_of_symbol(at);
    }
    return (hb_token){end - at > HB_QASM_MAX_TOKEN ? HB_TOKEN_OVERLONG : kind, at, (int)(end - at),
                      line};
}

hb_lexer hb_lexer_start(const char *text, hb_error *error)
{
    return (hb_lexer){scan(text, 1), 1, error};
}

hb_token hb_lexer_take(hb_lexer *lexer)
{
    const hb_token token = lexer->token;
    lexer->previous_line = token.line;
    lexer->token = scan(token.text + token.length, token.line);
    return token;
}

bool hb_lexer_accept(hb_lexer *lexer, const char *text)
{
    const bool is_next = hb_token_is(lexer->token, text);
    if (is_next) {
        hb_lexer_take(lexer);
    }
    return is_next;
}

bool hb_lexer_refuse(const hb_lexer *lexer, const char *what)
{
    const hb_token token = lexer->token;
    if (token.kind == HB_TOKEN_END) {
        return hb_fail_line(lexer, lexer->previous_line, "expected %s, but the file ends", what);
    }
    if (token.kind == HB_TOKEN_OVERLONG) {
        return hb_fail_line(lexer, token.line, "a word is longer than the limit of %d characters",
                            HB_QASM_MAX_TOKEN);
    }
    if ((unsigned char)token.text[0] < ' ') {
        return hb_fail_line(lexer, token.line, "expected %s, not the control byte 0x%02x", what,
                            token.text[0]);
    }
    return hb_fail_line(lexer, token.line, "expected %s, not \"%.*s\"", what, HB_TOKEN_TEXT(token));
}

bool hb_lexer_expect(hb_lexer *lexer, const char *text)
{
    if (hb_lexer_accept(lexer, text)) {
        return true;
    }
    if (strcmp(text, ";") == 0 && lexer->token.line > lexer->previous_line) {
        return hb_fail_line(lexer, lexer->previous_line, "expected \";\" at the end of the line");
    }
    char quoted[16];
    snprintf(quoted, sizeof quoted, "\"%s\"", text);
    return hb_lexer_refuse(lexer, quoted);
}

bool hb_lexer_expect_kind(hb_lexer *lexer, hb_token_kind kind, const char *what, hb_token *token)
{
    if (lexer->token.kind != kind) {
        return hb_lexer_refuse(lexer, what);
    }
    *token = hb_lexer_take(lexer);
    return true;
}

bool hb_token_is(hb_token token, const char *text)
{
    return token.text[0] == text[0] && strncmp(token.text, text, (size_t)token.length) == 0 &&
           text[token.length] == '\0';
}

int hb_token_compare(const void *left, const void *right)
{
    const hb_token *a = left, *b = right;
    return a->length != b->length ? a->length - b->length
                                  : memcmp(a->text, b->text, (size_t)a->length);
}

uint32_t hb_token_find(hb_token token, const hb_token *names, uint32_t count)
{
    uint32_t position = 0;
    while (position < count && hb_token_compare(&token, &names[position]) != 0) {
        position++;
    }
    return position;
}
