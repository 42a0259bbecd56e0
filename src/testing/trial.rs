//! One problem under one set of flags, through the filter, `check` and `solve`.
//!
//! The exhaustive test and the fuzzer share this, so it keeps to the public API.

use super::case::{Case, has_ties};
use crate::{
    ErrorKind, Kind, Method, Model, Options, Presolved, Problem, SolveOptions, Stats, Verdict,
};

/// What the formula says of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    Free,
    /// Some models rely on this value.
    Needed(bool),
    NeededBothWays,
    Unit(bool),
    /// It has this value, but propagation cannot see that.
    Hidden(bool),
}

pub const DEMANDS: [Demand; 8] = [
    Demand::Free,
    Demand::Needed(true),
    Demand::Needed(false),
    Demand::NeededBothWays,
    Demand::Unit(true),
    Demand::Unit(false),
    Demand::Hidden(true),
    Demand::Hidden(false),
];

pub const METHODS: [Method; 5] =
    [Method::Auto, Method::Sparse, Method::Dense, Method::Direct, Method::Bitvector];

impl Case {
    /// Adds the clauses that give the first variables their demands. What is needed is soft if the
    /// case `is_weighted`, and otherwise holds unless the last variable has the right value.
    pub fn cast(&mut self, demands: &[Demand], is_weighted: bool) {
        let [hider, a, b, switch] = [1, 2, 3, 4].map(|at| self.variables + at);
        self.variables = switch;
        // A ring of implications has both values and no blocked clause.
        self.clauses.extend([vec![-a, b], vec![-b, switch], vec![-switch, a]]);
        if is_weighted {
            self.soft.push((1, vec![switch]));
        }
        for (var, &demand) in (1..).zip(demands) {
            let lit = |value: bool| if value { var } else { -var };
            let needs = match demand {
                Demand::Needed(value) => vec![(lit(value), switch)],
                Demand::NeededBothWays => vec![(var, switch), (-var, -switch)],
                _ => Vec::new(),
            };
            for (lit, way_out) in needs {
                if is_weighted {
                    self.soft.push((1 + self.soft.len() as u64 % 3, vec![lit]))
                } else {
                    self.clauses.push(vec![lit, way_out])
                }
            }
            match demand {
                Demand::Unit(value) => self.clauses.push(vec![lit(value)]),
                Demand::Hidden(value) => {
                    self.clauses.extend([vec![lit(value), hider], vec![lit(value), -hider]])
                }
                _ => {}
            }
        }
    }
}

/// A case, and what the oracle says of it.
pub struct Trial<'a> {
    pub case: &'a Case,
    /// The cost of CNF is 0.
    pub least_cost: Option<u128>,
    /// Whether literals for all variables respect the relations.
    pub respects: &'a dyn Fn(&[i32]) -> bool,
}

fn is_decided(stats: &Stats) -> bool {
    matches!(stats.presolved, Some(Presolved::Satisfiable | Presolved::Unsatisfiable))
}

impl Trial<'_> {
    /// Panics unless all commands agree with the oracle, or refuse with good reason. If it
    /// `is_tight`, they run again with one clause too few allowed.
    pub fn run(&self, options: &Options, is_tight: bool) {
        let text = if options.infer { self.case.spelled_out().text() } else { self.case.text() };
        let context = format!("{options:?} on\n{text}");
        let problem = Problem::read(text.as_bytes(), options, &()).expect(&context);
        let added = self.pipe(&text, &problem, options, &context);
        self.solve(&problem, options, &context);
        if let Some(added @ 1..) = added.filter(|&added| is_tight && added <= options.max_clauses) {
            let mut tight = options.clone();
            tight.max_clauses = added - 1;
            self.run(&tight, false);
        }
    }

    /// The filter, brute force on its output, and `check`. Returns how many clauses were added.
    fn pipe(&self, text: &str, problem: &Problem, options: &Options, context: &str) -> Option<u64> {
        let mut output = Vec::new();
        let stats = crate::filter(text.as_bytes(), &mut output, options);
        let stats = stats.map_err(|error| self.excuse(&error, options, context)).ok()?;
        let added = stats.added.clauses;
        let may_write_none = is_decided(&stats) || stats.presolved == Some(Presolved::Kept);
        assert!(added <= options.max_clauses || may_write_none, "{context}");
        let output = Case::of_output(&output);
        assert_eq!(
            stats.output_clauses,
            (output.clauses.len() + output.soft.len()) as u64,
            "{context}"
        );
        let has_empty_clause = |case: &Case| case.clauses.iter().any(Vec::is_empty);
        let may_have_it = has_empty_clause(self.case) || output.variables == 0;
        assert!(may_have_it || !has_empty_clause(&output), "{context}");
        assert_eq!(output.cheapest(&[]).map(|(cost, _)| cost), self.least_cost, "{context}");
        for sign in [1, -1] {
            let Some((cost, lits)) = output.cheapest(&[sign * self.case.variables]) else {
                continue;
            };
            let value = |var: i32| if lits.contains(&(sign * var)) { sign } else { -sign } * var;
            let words: String =
                (1..=output.variables).map(|var| format!("{} ", value(var))).collect();
            if stats.presolved.is_some_and(|presolved| presolved != Presolved::Reduced) {
                let plain = Options::default();
                problem.check(format!("v {words}0").as_bytes(), &plain, &()).expect(context);
            }
            match problem.check(format!("v {words}0").as_bytes(), options, &()) {
                Ok(Verdict::Satisfiable(model)) => assert!(self.cost(&model, context) <= cost),
                other => panic!("{other:?} for {words}with {context}"),
            }
        }
        Some(added)
    }

    fn solve(&self, problem: &Problem, options: &Options, context: &str) {
        let mut solving = SolveOptions::default();
        solving.encoding.clone_from(options);
        let cost = match problem.solve(&solving, &()) {
            Ok((Verdict::Satisfiable(model), _)) => {
                assert_eq!(model.lower_bound(), model.cost(), "{context}");
                Some(self.cost(&model, context))
            }
            Ok((Verdict::Unsatisfiable, _)) => None,
            Err(error) if options.method != Method::Auto => {
                return self.excuse(&error, options, context);
            }
            other => panic!("{other:?} with {context}"),
        };
        assert_eq!(cost, self.least_cost, "{context}");
    }

    /// Panics unless it is a model.
    fn cost(&self, model: &Model, context: &str) -> u128 {
        let lits: Vec<i32> = model.literals().map(|lit| lit.to_dimacs()).collect();
        let holds = |clause: &[i32]| clause.iter().any(|lit| lits.contains(lit));
        assert!(
            self.case.clauses.iter().all(|clause| holds(clause)) && (self.respects)(&lits),
            "{context}"
        );
        let cost = self
            .case
            .soft
            .iter()
            .filter(|(_, clause)| !holds(clause))
            .map(|&(weight, _)| u128::from(weight))
            .sum();
        assert_eq!(model.cost().unwrap_or(0), cost, "{context}");
        cost
    }

    fn excuse(&self, error: &crate::Error, options: &Options, context: &str) {
        let kinds = [self.case].into_iter().chain(self.case.other.as_deref()).map(|case| case.kind);
        let has_no_meaning = |kind| match options.method {
            Method::Direct => kind != Kind::Equality,
            method => method == Method::Bitvector && (kind == Kind::PartialOrder || has_ties(kind)),
        };
        let is_excused = match error.kind() {
            ErrorKind::Limit => options.max_clauses < Options::default().max_clauses,
            kind => kind == ErrorKind::Usage && kinds.into_iter().any(has_no_meaning),
        };
        assert!(is_excused, "{error} with {context}");
    }
}
