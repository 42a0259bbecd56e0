//! Numbers the elements by first appearance, and keeps their names.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::base::lists::Lists;
use crate::base::numbering::natural;

pub(crate) const QUOTES: [u8; 3] = [b'"', b'\'', b'|'];

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    names: Lists<u8>,
    /// The element of each name that is a small integer. For most inputs this saves a cache miss in
    /// `hashed` for every name. The table grows with the number of elements, never with the size of
    /// a label.
    small: Vec<Option<u32>>,
    hashed: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Names {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, element: usize) -> &[u8] {
        &self.names[element]
    }

    pub fn find(&self, name: &[u8]) -> Option<u32> {
        let (key, value) = key(name);
        if let Some(&Some(element)) =
            value.and_then(|value| self.small.get(usize::try_from(value).ok()?))
        {
            return Some(element);
        }
        // An integer that now counts as small may have been hashed earlier, when the table was
        // shorter.
        let is_same = |&known: &u32| unquoted(self.name(known as usize)) == key;
        self.hashed.find(self.hasher.hash_one(key), is_same).copied()
    }

    /// The number of the element called `name`, which is new if the name is.
    pub fn intern(&mut self, name: &[u8]) -> u32 {
        if let Some(element) = self.find(name) {
            return element;
        }
        let (element, (key, value)) = (self.len() as u32, key(name));
        self.names.push(if value.is_some() && unquoted(name) != key { key } else { name });
        if let Some(slot) = value.filter(|&value| value < 4 * u64::from(element) + 1024) {
            self.small.resize(self.small.len().max(slot as usize + 1), None);
            self.small[slot as usize] = Some(element);
        } else {
            let rehash = |&known: &u32| self.hasher.hash_one(unquoted(&self.names[known as usize]));
            self.hashed.insert_unique(self.hasher.hash_one(key), element, rehash);
        }
        element
    }
}

pub(crate) fn is_same_element(a: &[u8], b: &[u8]) -> bool {
    key(a).0 == key(b).0
}

/// The text that identifies a name, and its value if it is an integer. `01` and `"1"` both mean
/// `1`.
fn key(name: &[u8]) -> (&[u8], Option<u64>) {
    let mut key = unquoted(name);
    let value = natural(key);
    while value.is_some() && key.len() > 1 && key[0] == b'0' {
        key = &key[1..];
    }
    (key, value)
}

/// What is within a pair of quotes or bars, or else all of `text`.
pub(crate) fn unquoted(text: &[u8]) -> &[u8] {
    match text {
        [open, inside @ .., close]
            if open == close
                && QUOTES.contains(open)
                && !inside.is_empty()
                && !inside.contains(open) =>
        {
            inside
        }
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_keeps_its_element_once_it_counts_as_small() {
        let mut names = Names::default();
        assert_eq!(names.intern(b"5000"), 0);
        for label in 1..3000u32 {
            assert_eq!(names.intern(label.to_string().as_bytes()), label);
        }
        assert_eq!(names.intern(b"005000"), 0);
    }

    #[test]
    fn labels_past_64_bits_stay_apart() {
        let mut names = Names::default();
        let labels =
            ["99999999999999999999998", "99999999999999999999999", "099999999999999999999998"];
        assert_eq!(labels.map(|label| names.intern(label.as_bytes())), [0, 1, 0]);
    }
}
