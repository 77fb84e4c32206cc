//! Definitions and references, by scope and never by spelling.

use super::{Document, Item, Location, Occurrence, Referent, Role, Span};

impl Occurrence {
    pub fn definition(&self) -> Option<&Location> {
        match &self.referent {
            Referent::At(location) => Some(location),
            Referent::Global(_) => None,
        }
    }

    pub fn is_definition(&self) -> bool {
        self.definition() == Some(&self.span.into())
    }

    /// Whether another file could mention the same thing.
    pub fn is_shared(&self) -> bool {
        let local = matches!(self.role, Role::BoundName | Role::FreeName | Role::Variable);
        !local && self.definition().is_some()
    }
}

impl Document {
    /// The word under the cursor, or else the one that ends there.
    pub fn occurrence_at(&self, offset: u32) -> Option<Occurrence> {
        let here = self.part_at(offset)?.analysis.occurrences(Span::at(offset));
        here.into_iter().rfind(|word| word.span.touches(offset))
    }

    /// Every word in this document that means what `word` does, itself included.
    pub fn references(&self, word: &Occurrence) -> Vec<Occurrence> {
        let Some(part) = self.part_at(word.span.start) else {
            return Vec::new();
        };
        // A binder's scope ends with its statement.
        let range = if word.role == Role::BoundName {
            word.span
        } else {
            self.span()
        };
        let mut found = part.analysis.occurrences(range);
        found.retain(|other| other.referent == word.referent);
        found
    }

    /// The words of every statement that meets `range`, in source order.
    pub fn occurrences(&self, range: Span) -> Vec<Occurrence> {
        let each = self
            .parts()
            .iter()
            .map(|part| part.analysis.occurrences(range));
        let mut words: Vec<_> = each.flatten().collect();
        words.sort_by_key(|word| word.span);
        words
    }

    pub fn outline(&self) -> Vec<Item> {
        let each = self.parts().iter().map(|part| part.analysis.outline());
        let mut items: Vec<_> = each.flatten().collect();
        items.sort_by_key(|item| item.span.start);
        items
    }

    pub fn uses_word(&self, spelling: &str) -> bool {
        let words = self.occurrences(self.span());
        words
            .iter()
            .any(|word| &self.text()[word.span.range()] == spelling)
    }

    /// Why `word` cannot be given `new_name`, if it cannot.
    pub fn rename_conflict(&self, word: &Occurrence, new_name: &str) -> Option<String> {
        let part = self.part_at(word.span.start)?;
        part.analysis.rename_conflict(word.span.start, new_name)
    }
}
