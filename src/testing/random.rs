//! Seeded random problems.

use fastrand::Rng;

use super::case::{Case, ORDERS, TRUE};
use crate::{Method, Options};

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
            for (_, _, lit) in other.annotations.iter_mut().filter(|(_, _, lit)| lit.abs() != TRUE)
            {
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

    /// The output of `method` without annotations, shuffled, renumbered and with signs flipped.
    pub fn disguised(&self, method: Method, rng: &mut Rng) -> Case {
        let mut plain = self.filtered(&Options { method, ..Options::default() });
        let mut names: Vec<i32> =
            (1..=plain.variables).map(|var| if rng.bool() { var } else { -var }).collect();
        rng.shuffle(&mut names);
        for clause in &mut plain.clauses {
            for lit in clause.iter_mut() {
                *lit = lit.signum() * names[lit.unsigned_abs() as usize - 1];
            }
            rng.shuffle(clause);
        }
        rng.shuffle(&mut plain.clauses);
        plain
    }
}
