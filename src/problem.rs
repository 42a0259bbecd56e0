//! A whole formula in memory, with its relations.

use std::io::{self, Read};

use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::input::{self, limits};
use crate::literal::{Clauses, Lit, MAX_VARIABLE, Var};
use crate::options::Options;
use crate::relation::{self, Relation};

/// A formula, and the relations among its variables.
///
/// ```
/// use transpre::{Lit, Options, Problem, Relation, SolveOptions, Verdict};
///
/// let instance = dimacs::parse_dimacs("p cnf 3 3\n1 0\n2 0\n-3 0\n").unwrap();
/// let mut relation = Relation::new();
/// for (a, b, variable) in [(1, 2, 1), (2, 3, 2), (1, 3, 3)] {
///     relation.relate(a, b, Lit::from_dimacs(variable).unwrap());
/// }
/// let problem = Problem::from_instance(&instance, relation)?;
/// assert_eq!(problem.encode(&Options::default())?.size().clauses, 3);
///
/// let (verdict, _stats) = problem.solve(&SolveOptions::default(), &())?;
/// assert!(matches!(verdict, Verdict::Unsatisfiable));
/// # Ok::<(), transpre::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) variables: u32,
    pub(crate) clauses: Clauses,
    /// There is at least one.
    pub(crate) relations: Vec<Relation>,
}

impl Problem {
    /// Reads annotated DIMACS, as the filter does.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is malformed, or is past a limit.
    pub fn read(source: impl Read, options: &Options, monitor: &dyn Monitor) -> Result<Self> {
        let (header, body) = input::open(source, options, monitor)?;
        let relations = relation::from_header(header.relations, monitor);
        Ok(Problem { variables: header.variables, clauses: body.load(io::sink())?.0, relations })
    }

    /// A formula over the variables from 1 to `variables`, with any number of relations.
    ///
    /// # Errors
    ///
    /// If a clause or a relation has a higher variable.
    pub fn new(
        variables: u32,
        clauses: impl IntoIterator<Item = impl AsRef<[Lit]>>,
        relations: impl IntoIterator<Item = Relation>,
    ) -> Result<Self> {
        if variables > MAX_VARIABLE {
            return Err(limits::exceeded("the number of variables", MAX_VARIABLE, "declare fewer"));
        }
        let mut relations: Vec<_> = relations.into_iter().collect();
        relations.resize_with(relations.len().max(1), Relation::new);
        let problem = Problem { variables, clauses: clauses.into_iter().collect(), relations };
        relation::check_within(problem.used_variables().map(|var| var.0.into()), variables)?;
        Ok(problem)
    }

    /// Pairs a formula of the `dimacs` crate with a relation.
    ///
    /// # Errors
    ///
    /// If the instance is not CNF, or if it or the relation has an undeclared variable.
    pub fn from_instance(instance: &dimacs::Instance, relation: Relation) -> Result<Self> {
        let dimacs::Instance::Cnf { num_vars, clauses } = instance else {
            return Err(Error::new(
                ErrorKind::Input,
                "the instance is not CNF",
                "encode it as clauses",
            ));
        };
        let variables = u32::try_from(*num_vars).unwrap_or(u32::MAX);
        relation::check_within(
            clauses.iter().flat_map(|it| it.lits()).map(|lit| lit.var().0),
            variables,
        )?;
        let convert =
            |lit: &dimacs::Lit| Var(lit.var().0 as u32).lit(lit.sign() == dimacs::Sign::Pos);
        let clauses = clauses.iter().map(|it| it.lits().iter().map(convert).collect::<Vec<_>>());
        Problem::new(variables, clauses, [relation])
    }

    /// The variable of every edge of every relation that is no constant, with repeats.
    pub(crate) fn relational_variables(&self) -> impl Iterator<Item = Var> {
        self.relations.iter().flat_map(Relation::used_variables)
    }

    /// The variable of every literal in the clauses and the relations, with repeats.
    pub(crate) fn used_variables(&self) -> impl Iterator<Item = Var> {
        self.clauses.items().iter().map(|lit| lit.var()).chain(self.relational_variables())
    }

    /// The length of a table with a slot for each variable that is in use.
    pub(crate) fn slots(&self) -> usize {
        self.used_variables().max().map_or(0, Var::index) + 1
    }
}

/// Refuses to keep a table for more variables than the limit.
pub(crate) fn check_loadable(variables: usize) -> Result<()> {
    if variables <= limits::LOADED_VARIABLES as usize {
        return Ok(());
    }
    let hint = "number the variables without gaps, or use the plain filter";
    Err(limits::exceeded(
        &format!("a formula of {variables} variables in memory"),
        limits::LOADED_VARIABLES,
        hint,
    ))
}
