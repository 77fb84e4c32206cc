/**
 * αProlog. Operators are declared by the program itself, so a statement's body is a flat
 * sequence of words, operators and brackets, and precedence is resolved afterwards.
 *
 * Closing brackets are optional and every character belongs to some token. A half-typed
 * statement therefore still ends at its full stop, without the cost of error recovery.
 */

const WORD = /[\p{L}_][\p{L}\p{N}_']*/;
const OPERATOR = /[|*+<>=\-&^$@!~?]+/;

module.exports = grammar({
  name: "aprolog",

  externals: ($) => [$.block_comment, $._end_of_file],

  extras: ($) => [/[\s\u00a0\u2007\u202f\ufeff]/, $.comment, $.block_comment],

  word: ($) => $.identifier,

  rules: {
    source_file: ($) => repeat(choice($._statement, alias(")", $.stray))),

    _statement: ($) =>
      choice(
        $.namespace,
        $.declaration,
        $.predicate_declaration,
        $.function_declaration,
        $.abbreviation,
        $.fixity,
        $.query,
        $.directive,
        $.clause,
        $.unfinished,
      ),

    namespace: ($) =>
      prec.right(
        seq(
          "namespace",
          optional(field("name", $._word)),
          optional(seq("(", repeat($._statement), optional(seq(")", optional("."))))),
        ),
      ),

    declaration: ($) => seq($._declaration, "."),
    predicate_declaration: ($) => seq($._predicate_declaration, "."),
    function_declaration: ($) => seq($._function_declaration, "."),
    abbreviation: ($) => seq($._abbreviation, "."),
    fixity: ($) => seq($._fixity, "."),
    query: ($) => seq($._query, "."),
    directive: ($) => seq($._directive, "."),
    clause: ($) => seq(optional($._clause), "."),

    // The last statement of a file, still without its full stop.
    unfinished: ($) =>
      seq(
        choice(
          $._declaration,
          $._predicate_declaration,
          $._function_declaration,
          $._abbreviation,
          $._fixity,
          $._query,
          $._directive,
          $._clause,
        ),
        $._end_of_file,
      ),

    _declaration: ($) =>
      seq(prec(1, seq(field("name", $._declared), choice(":", "::"))), repeat($._outer)),
    _predicate_declaration: ($) => introduce($, "pred"),
    _function_declaration: ($) => introduce($, choice("func", "cnst")),
    _abbreviation: ($) => introduce($, "type"),
    _fixity: ($) => seq(choice("infixl", "infixr", "infixn"), repeat($._outer)),
    _query: ($) => seq(choice("?", "?-"), repeat($._outer)),
    _directive: ($) => seq(field("name", $.directive_name), repeat($._outer)),
    _clause: ($) => seq(choice($._item, $._stray), repeat($._outer)),

    _declared: ($) => prec(1, choice($.identifier, $.variable, $.operator)),
    _word: ($) => choice($.identifier, $.variable),

    _outer: ($) => choice($._inner, $._stray, alias(")", $.stray)),
    _stray: ($) => alias(choice("]", "}"), $.stray),
    _inner: ($) => choice($._item, "type"),

    _item: ($) =>
      choice(
        $.identifier,
        $.variable,
        $.qualified,
        $.operator,
        $.backquoted,
        $.integer,
        $.character,
        $.string,
        $.group,
        $.list,
        $.braces,
        $.quantifier,
        $.unexpected,
        alias($._control, $.unexpected),
        "name_type",
        "is",
        "not",
        "true",
        "false",
        ...["=", "|", ",", "=>", "->", "-->", ":-", "!", ":", ";", "#", "\\", "::", "~", "@", "/"],
      ),

    group: ($) => bracket($, "(", ")"),
    list: ($) => bracket($, "[", "]"),
    braces: ($) => bracket($, "{", "}"),

    // The full stop after the binders does not end the statement.
    quantifier: ($) =>
      prec.right(
        seq(choice("new", "exists", "forall"), repeat($._binder_part), optional(".")),
      ),
    _binder_part: ($) =>
      prec(1, choice($.identifier, $.variable, $.qualified, $.group, $.list, ",", ":", "\\")),

    identifier: () => /[\p{Ll}\p{Lo}][\p{L}\p{N}_']*/,
    variable: () => /[\p{Lu}\p{Lt}_][\p{L}\p{N}_']*/,
    qualified: () =>
      token(seq(repeat1(seq(WORD, ".")), choice(WORD, /[|*+<>=\-&^$@~][|*+<>=\-&^$@!~?]*/))),
    backquoted: () => token(seq("`", WORD, "`")),
    operator: () => OPERATOR,
    directive_name: () => /#[a-z_]+/,
    integer: () => /-?[0-9]+/,
    character: () => /'([^'\\\r\n]|\\[^\r\n])'/,
    string: () => /"([^"\\\r\n]|\\[^\r\n])*"?/,
    comment: () => /%[^\r\n]*/,
    unexpected: () => token(prec(-1, /[^\x00-\x08\s\u00a0\u2007\u202f\ufeff]/)),
    // A token of its own, because a negated class never matches NUL.
    _control: () => /[\x00-\x08]/,
  },
});

function introduce($, keyword) {
  return seq(prec.right(1, seq(keyword, optional(field("name", $._declared)))), repeat($._outer));
}

function bracket($, open, close) {
  return prec.right(seq(open, repeat($._inner), optional(close)));
}
