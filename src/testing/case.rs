//! A problem as plain numbers, and as text.

use std::fmt::Write;

use crate::{Kind, Options, Problem};

/// Stands for the constant in an annotation.
pub const TRUE: i32 = i32::MAX;

pub const KINDS: [Kind; 6] = [
    Kind::Equality,
    Kind::TotalOrder,
    Kind::PartialOrder,
    Kind::Acyclic,
    Kind::Preorder,
    Kind::WeakOrder,
];
pub const ORDERS: [Kind; 5] =
    [Kind::TotalOrder, Kind::PartialOrder, Kind::Acyclic, Kind::Preorder, Kind::WeakOrder];

pub fn has_ties(kind: Kind) -> bool {
    matches!(kind, Kind::Preorder | Kind::WeakOrder)
}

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
    /// With any of these it is WCNF.
    pub soft: Vec<(u64, Vec<i32>)>,
}

/// The weight of a hard clause.
const TOP: u64 = u64::MAX;

impl Case {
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
        let (variables, count) = (self.variables, self.clauses.len() + self.soft.len());
        match self.soft[..] {
            [] => writeln!(text, "p cnf {variables} {count}").unwrap(),
            _ => writeln!(text, "p wcnf {variables} {count} {TOP}").unwrap(),
        }
        let soft = self.soft.iter().map(|(weight, clause)| (*weight, clause));
        for (weight, clause) in soft.chain(self.clauses.iter().map(|clause| (TOP, clause))) {
            if !self.soft.is_empty() {
                write!(text, "{weight} ").unwrap();
            }
            for lit in clause {
                write!(text, "{lit} ").unwrap();
            }
            text.push_str("0\n");
        }
        text
    }

    pub fn problem(&self) -> Problem {
        Problem::read(self.text().as_bytes(), &Options::default(), &()).unwrap()
    }

    /// Reads the filter's output for CNF or for WCNF with a top, and holds it to its `p` line.
    pub fn of_output(output: &[u8]) -> Case {
        let mut lines =
            str::from_utf8(output).unwrap().lines().filter(|line| !line.starts_with('c'));
        let head: Vec<&str> = lines.next().unwrap().split(' ').collect();
        let mut case = Case { elements: 1, variables: head[2].parse().unwrap(), ..Case::default() };
        for line in lines {
            let mut words = line.split(' ');
            let weight = (head[1] == "wcnf").then(|| words.next().unwrap().parse().unwrap());
            let mut lits: Vec<i32> = words.map(|word| word.parse().unwrap()).collect();
            assert_eq!(lits.pop(), Some(0));
            assert!(lits.iter().all(|lit| (1..=case.variables).contains(&lit.abs())));
            match weight {
                None | Some(TOP) => case.clauses.push(lits),
                Some(weight) => case.soft.push((weight, lits)),
            }
        }
        assert_eq!(head[3], (case.clauses.len() + case.soft.len()).to_string());
        case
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
