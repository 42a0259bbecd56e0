//! A problem as plain numbers, and as text.

use std::fmt::Write;

use crate::{Kind, Options, Problem};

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
