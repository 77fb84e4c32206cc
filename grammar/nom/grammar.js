// The grammar of `.nom` files.
//
// It is total: every construct may stop short, and whatever fits nowhere is an `unexpected` node.
// Tree-sitter's error recovery therefore never runs. A half-typed statement cannot swallow the
// next one, broken input parses in linear time, and an incremental parse equals a fresh one.
// The missing pieces are reported when the tree is lowered.

const PREC = { arrow: 1, cons: 2, sum: 3, product: 4, apply: 5, prefix: 6, call: 7 };

const SPACES = ' \\t\\u00a0\\u1680\\u2000-\\u200b\\u202f\\u205f\\u3000\\ufeff';
const BLANKS = `${SPACES}\\r\\n\\v\\u0085\\u2028\\u2029`;
const LAMBDAS = 'λ𝛌𝜆𝝀𝝺𝞴';
const PUNCTUATION = '≈≐→⟹⊢·∙⋅\\u27e8\\u27e9\\u2329\\u232a\\u3008\\u3009';

// Any other character beyond ASCII may be part of a word. That keeps the lexer small, and lets
// lowering name the character that does not belong.
const WIDE = `[^\\x00-\\x7f${BLANKS}${PUNCTUATION}]`;
const WORD_REST = `[A-Za-z0-9_'${WIDE}]`;

const EQUALS = ['=', '≈', '≈α', '≐', '=?', '≈?', '≈α?'];

const pattern = (source) => new RustRegex(source);

// A sequence that may stop after any of its parts.
const upTo = (first, ...rest) => (rest.length ? seq(first, optional(upTo(...rest))) : first);

const commaList = (item) => seq(item, repeat(prec.right(seq(',', item))), optional(','));

// A final dot belongs to the statement, rather than beginning an `unexpected`.
const statement = (rule) => prec.right(1, rule);

// `def` and `const` are keywords only when a space follows.
const keyword = (word) => alias(pattern(`${word}[${SPACES}]`), word);

const LAMBDA = alias(pattern(`[${LAMBDAS}]`), 'λ');
const OPEN_ANGLE = alias(/[\u27e8\u2329\u3008]/, '⟨');
const CLOSE_ANGLE = alias(/[\u27e9\u232a\u3009]/, '⟩');
const ACTS_ON = alias(/[·∙⋅]/, '·');

module.exports = grammar({
  name: 'nom',

  externals: ($) => [$._swapping_start, $._within_swapping],

  extras: ($) => [pattern(`[${BLANKS}]`), $.comment],

  // Inlined rules allocate no node, which halves the size of a large tree.
  inline: ($) => [$._term, $._operand, $._word, $._constraint, $._ending, $._items],

  rules: {
    // A form feed ends a statement; it stands for the end of a block in Markdown.
    source_file: ($) => repeat(choice($.query, $.definition, $.constants, $.unexpected, '\f')),

    query: ($) =>
      statement(upTo($._query, choice($.unexpected, upTo('.', $.expectation, $._ending)))),

    _query: ($) =>
      prec.right(
        seq(
          field('keyword', choice('?', 'match?', 'valid?', 'equiv?')),
          optional(commaList($._constraint)),
          optional(seq(choice('⊢', '|-'), optional(commaList($._constraint)))),
          optional($.expectation),
        ),
      ),

    expectation: ($) =>
      prec.right(upTo(choice('==>', '⟹'), commaList($._constraint))),

    definition: ($) => statement(seq($._definition, optional($._ending))),

    _definition: ($) =>
      prec.right(upTo(keyword('def'), field('name', $._word), '=', field('value', $._term))),

    constants: ($) => statement(seq($._constants, optional($._ending))),

    _constants: ($) => prec.right(upTo(keyword('const'), commaList($._word))),

    _ending: ($) => choice('.', $.unexpected),

    // A term on its own is `yes` or `no` in an expectation, and otherwise half-typed.
    _constraint: ($) => choice($.equation, $.freshness, $._term),

    equation: ($) => {
      const equals = choice(...EQUALS);
      const sides = repeat1(prec.right(seq(equals, $._term)));
      return prec.right(seq($._term, choice(equals, upTo(sides, equals))));
    },

    freshness: ($) =>
      prec.right(
        choice(
          seq($._term, upTo(choice('#', '#?'), $._term)),
          upTo($.name_set, choice('#', '#?'), $._term),
        ),
      ),

    name_set: ($) => prec.right(seq('{', optional(commaList($._word)), optional('}'))),

    _term: ($) => choice($._operand, $.application, $.infix),

    _operand: ($) => choice($._word, $.call, $.group, $.lambda, $.abstraction, $.swapping),

    _word: ($) => choice($.name, $.variable, $.number),

    application: ($) => prec.left(PREC.apply, seq($._term, $._operand)),

    infix: ($) =>
      choice(
        ...[
          [prec.right, PREC.arrow, choice('->', '→')],
          [prec.right, PREC.cons, '::'],
          [prec.left, PREC.sum, '+'],
          [prec.left, PREC.product, '*'],
        ].flatMap(([associate, level, operator]) => [
          associate(level, seq($._term, field('operator', operator), $._term)),
          prec.right(level, seq($._term, field('operator', operator))),
        ]),
      ),

    call: ($) =>
      prec.right(
        seq(
          prec(PREC.call, seq(field('function', choice($.name, $.variable)), token.immediate('('))),
          optional($._items),
          optional(')'),
        ),
      ),

    // One term in parentheses, or a tuple.
    group: ($) => prec.right(seq('(', optional($._items), optional(')'))),

    _items: ($) => commaList($._term),

    lambda: ($) =>
      prec.right(
        seq(
          choice('\\', LAMBDA),
          repeat(field('binder', $._word)),
          optional(upTo('.', field('body', $._term))),
        ),
      ),

    abstraction: ($) =>
      prec.right(
        PREC.prefix,
        choice(
          ...[
            ['[', ']'],
            ['<', '>'],
            [OPEN_ANGLE, CLOSE_ANGLE],
          ].map(([open, close]) =>
            upTo(open, field('binder', $._word), close, field('body', $._operand)),
          ),
        ),
      ),

    swapping: ($) => {
      const chain = seq(alias($._first_pair, $.pair), repeat($.pair));
      const tilde = alias($._tilde_pair, $.pair);
      const body = optional(field('body', $._operand));
      return choice(
        prec.right(chain),
        seq(chain, prec.right(PREC.prefix, seq(ACTS_ON, body))),
        prec.right(PREC.prefix, seq(tilde, optional(ACTS_ON), body)),
      );
    },

    // Only lookahead tells `(a b)·t` from the application `(a b)`: see src/scanner.c.
    _first_pair: ($) => prec.right(PREC.call, upTo(alias($._swapping_start, '('), $._word, $._word, ')')),

    // `_within_swapping` is never produced. It tells the scanner that the chain has begun.
    pair: ($) => prec.right(PREC.call, upTo(choice('(', $._within_swapping), $._word, $._word, ')')),

    _tilde_pair: ($) => prec.right(PREC.call, upTo(seq('(', $._word, '~'), $._word, ')')),

    // Caseless scripts count as lower case.
    name: () => pattern(`[[a-z${WIDE}]--[\\p{Lu}\\p{Lt}${LAMBDAS}]]${WORD_REST}*`),

    variable: () => pattern(`[\\p{Lu}\\p{Lt}_]${WORD_REST}*`),

    number: () => /[0-9]+/,

    // Everything up to the next statement. Listing every token here also gives all parser states
    // the same lookaheads, so that they merge.
    unexpected: ($) =>
      prec.right(
        repeat1(
          choice(
            ...[$._word, $._stray, LAMBDA, OPEN_ANGLE, CLOSE_ANGLE, ACTS_ON, ...EQUALS],
            ...['#?', '==>', '⟹', '⊢', '|-', '->', '→', '::', ...'()[]<>{},.#~+*\\'],
          ),
        ),
      ),

    _stray: () => /[\x00-\x08\x0e-\x1f\x7f!"$&'\-/:;@^`|]/,

    comment: () => /%[^\r\n\f]*/,
  },
});
