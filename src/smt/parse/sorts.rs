//! The sorts that a script has: declared ones, which may take sorts as arguments, and abbreviations.

use hashbrown::HashMap;

use crate::error::quoted;
use crate::smt::limits;
use crate::smt::term::{BOOL, Sort};

/// A declared name, or a parameter's place in a `define-sort`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head<'a> {
    Named(&'a [u8]),
    Parameter(usize),
}

pub(super) struct Sorts<'a> {
    all: Vec<(Head<'a>, Vec<Sort>)>,
    numbers: HashMap<(Head<'a>, Vec<Sort>), Sort>,
    /// The number of arguments that each name takes, and what it abbreviates.
    pub scope: HashMap<&'a [u8], (usize, Option<Sort>)>,
    steps: u64,
}

impl Default for Sorts<'_> {
    fn default() -> Self {
        let scope = [(&b"Bool"[..], (0, Some(BOOL)))].into();
        Sorts {
            all: vec![(Head::Named(b"Bool"), Vec::new())],
            numbers: HashMap::new(),
            scope,
            steps: 0,
        }
    }
}

impl<'a> Sorts<'a> {
    pub fn intern(&mut self, head: Head<'a>, arguments: Vec<Sort>) -> Sort {
        *self.numbers.entry((head, arguments)).or_insert_with_key(|key| {
            self.all.push(key.clone());
            self.all.len() as Sort - 1
        })
    }

    /// `None` past the limits.
    pub fn substitute(&mut self, sort: Sort, arguments: &[Sort], depth: usize) -> Option<Sort> {
        self.steps += 1;
        match self.all[sort as usize].clone() {
            _ if depth > limits::SORT_DEPTH || self.steps > limits::EXPANSION => None,
            (Head::Parameter(at), _) => Some(arguments[at]),
            (_, inner) if inner.is_empty() => Some(sort),
            (head, inner) => {
                let inner = inner.into_iter().map(|it| self.substitute(it, arguments, depth + 1));
                let inner = inner.collect::<Option<_>>()?;
                Some(self.intern(head, inner))
            }
        }
    }

    pub fn name(&self, sort: Sort) -> String {
        match &self.all[sort as usize] {
            (Head::Named(name), inner) if inner.is_empty() => quoted(name),
            (Head::Named(name), _) => quoted(&[b"(", *name, b" ...)"].concat()),
            (Head::Parameter(_), _) => unreachable!("no term has such a sort"),
        }
    }
}
