//! The inequalities of the linear program, with their multipliers.

use hashbrown::HashSet;

use crate::base::literal::Lit;

/// A row of more literals than this is long.
const MAX_SHORT_ROW: usize = 8;

/// At least `at_least` of its literals are true. For a clause that is 1.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub length: u32,
    pub at_least: u32,
    /// For how many rounds its multiplier has been 0.
    pub idle_rounds: u32,
    /// The Lagrangian multiplier, or dual value. It is never negative.
    pub multiplier: f64,
    /// The reciprocal of the sum of its variables' step sizes.
    pub inverse_step: f64,
}

/// All rows. Their literals are stored end to end in `lits`.
#[derive(Clone, Default)]
pub(super) struct Rows {
    pub rows: Vec<Row>,
    pub lits: Vec<Lit>,
}

impl Rows {
    pub fn iter(&self) -> impl Iterator<Item = (&Row, &[Lit])> {
        let mut rest = &self.lits[..];
        self.rows.iter().map(move |row| {
            let lits;
            (lits, rest) = rest.split_at(row.length as usize);
            (row, lits)
        })
    }

    /// Keeps the rows for which `keep` returns true. `keep` may also change a row.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut Row, &[Lit]) -> bool) {
        let (mut read, mut written) = (0, 0);
        self.rows.retain_mut(|row| {
            let span = read..read + row.length as usize;
            read = span.end;
            let is_kept = keep(row, &self.lits[span.clone()]);
            if is_kept {
                self.lits.copy_within(span, written);
                written += row.length as usize;
            }
            is_kept
        });
        self.lits.truncate(written);
    }

    /// Takes the `fixed` variables out of the long rows, where they would be most of the work.
    pub fn shorten(&mut self, fixed: &[Option<bool>]) {
        let (mut read, mut written) = (0, 0);
        for row in &mut self.rows {
            let (span, start) = (read..read + row.length as usize, written);
            read = span.end;
            for place in span {
                let lit = self.lits[place];
                match fixed[lit.var().index()].filter(|_| row.length as usize > MAX_SHORT_ROW) {
                    Some(value) => {
                        row.at_least =
                            row.at_least.saturating_sub((value == lit.is_positive()).into())
                    }
                    None => {
                        self.lits[written] = lit;
                        written += 1;
                    }
                }
            }
            row.length = (written - start) as u32;
        }
        self.lits.truncate(written);
    }
}

/// Adds rows that are not there yet.
pub(super) struct NewRows<'a> {
    rows: &'a mut Rows,
    fixed: &'a [Option<bool>],
    /// If two rows have the same hash, the second is lost. That only weakens the bound.
    hashes: HashSet<u64>,
    pub added: usize,
}

impl<'a> NewRows<'a> {
    pub fn new(rows: &'a mut Rows, fixed: &'a [Option<bool>]) -> Self {
        let hashes = rows.iter().map(|(_, lits)| hash(lits)).collect();
        NewRows { rows, fixed, hashes, added: 0 }
    }

    /// Adds a clause as a row. A repeated literal counts once, which makes the row stronger.
    pub fn add_clause(&mut self, lits: &mut Vec<Lit>) {
        lits.sort_unstable();
        lits.dedup();
        self.add(lits, 1);
    }

    /// Adds the row that `at_least` of the literals are true. The literals must be sorted.
    pub fn add(&mut self, lits: &[Lit], at_least: usize) {
        let (start, mut true_constants) = (self.rows.lits.len(), 0);
        for &lit in lits {
            match self.fixed[lit.var().index()]
                .filter(|_| lits.len() > MAX_SHORT_ROW || lit.is_constant())
            {
                Some(value) => true_constants += usize::from(value == lit.is_positive()),
                None => self.rows.lits.push(lit),
            }
        }
        if at_least <= true_constants || !self.hashes.insert(hash(&self.rows.lits[start..])) {
            self.rows.lits.truncate(start);
        } else {
            self.rows.rows.push(Row {
                length: (self.rows.lits.len() - start) as u32,
                at_least: (at_least - true_constants) as u32,
                idle_rounds: 0,
                multiplier: 0.0,
                inverse_step: 0.0,
            });
            self.added += 1;
        }
    }
}

/// A hash without a random seed, so that runs repeat.
fn hash(lits: &[Lit]) -> u64 {
    let mix = |hash: u64, lit: &Lit| {
        (hash.rotate_left(29) ^ lit.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    lits.iter().fold(1, mix)
}
