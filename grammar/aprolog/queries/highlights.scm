[(comment) (block_comment)] @comment

(variable) @variable
(integer) @number
(character) @character
(string) @string
["true" "false"] @boolean

(declaration name: (identifier) @constructor)
(declaration name: (identifier) @type.definition ["type" "name_type"])
(abbreviation name: (identifier) @type.definition)
(predicate_declaration name: (identifier) @function)
(function_declaration name: (identifier) @function)
(clause . (identifier) @function)
(namespace name: (_) @module)
(quantifier (identifier) @variable.parameter)
((identifier) @variable.parameter . "\\")

(directive_name) @keyword.directive
["?" "?-" "pred" "func" "cnst" "namespace" "infixl" "infixr" "infixn"] @keyword
["type" "name_type"] @keyword.type
["new" "exists" "forall" "is" "not"] @keyword.operator

[
  (operator) (backquoted)
  "=" "#" "\\" "~" "@" "/" "::" "!" ":-" "=>" "->" "-->"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," "." ";" ":" "|"] @punctuation.delimiter
