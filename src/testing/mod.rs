//! Seeded random problems.

mod oracle;
mod outside;

use std::fmt::Write;

use fastrand::Rng;

pub use oracle::extend;
pub use outside::{kissat, outside};

use crate::{Kind, Method, Options, Order, Problem};

/// Stands for the constant in an annotation.
pub const TRUE: i32 = i32::MAX;

pub const ORDERS: [Kind; 3] = [Kind::TotalOrder, Kind::PartialOrder, Kind::Acyclic];

/// A problem in DIMACS numbers. An annotation is two elements and a literal.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub kind: Kind,
    /// Another relation over the same variables and element names.
    pub other: Option<Box<Case>>,
    pub elements: usize,
    pub variables: i32,
    pub annotations: Vec<(usize, usize, i32)>,
    pub clauses: Vec<Vec<i32>>,
}

impl Case {
    /// A relation of up to `edges` annotations, with no clause yet. A quarter of the cases have
    /// slips: repeated and reflexive annotations, constants, and variables of two pairs.
    pub fn relation(rng: &mut Rng, elements: usize, edges: usize) -> Case {
        let mut pairs: Vec<_> = (0..elements).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
        rng.shuffle(&mut pairs);
        pairs.truncate(edges);
        let mut case = Case { elements, variables: pairs.len() as i32, ..Case::default() };
        let sign = |rng: &mut Rng| if rng.u8(..5) == 0 { -1 } else { 1 };
        case.annotations
            .extend(pairs.into_iter().zip(1..).map(|((a, b), var)| (a, b, var * sign(rng))));
        for _ in 0..rng.usize(..12).saturating_sub(8) {
            case.variables += i32::from(rng.bool());
            let lit = sign(rng) * rng.i32((case.variables - 2).max(1)..=case.variables);
            let lit = if rng.u8(..4) == 0 { TRUE * lit.signum() } else { lit };
            let repeated = rng.choice(&case.annotations).copied().filter(|_| rng.u8(..4) == 0);
            case.annotations.push(repeated.unwrap_or((
                rng.usize(..elements),
                rng.usize(..elements),
                lit,
            )));
        }
        case
    }

    /// Small enough for brute force.
    pub fn small(rng: &mut Rng) -> Case {
        let (elements, edges) = (rng.usize(3..=6), rng.usize(3..=8));
        let mut case = Case::relation(rng, elements, edges);
        case.variables += rng.i32(0..=2);
        case.maybe_add_relation(rng);
        let count = rng.usize(..=2 * case.variables as usize);
        case.add_clauses(rng, count, 1..=4);
        case
    }

    /// One time in five, adds a second relation whose first variables are the last of this case.
    fn maybe_add_relation(&mut self, rng: &mut Rng) {
        if rng.u8(..5) == 0 {
            let edges = rng.usize(3..=4);
            let mut other = Case::relation(rng, edges, edges);
            let shift = self.variables - rng.i32(0..=2);
            for (_, _, lit) in other.annotations.iter_mut().filter(|it| it.2.abs() != TRUE) {
                *lit += lit.signum() * shift;
            }
            self.variables = shift + other.variables;
            self.other = Some(Box::new(other));
        }
    }

    pub fn literal(&self, rng: &mut Rng) -> i32 {
        rng.i32(1..=self.variables) * if rng.bool() { 1 } else { -1 }
    }

    pub fn add_clauses(
        &mut self,
        rng: &mut Rng,
        count: usize,
        lengths: std::ops::RangeInclusive<usize>,
    ) {
        for _ in 0..count {
            let clause = (0..rng.usize(lengths.clone())).map(|_| self.literal(rng)).collect();
            self.clauses.push(clause);
        }
    }

    /// Adds AND, OR, XOR and if-then-else gates with all their Tseitin clauses.
    pub fn add_gates(&mut self, rng: &mut Rng, count: usize) {
        for _ in 0..count {
            let [a, b, c] = [(); 3].map(|()| self.literal(rng));
            self.variables += 1;
            let out = if rng.bool() { self.variables } else { -self.variables };
            let ite = |t: i32, e: i32| {
                vec![vec![-a, -t, out], vec![-a, t, -out], vec![a, -e, out], vec![a, e, -out]]
            };
            self.clauses.extend(match rng.u8(..4) {
                0 => ite(b, c),
                1 => ite(b, -b),
                _ => vec![vec![-out, a], vec![-out, b], vec![out, -a, -b]],
            });
        }
    }

    /// A circuit over a relation, with a few constraints on its last gates.
    pub fn circuit(rng: &mut Rng) -> Case {
        let (elements, edges) = (rng.usize(3..=6), rng.usize(3..=9));
        let mut case = Case::relation(rng, elements, edges);
        case.variables += 1;
        case.maybe_add_relation(rng);
        let gates = rng.usize(2..14);
        case.add_gates(rng, gates);
        let constraints = rng.usize(1..9);
        case.add_clauses(rng, constraints, 1..=2);
        rng.shuffle(&mut case.clauses);
        case
    }

    /// Alternates between plain clauses and circuits, both near the border of satisfiability.
    pub fn mixed(seed: u64) -> Case {
        let rng = &mut Rng::with_seed(seed);
        let mut case = if seed.is_multiple_of(2) { Case::small(rng) } else { Case::circuit(rng) };
        // Random clauses seldom make transitivity matter; edges that are mostly true do.
        for &(_, _, lit) in &case.annotations {
            if lit.abs() != TRUE && seed % 4 < 2 && rng.u8(..3) > 0 {
                let edge = if rng.u8(..4) > 0 { lit } else { -lit };
                let clause = if rng.bool() { vec![edge] } else { vec![edge, case.literal(rng)] };
                case.clauses.push(clause);
            }
        }
        case
    }

    /// Makes the relation an order of any kind, and the other relation anything.
    pub fn ordered(mut self, rng: &mut Rng) -> Case {
        self.kind = rng.choice(ORDERS).unwrap();
        // Most arcs go round one way, since that is what makes cycles.
        let elements = self.elements;
        for (a, b, _) in &mut self.annotations {
            if (2 * ((*b + elements - *a) % elements) > elements) == (rng.u8(..5) > 0) {
                (*a, *b) = (*b, *a);
            }
        }
        for _ in 0..rng.usize(..8).saturating_sub(3) {
            let (a, b, lit) = *rng.choice(&self.annotations).unwrap();
            let lit = [self.literal(rng), lit, -lit][rng.usize(..3)];
            self.annotations.push(if rng.u8(..3) == 0 {
                (a, rng.usize(..elements), lit)
            } else {
                (b, a, lit)
            });
        }
        if let Some(other) = &mut self.other {
            other.kind = rng.choice(ORDERS).filter(|_| rng.bool()).unwrap_or_default();
        }
        self
    }

    /// Those of the encodings that have a meaning for the case's relations.
    pub fn encodings(&self) -> Vec<Options> {
        let has = |kind| self.kind == kind || self.other.as_ref().is_some_and(|it| it.kind == kind);
        let mut encodings = every_encoding();
        encodings.retain(|it| match it.method {
            Method::Direct => !ORDERS.into_iter().any(has),
            Method::Bitvector => !has(Kind::PartialOrder),
            _ => true,
        });
        encodings
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for (name, relation) in
            ["e", "f"].into_iter().zip([self].into_iter().chain(self.other.as_deref()))
        {
            writeln!(text, "c relation {} {name}", relation.kind).unwrap();
            for &(a, b, lit) in &relation.annotations {
                let constant = (lit.abs() == TRUE).then(|| (lit > 0).to_string());
                writeln!(text, "c {name}_{a},{b} {}", constant.unwrap_or(lit.to_string())).unwrap();
            }
        }
        writeln!(text, "p cnf {} {}", self.variables, self.clauses.len()).unwrap();
        for clause in &self.clauses {
            clause.iter().for_each(|lit| write!(text, "{lit} ").unwrap());
            text.push_str("0\n");
        }
        text
    }

    pub fn problem(&self) -> Problem {
        Problem::read(self.text().as_bytes(), &Options::default(), &()).unwrap()
    }

    /// The filter's output, as the `dimacs` crate reads it.
    pub fn filtered(&self, options: &Options) -> Case {
        let mut output = Vec::new();
        let stats = crate::filter(self.text().as_bytes(), &mut output, options).unwrap();
        if stats.output_clauses == 0 {
            // The `dimacs` crate does not take a count of 0.
            assert_eq!(output, format!("p cnf {} 0\n", self.variables).as_bytes());
            return Case { elements: 1, variables: self.variables, ..Case::default() };
        }
        let Ok(dimacs::Instance::Cnf { num_vars, clauses }) =
            dimacs::parse_dimacs(str::from_utf8(&output).unwrap())
        else {
            panic!("the output is not DIMACS");
        };
        let number = |lit: &dimacs::Lit| {
            lit.var().0 as i32 * if lit.sign() == dimacs::Sign::Pos { 1 } else { -1 }
        };
        let clauses: Vec<Vec<i32>> =
            clauses.iter().map(|clause| clause.lits().iter().map(number).collect()).collect();
        assert!(output.starts_with(format!("p cnf {num_vars} {}\n", clauses.len()).as_bytes()));
        assert_eq!(
            (stats.output_variables, stats.output_clauses),
            (num_vars, clauses.len() as u64)
        );
        assert!(clauses.iter().flatten().all(|lit| u64::from(lit.unsigned_abs()) <= num_vars));
        Case { elements: 1, variables: num_vars as i32, clauses, ..Case::default() }
    }
}

/// Every method and order, with the core of the bit-vectors forced to several sizes.
pub fn every_encoding() -> Vec<Options> {
    let of = |method, order, forced_degree| Options {
        method,
        order,
        forced_degree,
        ..Options::default()
    };
    vec![
        of(Method::Auto, Order::Best, None),
        of(Method::Sparse, Order::MinDegree, None),
        of(Method::Sparse, Order::MinFill, None),
        of(Method::Dense, Order::Best, None),
        of(Method::Direct, Order::Best, None),
        of(Method::Bitvector, Order::Best, None),
        of(Method::Bitvector, Order::Best, Some(0)),
        of(Method::Bitvector, Order::Best, Some(2)),
    ]
}
