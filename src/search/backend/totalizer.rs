//! The incremental totalizer (Martins, Joshi, Manquinho and Lynce): a binary tree of adders that
//! counts true literals in unary. An output gets its clauses when it is first asked for. The inputs
//! imply the outputs but not the other way round, which is enough for an upper bound.

use super::Backend;
use crate::base::literal::Lit;

/// Takes the outputs of a totalizer, and the clauses that define them.
pub(crate) trait Definitions {
    fn new_output(&mut self) -> Lit;
    fn define(&mut self, clause: &[Lit]);
}

impl Definitions for Backend {
    fn new_output(&mut self) -> Lit {
        self.new_variable()
    }

    fn define(&mut self, clause: &[Lit]) {
        self.add_implied(clause);
    }
}

pub(crate) struct Totalizer {
    pub inputs: usize,
    halves: Vec<Totalizer>,
    /// Output `k` is true if more than `k` inputs are true.
    outputs: Vec<Lit>,
}

impl Totalizer {
    pub fn new(inputs: &[Lit]) -> Self {
        let (halves, outputs) = match inputs {
            [only] => (Vec::new(), vec![*only]),
            _ => {
                (inputs.chunks(inputs.len().div_ceil(2)).map(Totalizer::new).collect(), Vec::new())
            }
        };
        Totalizer { inputs: inputs.len(), halves, outputs }
    }

    /// A literal that is true if more than `count` inputs are true. There must be more than `count`
    /// inputs.
    pub fn exceeds(&mut self, count: usize, out: &mut impl Definitions) -> Lit {
        while self.outputs.len() <= count {
            let (sum, output) = (self.outputs.len() + 1, out.new_output());
            let [left, right] = &mut self.halves[..] else { unreachable!("a leaf has its output") };
            for share in sum.saturating_sub(right.inputs)..=sum.min(left.inputs) {
                let mut fewer = |half: &mut Totalizer, share: usize| {
                    share.checked_sub(1).map_or(Lit::FALSE, |less| !half.exceeds(less, out))
                };
                let clause = [fewer(left, share), fewer(right, sum - share), output];
                out.define(&clause);
            }
            self.outputs.push(output);
        }
        self.outputs[count]
    }
}
