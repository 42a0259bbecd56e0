//! Derives the encoding of acyclic arcs, in a DRAT proof, from the columns of reachability.
//!
//! The fill variable `fill(a,b)` is new, and its clauses with a positive sign all come before it is
//! first used. At that point these lemmas are resolution asymmetric tautologies (RAT) on it:
//!
//! ```text
//! fill(a,b) & reach(b,c) -> reach(a,c)      for each c
//! ```
//!
//! As in the file's own clauses for arcs, `reach(c,c)` is true as a premise and false as a
//! conclusion. The lemmas let a fill edge act like an arc, so unit propagation refutes two opposite
//! edges.

use std::io;

use hashbrown::HashMap;

use crate::base::literal::{Lit, Var};
use crate::encode::encoding::Sink;
use crate::formula::relation::Edge;

pub(in crate::encode::infer) struct Lemmas {
    /// By element: its strongly connected component. By component: the targets of its columns.
    component: Vec<u32>,
    targets: Vec<Vec<u32>>,
    /// The literal or constant that says that the first element reaches the second.
    reaches: HashMap<[u32; 2], Lit>,
}

impl Lemmas {
    pub(super) fn new(component: Vec<u32>) -> Self {
        Lemmas { targets: vec![Vec::new(); component.len()], component, reaches: HashMap::new() }
    }

    pub(super) fn add_column(&mut self, target: u32, column: &HashMap<u32, Lit>) {
        let own = self.component[target as usize];
        self.targets[own as usize].push(target);
        let rows = column.iter().filter(|&(&row, _)| self.component[row as usize] == own);
        self.reaches.extend(rows.map(|(&row, &lit)| ([row, target], lit)));
    }

    /// A sink that passes the clauses of an encoding on to a `proof`, with the lemmas of each
    /// `fill` edge before its first use.
    pub fn before(&self, fill: Vec<Edge>, proof: &mut impl Sink) -> impl Sink {
        let mut unused: HashMap<Var, Edge> =
            fill.into_iter().map(|edge| (edge.lit.var(), edge)).collect();
        let mut line = Vec::new();
        move |clause: &[Lit]| {
            for lit in clause.iter().filter(|lit| !lit.is_positive()) {
                if let Some(edge) = unused.remove(&lit.var()) {
                    self.write(edge, proof)?;
                }
            }
            // A checker takes the first literal as the pivot.
            clause.clone_into(&mut line);
            if let Some(pivot) = line.iter().position(|lit| unused.contains_key(&lit.var())) {
                line.swap(0, pivot);
            }
            proof.clause(&line)
        }
    }

    fn write(
        &self,
        Edge { ends: [tail, head], lit }: Edge,
        proof: &mut impl Sink,
    ) -> io::Result<()> {
        for &target in &self.targets[self.component[tail as usize] as usize] {
            // An element has no variable in a column only if constants settle all of its arcs
            // there.
            let reaches =
                |element: u32| self.reaches.get(&[element, target]).copied().unwrap_or(Lit::FALSE);
            let premise = if head == target { Lit::TRUE } else { reaches(head) };
            let conclusion = if tail == target { Lit::FALSE } else { reaches(tail) };
            if premise != Lit::FALSE && conclusion != Lit::TRUE {
                let lits =
                    [!lit, !premise, conclusion].into_iter().filter(|&lit| lit != Lit::FALSE);
                proof.clause(&lits.collect::<Vec<_>>())?;
            }
        }
        Ok(())
    }
}
