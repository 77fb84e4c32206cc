(comment) @comment

(name) @variable
(variable) @type
(number) @number

(call function: (name) @function.call)
(lambda binder: (name) @variable.parameter)
(abstraction binder: (name) @variable.parameter)
(definition name: (_) @function)
(constants (name) @constant)

((expectation (name) @boolean)
  (#any-of? @boolean "yes" "no"))

["?" "match?" "valid?" "equiv?" "def" "const"] @keyword
["λ" "\\"] @keyword.function
["==>" "⟹" "⊢" "|-"] @keyword.operator

[
  "=" "≈" "≈α" "≐" "=?" "≈?" "≈α?" "#" "#?"
  "->" "→" "::" "+" "*" "·" "~"
] @operator

["(" ")" "[" "]" "<" ">" "⟨" "⟩" "{" "}"] @punctuation.bracket
["," "."] @punctuation.delimiter
