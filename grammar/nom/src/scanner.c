// Decides whether a `(` opens a swapping such as `(a b)·t` or `(a b)(c d)·t`.

#include "tree_sitter/parser.h"

enum Token { SWAPPING_START, WITHIN_SWAPPING };

// So many pairs with nothing between them are taken for a swapping without looking further.
// Unbounded lookahead would make a long run that lacks its dot quadratic.
enum { CONVINCING_RUN = 32 };

static bool is_blank(int32_t c) {
  return c == ' ' || c == '\t' || c == '\n' || c == '\r' || c == '\v' || c == 0x85 || c == 0xA0 ||
         c == 0x1680 || (c >= 0x2000 && c <= 0x200B) || c == 0x2028 || c == 0x2029 ||
         c == 0x202F || c == 0x205F || c == 0x3000 || c == 0xFEFF;
}

static bool is_dot(int32_t c) { return c == 0xB7 || c == 0x2219 || c == 0x22C5; }

// Generous beyond ASCII: the grammar checks the words, and this only finds where they end.
static bool is_in_word(int32_t c) {
  if (c >= 0x80) return !is_blank(c) && !is_dot(c);
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '\'';
}

static bool pass(TSLexer *lexer, bool (*belongs)(int32_t)) {
  bool any = false;
  for (; belongs(lexer->lookahead); any = true) lexer->advance(lexer, false);
  return any;
}

static void pass_blanks_and_comments(TSLexer *lexer) {
  for (pass(lexer, is_blank); lexer->lookahead == '%'; pass(lexer, is_blank)) {
    while (!lexer->eof(lexer) && lexer->lookahead != '\n' && lexer->lookahead != '\r' &&
           lexer->lookahead != '\f') {
      lexer->advance(lexer, false);
    }
  }
}

// Reads `a b)`.
static bool pass_rest_of_pair(TSLexer *lexer) {
  for (int word = 0; word < 2; word++) {
    pass_blanks_and_comments(lexer);
    if (!pass(lexer, is_in_word)) return false;
  }
  pass_blanks_and_comments(lexer);
  if (lexer->lookahead != ')') return false;
  lexer->advance(lexer, false);
  return true;
}

bool tree_sitter_nom_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
  if (!valid[SWAPPING_START] || valid[WITHIN_SWAPPING]) return false;
  while (is_blank(lexer->lookahead)) lexer->advance(lexer, true);
  if (lexer->lookahead != '(') return false;
  lexer->advance(lexer, false);
  lexer->mark_end(lexer);
  lexer->result_symbol = SWAPPING_START;
  for (int pairs = 1; pass_rest_of_pair(lexer); pairs++) {
    if (pairs == CONVINCING_RUN) return true;
    if (lexer->lookahead != '(') {
      pass_blanks_and_comments(lexer);
      return is_dot(lexer->lookahead);
    }
    lexer->advance(lexer, false);
  }
  return false;
}

void *tree_sitter_nom_external_scanner_create(void) { return NULL; }
void tree_sitter_nom_external_scanner_destroy(void *payload) {}
unsigned tree_sitter_nom_external_scanner_serialize(void *payload, char *buffer) { return 0; }
void tree_sitter_nom_external_scanner_deserialize(void *payload, const char *buffer, unsigned n) {}
