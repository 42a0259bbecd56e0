//! A binary rank for each element of the kernel, which must rise along every true link (after Zhou,
//! Wang and Yap).
//!
//! Of two equal ranks, the later position counts as the lower. The ranks then order the kernel
//! totally, so there is no cycle, and there are enough ranks for any order. So the encoding is
//! exact.

use std::io;

use super::links::{IN, Links};
use crate::base::literal::{Lit, Var};
use crate::encode::elimination::Kernel;
use crate::encode::encoding::bitvector::bits;
use crate::encode::encoding::{Sink, Size};

/// An estimate of the clauses for a kernel of this size.
pub(super) fn clauses(kernel: Kernel) -> u64 {
    (3 * bits(kernel.vertices)).saturating_sub(1) * kernel.edges
}

impl Links {
    fn ranked(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.places(self.eliminated..self.positions())
            .filter(|&(_, _, place)| self.rows.items()[place].may_be(true))
    }

    /// The opposite link, if it is ranked and its comparison is the negation of this one's.
    fn ranked_twin(&self, at: usize, side: usize, place: usize) -> Option<usize> {
        self.twin(at, side, place).filter(|&twin| self.rows.items()[twin].may_be(true))
    }

    pub(super) fn ranks_size(&self) -> Size {
        let kernel = (self.positions() - self.eliminated) as u64;
        let (bits, mut size) = (bits(kernel), Size::default());
        for (at, side, place) in self.ranked() {
            size.clauses += 3 * bits - 1 - u64::from(side == IN);
            size.auxiliary_variables +=
                if self.ranked_twin(at, side, place).is_some() { 0 } else { bits - 1 };
        }
        size.auxiliary_variables += if size.clauses > 0 { bits * kernel } else { 0 };
        size
    }

    /// Emits the comparisons. Their variables follow `last`, which is advanced.
    pub fn emit_ranks(&self, Var(last): &mut Var, sink: &mut impl Sink) -> io::Result<()> {
        let kernel = (self.positions() - self.eliminated) as u32;
        let (bits, ranks) = (bits(kernel.into()) as u32, *last);
        let rank = |at: u32, bit: u32| {
            Var(ranks + 1 + (at - self.eliminated as u32) * bits + bit).positive()
        };
        *last += self.ranked().next().map_or(0, |_| bits * kernel);
        let mut clause = |lits: [Lit; 3]| {
            let kept: Vec<Lit> = lits.into_iter().filter(|&lit| lit != Lit::FALSE).collect();
            sink.clause(&kept)
        };
        // The first carry variable of each link of the current row.
        let mut carries = vec![0; kernel as usize];
        for (at, side, place) in self.ranked() {
            let edge = self.edge(at, side, place).expect("a link of the kernel is numbered");
            let first = &mut carries[self.rows.items()[place].to as usize - self.eliminated];
            let is_twin = self.ranked_twin(at, side, place).is_some();
            if !is_twin {
                (*first, *last) = (*last + 1, *last + bits - 1);
            }
            // `lower(bit)` says that the first rank is the lower, up to that bit.
            let lower =
                |bit: u32| if bit + 1 == bits { edge.lit } else { Var(*first + bit).lit(!is_twin) };
            for bit in 0..bits {
                let ([a, b], claim) = (edge.ends.map(|end| rank(end, bit)), lower(bit));
                if bit > 0 || side == IN {
                    clause([!claim, !a, b])?;
                }
                if bit > 0 || side != IN {
                    let below = if bit > 0 { lower(bit - 1) } else { Lit::FALSE };
                    clause([!claim, !a, below])?;
                    clause([!claim, b, below])?;
                }
            }
        }
        Ok(())
    }
}
