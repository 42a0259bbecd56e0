//! Reachability, the usual way to spell "no cycle" when only some pairs are arcs:
//!
//! ```text
//! arc(a,b) -> reach(a,b)      arc(a,b) & reach(b,c) -> reach(a,c)      not reach(c,c)
//! ```
//!
//! The variables `reach(_, c)` form the *column* of `c`, which no clause connects with another.
//! Each arc has one clause in it, and together those say that no cycle goes through `c`. So the
//! arcs are acyclic if every cycle has an element whose column is whole. And if they are acyclic,
//! the true paths satisfy every column, so its clauses can go, provided that no other clause has
//! its variables.
//!
//! [`columns`] is the guess, and this is the proof.

mod columns;
mod lemmas;

use hashbrown::HashMap;

use super::index::Index;
use super::worth::is_worth_replacing;
use crate::base::literal::Lit;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::{Edge, Paths, positions};
use columns::{Column, Layout};
pub(super) use lemmas::Lemmas;

/// The budget of the proof, in steps: some for each clause of the columns, plus a base.
const STEPS_PER_CLAUSE: usize = 50;
const BASE_STEPS: usize = 100_000;

pub(super) struct Reachability {
    pub elements: usize,
    /// An arc that is a fact has the constant true. Arcs that are false are left out.
    pub arcs: Vec<Edge>,
    /// The variables of the columns. The repair makes each true exactly if a path joins its ends.
    pub paths: Vec<Edge>,
    pub clauses: u64,
    /// What a DRAT proof needs. It has that only if every element on a cycle has a whole column.
    pub lemmas: Option<Lemmas>,
}

/// `pinned` marks the variables that occur in a relation, or in a clause that the index does not
/// list.
pub(super) fn find(
    index: &Index,
    pinned: impl FnOnce() -> Vec<bool>,
    stop: &Stop<'_>,
) -> Result<Option<Reachability>, Halt> {
    let Some(Layout { elements, arcs, columns }) = columns::guess(index, pinned, stop)? else {
        return Ok(None);
    };
    let all_clauses: usize = columns.iter().map(|column| column.clauses.len()).sum();
    let steps = BASE_STEPS + STEPS_PER_CLAUSE * all_clauses;
    let Some(mut prover) = Prover::new(elements, arcs, steps) else { return Ok(None) };
    let mut targeted: Vec<(u32, &Column)> =
        columns.iter().filter_map(|column| Some((prover.target(column)?, column))).collect();
    targeted.sort_by_key(|&(target, _)| target);

    let (mut paths, mut clauses, mut is_covered) = (Vec::new(), 0, vec![false; elements + 1]);
    let (mut full_clauses, mut lemmas) = (0, Lemmas::new(prover.component.clone()));
    for parts in targeted.chunk_by(|a, b| a.0 == b.0) {
        let target = parts[0].0;
        stop.check()?;
        if prover.start_column(target).is_none() {
            return Ok(None);
        }
        for (_, column) in parts.iter().filter(|(_, column)| prover.take_in(column)) {
            paths.extend(
                column.variables.iter().map(|&(row, lit)| Edge { ends: [row, target], lit }),
            );
            clauses += column.clauses.len() as u64;
            full_clauses += column.clauses.iter().filter(|clause| clause.arc != Lit::TRUE).count();
        }
        is_covered[target as usize] = prover.is_complete();
        lemmas.add_column(target, &prover.reaches);
    }
    let is_open = |arc: &&Edge| !arc.ends.iter().any(|&end| is_covered[end as usize]);
    let open_arcs = prover.arcs.iter().filter(is_open).map(|arc| arc.ends);
    let is_proved = Paths::new(elements, open_arcs).sorted().is_ok() && is_covered.contains(&true);
    // As in a total order, two clauses count as a triangle.
    let is_worth = is_worth_replacing(
        full_clauses as f64 / 2.0,
        (paths.len() + prover.by_literal.len()) as f64,
    );
    let mut inner_arcs = prover.inner_arcs.iter().flatten().map(|&arc| prover.arcs[arc]);
    let has_all_columns = inner_arcs.all(|arc| is_covered[arc.ends[0] as usize]);
    Ok((is_proved && is_worth).then_some(Reachability {
        elements: elements + 1,
        arcs: prover.arcs,
        paths,
        clauses,
        lemmas: has_all_columns.then_some(lemmas),
    }))
}

/// Checks the columns, target by target. An extra element without arcs is the target of the columns
/// in which no arc makes a variable true.
struct Prover {
    arcs: Vec<Edge>,
    /// The index of each arc by its literal, or by its ends if it is a fact.
    by_literal: HashMap<Lit, usize>,
    fact_by_ends: HashMap<[u32; 2], usize>,
    /// The graph of the arcs that are facts, forwards and backwards. `position` is a topological
    /// order of it.
    facts: [Paths; 2],
    position: Vec<u32>,
    /// By element: its strongly connected component. By component: the numbers of the arcs within
    /// it.
    component: Vec<u32>,
    inner_arcs: Vec<Vec<usize>>,
    target: u32,
    /// By element: the literal or constant that says that it reaches the target.
    reaches: HashMap<u32, Lit>,
    /// By arc: the last target in whose column its clause was found.
    matched: Vec<Option<u32>>,
    steps_left: usize,
}

impl Prover {
    /// `None` if the facts form a cycle.
    fn new(elements: usize, arcs: Vec<Edge>, steps_left: usize) -> Option<Self> {
        let true_arcs = arcs.iter().filter(|arc| arc.lit == Lit::TRUE).map(|arc| arc.ends);
        let facts = [
            Paths::new(elements + 1, true_arcs.clone()),
            Paths::new(elements + 1, true_arcs.map(|[tail, head]| [head, tail])),
        ];
        let component = Paths::new(elements + 1, arcs.iter().map(|arc| arc.ends)).components();
        let (mut by_literal, mut fact_by_ends) = (HashMap::new(), HashMap::new());
        let mut inner_arcs = vec![Vec::new(); elements + 1];
        for (number, &Edge { ends, lit }) in arcs.iter().enumerate() {
            match lit {
                Lit::TRUE => fact_by_ends.insert(ends, number),
                _ => by_literal.insert(lit, number),
            };
            let [tail, head] = ends.map(|end| component[end as usize]);
            if tail == head {
                inner_arcs[tail as usize].push(number);
            }
        }
        Some(Prover {
            position: positions(&facts[0].sorted().ok()?),
            matched: vec![None; arcs.len()],
            reaches: HashMap::new(),
            target: 0,
            arcs,
            by_literal,
            fact_by_ends,
            facts,
            component,
            inner_arcs,
            steps_left,
        })
    }

    /// Guesses the target of a column. An arc that makes one of its variables true leads to the
    /// target, and an arc that makes one false comes from the target, possibly by way of facts.
    fn target(&self, column: &Column) -> Option<u32> {
        let (mut heads, mut tails) = (Vec::new(), Vec::new());
        for clause in column.clauses.iter().filter(|clause| clause.arc != Lit::TRUE) {
            let [tail, head] = self.arcs[*self.by_literal.get(&clause.arc)?].ends;
            heads.extend(clause.premise.is_none().then_some(head));
            tails.extend(clause.conclusion.is_none().then_some(tail));
        }
        let position = |element: &u32| self.position[*element as usize];
        let (last_head, first_tail) =
            (heads.iter().copied().max_by_key(position), tails.into_iter().min_by_key(position));
        let Some(last_head) = last_head else {
            return first_tail.or(Some(self.position.len() as u32 - 1));
        };
        // If a fact leads from the last head to the first tail, that tail is the target, and the
        // head only reaches it.
        let follows = |tail: &u32| self.facts[0].successors(last_head).contains(tail);
        Some(first_tail.filter(follows).unwrap_or(last_head))
    }

    /// Starts on a target, and records the elements that facts connect with it. `None` if the
    /// budget is spent.
    fn start_column(&mut self, target: u32) -> Option<()> {
        (self.target, self.reaches) = (target, HashMap::new());
        for (facts, value) in self.facts.iter().zip([Lit::FALSE, Lit::TRUE]) {
            let mut open = vec![target];
            while let Some(element) = open.pop() {
                let next = facts.successors(element);
                self.steps_left = self.steps_left.checked_sub(next.len())?;
                open.extend(
                    next.iter().filter(|&&other| self.reaches.insert(other, value).is_none()),
                );
            }
        }
        Some(())
    }

    /// The premise and the conclusion of an arc's clause in the current column.
    fn clause_of(&self, arc: usize) -> [Option<Lit>; 2] {
        let [tail, head] = self.arcs[arc].ends;
        [(head, Lit::TRUE), (tail, Lit::FALSE)].map(|(end, at_target)| {
            if end == self.target { Some(at_target) } else { self.reaches.get(&end).copied() }
        })
    }

    /// Accepts a part of the current column, if each of its clauses is exactly the clause of its
    /// arc.
    fn take_in(&mut self, column: &Column) -> bool {
        let is_new =
            |&(row, _): &(u32, Lit)| row != self.target && !self.reaches.contains_key(&row);
        if !column.variables.iter().all(is_new) {
            return false;
        }
        self.reaches.extend(column.variables.iter().copied());
        let arc_of = |clause: &columns::Clause| {
            let [premise, conclusion] = [clause.premise, clause.conclusion]
                .map(|place| place.map(|place| column.variables[place]));
            let arc = *match clause.arc {
                Lit::TRUE => self.fact_by_ends.get(&[conclusion?.0, premise?.0]),
                lit => self.by_literal.get(&lit),
            }?;
            let written =
                [premise.map_or(Lit::TRUE, |it| it.1), conclusion.map_or(Lit::FALSE, |it| it.1)];
            (self.clause_of(arc) == written.map(Some)).then_some(arc)
        };
        let Some(arcs) = column.clauses.iter().map(arc_of).collect::<Option<Vec<_>>>() else {
            for (row, _) in &column.variables {
                self.reaches.remove(row);
            }
            return false;
        };
        for arc in arcs {
            self.matched[arc] = Some(self.target);
        }
        true
    }

    /// Whether every arc that can share a cycle with the target has its clause, or needs none.
    fn is_complete(&mut self) -> bool {
        let inner_arcs = &self.inner_arcs[self.component[self.target as usize] as usize];
        let Some(steps_left) = self.steps_left.checked_sub(inner_arcs.len()) else { return false };
        self.steps_left = steps_left;
        inner_arcs.iter().all(|&arc| {
            self.matched[arc] == Some(self.target)
                || matches!(self.clause_of(arc), [Some(Lit::FALSE), _] | [_, Some(Lit::TRUE)])
        })
    }
}
