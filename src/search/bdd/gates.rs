//! Gate extraction: recovers the gates of a circuit from its Tseitin clauses. A BDD over the inputs
//! alone is far smaller than one that also has a variable for each gate.
//!
//! Invariant: no variable has two definitions, no clause is in two, and the definitions form no
//! cycle. So under any values of the inputs the gates' clauses have exactly one model, and the
//! formula is the remaining clauses with each output replaced by its function.

use hashbrown::HashMap;

use crate::base::lists::Lists;
use crate::base::literal::{Clauses, Lit, Occurrences, Var, occurrences};
use crate::formula::problem::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// An OR is an AND with the output and the inputs negated.
    And,
    /// The inputs are the condition and the two branches. An XOR has opposite branches.
    IfThenElse,
}

pub(super) struct Gate {
    pub kind: Kind,
    pub output: Lit,
    pub inputs: Vec<Lit>,
    clauses: Vec<usize>,
}

impl Gate {
    /// Gives the output its value.
    pub fn evaluate(&self, values: &mut [bool]) {
        let input = |at: usize| self.inputs[at].holds(values);
        let value = match self.kind {
            Kind::And => (0..self.inputs.len()).all(input),
            Kind::IfThenElse => input(if input(0) { 1 } else { 2 }),
        };
        self.output.set(values, value);
    }

    /// The clauses of an equivalence or an XOR define any of their variables equally well.
    fn is_symmetric(&self) -> bool {
        match self.kind {
            Kind::And => self.inputs.len() == 1,
            Kind::IfThenElse => self.inputs[1] == !self.inputs[2],
        }
    }
}

pub(super) struct Circuit {
    /// Each gate comes after those that feed it.
    pub gates: Vec<Gate>,
    /// The clauses that define no gate.
    pub constraints: Clauses,
}

impl Circuit {
    /// A relational variable is always an input.
    pub fn recover(problem: &Problem) -> Self {
        let (clauses, slots) = (&problem.clauses, problem.slots());
        let occurrences = occurrences(clauses, slots);
        let mut is_relational = vec![false; slots];
        for var in problem.relational_variables() {
            is_relational[var.index()] = true;
        }
        let short: HashMap<[Lit; 3], usize> = (clauses.iter().zip(0..))
            .filter_map(|(clause, number)| Some((key(clause)?, number)))
            .collect();
        let finder = Finder { clauses, occurrences: &occurrences, short };
        let mut candidates = Vec::new();
        for var in (1..slots as u32).map(Var).filter(|var| !is_relational[var.index()]) {
            candidates
                .extend([true, false].into_iter().flat_map(|sign| finder.ands(var.lit(sign))));
            candidates.extend(finder.if_then_elses(var.positive()));
        }
        let mut is_defining = vec![false; clauses.len()];
        let gates = select(candidates, slots, &mut is_defining);
        let others = (0..clauses.len()).filter(|&clause| !is_defining[clause]);
        let constraints = others.map(|clause| &clauses[clause]).collect();
        Circuit { gates, constraints }
    }
}

/// A clause of two or three literals in a form that does not depend on their order.
fn key(clause: &[Lit]) -> Option<[Lit; 3]> {
    let mut key = match *clause {
        [a, b] => [Lit::FALSE, a, b],
        [a, b, c] => [a, b, c],
        _ => return None,
    };
    key.sort_unstable();
    Some(key)
}

/// The two clauses of `condition -> output = branch`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    condition: Lit,
    branch: Lit,
    clauses: [usize; 2],
}

struct Finder<'a> {
    clauses: &'a Clauses,
    occurrences: &'a Occurrences,
    /// The number of each clause of two or three literals, by its [`key`].
    short: HashMap<[Lit; 3], usize>,
}

impl Finder<'_> {
    fn number_of(&self, clause: &[Lit]) -> Option<usize> {
        self.short.get(&key(clause)?).copied()
    }

    /// A clause `a & b & ... -> output`, with `output -> a` and so on.
    fn ands(&self, output: Lit) -> impl Iterator<Item = Gate> {
        self.occurrences[output.index()].iter().filter_map(move |&long| {
            let inputs =
                self.clauses[long].iter().filter(move |&&lit| lit != output).map(|&lit| !lit);
            let mut clauses: Vec<usize> = inputs
                .clone()
                .map(|input| self.number_of(&[!output, input]))
                .collect::<Option<_>>()?;
            clauses.push(long);
            (clauses.len() > 1).then(|| Gate {
                kind: Kind::And,
                output,
                inputs: inputs.collect(),
                clauses,
            })
        })
    }

    /// Two pairs of clauses `condition -> output = branch`, for opposite conditions.
    fn if_then_elses(&self, output: Lit) -> Vec<Gate> {
        let mut cases = Vec::new();
        for &number in self.occurrences[output.index()]
            .iter()
            .filter(|&&clause| self.clauses[clause].len() == 3)
        {
            let mut others = self.clauses[number].iter().filter(|lit| lit.var() != output.var());
            let (Some(&a), Some(&b)) = (others.next(), others.next()) else { continue };
            for (condition, branch) in [(!a, !b), (!b, !a)] {
                if let Some(mate) = self.number_of(&[!condition, branch, !output]) {
                    cases.push(Case { condition, branch, clauses: [number, mate] });
                }
            }
        }
        cases.sort_unstable();
        let opposite = cases
            .iter()
            .zip(cases.iter().skip(1))
            .filter(|(then, otherwise)| then.condition == !otherwise.condition);
        opposite
            .map(|(then, otherwise)| Gate {
                kind: Kind::IfThenElse,
                output,
                inputs: vec![then.condition, then.branch, otherwise.branch],
                clauses: [then.clauses, otherwise.clauses].concat(),
            })
            .collect()
    }
}

/// Takes each candidate once all its inputs are settled. When none is ready, the variable that
/// looks most like an input becomes one.
fn select(candidates: Vec<Gate>, slots: usize, is_defining: &mut [bool]) -> Vec<Gate> {
    let uses = candidates
        .iter()
        .enumerate()
        .flat_map(|(at, gate)| gate.inputs.iter().map(move |lit| (lit.var().index(), at)));
    let users = Lists::group(slots, uses);
    let mut waiting: Vec<usize> = candidates.iter().map(|gate| gate.inputs.len()).collect();
    let mut looks_defined = vec![0; slots];
    for gate in &candidates {
        let looks = &mut looks_defined[gate.output.var().index()];
        *looks = (*looks).max(if gate.is_symmetric() { 1 } else { 2 });
    }
    let mut inputs: Vec<usize> = (0..slots).collect();
    inputs.sort_by_key(|&var| looks_defined[var]);

    let (mut settled, mut taken) = (vec![false; slots], Vec::new());
    for input in inputs {
        if std::mem::replace(&mut settled[input], true) {
            continue;
        }
        let mut newly_settled = vec![input];
        while let Some(var) = newly_settled.pop() {
            for &user in &users[var] {
                waiting[user] -= 1;
                let (gate, output) = (&candidates[user], candidates[user].output.var().index());
                if waiting[user] == 0
                    && !settled[output]
                    && gate.clauses.iter().all(|&clause| !is_defining[clause])
                {
                    for &clause in &gate.clauses {
                        is_defining[clause] = true;
                    }
                    settled[output] = true;
                    newly_settled.push(output);
                    taken.push(user);
                }
            }
        }
    }
    let mut candidates: Vec<Option<Gate>> = candidates.into_iter().map(Some).collect();
    taken.into_iter().filter_map(|at| candidates[at].take()).collect()
}

#[test]
fn gates_of_every_kind_are_recovered() {
    let text = "c e_1,2 1\np cnf 7 15\n-4 1 0\n-4 2 0\n4 -1 -2 0\n5 -4 0\n5 -3 0\n-5 4 3 0\n\
        -6 5 1 0\n-6 -5 -1 0\n6 -5 1 0\n6 5 -1 0\n-6 -2 7 0\n-6 2 -7 0\n6 -3 7 0\n6 3 -7 0\n7 0\n";
    let problem = Problem::read(text.as_bytes(), &Default::default(), &()).unwrap();
    let circuit = Circuit::recover(&problem);
    assert_eq!(
        circuit.gates.iter().map(|gate| gate.output.var().0).collect::<Vec<_>>(),
        [4, 5, 6, 7]
    );
    assert_eq!(circuit.constraints.len(), 1);
}
