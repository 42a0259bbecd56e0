//! Seeded random problems, and oracles that share no code with the product.

use std::collections::HashSet;
use std::fmt::Write;

use fastrand::Rng;

use crate::{Method, Model, Options, Order, Problem};

/// A problem in DIMACS numbers. An annotation is two elements and a literal.
#[derive(Clone, Debug)]
pub struct Case {
    pub elements: usize,
    pub variables: i32,
    pub annotations: Vec<(usize, usize, i32)>,
    pub clauses: Vec<Vec<i32>>,
}

impl Case {
    /// A relation of up to `edges` annotations, with no clause yet. A quarter of the cases have
    /// slips: repeated and reflexive annotations, and variables of two pairs.
    pub fn relation(rng: &mut Rng, elements: usize, edges: usize) -> Case {
        let mut pairs: Vec<_> = (0..elements).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
        rng.shuffle(&mut pairs);
        pairs.truncate(edges);
        let mut case = Case {
            elements,
            variables: pairs.len() as i32,
            annotations: Vec::new(),
            clauses: Vec::new(),
        };
        let sign = |rng: &mut Rng| if rng.u8(..5) == 0 { -1 } else { 1 };
        case.annotations
            .extend(pairs.into_iter().zip(1..).map(|((a, b), var)| (a, b, var * sign(rng))));
        for _ in 0..rng.usize(..12).saturating_sub(8) {
            case.variables += i32::from(rng.bool());
            let lit = sign(rng) * rng.i32((case.variables - 2).max(1)..=case.variables);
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
        let count = rng.usize(..=2 * case.variables as usize);
        case.add_clauses(rng, count, 1..=4);
        case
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
            if seed % 4 < 2 && rng.u8(..3) > 0 {
                let edge = if rng.u8(..4) > 0 { lit } else { -lit };
                let clause = if rng.bool() { vec![edge] } else { vec![edge, case.literal(rng)] };
                case.clauses.push(clause);
            }
        }
        case
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for (a, b, lit) in &self.annotations {
            writeln!(text, "c e_{a},{b} {lit}").unwrap();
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

    /// For each partition of the elements, the literals that it makes true.
    pub fn partitions(&self) -> HashSet<Vec<i32>> {
        let mut labelings = vec![vec![0]];
        for _ in 1..self.elements {
            let extend = |labels: &Vec<usize>| {
                let highest = *labels.iter().max().unwrap();
                (0..=highest + 1).map(|label| [&labels[..], &[label]].concat()).collect::<Vec<_>>()
            };
            labelings = labelings.iter().flat_map(extend).collect();
        }
        let literals = |labels: &Vec<usize>| {
            self.annotations
                .iter()
                .map(|&(a, b, lit)| if labels[a] == labels[b] { lit } else { -lit })
                .collect()
        };
        labelings.iter().map(literals).collect()
    }

    pub fn has_transitive_model(&self) -> bool {
        self.partitions().iter().any(|lits| extend(&self.clauses, lits).is_some())
    }

    /// Panics unless the model satisfies the clauses and is that of a partition.
    pub fn assert_model(&self, model: &Model) {
        let lits: Vec<i32> = model.literals().map(|lit| lit.to_dimacs()).collect();
        assert_eq!(lits.len(), self.variables as usize);
        assert!(
            self.clauses.iter().all(|clause| clause.iter().any(|lit| lits.contains(lit))),
            "{self:?}"
        );
        assert!(
            self.partitions().iter().any(|edges| edges.iter().all(|lit| lits.contains(lit))),
            "{self:?}"
        );
    }

    /// The filter's output, as the `dimacs` crate reads it.
    pub fn filtered(&self, options: &Options) -> Case {
        let mut output = Vec::new();
        let stats = crate::filter(self.text().as_bytes(), &mut output, options).unwrap();
        if stats.output_clauses == 0 {
            // The `dimacs` crate does not take a count of 0.
            assert_eq!(output, format!("p cnf {} 0\n", self.variables).as_bytes());
            return Case { elements: 1, annotations: Vec::new(), ..self.clone() };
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
        Case { elements: 1, variables: num_vars as i32, annotations: Vec::new(), clauses }
    }
}

/// Literals that include `assumed` and satisfy every clause, by plain backtracking.
pub fn extend(clauses: &[Vec<i32>], assumed: &[i32]) -> Option<Vec<i32>> {
    if assumed.iter().any(|lit| assumed.contains(&-lit)) {
        return None;
    }
    let open = clauses.iter().filter(|clause| !clause.iter().any(|lit| assumed.contains(lit)));
    let open: Vec<Vec<i32>> = open
        .map(|clause| clause.iter().copied().filter(|lit| !assumed.contains(&-lit)).collect())
        .collect();
    let Some(shortest) = open.iter().min_by_key(|clause| clause.len()) else {
        return Some(assumed.to_vec());
    };
    let lit = *shortest.first()?;
    let rest =
        extend(&open, &[lit]).or_else(|| extend(&open, &[-lit]).filter(|_| shortest.len() > 1))?;
    Some([assumed, &rest].concat())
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
