//! A small part of a problem that has no model either.
//!
//! Each clause and each pair gets a *selector*, and counts only while that is assumed. A pair gets a
//! literal of its own too, so that it can go even if thousands share its old one. One part after
//! another is then left out: if there is still no model, so is all that the solver did not blame.

use std::io::Write;
use std::time::Duration;

use hashbrown::HashMap;

use super::Solver;
use crate::error::{Monitor, Result};
use crate::literal::{Lit, Var};
use crate::options::Kind;
use crate::outcome::{Outcome, Stop};
use crate::problem::Problem;
use crate::relation::{Edge, Relation};

/// The work without a time limit, for each part and besides: ten seconds or so.
const EFFORT: (u64, u64) = (200, 400_000_000);
/// The conflicts between two looks at that.
const ROUND: u64 = 1000;

/// Some of a problem's clauses and pairs, which have no model.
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
    /// Whether there is a model without any one of its clauses or pairs. If not, a budget ran out.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// The number of its clauses.
    pub fn clauses(&self) -> u64 {
        self.problem.clauses.len() as u64
    }

    /// The number of its pairs.
    pub fn pairs(&self) -> u64 {
        self.problem.relations.iter().map(|it| it.edges().len() as u64).sum()
    }

    /// The one cycle or path that it comes down to, by name, if it does.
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

#[derive(Clone, Copy)]
enum Part {
    Clause(usize),
    /// Of the relation at that place.
    Pair(usize, Edge),
}

impl Problem {
    /// Says why a problem has no model. `None` if it turns out to have one.
    ///
    /// It ends at the time limit, or without one after a fixed amount of work. If it has found out
    /// nothing by then, the core is the whole problem, so call this only after such a verdict.
    ///
    /// # Errors
    ///
    /// If the problem is from SMT-LIB, or past a limit.
    pub fn core(
        &self,
        time_limit: Option<Duration>,
        monitor: &dyn Monitor,
    ) -> Result<Option<Core>> {
        self.check_is_dimacs("a core")?;
        let clauses = self.hard_clauses().map(|it| Part::Clause(it.0));
        let pairs = self.relations.iter().enumerate();
        let pairs = pairs.flat_map(|(at, it)| it.edges().map(move |edge| Part::Pair(at, edge)));
        let open: Vec<Part> = clauses.chain(pairs).collect();
        let work = time_limit.map_or(EFFORT.0 * open.len() as u64 + EFFORT.1, |_| u64::MAX);
        let stop = Stop::after(time_limit, monitor);
        let mut it =
            Shrinker { problem: self, needed: Vec::new(), open, is_known: false, work, stop };
        let is_minimal = loop {
            match it.round()? {
                Outcome::Satisfiable(()) => return Ok(None),
                Outcome::Unsatisfiable if !it.open.is_empty() => {}
                outcome => break matches!(outcome, Outcome::Unsatisfiable),
            }
        };
        let problem = self.part(it.needed.into_iter().chain(it.open).collect());
        let summary = if is_minimal { problem.summary(&it.stop)? } else { None };
        Ok(Some(Core { problem, is_minimal, summary }))
    }

    fn part(&self, parts: Vec<Part>) -> Problem {
        let (mut clauses, mut edges) = (Vec::new(), vec![Vec::new(); self.relations.len()]);
        for part in parts {
            match part {
                Part::Clause(at) => clauses.push(at),
                Part::Pair(at, edge) => edges[at].push(edge),
            }
        }
        clauses.sort_unstable();
        edges.iter_mut().for_each(|edges| edges.sort_unstable_by_key(|it| (it.ends, it.lit)));
        let clauses = clauses.into_iter().map(|at| &self.clauses[at]).collect();
        Problem::plain(self.numbering.clone(), clauses, self.subsets(edges))
    }

    fn subsets(&self, edges: Vec<Vec<Edge>>) -> Vec<Relation> {
        self.relations.iter().zip(edges).map(|(it, edges)| it.subset(edges)).collect()
    }

    /// Describes a minimal core whose clauses leave its pairs no values but those of one violation.
    fn summary(&self, stop: &Stop<'_>) -> Result<Option<String>> {
        let used: Vec<_> = self.relations.iter().filter(|it| it.elements() > 0).collect();
        let [relation] = used[..] else { return Ok(None) };
        let mut solver = Solver::new();
        solver.declare([Var(self.numbering.inside)])?;
        self.clauses.iter().try_for_each(|clause| solver.add_clause(clause))?;
        solver.decide(&[], Some(ROUND), stop, None)?;
        let Some(values) = solver.model.clone() else { return Ok(None) };
        let wrong = |Edge { lit, .. }: Edge| if lit.holds(&values) { !lit } else { lit };
        solver.add_clause(&relation.edges().map(wrong).collect::<Vec<_>>())?;
        let is_forced =
            matches!(solver.decide(&[], Some(ROUND), stop, None)?, Outcome::Unsatisfiable);
        Ok(relation.violation(&values).filter(|_| is_forced).map(|it| {
            let shape = if it.shortcut.is_some() { "path" } else { "cycle" };
            format!(
                "{shape} in `{}`: {}",
                relation.name,
                relation.spell(&it, &self.numbering, usize::MAX)
            )
        }))
    }
}

struct Shrinker<'a> {
    problem: &'a Problem,
    /// Together these have no model. Without any one that is `needed` they have.
    needed: Vec<Part>,
    open: Vec<Part>,
    /// Whether a solver has confirmed the first of that.
    is_known: bool,
    /// What is left of the budget.
    work: u64,
    stop: Stop<'a>,
}

impl Shrinker<'_> {
    /// Leaves parts out on one solver, until a solver of the rest would be half as large.
    fn round(&mut self) -> Result<Outcome<()>> {
        let (parts, size) = (self.open.clone(), self.open.len() + self.needed.len());
        let mut solver = self.solver()?;
        let mut open: Vec<Lit> = (1..=parts.len() as u32).map(|it| Var(it).positive()).collect();
        let part = |selector: Lit| parts[selector.var().index() - 1];
        let mut outcome = Outcome::Unsatisfiable;
        while !self.is_known || !open.is_empty() && 2 * (open.len() + self.needed.len()) > size {
            let tried = open.pop_if(|_| self.is_known);
            match (self.ask(&mut solver, &open)?, tried) {
                (Outcome::Satisfiable(()), Some(selector)) => {
                    self.needed.push(part(selector));
                    solver.add_clause(&[selector])?;
                }
                (Outcome::Unsatisfiable, _) => {
                    let mut blamed = solver.core.take().expect("there is no model");
                    blamed.sort_unstable();
                    let idle = open.extract_if(.., |it| blamed.binary_search(it).is_err());
                    idle.chain(tried).try_for_each(|selector| solver.add_clause(&[!selector]))?;
                    self.is_known = true;
                }
                (other, _) => {
                    open.extend(tried);
                    outcome = other;
                    break;
                }
            }
        }
        self.open = open.into_iter().map(part).collect();
        Ok(outcome)
    }

    fn ask(&mut self, solver: &mut Solver, assumptions: &[Lit]) -> Result<Outcome<()>> {
        while self.work > 0 && self.stop.reason().is_none() && !solver.search.is_full() {
            let before = solver.search.work();
            let outcome = solver.decide(assumptions, Some(ROUND), &self.stop, None)?;
            let spent = solver.search.work() - before + solver.clauses();
            self.work = self.work.saturating_sub(spent);
            if !matches!(outcome, Outcome::Unknown(_)) {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Unknown(String::new()))
    }

    /// A solver of the parts, in which those that are open have the first variables as selectors.
    fn solver(&self) -> Result<Solver> {
        let (mut solver, mut last) = (Solver::new(), self.open.len() as u32);
        let mut numbers: HashMap<_, _> = HashMap::from_iter([(Var(0), Var(0))]);
        let mut renumber = |lit: Lit, last: &mut u32| {
            let var = *numbers.entry(lit.var()).or_insert(Var(*last + 1));
            *last = var.0.max(*last);
            var.lit(lit.is_positive())
        };
        let mut edges = vec![Vec::new(); self.problem.relations.len()];
        let open = self.open.iter().zip((1..).map(|it| Var(it).positive()));
        for (&part, selector) in open.chain(self.needed.iter().map(|part| (part, Lit::TRUE))) {
            match part {
                Part::Clause(at) => {
                    let lits = self.problem.clauses[at].iter().map(|&it| renumber(it, &mut last));
                    solver.add_clause(&lits.chain([!selector]).collect::<Vec<_>>())?;
                }
                Part::Pair(at, edge) => {
                    let old = renumber(edge.lit, &mut last);
                    last += 1;
                    let lit = Var(last).positive();
                    solver.add_clause(&[!selector, !old, lit])?;
                    if self.problem.relations[at].kind != Kind::Acyclic {
                        solver.add_clause(&[!selector, old, !lit])?;
                    }
                    edges[at].push(Edge { lit, ..edge });
                }
            }
        }
        self.problem
            .subsets(edges)
            .into_iter()
            .try_for_each(|it| solver.add_relation(it).map(drop))?;
        Ok(solver)
    }
}
