//! Terms as text that reads back as the same term.

use std::fmt;

use super::{Name, Node, Term, Terms};

/// Which signs terms are written with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Notation {
    /// `λa.t`, `(a b)·X`, `s → t`
    #[default]
    Unicode,
    /// The plain ASCII form: `[a]t`, `(a~b)X`, `s -> t`
    Ascii,
}

/// How tightly a form holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Lambda,
    Arrow,
    Cons,
    Sum,
    Product,
    Application,
    Operand,
}

/// An infix symbol's own level, and those it asks of its operands.
fn infix_levels(symbol: &str) -> Option<[Level; 3]> {
    use Level::*;
    Some(match symbol {
        "->" => [Arrow, Cons, Arrow],
        "::" => [Cons, Sum, Cons],
        "+" => [Sum, Sum, Product],
        "*" => [Product, Product, Application],
        _ => return None,
    })
}

enum Piece<'a> {
    Text(&'a str),
    Term(Term, Level),
    /// The rest of a list, each item after a comma.
    Items(&'a [Term]),
}

pub(crate) struct Printer<'a> {
    pub terms: &'a Terms,
    pub notation: Notation,
}

impl<'a> Printer<'a> {
    /// Appends `term`, or its first `room` bytes or so and `…`. Says whether all of it fitted.
    pub fn write(&self, term: Term, room: usize, out: &mut String) -> bool {
        let start = out.len();
        let mut pending = vec![Piece::Term(term, Level::Lambda)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.push_str(text),
                Piece::Items([]) => {}
                Piece::Items([next, rest @ ..]) => {
                    out.push_str(", ");
                    pending.extend([Piece::Items(rest), Piece::Term(*next, Level::Lambda)]);
                }
                Piece::Term(term, level) => self.open(term, level, out, &mut pending),
            }
            if out.len() - start > room {
                out.truncate(floor_boundary(out, start + room));
                out.push('…');
                return false;
            }
        }
        true
    }

    pub fn print(&self, term: Term, room: usize) -> String {
        let mut text = String::new();
        self.write(term, room, &mut text);
        text
    }

    pub fn write_swapping(&self, a: Name, b: Name, out: &mut String) {
        let between = match self.notation {
            Notation::Unicode => " ",
            Notation::Ascii => "~",
        };
        let [a, b] = [a, b].map(|name| self.terms.name_spelling(name));
        out.extend(["(", a, between, b, ")"]);
    }

    /// Writes the start of `term` and schedules the rest.
    fn open(&self, term: Term, wanted: Level, out: &mut String, pending: &mut Vec<Piece<'a>>) {
        let unicode = self.notation == Notation::Unicode;
        let mut bracket_if = |needed: bool, pending: &mut Vec<Piece<'a>>| {
            if needed {
                out.push('(');
                pending.push(Piece::Text(")"));
            }
        };
        match self.terms.node(term) {
            Node::Name(name) => {
                let spelling = self.terms.name_spelling(name);
                // Before a space these two would be keywords.
                bracket_if(matches!(spelling, "def" | "const"), pending);
                out.push_str(spelling);
            }
            Node::Variable(variable) => out.push_str(&self.terms.variable_spelling(variable)),
            Node::Abstraction(binder, body) if unicode => {
                bracket_if(wanted > Level::Lambda, pending);
                out.extend(["λ", self.terms.name_spelling(binder), "."]);
                pending.push(Piece::Term(body, Level::Lambda));
            }
            Node::Abstraction(binder, body) => {
                out.extend(["[", self.terms.name_spelling(binder), "]"]);
                pending.push(Piece::Term(body, Level::Operand));
            }
            Node::Swapping(a, b, body) => {
                self.write_swapping(a, b, out);
                if unicode && !matches!(self.terms.node(body), Node::Swapping(..)) {
                    out.push('·');
                }
                pending.push(Piece::Term(body, Level::Operand));
            }
            Node::Application(left, right) => {
                bracket_if(!unicode || wanted > Level::Application, pending);
                pending.extend([
                    Piece::Term(right, Level::Operand),
                    Piece::Text(" "),
                    Piece::Term(left, Level::Application),
                ]);
            }
            Node::Function(symbol, arguments) => match (infix_levels(symbol), arguments) {
                (Some([own, left_level, right_level]), &[left, right]) => {
                    bracket_if(wanted > own, pending);
                    let symbol = if unicode && symbol == "->" {
                        "→"
                    } else {
                        symbol
                    };
                    pending.extend([
                        Piece::Term(right, right_level),
                        Piece::Text(" "),
                        Piece::Text(symbol),
                        Piece::Text(" "),
                        Piece::Term(left, left_level),
                    ]);
                }
                (_, []) if symbol.starts_with(|c: char| c.is_ascii_digit()) => out.push_str(symbol),
                _ => {
                    out.push_str(symbol);
                    open_list(arguments, out, pending);
                }
            },
            Node::Tuple(items) => open_list(items, out, pending),
        }
    }
}

fn open_list<'a>(items: &'a [Term], out: &mut String, pending: &mut Vec<Piece<'a>>) {
    out.push('(');
    pending.push(Piece::Text(")"));
    if let [first, rest @ ..] = items {
        pending.extend([Piece::Items(rest), Piece::Term(*first, Level::Lambda)]);
    }
}

fn floor_boundary(text: &str, at: usize) -> usize {
    (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

/// `text`, or its first `room` bytes or so and `…`.
pub(crate) fn shorten(text: &str, room: usize) -> String {
    if text.len() <= room {
        return text.to_owned();
    }
    format!("{}…", &text[..floor_boundary(text, room)])
}

/// How much of a term a message quotes.
pub(crate) const QUOTED_BYTES: usize = 48;

impl Terms {
    /// Shows a term in Unicode, or with `{:#}` in the plain ASCII form. Shared subterms are written
    /// out each time; a precision, as in `{:.80}`, stops after that many bytes with `…`.
    pub fn display(&self, term: Term) -> impl fmt::Display + '_ {
        Shown(self, term)
    }

    /// The start of a term, for a message.
    pub(crate) fn quote(&self, term: Term) -> String {
        format!("`{:.QUOTED_BYTES$}`", self.display(term))
    }

    pub(crate) fn quote_name(&self, name: Name) -> String {
        format!("`{}`", shorten(self.name_spelling(name), QUOTED_BYTES))
    }
}

struct Shown<'a>(&'a Terms, Term);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let notation = if out.alternate() {
            Notation::Ascii
        } else {
            Notation::Unicode
        };
        let printer = Printer {
            terms: self.0,
            notation,
        };
        out.write_str(&printer.print(self.1, out.precision().unwrap_or(usize::MAX)))
    }
}
