//! Copies the body of a `define-fun` for each use.

use hashbrown::HashSet;

use super::parser::{Macro, Parser};
use crate::base::error::Result;
use crate::read::smt::limits;
use crate::read::smt::term::{Op, Sort, Term};

impl Parser<'_> {
    pub fn new_macro(&mut self, parameters: Vec<Sort>, body: Term) -> Result<Macro> {
        Ok(Macro { parameters, open_nodes: self.open_nodes(body)?, body })
    }

    fn open_nodes(&mut self, term: Term) -> Result<Vec<Term>> {
        let (mut nodes, mut seen, mut next) = (vec![term.plain()], HashSet::new(), 0);
        nodes.retain(|&node| self.script.terms.is_open(node));
        while let Some(&node) = nodes.get(next) {
            let operands = self.script.terms.operands(node).iter().map(|operand| operand.plain());
            nodes.extend(
                operands
                    .filter(|&operand| self.script.terms.is_open(operand) && seen.insert(operand)),
            );
            next += 1;
        }
        nodes.sort_unstable();
        self.spend(&nodes).map(|()| nodes)
    }

    fn spend(&mut self, nodes: &[Term]) -> Result<()> {
        self.expanded += nodes
            .iter()
            .map(|&node| 1 + self.script.terms.operands(node).len() as u64)
            .sum::<u64>();
        if self.expanded > limits::EXPANSION {
            return Err(self.refusal("the expansion of `define-fun`", limits::EXPANSION));
        }
        Ok(())
    }

    pub fn expand(&mut self, number: usize, arguments: &[Term]) -> Result<Term> {
        let key = (number, arguments.to_vec());
        if let Some(&known) = self.expansions.get(&key) {
            return Ok(known);
        }
        let nodes = self.macros[number].open_nodes.clone();
        self.spend(&nodes)?;
        let (terms, mut images) = (&mut self.script.terms, Vec::with_capacity(nodes.len()));
        let image = |images: &[Term], term: Term| match nodes.binary_search(&term.plain()) {
            Ok(at) => images[at].negated_if(term.is_negated()),
            Err(_) => term,
        };
        for &node in &nodes {
            let mut operands =
                terms.operands(node).iter().map(|&operand| image(&images, operand)).collect();
            images.push(match terms.op(node) {
                Op::Parameter(at) => arguments[at as usize],
                op => terms.make(op, terms.sort(node), &mut operands),
            });
        }
        Ok(*self.expansions.entry(key).or_insert(image(&images, self.macros[number].body)))
    }
}
