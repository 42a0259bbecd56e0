//! Turns a model of the clauses into a model of the script, and evaluates the assertions in it.
//!
//! The evaluation shares nothing with the translation except the terms. It keeps one table for each
//! function, so whatever it accepts is a real model, no matter where the values came from.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use super::{Prepared, Translation};
use crate::read::smt::term::{BOOL, Op, Term, Terms};

/// A truth value, or a member of a sort.
pub(super) type Value = u32;

/// What each function gives for the arguments that it has met.
#[derive(Default)]
struct Tables {
    constants: Vec<Option<Value>>,
    entries: HashMap<(u32, Vec<Value>), Value>,
}

impl Tables {
    /// Evaluates every node, or those that are `wanted`. `choose` supplies the table entries that
    /// are missing.
    fn evaluate(
        &mut self,
        terms: &Terms,
        wanted: impl Fn(Term) -> bool,
        choose: impl Fn(Term) -> Value,
    ) -> Vec<Value> {
        let (mut values, mut operands) = (Vec::<Value>::with_capacity(terms.len()), Vec::new());
        for term in terms.all() {
            operands.clear();
            operands.extend(terms.operands(term).iter().map(|&operand| value_of(&values, operand)));
            values.push(match (terms.op(term), &mut operands[..]) {
                _ if !wanted(term) => 0,
                (Op::And, all) => all.iter().all(|&value| value == 1).into(),
                (Op::Xor, pair) => (pair[0] != pair[1]).into(),
                (Op::Equal, pair) => (pair[0] == pair[1]).into(),
                (Op::Ite, three) => three[if three[0] == 1 { 1 } else { 2 }],
                (Op::Distinct, all) => {
                    all.sort_unstable();
                    all.windows(2).all(|pair| pair[0] != pair[1]).into()
                }
                (Op::Apply(function), []) => {
                    *self.constants[function as usize].get_or_insert_with(|| choose(term))
                }
                (Op::Apply(function), all) => {
                    *self.entries.entry((function, all.to_vec())).or_insert_with(|| choose(term))
                }
                (Op::Parameter(_) | Op::Witness, _) => 0,
            });
        }
        values
    }
}

pub(super) fn value_of(values: &[Value], term: Term) -> Value {
    values[term.node()] ^ Value::from(term.is_negated())
}

impl Translation {
    /// The value of each of the script's nodes, or the number of an assertion that is false. `classes`
    /// is the model's congruence closure.
    pub(super) fn evaluate(
        &self,
        model: &[bool],
        classes: UnionFind<u32>,
    ) -> Result<Vec<Value>, usize> {
        let (Prepared { script, stages, .. }, variables) = (&*self.prepared, &self.variables);
        let last = self.prepared.terms();
        let mut chosen = classes.into_labeling();
        for term in last.all().filter(|&term| last.sort(term) == BOOL) {
            chosen[term.node()] = 0;
        }
        for (term, lit) in &variables.atoms {
            chosen[term.node()] = lit.holds(model).into();
        }

        // The terms that occur in the clauses fill the tables first.
        let mut is_used = vec![false; last.len()];
        variables
            .atoms
            .iter()
            .map(|&(term, _)| term)
            .chain(variables.applications.iter().copied())
            .for_each(|term| is_used[term.node()] = true);
        let mut tables = Tables { constants: vec![None; script.names.len()], ..Tables::default() };
        tables.evaluate(
            last,
            |term| is_used[term.node()] || !matches!(last.op(term), Op::Apply(_)),
            |term| chosen[term.node()],
        );

        let mut unused = 0;
        let mut evaluate = |tables: &mut Tables, terms: &Terms| {
            unused += last.len() as Value;
            let values = tables.evaluate(
                terms,
                |_| true,
                |term| if terms.sort(term) == BOOL { 0 } else { unused + term.node() as Value },
            );
            unused += terms.len() as Value;
            values
        };
        for stage in stages.iter().rev() {
            let values = evaluate(&mut tables, &stage.terms);
            for &(constant, term) in &stage.replaced {
                tables.constants[constant as usize] = Some(value_of(&values, term));
            }
        }
        let values = evaluate(&mut tables, &script.terms);
        script
            .assertions
            .iter()
            .position(|&assertion| value_of(&values, assertion) == 0)
            .map_or(Ok(values), Err)
    }
}
