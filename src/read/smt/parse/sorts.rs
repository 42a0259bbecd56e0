//! The sorts that a script has: declared ones, which may take sorts as arguments, and abbreviations.

use hashbrown::HashMap;

use crate::base::error::quoted;
use crate::read::smt::limits;
use crate::read::smt::term::{BOOL, Sort};

/// The two sorts of numbers. Nothing is known of them but that they are infinite.
pub(super) const INT: Sort = 1;
pub(super) const REAL: Sort = 2;

/// The head of a sort: a declared name with the offset of its declaration, or the index of a
/// parameter of a `define-sort`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head<'a> {
    Named(&'a [u8], usize),
    Parameter(usize),
}

/// What the name of a sort stands for.
#[derive(Clone, Copy)]
pub(super) enum Definition {
    /// It was declared at this offset.
    Declared(usize),
    Abbreviated(Sort),
    /// It needs something outside QF_UF, which has this index in `Parser::foreign`.
    Foreign(u32),
}

/// A limit that an abbreviation exceeds, as its description and its value.
pub(super) type Limit = (&'static str, u64);
pub(super) const NESTING: Limit = ("the nesting of a sort", limits::SORT_DEPTH as u64);

pub(super) struct Sorts<'a> {
    all: Vec<(Head<'a>, Vec<Sort>)>,
    numbers: HashMap<(Head<'a>, Vec<Sort>), Sort>,
    /// The number of arguments that each name takes, and what it stands for.
    pub scope: HashMap<&'a [u8], (usize, Definition)>,
    steps: u64,
}

impl Default for Sorts<'_> {
    fn default() -> Self {
        let scope = [(&b"Bool"[..], (0, Definition::Abbreviated(BOOL)))].into();
        Sorts {
            all: ["Bool", "Int", "Real"]
                .map(|name| (Head::Named(name.as_bytes(), 0), Vec::new()))
                .into(),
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

    pub fn substitute(
        &mut self,
        sort: Sort,
        arguments: &[Sort],
        depth: usize,
    ) -> Result<Sort, Limit> {
        self.steps += 1;
        match self.all[sort as usize].clone() {
            _ if depth > limits::SORT_DEPTH => Err(NESTING),
            _ if self.steps > limits::EXPANSION => {
                Err(("the expansion of `define-sort`", limits::EXPANSION))
            }
            (Head::Parameter(at), _) => Ok(arguments[at]),
            (_, inner) if inner.is_empty() => Ok(sort),
            (head, inner) => {
                let inner =
                    inner.into_iter().map(|sort| self.substitute(sort, arguments, depth + 1));
                let inner = inner.collect::<Result<_, _>>()?;
                Ok(self.intern(head, inner))
            }
        }
    }

    pub fn name(&self, sort: Sort) -> String {
        match &self.all[sort as usize] {
            (Head::Named(name, _), inner) if inner.is_empty() => quoted(name),
            (Head::Named(name, _), _) => quoted(&[b"(", *name, b" ...)"].concat()),
            (Head::Parameter(_), _) => unreachable!("no term has such a sort"),
        }
    }
}
