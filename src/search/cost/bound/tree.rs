//! The tree of branch and cut, which is searched depth first.
//!
//! Invariant: every model that is better than the best agrees with the fixed variables of the
//! current node, or of a node that is still open.

use super::program::Program;
use crate::base::literal::{Lit, Var};

/// The memory that all open nodes may take, in words: a base, plus a multiple of the current node's
/// size.
const BASE_MEMORY: usize = 1 << 22;
const MEMORY_IN_NODES: usize = 3;

/// When a node stops its rounds and branches: after a minimum number of rounds, once the last third
/// of them has closed less than a given fraction of the remaining gap. A child starts where its
/// parent ended, and so needs fewer rounds.
struct Patience {
    rounds: usize,
    share: f64,
}
const ROOT_PATIENCE: Patience = Patience { rounds: 12, share: 0.1 };
const CHILD_PATIENCE: Patience = Patience { rounds: 2, share: 0.4 };

#[derive(Clone)]
pub(super) struct Node {
    pub program: Program,
    /// A lower bound on the node's models that are better than the best.
    pub lower: i128,
    /// The highest unrounded bound after each of its rounds.
    estimates: Vec<f64>,
}

impl Node {
    pub fn rounds(&self) -> usize {
        self.estimates.len()
    }

    pub fn note_round(&mut self, estimate: f64) {
        self.estimates.push(self.estimates.last().map_or(estimate, |last| last.max(estimate)));
    }

    /// How far its bound is below `most`.
    fn gap(&self, most: i128) -> f64 {
        (most as f64 - self.estimates.last().unwrap_or(&0.0)).max(0.0)
    }
}

pub(super) struct Tree {
    pub node: Node,
    depth: i32,
    /// The unexplored children of the current node's ancestors, each with its depth, the deepest
    /// last.
    open: Vec<(Node, i32)>,
    /// The root as it was when it was branched on, and its gap at that time.
    root: Option<(Node, f64)>,
    /// The fraction of the tree that is still open, counting each child as half of its parent.
    pub unexplored: f64,
}

impl Tree {
    pub fn new(program: Program) -> Self {
        let node = Node { program, lower: 0, estimates: Vec::new() };
        Tree { node, depth: 0, open: Vec::new(), root: None, unexplored: 1.0 }
    }

    pub fn is_at_root(&self) -> bool {
        self.root.is_none()
    }

    /// A lower bound on the models that are better than the best. A child's bound is at least its
    /// parent's.
    pub fn lower_bound(&self) -> i128 {
        self.open.first().map_or(self.node.lower, |(node, _)| node.lower)
    }

    /// What is left to do, in units of cost: the gap at the root, times the open share of the tree.
    pub fn gap(&self, most: i128) -> f64 {
        self.root.as_ref().map_or(&self.node, |(root, _)| root).gap(most) * self.unexplored
    }

    /// Whether the latest rounds have gained so little that more would not close the node.
    pub fn is_stalled(&self, most: i128) -> bool {
        let Patience { rounds, share } =
            if self.is_at_root() { ROOT_PATIENCE } else { CHILD_PATIENCE };
        let estimates = &self.node.estimates;
        estimates.len() >= rounds && {
            let last = estimates.len() - 1;
            estimates[last] - estimates[last * 2 / 3] <= share * self.node.gap(most)
        }
    }

    pub fn has_room(&self) -> bool {
        self.open.len().saturating_sub(MEMORY_IN_NODES) * self.node.program.size() <= BASE_MEMORY
    }

    /// Splits the current node, which must have a free variable, and continues with one child.
    pub fn branch(&mut self, most: i128) {
        let lit = choose_literal(&self.node.program);
        self.root.get_or_insert_with(|| (self.node.clone(), self.node.gap(most)));
        self.node.estimates.clear();
        self.depth += 1;
        let mut sibling = self.node.clone();
        self.node.program.fix(lit);
        sibling.program.fix(!lit);
        self.open.push((sibling, self.depth));
    }

    /// Moves on to the next open node. If there is none, the best model is optimal.
    pub fn close_node(&mut self) {
        self.unexplored = (self.unexplored - 0.5f64.powi(self.depth)).max(0.0);
        match self.open.pop() {
            Some(next) => (self.node, self.depth) = next,
            None => self.node.lower = i128::MAX,
        }
    }

    /// Restarts from the root once the root's gap has halved. A tree that was grown while the best
    /// model was poor is far larger than necessary.
    pub fn restart_if_closer(&mut self, most: i128) {
        if let Some((root, _)) = self.root.take_if(|(root, gap)| root.gap(most) < *gap / 2.0) {
            *self = Tree { node: root, depth: 0, open: Vec::new(), root: None, unexplored: 1.0 };
        }
    }
}

/// Chooses a variable that is far from both 0 and 1 and whose rows have large multipliers, so that
/// fixing it either way lifts the bound. Returns its likelier value. Pseudo-costs made the trees no
/// smaller.
fn choose_literal(program: &Program) -> Lit {
    let mut load = vec![f64::MIN_POSITIVE; program.fixed.len()];
    for (row, lits) in program.rows.iter() {
        for lit in lits {
            load[lit.var().index()] += row.multiplier;
        }
    }
    let value = |var: Var| program.centre.value(var.positive());
    let free = (0..load.len() as u32).map(Var).filter(|&var| program.is_free(var));
    let scored = free.map(|var| (value(var) * (1.0 - value(var)) * load[var.index()], var));
    let (_, var) = scored.max_by(|(a, _), (b, _)| a.total_cmp(b)).expect("a variable is free");
    var.lit(value(var) > 0.5)
}
