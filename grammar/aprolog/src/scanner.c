// Block comments: `/* */`, and `(* *)`, which nest. An unclosed one runs to the end of the file.
// That end is a token too, so that it can close a statement within a namespace.

#include "tree_sitter/parser.h"

enum { BLOCK_COMMENT, END_OF_FILE };

static bool take(TSLexer *lexer, int32_t expected) {
  if (lexer->lookahead != expected) return false;
  lexer->advance(lexer, false);
  return true;
}

static bool is_space(int32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 || c == 0x2007 || c == 0x202F ||
         c == 0xFEFF;
}

static bool is_operator(int32_t c) {
  for (const char *known = "|*+<>=-&^$@!~?"; *known; known++) {
    if (c == *known) return true;
  }
  return false;
}

static void finish_flat(TSLexer *lexer) {
  while (!lexer->eof(lexer)) {
    if (!take(lexer, '*')) {
      lexer->advance(lexer, false);
    } else if (take(lexer, '/')) {
      return;
    }
  }
}

static void finish_nested(TSLexer *lexer) {
  uint32_t depth = 1;
  while (depth > 0 && !lexer->eof(lexer)) {
    if (take(lexer, '(')) {
      if (take(lexer, '*')) depth++;
    } else if (take(lexer, '*')) {
      if (take(lexer, ')')) depth--;
    } else {
      lexer->advance(lexer, false);
    }
  }
}

bool tree_sitter_aprolog_external_scanner_scan(void *state, TSLexer *lexer, const bool *valid) {
  while (is_space(lexer->lookahead)) lexer->advance(lexer, true);
  if (lexer->eof(lexer)) {
    lexer->result_symbol = END_OF_FILE;
    return valid[END_OF_FILE];
  }
  lexer->result_symbol = BLOCK_COMMENT;
  if (take(lexer, '/')) {
    if (!take(lexer, '*')) return false;
    finish_flat(lexer);
    return true;
  }
  if (!take(lexer, '(') || !take(lexer, '*')) return false;
  // `(*)` and `(**)` are operators in parentheses.
  while (is_operator(lexer->lookahead)) lexer->advance(lexer, false);
  if (lexer->lookahead == ')') return false;
  finish_nested(lexer);
  return true;
}

void *tree_sitter_aprolog_external_scanner_create(void) { return NULL; }

void tree_sitter_aprolog_external_scanner_destroy(void *state) {}

unsigned tree_sitter_aprolog_external_scanner_serialize(void *state, char *buffer) { return 0; }

void tree_sitter_aprolog_external_scanner_deserialize(void *state, const char *buffer,
                                                      unsigned length) {}
