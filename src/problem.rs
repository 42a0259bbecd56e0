//! A whole formula in memory, with its relation.

use std::io::{self, Read};

use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::input::{self, Annotations, limits};
use crate::literal::{Clauses, MAX_VARIABLE, Var};
use crate::options::Options;
use crate::relation::{self, Relation};

/// A formula, and the relation among its variables.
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
    pub(crate) relation: Relation,
}

impl Problem {
    /// Reads annotated DIMACS, as the filter does.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is malformed, or is past a limit.
    pub fn read(source: impl Read, options: &Options, monitor: &dyn Monitor) -> Result<Self> {
        let (header, body) = input::open(source, options.relaxed, monitor)?;
        let relation = relation_of(header.annotations, options, monitor);
        Ok(Problem { variables: header.variables, clauses: body.load(io::sink())?, relation })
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
        let variables = u32::try_from(*num_vars).ok().filter(|&count| count <= MAX_VARIABLE);
        let variables = variables.ok_or_else(|| {
            limits::exceeded("the number of variables", MAX_VARIABLE, "declare fewer")
        })?;
        relation.check_within(variables)?;
        relation::check_within(
            clauses.iter().flat_map(|it| it.lits()).map(|lit| lit.var().0),
            variables,
        )?;
        let convert =
            |lit: &dimacs::Lit| Var(lit.var().0 as u32).lit(lit.sign() == dimacs::Sign::Pos);
        let clauses =
            clauses.iter().map(|it| it.lits().iter().map(convert).collect::<Vec<_>>()).collect();
        Ok(Problem { variables, clauses, relation })
    }

    /// The variable of every literal in the clauses and the relation, with repeats.
    pub(crate) fn used_variables(&self) -> impl Iterator<Item = Var> {
        let relational = self.relation.edges().map(|edge| edge.lit);
        self.clauses.items().iter().copied().chain(relational).map(|lit| lit.var())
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

/// The relation of a header, with a warning if it is empty for no evident reason.
pub(crate) fn relation_of(
    annotations: Annotations,
    options: &Options,
    monitor: &dyn Monitor,
) -> Relation {
    if annotations.list.is_empty() && !options.infer {
        let message = "no annotations, so nothing is made transitive; \
            `c e_1,2 7` above the clauses says that variable 7 means \"1 equals 2\"";
        monitor.warning(None, message);
    }
    Relation::from_annotations(annotations, monitor)
}
