//! Proves that a formula and a guessed relation say the same, in both directions.
//!
//! *The formula implies the relation* if the graph is chordal, and the formula has every clause of
//! every triangle. A wrong cycle then has a chord, and so shrinks to a wrong triangle.
//!
//! *The relation implies a clause* if the clause forbids a cycle of steps that the kind forbids
//! too. No other clause is removed.

use super::index::{Index, Pairs};
use super::shape::{Shape, Step};
use super::table::{Cell, Table};
use crate::base::literal::Lit;
use crate::base::options::{Kind, Order};
use crate::base::outcome::{Halt, Stop};
use crate::encode::elimination;

/// Stop counting once the missing clauses far outnumber the present ones.
const MAX_MISSING_PER_PRESENT: u64 = 16;
const BASE_MISSING: u64 = 1000;
/// With more missing clauses than this, as a fraction of the present ones, a guess is probably
/// wrong.
const MAX_MISSING_FRACTION: f64 = 0.1;

/// How many of the triangle clauses of a table the formula has.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// The clauses that are present. Those that a constant satisfies are not counted.
    pub present: u64,
    pub missing: u64,
    pub triangles: u64,
    pub is_chordal: bool,
    /// One of the missing clauses that has three variables.
    pub first_missing: Option<[Lit; 3]>,
}

impl Tally {
    pub fn proves_transitivity(&self) -> bool {
        self.missing == 0 && self.is_chordal
    }

    /// Whether so little is missing that the guess is probably right, and the loop at fault.
    pub fn is_nearly_complete(&self) -> bool {
        self.missing as f64 <= MAX_MISSING_FRACTION * self.present as f64
    }

    #[inline]
    fn note(&mut self, is_present: bool) {
        if is_present { self.present += 1 } else { self.missing += 1 }
    }
}

/// Looks for the clause `a<b & b<c -> a<c` of every three elements of every triangle.
pub(super) fn tally(
    table: &Table,
    index: &Index,
    clauses: &mut Pairs,
    stop: &Stop<'_>,
) -> Result<Tally, Halt> {
    let mut tally = Tally::default();
    // The clauses whose conclusion is the constant false. They are looked up afterwards, by their
    // first premise.
    let mut exclusions: Vec<[Lit; 2]> = Vec::new();
    // The clauses that no clause with their conclusion subsumes.
    let mut doubtful: Vec<[Lit; 3]> = Vec::new();
    for (a, Cell { other: c, out, into }) in table.cells() {
        stop.steps(table.rows[a as usize].len().min(table.rows[c as usize].len()))?;
        let directions = [([a, c], out), ([c, a], into)];
        for &(pair, conclusion) in &directions[..if table.shape == Shape::Equality { 1 } else { 2 }]
        {
            match conclusion {
                Lit::TRUE => continue,
                Lit::FALSE => {}
                _ => clauses.fill_with_clauses(index, conclusion),
            }
            table.for_each_apex(pair, |from_first, from_last| {
                match (!from_first.out, !from_last.into, conclusion) {
                    (Lit::TRUE, _, _) | (_, Lit::TRUE, _) => {}
                    (first, second, Lit::FALSE) => {
                        exclusions.push([first.max(second), first.min(second)])
                    }
                    (first, second, _) if clauses.subsume(first, second) => tally.present += 1,
                    (first, second, _) => doubtful.push([first, second, conclusion]),
                }
            });
        }
        for clause @ [first, second, _] in doubtful.drain(..) {
            let is_present = index.implications.has(!first, second);
            tally.note(is_present);
            if !is_present && !first.is_constant() && !second.is_constant() {
                tally.first_missing.get_or_insert(clause);
            }
        }
        if tally.missing > BASE_MISSING + MAX_MISSING_PER_PRESENT * tally.present {
            return Ok(tally);
        }
    }
    exclusions.sort_unstable_by_key(|&[first, _]| first);
    for alike in exclusions.chunk_by(|a, b| a[0] == b[0]) {
        clauses.fill_with_clauses(index, alike[0][0]);
        for &[_, second] in alike {
            tally.note(second != Lit::FALSE && clauses.contains([second, Lit::FALSE]));
        }
    }
    if table.shape == Shape::Tournament {
        // Each clause was counted three times, once with each literal as its conclusion.
        (tally.present, tally.missing) = (tally.present.div_ceil(3), tally.missing.div_ceil(3));
    }
    tally.triangles = table.triangles();
    tally.is_chordal = is_chordal(table, tally.triangles);
    Ok(tally)
}

fn is_chordal(table: &Table, triangles: u64) -> bool {
    table.is_complete() || {
        // Least fill finds an order without fill whenever there is one.
        let order = elimination::greedy(&table.graph(), Order::MinFill, triangles);
        !order.cut_short && order.fill == 0
    }
}

/// The kind of a transitive relation, from the binary clauses between the two directions of every
/// pair.
pub(super) fn kind(table: &Table, index: &Index) -> Kind {
    let has_all = |clause: fn(Cell) -> [Lit; 2]| {
        table.cells().map(|(_, cell)| clause(cell)).all(|[a, b]| index.has_binary(a, b))
    };
    if has_all(|cell| [!cell.out, cell.into]) && has_all(|cell| [cell.out, !cell.into]) {
        return Kind::Equality;
    }
    let is_strict = has_all(|cell| [!cell.out, !cell.into]);
    let is_total = has_all(|cell| [cell.out, cell.into]);
    match (is_strict, is_total) {
        (true, true) => Kind::TotalOrder,
        (true, false) => Kind::PartialOrder,
        (false, true) => Kind::WeakOrder,
        (false, false) => Kind::Preorder,
    }
}

/// Whether a relation forbids these two or three steps together.
#[inline]
pub(super) fn forbids(kind: Kind, table: &Table, steps: &[Step]) -> bool {
    let is_undirected = kind == Kind::Equality;
    let is_same =
        |these: [u32; 2], [a, b]: [u32; 2]| these == [a, b] || is_undirected && these == [b, a];
    let against = steps.iter().filter(|step| step.is_against).count();
    match *steps {
        [first, second, third] => {
            let closing = Step::closing([first, second], is_undirected);
            closing.is_some_and(|ends| is_same(ends, third.ends)) && forbids_cycle(kind, against)
        }
        [first, Step { ends: [a, b], .. }] if is_same(first.ends, [b, a]) => {
            forbids_cycle(kind, against)
        }
        // The third step of the cycle is a constant.
        [first, second] => {
            let closing = Step::closing([first, second], is_undirected);
            closing.and_then(|ends| table.cell(ends)).is_some_and(|Cell { out, into, .. }| {
                out == Lit::TRUE && forbids_cycle(kind, against)
                    || into == Lit::FALSE && forbids_cycle(kind, against + 1)
            })
        }
        _ => false,
    }
}

/// Whether a kind forbids a cycle in which `against` steps go against a false pair, and the others
/// go along true pairs.
#[inline]
fn forbids_cycle(kind: Kind, against: usize) -> bool {
    match kind {
        Kind::Equality | Kind::Preorder => against == 1,
        Kind::WeakOrder => against >= 1,
        Kind::TotalOrder => true,
        Kind::PartialOrder => against <= 1,
        Kind::Acyclic => against == 0,
    }
}
