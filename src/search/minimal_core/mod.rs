//! An unsatisfiable core: a small part of a problem's clauses and pairs that has no model either.

mod rotate;
mod shrink;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::time::Duration;

use crate::base::error::{Monitor, Result};
use crate::base::literal::Var;
use crate::base::options::Options;
use crate::base::outcome::{Budget, Halt, Outcome, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::{Edge, Relation};
use crate::search::backend::Backend;
use shrink::{CONFLICTS_PER_CALL, Shrinker};

/// The budget of work if there is no time limit: about ten seconds, plus some for a large problem.
const BASE_WORK: u64 = 4_800_000_000;
const WORK_PER_CONSTRAINT: u64 = 2400;

/// An unsatisfiable subset of a problem's clauses and pairs.
///
/// ```
/// let input = "c e_a,b 1\nc e_b,c 2\nc e_a,c 3\nc e_c,d 4\np cnf 4 4\n1 0\n2 0\n-3 0\n4 0\n";
/// let problem = transpre::Problem::read(input.as_bytes(), &Default::default(), &())?;
/// let core = problem.core(None, &())?.expect("there is no model");
/// assert_eq!((core.clauses(), core.pairs(), core.is_minimal()), (3, 3, true));
/// assert_eq!(core.summary(), Some("path in `e`: a = b = c, but e_a,c (literal 3) is false"));
/// # Ok::<(), transpre::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Core {
    problem: Problem,
    is_minimal: bool,
    summary: Option<String>,
}

impl Core {
    /// Whether removing any one of its clauses or pairs makes it satisfiable. If not, a budget ran out.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// The number of its clauses.
    pub fn clauses(&self) -> u64 {
        self.problem.clauses.len() as u64
    }

    /// The number of its pairs.
    pub fn pairs(&self) -> u64 {
        self.problem.relations.iter().map(|relation| relation.edges().len() as u64).sum()
    }

    /// A description by element names, if the core amounts to a single cycle or path.
    pub fn summary(&self) -> Option<&str> {
        self.summary.as_deref()
    }

    /// Writes it as annotated CNF, with the problem's own numbers and names.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write(&self, mut out: impl Write) -> Result<()> {
        let quality = if self.is_minimal { "minimal" } else { "perhaps not minimal" };
        writeln!(out, "c an unsatisfiable core, {quality}")?;
        self.problem.write(out)
    }
}

/// A member of a core. Clauses and relations are identified by their indices in the problem.
#[derive(Clone, Copy)]
enum Constraint {
    Clause(usize),
    Pair { relation: usize, edge: Edge },
}

impl Problem {
    /// Finds a core, which shows why a problem has no model. Returns `None` if the problem has a
    /// model after all.
    ///
    /// The search ends at the time limit or, if there is none, after a fixed amount of work. If it
    /// has made no progress by then, it returns the whole problem as the core. So call this only
    /// for a problem that is known to be unsatisfiable.
    ///
    /// # Errors
    ///
    /// If the problem is from SMT-LIB, or past a limit.
    pub fn core(
        &self,
        time_limit: Option<Duration>,
        monitor: &dyn Monitor,
    ) -> Result<Option<Core>> {
        self.shrink_core(time_limit, None, monitor)
    }

    /// Like [`Problem::core`], but also calls `on_core` with the whole problem at the start, and
    /// then with each core that is at most half as large as the last. This lets another thread
    /// report a core at any time.
    ///
    /// # Errors
    ///
    /// The same as for [`Problem::core`].
    pub fn core_anytime(
        &self,
        time_limit: Option<Duration>,
        mut on_core: impl FnMut(Core),
        monitor: &dyn Monitor,
    ) -> Result<Option<Core>> {
        self.shrink_core(time_limit, Some(&mut on_core), monitor)
    }

    fn shrink_core(
        &self,
        time_limit: Option<Duration>,
        mut on_core: Option<&mut dyn FnMut(Core)>,
        monitor: &dyn Monitor,
    ) -> Result<Option<Core>> {
        self.check_is_dimacs("a core")?;
        let stop = &Stop::after(time_limit, monitor);
        let mut untested: Vec<_> =
            self.hard_clauses().map(|(number, _)| Constraint::Clause(number)).collect();
        for (place, relation) in self.relations.iter().enumerate() {
            untested
                .extend(relation.edges().map(|edge| Constraint::Pair { relation: place, edge }));
        }
        let work_left = match time_limit {
            Some(_) => u64::MAX,
            None => BASE_WORK + WORK_PER_CONSTRAINT * untested.len() as u64,
        };
        let mut shrinker = Shrinker {
            problem: self,
            necessary: Vec::new(),
            untested,
            is_confirmed: false,
            work_left,
            stop,
        };
        let so_far = |shrinker: &Shrinker<'_>| Core {
            problem: self.part(shrinker.necessary.iter().chain(&shrinker.untested)),
            is_minimal: shrinker.is_confirmed && shrinker.untested.is_empty(),
            summary: None,
        };
        while !shrinker.is_confirmed || !shrinker.untested.is_empty() {
            if let Some(show) = &mut on_core {
                show(so_far(&shrinker));
            }
            match shrinker.round() {
                Ok(true) => return Ok(None),
                Ok(false) => {}
                Err(Halt::Stopped(_)) => return Ok(Some(so_far(&shrinker))),
                Err(Halt::Failed(error)) => return Err(error),
            }
        }
        let core = so_far(&shrinker);
        Ok(Some(Core { summary: core.problem.summary(stop)?, ..core }))
    }

    fn part<'a>(&self, constraints: impl Iterator<Item = &'a Constraint>) -> Problem {
        let (mut clauses, mut edges) = (Vec::new(), vec![Vec::new(); self.relations.len()]);
        for &constraint in constraints {
            match constraint {
                Constraint::Clause(number) => clauses.push(number),
                Constraint::Pair { relation, edge } => edges[relation].push(edge),
            }
        }
        clauses.sort_unstable();
        for edges in &mut edges {
            edges.sort_unstable_by_key(|edge| (edge.ends, edge.lit));
        }
        let clauses = clauses.into_iter().map(|number| &self.clauses[number]).collect();
        Problem::plain(self.numbering.clone(), clauses, self.subsets(edges))
    }

    fn subsets(&self, edges: Vec<Vec<Edge>>) -> Vec<Relation> {
        self.relations.iter().zip(edges).map(|(relation, edges)| relation.subset(edges)).collect()
    }

    /// Describes a minimal core by element names, if its clauses force its pairs to form exactly
    /// one violation.
    fn summary(&self, stop: &Stop<'_>) -> Result<Option<String>> {
        let used: Vec<_> =
            self.relations.iter().filter(|relation| relation.elements() > 0).collect();
        let [relation] = used[..] else { return Ok(None) };
        let mut backend = Backend::new(Options::default());
        backend.declare([Var(self.numbering.inside)])?;
        self.clauses.iter().try_for_each(|clause| backend.add_clause(clause))?;
        let outcome = backend.decide(&[], Budget::of_conflicts(CONFLICTS_PER_CALL), stop, None)?;
        let Outcome::Satisfiable(()) = outcome else { return Ok(None) };
        let values = backend.model().to_vec();
        let wrong = |Edge { lit, .. }: Edge| if lit.holds(&values) { !lit } else { lit };
        backend.add_clause(&relation.edges().map(wrong).collect::<Vec<_>>())?;
        let is_forced = matches!(
            backend.decide(&[], Budget::of_conflicts(CONFLICTS_PER_CALL), stop, None)?,
            Outcome::Unsatisfiable
        );
        Ok(relation.violation(&values).filter(|_| is_forced).map(|violation| {
            let shape = if violation.shortcut.is_some() { "path" } else { "cycle" };
            format!(
                "{shape} in `{}`: {}",
                relation.name,
                relation.spell(&violation, &self.numbering, usize::MAX)
            )
        }))
    }
}
