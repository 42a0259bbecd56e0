//! Numbers the elements by first appearance, and keeps their names.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::text::natural;
use crate::lists::Lists;

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    names: Lists<u8>,
    /// The element of each small integer, which spares most inputs a cache miss in `hashed` for
    /// every name. It grows with the number of elements, never with the size of a label.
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

    /// The number of the element called `name`, which is new if the name is. `01` is `1`.
    pub fn intern(&mut self, mut name: &[u8]) -> u32 {
        let value = natural(name);
        while let (Some(_), [b'0', rest @ ..], 2..) = (value, name, name.len()) {
            name = rest;
        }
        let slot = value.filter(|&value| value < 4 * self.len() as u64 + 1024).map(|v| v as usize);
        if let Some(&Some(element)) = slot.and_then(|slot| self.small.get(slot)) {
            return element;
        }
        // An integer that is small by now may have been hashed when it was not.
        let hash = self.hasher.hash_one(name);
        if let Some(&element) = self.hashed.find(hash, |&known| self.name(known as usize) == name) {
            return element;
        }
        let element = self.len() as u32;
        self.names.push(name);
        if let Some(slot) = slot {
            self.small.resize(self.small.len().max(slot + 1), None);
            self.small[slot] = Some(element);
        } else {
            let rehash = |&known: &u32| self.hasher.hash_one(&self.names[known as usize]);
            self.hashed.insert_unique(hash, element, rehash);
        }
        element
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
