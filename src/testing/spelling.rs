//! Small relations with their transitivity spelled out as people write it, some of them damaged.
//!
//! The choices are drawn from a stream of bytes, so that the seeded tests and the fuzzer share
//! this.

use super::case::Case;
use crate::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// One variable for a pair.
    Equality,
    Total,
    /// One for each direction, and all six clauses of a triangle.
    EqualityBothWays,
    TotalBothWays,
    Partial,
    /// One for each direction, and only the cycles are forbidden.
    TotalByCycles,
    /// Three nested loops, and nothing comes before itself.
    PartialByLoop,
    /// Each premise has a variable, and all is under one asserted root.
    PartialByGates,
    Reachability,
    /// Each arc implies a pair of a partial order.
    Closure,
    /// All triangles and no more, and the same with one of every two opposite pairs.
    Preorder,
    Weak,
}

impl Spelling {
    pub const ALL: [Spelling; 12] = [
        Spelling::Equality,
        Spelling::Total,
        Spelling::EqualityBothWays,
        Spelling::TotalBothWays,
        Spelling::Partial,
        Spelling::TotalByCycles,
        Spelling::PartialByLoop,
        Spelling::PartialByGates,
        Spelling::Reachability,
        Spelling::Closure,
        Spelling::Preorder,
        Spelling::Weak,
    ];

    pub fn kind(self) -> Kind {
        match self {
            Spelling::Equality | Spelling::EqualityBothWays => Kind::Equality,
            Spelling::Total | Spelling::TotalBothWays | Spelling::TotalByCycles => Kind::TotalOrder,
            Spelling::Partial | Spelling::PartialByLoop | Spelling::PartialByGates => {
                Kind::PartialOrder
            }
            Spelling::Reachability | Spelling::Closure => Kind::Acyclic,
            Spelling::Preorder => Kind::Preorder,
            Spelling::Weak => Kind::WeakOrder,
        }
    }
}

pub struct Speller<'a> {
    bytes: &'a mut dyn Iterator<Item = u8>,
    spelling: Spelling,
    elements: i32,
    /// The pairs that the task uses, with their literals.
    pub pairs: Vec<(usize, usize, i32)>,
    pub case: Case,
}

impl<'a> Speller<'a> {
    /// It starts with no clauses. The task may use the pairs whose elements are at most `width`
    /// apart.
    pub fn new(
        bytes: &'a mut dyn Iterator<Item = u8>,
        spelling: Spelling,
        elements: i32,
        width: i32,
    ) -> Self {
        let case = Case { elements: 1, variables: elements * elements, ..Case::default() };
        let mut speller = Speller { bytes, spelling, elements, pairs: Vec::new(), case };
        for [a, b] in speller.all_pairs().filter(|[a, b]| (a - b).abs() <= width) {
            let lit = match spelling {
                Spelling::Reachability | Spelling::Closure => speller.new_variable(),
                _ => speller.related(a, b),
            };
            speller.pairs.push((a as usize, b as usize, lit));
        }
        speller
    }

    /// A spelling of three to five elements, with any of the changes below.
    pub fn any_case(bytes: &'a mut dyn Iterator<Item = u8>) -> Case {
        let [spelling, size] = [(); 2].map(|()| usize::from(bytes.next().unwrap_or(0)));
        let spelling = Spelling::ALL[spelling % Spelling::ALL.len()];
        let elements =
            if spelling == Spelling::PartialByGates { 3 + size % 2 } else { 3 + size % 3 };
        let mut speller = Speller::new(bytes, spelling, elements as i32, 2 + size as i32 / 3 % 3);
        speller.spell(size / 9 % 2 == 0);
        if speller.one_in(2) {
            speller.damage();
        }
        for _ in 0..speller.below(8) {
            let length = 1 + speller.below(5).div_ceil(2);
            let clause = speller.task_clause(length);
            speller.case.clauses.push(clause);
        }
        for change in [
            Speller::add_strays,
            Speller::merge_pairs,
            Speller::fold_constants,
            Speller::add_soft_clauses,
            Speller::shuffle,
        ] {
            if speller.one_in(3) {
                change(&mut speller);
            }
        }
        speller.case
    }

    fn below(&mut self, bound: usize) -> usize {
        let mut byte = || usize::from(self.bytes.next().unwrap_or(1));
        (0..if bound <= 64 { 1 } else { 3 }).fold(0, |number, _| 256 * number + byte()) % bound
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn new_variable(&mut self) -> i32 {
        self.case.variables += 1;
        self.case.variables
    }

    fn all_pairs(&self) -> impl Iterator<Item = [i32; 2]> + use<> {
        let count = self.elements;
        (0..count * count).map(move |at| [at / count, at % count]).filter(|[a, b]| a != b)
    }

    pub fn related(&self, a: i32, b: i32) -> i32 {
        match self.spelling {
            Spelling::Equality if a > b => self.related(b, a),
            Spelling::Total if a > b => -self.related(b, a),
            _ => 1 + a * self.elements + b,
        }
    }

    /// Adds the relation's clauses. A gate implies its premises only if it `is_full`.
    pub fn spell(&mut self, is_full: bool) {
        let (spelling, count, mut clauses) = (self.spelling, self.elements, Vec::new());
        let root = if spelling == Spelling::PartialByGates { self.new_variable() } else { 0 };
        for [a, b, c] in
            (0..count.pow(3)).map(|at| [at / count / count, at / count % count, at % count])
        {
            let [ab, bc, ac, ca] =
                [(a, b), (b, c), (a, c), (c, a)].map(|(a, b)| self.related(a, b));
            match spelling {
                Spelling::PartialByLoop => clauses.push(vec![-ab, -bc, ac]),
                Spelling::Reachability => {}
                _ if a == b || b == c || a == c => {}
                Spelling::TotalByCycles => {
                    clauses.extend((a < b.min(c)).then(|| vec![-ab, -bc, -ca]))
                }
                Spelling::PartialByGates => {
                    let gate = self.new_variable();
                    clauses.extend([vec![-ab, -bc, gate], vec![-root, -gate, ac]]);
                    clauses
                        .extend([vec![-gate, ab], vec![-gate, bc]].into_iter().filter(|_| is_full));
                }
                _ => clauses.push(vec![-ab, -bc, ac]),
            }
        }
        let signs: &[[i32; 2]] = match spelling {
            Spelling::EqualityBothWays => &[[-1, 1], [1, -1]],
            Spelling::TotalBothWays | Spelling::TotalByCycles => &[[-1, -1], [1, 1]],
            Spelling::Partial | Spelling::PartialByGates | Spelling::Closure => &[[-1, -1]],
            Spelling::Weak => &[[1, 1]],
            _ => &[],
        };
        for [a, b] in self.all_pairs().filter(|[a, b]| a < b) {
            clauses.extend(
                signs.iter().map(|[x, y]| vec![x * self.related(a, b), y * self.related(b, a)]),
            );
        }
        if matches!(spelling, Spelling::PartialByLoop | Spelling::Reachability) {
            clauses.extend((0..count).map(|a| vec![-self.related(a, a)]));
        }
        for (a, b, arc) in self.pairs.iter().map(|&(a, b, lit)| (a as i32, b as i32, lit)) {
            if matches!(spelling, Spelling::Reachability | Spelling::Closure) {
                clauses.push(vec![-arc, self.related(a, b)]);
            }
            if spelling == Spelling::Reachability {
                clauses.extend(
                    (0..count).map(|c| vec![-arc, -self.related(b, c), self.related(a, c)]),
                );
            }
        }
        clauses.extend((root > 0).then(|| vec![root]));
        self.case.clauses.extend(clauses);
    }

    /// Drops a clause or flips a literal in it. Mostly it then asks for just what that has allowed,
    /// in a way that propagation may not see.
    fn damage(&mut self) {
        let number = self.below(self.case.clauses.len());
        let old = self.case.clauses[number].clone();
        self.case.clauses.retain(|clause| !clause.iter().all(|lit| old.contains(lit)));
        if self.one_in(2) {
            let mut flipped = old.clone();
            flipped[self.below(old.len())] *= -1;
            self.case.clauses.push(flipped);
        }
        let hider = self.new_variable();
        match self.below(4) {
            0 => {}
            1 => self.case.clauses.extend(old.iter().map(|lit| vec![-lit])),
            _ => self
                .case
                .clauses
                .extend(old.iter().flat_map(|lit| [vec![-lit, hider], vec![-lit, -hider]])),
        }
    }

    fn task_clause(&mut self, length: usize) -> Vec<i32> {
        let literal = |_| {
            let (place, sign) = (self.below(self.pairs.len()), if self.one_in(3) { -1 } else { 1 });
            sign * self.pairs[place].2
        };
        (0..length).map(literal).collect()
    }

    /// Adds clauses that hold if the elements come in their own order, and for an equality all
    /// differ.
    pub fn add_task(&mut self, units: usize, ternaries: usize) {
        let is_equality = self.spelling.kind() == Kind::Equality;
        for count in 0..units + ternaries {
            let place = self.below(self.pairs.len());
            let (a, b, lit) = self.pairs[place];
            let mut clause = self.task_clause(if count < units { 0 } else { 2 });
            clause.push(if a < b && !is_equality { lit } else { -lit });
            self.case.clauses.push(clause);
        }
    }

    /// Two opposite clauses, as a triangle of a total order has.
    pub fn add_strays(&mut self) {
        let clause = self.task_clause(3);
        self.case.clauses.extend([clause.iter().map(|lit| -lit).collect(), clause]);
    }

    fn merge_pairs(&mut self) {
        let [a, b] = [(); 2].map(|()| self.task_clause(1)[0]);
        self.case.clauses.extend([vec![-a, b], vec![a, -b]]);
    }

    /// Propagates the unit clauses and removes them.
    pub fn fold_constants(&mut self) {
        let clauses = &mut self.case.clauses;
        let unit = |clause: &Vec<i32>| {
            clause.first().copied().filter(|&first| clause.iter().all(|&lit| lit == first))
        };
        while let Some(fact) = clauses.iter().find_map(unit) {
            clauses.retain(|clause| !clause.contains(&fact));
            for clause in clauses.iter_mut() {
                clause.retain(|&lit| lit != -fact);
            }
        }
    }

    /// Some are on any variable, which must then keep its meaning.
    fn add_soft_clauses(&mut self) {
        for _ in 0..1 + self.below(4) {
            let any = 1 + self.below(self.case.variables as usize) as i32;
            let clause = if self.one_in(4) {
                vec![if self.one_in(2) { any } else { -any }]
            } else {
                self.task_clause(1)
            };
            let weight = 1 + self.below(5) as u64;
            self.case.soft.push((weight, clause));
        }
    }

    /// Renames and negates variables, and reorders literals and clauses.
    pub fn shuffle(&mut self) {
        let mut names: Vec<i32> = (1..=self.case.variables).collect();
        for name in &mut names {
            *name *= if self.one_in(2) { 1 } else { -1 };
        }
        self.permute(&mut names);
        let (mut hard, mut soft) =
            (std::mem::take(&mut self.case.clauses), std::mem::take(&mut self.case.soft));
        for clause in hard.iter_mut().chain(soft.iter_mut().map(|(_, clause)| clause)) {
            for lit in clause.iter_mut() {
                *lit = lit.signum() * names[lit.unsigned_abs() as usize - 1];
            }
            self.permute(clause);
        }
        self.permute(&mut hard);
        (self.case.clauses, self.case.soft) = (hard, soft);
    }

    fn permute<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
    }
}
