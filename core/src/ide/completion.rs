//! Completion of the words in scope, and of symbols by their LaTeX names.

use super::{Document, Language, Role, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// What the user is typing: a word, or `\lambda`.
    pub label: String,
    pub text: String,
    pub replaces: Span,
    /// `None` for a symbol.
    pub role: Option<Role>,
    pub detail: Option<String>,
}

const SYMBOLS: &str = "lambda λ approx ≈ cdot · doteq ≐ to → rightarrow → Longrightarrow ⟹ \
    implies ⟹ vdash ⊢ langle ⟨ rangle ⟩ prime ′ alpha α beta β gamma γ delta δ epsilon ε zeta ζ \
    eta η theta θ iota ι kappa κ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω \
    Gamma Γ Delta Δ Theta Θ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω";

/// One letter after a backslash is a binder, as in `\a.a`.
const SHORTEST_SYMBOL_PREFIX: usize = 2;

impl Document {
    /// Nearest in scope first.
    pub fn completions(&self, offset: u32) -> Vec<Completion> {
        let Some(part) = self.part_at(offset) else {
            return Vec::new();
        };
        let line = &part.analysis.text()[self.line_at(offset).start as usize..offset as usize];
        if line.contains('%') {
            return Vec::new();
        }
        let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'' | '′');
        let (before, typed) = line.split_at(line.trim_end_matches(in_word).len());
        let back = |length: usize| Span::new(offset as usize - length, offset as usize);
        if part.language == Language::Nom {
            if before.ends_with('\\') {
                return symbols(typed, back(typed.len() + 1));
            }
            // A binder's name is new, so nothing in scope completes it.
            if typed.starts_with(['λ', '𝜆']) {
                return Vec::new();
            }
        }
        let words = part
            .analysis
            .visible(offset)
            .into_iter()
            .map(|word| Completion {
                label: word.word.clone(),
                text: word.word,
                replaces: back(typed.len()),
                role: Some(word.role),
                detail: word.detail,
            });
        words.collect()
    }
}

fn symbols(typed: &str, replaces: Span) -> Vec<Completion> {
    if typed.chars().count() < SHORTEST_SYMBOL_PREFIX {
        return Vec::new();
    }
    let table: Vec<&str> = SYMBOLS.split_whitespace().collect();
    let matching = table
        .chunks_exact(2)
        .filter(|entry| entry[0].starts_with(typed));
    let completion = |entry: &[&str]| Completion {
        label: format!("\\{}", entry[0]),
        text: entry[1].into(),
        replaces,
        role: None,
        detail: Some(entry[1].into()),
    };
    matching.map(completion).collect()
}
