//! Dense ids for words.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers words from zero in order of first appearance. All the text shares one buffer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    text: String,
    ends: Vec<usize>,
    table: HashTable<u32>,
}

fn word<'a>(text: &'a str, ends: &[usize], id: u32) -> &'a str {
    let id = id as usize;
    let start = if id == 0 { 0 } else { ends[id - 1] };
    &text[start..ends[id]]
}

impl Interner {
    pub fn intern(&mut self, text: &str) -> u32 {
        self.find(text).unwrap_or_else(|| {
            let id = self.push_distinct(text);
            let rehash = |&id: &u32| FxBuildHasher.hash_one(word(&self.text, &self.ends, id));
            self.table
                .insert_unique(FxBuildHasher.hash_one(text), id, rehash);
            id
        })
    }

    /// A new id that reads as `text` but that `intern` and `find` never return.
    pub fn push_distinct(&mut self, text: &str) -> u32 {
        self.text.push_str(text);
        self.ends.push(self.text.len());
        (self.ends.len() - 1) as u32
    }

    pub fn find(&self, text: &str) -> Option<u32> {
        self.table
            .find(FxBuildHasher.hash_one(text), |&id| self.get(id) == text)
            .copied()
    }

    pub fn get(&self, id: u32) -> &str {
        word(&self.text, &self.ends, id)
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }
}
