//! Copies terms into another graph, with constants replaced and nested conjunctions flattened.

use crate::read::smt::term::{Op, Term, Terms};

pub(super) struct Rewriter<'a> {
    from: &'a Terms,
    pub to: Terms,
    /// By node: its copy, and for a constant the term that should replace it.
    images: Vec<Option<Term>>,
    pub definitions: Vec<Option<Term>>,
    /// Whether a conjunction is merged into one that has it as an operand.
    is_merged: Vec<bool>,
    is_open: Vec<bool>,
    pub steps: usize,
    /// The work that was lost on nodes abandoned because of cyclic definitions, in operands.
    wasted: usize,
    /// Each open node, with where its operands start in `operands`, and the next to visit.
    frames: Vec<(Term, usize, usize)>,
    operands: Vec<Term>,
}

impl<'a> Rewriter<'a> {
    /// A shared conjunction is flattened only if `is_canonical`. Terms that differ only in the
    /// order and grouping of operands then become one node, at the price of some copying.
    pub fn new(from: &'a Terms, to: Terms, is_canonical: bool) -> Self {
        let mut uses = vec![0u8; from.len()];
        for node in from.all().flat_map(|term| from.operands(term)).map(|operand| operand.node()) {
            uses[node] = uses[node].saturating_add(1);
        }
        let is_merged =
            |term: Term| from.op(term) == Op::And && (is_canonical || uses[term.node()] == 1);
        Rewriter {
            is_merged: from.all().map(is_merged).collect(),
            images: vec![None; from.len()],
            definitions: vec![None; from.len()],
            is_open: vec![false; from.len()],
            from,
            to,
            steps: 0,
            wasted: 0,
            frames: Vec::new(),
            operands: Vec::new(),
        }
    }

    /// Replaces a constant by another. The other is not replaced in turn.
    pub fn rename(&mut self, constant: Term, other: Term) {
        self.images[constant.node()] =
            Some(self.to.node(self.from.op(other), self.from.sort(other), &[]));
    }

    fn image(&self, term: Term) -> Option<Term> {
        self.images[term.node()].map(|image| image.negated_if(term.is_negated()))
    }

    /// Copies a term, or returns `None` after `budget` steps. A definition that leads back to its
    /// own constant is removed from [`Rewriter::definitions`].
    pub fn rewrite(&mut self, root: Term, budget: usize) -> Option<Term> {
        let mut scratch = Vec::new();
        if self.image(root).is_none() {
            self.open(root.plain(), budget)?;
        }
        while let Some(&mut (node, base, ref mut next)) = self.frames.last_mut() {
            if let Some(&operand) = self.operands.get(*next) {
                *next += 1;
                if self.is_open[operand.node()] {
                    self.cancel_definition(budget)?;
                } else if self.image(operand).is_none() {
                    self.open(operand.plain(), budget)?;
                }
                continue;
            }
            scratch.clear();
            scratch.extend(self.operands[base..].iter().filter_map(|&operand| self.image(operand)));
            self.images[node.node()] = Some(match self.definitions[node.node()] {
                Some(_) => scratch[0],
                None => self.to.make(self.from.op(node), self.from.sort(node), &mut scratch),
            });
            self.close();
        }
        self.image(root)
    }

    fn open(&mut self, node: Term, budget: usize) -> Option<()> {
        let base = self.operands.len();
        self.operands.extend(self.from.operands(node).iter().chain(&self.definitions[node.node()]));
        let mut at = base;
        while let Some(&operand) = self.operands.get(at) {
            self.steps += 1;
            if self.steps > budget {
                return None;
            }
            if self.from.op(node) == Op::And
                && !operand.is_negated()
                && self.is_merged[operand.node()]
            {
                self.operands.swap_remove(at);
                self.operands.extend(self.from.operands(operand));
            } else {
                at += 1;
            }
        }
        self.is_open[node.node()] = true;
        self.frames.push((node, base, base));
        Some(())
    }

    fn close(&mut self) -> Term {
        let (node, base, _) = self.frames.pop().expect("a node is open");
        self.operands.truncate(base);
        self.is_open[node.node()] = false;
        node
    }

    /// Breaks a cycle, which only a definition can close, by abandoning the innermost definition.
    /// Once that has wasted the work of a few passes, all pending definitions are abandoned.
    fn cancel_definition(&mut self, budget: usize) -> Option<()> {
        if self.wasted > 4 * self.from.size() {
            for (definition, image) in self.definitions.iter_mut().zip(&self.images) {
                if image.is_none() {
                    *definition = None;
                }
            }
        }
        loop {
            let before = self.operands.len();
            let node = self.close();
            self.wasted += before - self.operands.len();
            if self.definitions[node.node()].take().is_some() || self.frames.is_empty() {
                return self.open(node, budget);
            }
        }
    }
}
