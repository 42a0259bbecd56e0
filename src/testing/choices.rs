//! Small problems in which elements choose their arcs.

use fastrand::Rng;

use super::case::Case;
use crate::Kind;

impl Case {
    /// By the seed: a tour, a path with precedences, a tree that may leave elements out, or a network.
    pub fn with_choices(seed: u64) -> Case {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case { kind: Kind::Acyclic, elements: 4, ..Case::default() };
        match seed % 4 {
            0 | 1 => case.add_tour(seed % 4 == 1, rng),
            2 => case.add_tree(rng),
            _ => case.add_network(rng),
        }
        if rng.u8(..4) == 0 {
            case.add_clauses(rng, 1, 1..=3);
        }
        case
    }

    fn priced_variable(&mut self, rng: &mut Rng) -> i32 {
        self.variables += 1;
        self.soft.push((rng.u64(..30), vec![-self.variables]));
        self.variables
    }

    /// The literal of an arc, which is new if the arc is.
    fn arc(&mut self, a: usize, b: usize) -> i32 {
        if let Some(&(_, _, lit)) = self.annotations.iter().find(|arc| (arc.0, arc.1) == (a, b)) {
            return lit;
        }
        self.variables += 1;
        self.annotations.push((a, b, self.variables));
        self.variables
    }

    /// Pairwise, or by a sequential counter.
    fn add_exactly_one(&mut self, lits: &[i32], is_pairwise: bool) {
        self.clauses.push(lits.to_vec());
        for (place, &lit) in lits.iter().enumerate() {
            if is_pairwise {
                self.clauses.extend(lits[..place].iter().map(|&other| vec![-other, -lit]));
                continue;
            }
            self.variables += 1;
            let (sum, last_sum) = (self.variables, self.variables - 1);
            self.clauses.push(vec![-lit, sum]);
            if place > 0 {
                self.clauses.extend([vec![-last_sum, sum], vec![-last_sum, -lit]]);
            }
        }
    }

    /// With `precedences`, a road only implies its arc, and one arc is a fact.
    fn add_tour(&mut self, has_precedences: bool, rng: &mut Rng) {
        let (towns, mut roads) = (0..self.elements, Vec::new());
        for (a, b) in
            towns.clone().flat_map(|a| towns.clone().map(move |b| (a, b))).filter(|(a, b)| a != b)
        {
            let road = self.priced_variable(rng);
            roads.push(([a, b], road));
            if b > 0 && has_precedences {
                let arc = self.arc(a, b);
                self.clauses.push(vec![-road, arc]);
            } else if b > 0 {
                self.annotations.push((a, b, road));
            }
        }
        if has_precedences {
            let arc = self.arc(3, rng.usize(1..3));
            self.clauses.push(vec![arc]);
        }
        let is_pairwise = rng.bool();
        for (town, end) in towns.flat_map(|town| [(town, 0), (town, 1)]) {
            let here = roads.iter().filter(|(ends, _)| ends[end] == town).map(|&(_, road)| road);
            self.add_exactly_one(&Vec::from_iter(here), is_pairwise);
        }
    }

    /// Element 0 is the root. Now and then an arc does not need its head to be chosen.
    fn add_tree(&mut self, rng: &mut Rng) {
        (self.elements, self.variables) = (5, 5);
        let is_chosen = |element: usize| element as i32 + 1;
        for a in 1..5 {
            let mut clause = vec![-is_chosen(a)];
            for b in [(a + 1) % 5, (a + rng.usize(2..5)) % 5] {
                let arc = self.priced_variable(rng);
                self.annotations.push((a, b, arc));
                clause.push(arc);
                self.clauses.extend((rng.u8(..20) > 0).then(|| vec![-arc, is_chosen(b)]));
            }
            self.clauses.push(clause);
        }
        self.clauses.extend([vec![is_chosen(1)], vec![is_chosen(rng.usize(2..5))]]);
        self.soft.push((rng.u64(..9), vec![rng.i32(2..6) * if rng.bool() { 1 } else { -1 }]));
    }

    /// More parents cost less, and several options may be true.
    fn add_network(&mut self, rng: &mut Rng) {
        for child in 0..self.elements {
            let mut clause = Vec::new();
            for count in 0..3 {
                self.variables += 1;
                let option = self.variables;
                self.soft.push((20 * (2 - count) + rng.u64(1..20), vec![-option]));
                for _ in 0..count {
                    let arc = self.arc((child + rng.usize(1..4)) % 4, child);
                    self.clauses.push(vec![-option, arc]);
                }
                clause.push(option);
            }
            self.clauses.push(clause);
        }
    }
}
