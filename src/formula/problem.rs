//! A formula in memory, with its relations.

use std::borrow::Cow;
use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::literal::{Clauses, Lit, MAX_VARIABLE, Var};
use crate::base::numbering::Numbering;
use crate::base::options::Options;
use crate::formula::relation::{self, Edge, Relation};

/// A formula, and the relations among its variables.
///
/// ```
/// use transpre::{Lit, Options, Problem, Relation, SolveOptions, Verdict};
///
/// let [ab, bc, ac] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
/// let mut relation = Relation::new();
/// for (a, b, lit) in [("a", "b", ab), ("b", "c", bc), ("a", "c", ac)] {
///     relation.relate(a, b, lit);
/// }
/// let problem = Problem::new(3, [[ab], [bc], [!ac]], [relation])?;
/// assert_eq!(problem.encode(&Options::default())?.size().clauses, 3);
///
/// let (verdict, _stats) = problem.solve(&SolveOptions::default(), &())?;
/// assert!(matches!(verdict, Verdict::Unsatisfiable));
/// # Ok::<(), transpre::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    /// The clauses and the relations are in its inside numbers.
    pub(crate) numbering: Numbering,
    pub(crate) clauses: Clauses,
    pub(crate) form: Form,
    /// One for each clause, unless the form is CNF.
    pub(crate) weights: Vec<Weight>,
    /// There is at least one.
    pub(crate) relations: Vec<Relation>,
    pub(crate) origin: Option<Arc<dyn Origin>>,
    pub(crate) unwritten: Option<Arc<dyn Unwritten>>,
    /// The variables that the file's comments freeze, in outside numbers.
    pub(crate) frozen: Vec<RangeInclusive<u32>>,
}

/// A clause's weight as it was written: a number, or `None` for `h`.
pub(crate) type Weight = Option<u64>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    #[default]
    Cnf,
    /// `p wcnf`, in which a clause of at least the top weight is hard.
    Topped(u64),
    /// The form of 2022, without a `p` line, in which `h` marks a hard clause.
    Marked,
}

impl Form {
    pub fn is_hard(self, weight: Weight) -> bool {
        match (self, weight) {
            (Form::Topped(top), Some(weight)) => weight >= top,
            _ => weight.is_none(),
        }
    }

    /// The weight of an added clause, if clauses have one.
    pub fn hard(self) -> Option<Weight> {
        match self {
            Form::Cnf => None,
            Form::Topped(top) => Some(Some(top)),
            Form::Marked => Some(None),
        }
    }
}

/// What a problem was translated from.
pub(crate) trait Origin: Debug + Send + Sync + RefUnwindSafe {
    /// Verifies a model of the problem against the original, and returns the classes of the
    /// original's terms. The error describes what is false.
    fn classes(&self, model: &[bool]) -> Result<Vec<Vec<String>>, String>;

    /// The problem's equality, extended by an edge for each other variable that has a meaning.
    fn glossary(&self) -> Relation;
}

/// The congruences that a translation has left out, because they are too many. Only the embedded
/// CDCL search can do without them.
pub(crate) trait Unwritten: Debug + Send + Sync + RefUnwindSafe {
    /// The problem with all of them, for an encoding of at most `max_clauses`.
    fn written_out(&self, max_clauses: u64) -> Result<Problem>;

    /// A source that supplies them on demand.
    fn refiner(&self) -> Box<dyn Refine + '_>;
}

pub(crate) trait Refine {
    /// Lemmas that rule out a model of the problem and the earlier lemmas, or `None` if it is a
    /// model of the original.
    fn lemmas(&mut self, model: &[bool]) -> Result<Option<Lemmas>>;
}

/// More clauses, and more edges of the one relation. New elements are numbered as they come.
pub(crate) struct Lemmas {
    pub clauses: Clauses,
    pub edges: Vec<Edge>,
}

impl Problem {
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
            return Err(Error::exceeded("the number of variables", MAX_VARIABLE, "declare fewer"));
        }
        let mut relations: Vec<_> = relations.into_iter().collect();
        relations.resize_with(relations.len().max(1), Relation::new);
        let clauses: Clauses = clauses.into_iter().collect();
        relations.iter().try_for_each(|relation| relation.check_within(variables))?;
        relation::check_within(clauses.items().iter().map(|lit| lit.var().0.into()), variables)?;
        Ok(Problem::numbered(variables, clauses, relations))
    }

    pub(crate) fn plain(numbering: Numbering, clauses: Clauses, relations: Vec<Relation>) -> Self {
        Problem {
            numbering,
            clauses,
            form: Form::Cnf,
            weights: Vec::new(),
            relations,
            origin: None,
            unwritten: None,
            frozen: Vec::new(),
        }
    }

    /// WCNF over the variables from 1 to `variables`, with a weight for each clause.
    pub(crate) fn weighted(
        variables: u32,
        clauses: Clauses,
        weights: Vec<Weight>,
        mut relations: Vec<Relation>,
    ) -> Self {
        relations.resize_with(relations.len().max(1), Relation::new);
        let plain = Problem::plain(Numbering::identity(variables), clauses, relations);
        Problem { form: Form::Marked, weights, ..plain }
    }

    /// Takes a formula in outside numbers, all within those `declared`.
    pub(crate) fn numbered(declared: u32, clauses: Clauses, relations: Vec<Relation>) -> Self {
        let literals = clauses.items().len()
            + relations.iter().map(|relation| relation.edges().len()).sum::<usize>();
        let mut problem = Problem::plain(Numbering::identity(declared), clauses, relations);
        let numbering = Numbering::new(declared, literals, problem.used_variables());
        if !numbering.is_identity() {
            let relational = problem.relations.iter_mut().flat_map(Relation::lits_mut);
            for lit in problem.clauses.items_mut().iter_mut().chain(relational) {
                *lit = numbering.inside(lit.var()).expect("it is in use").lit(lit.is_positive());
            }
        }
        Problem { numbering, ..problem }
    }

    /// Pairs a formula of the `dimacs` crate with a relation. This needs the cargo feature
    /// `dimacs`, which is on by default.
    ///
    /// ```
    /// let instance = dimacs::parse_dimacs("p cnf 2 1\n1 -2 0\n").unwrap();
    /// assert!(transpre::Problem::from_instance(&instance, transpre::Relation::new()).is_ok());
    /// ```
    ///
    /// # Errors
    ///
    /// If the instance is not CNF, or if it or the relation has an undeclared variable.
    #[cfg(feature = "dimacs")]
    pub fn from_instance(instance: &dimacs::Instance, relation: Relation) -> Result<Self> {
        let dimacs::Instance::Cnf { num_vars, clauses } = instance else {
            let (message, hint) = ("the instance is not CNF", "encode it as clauses");
            return Err(Error::new(crate::ErrorKind::Input, message, hint));
        };
        let variables = u32::try_from(*num_vars).unwrap_or(u32::MAX);
        relation::check_within(
            clauses.iter().flat_map(|clause| clause.lits()).map(|lit| lit.var().0),
            variables,
        )?;
        let convert =
            |lit: &dimacs::Lit| Var(lit.var().0 as u32).lit(lit.sign() == dimacs::Sign::Pos);
        let clauses =
            clauses.iter().map(|clause| clause.lits().iter().map(convert).collect::<Vec<_>>());
        Problem::new(variables, clauses, [relation])
    }

    /// Checks, before any search, that the problem is DIMACS. `what` names the feature that needs
    /// this, such as "a proof" or "a core", for the error message.
    ///
    /// # Errors
    ///
    /// If it was read from SMT-LIB, so that its clauses are not the user's.
    pub fn check_is_dimacs(&self, what: &str) -> Result<()> {
        let message = format!("{what} needs a DIMACS file, not SMT-LIB");
        let hint = "run `transpre translate`, and solve and filter what that prints";
        self.origin
            .as_ref()
            .map_or(Ok(()), |_| Err(Error::new(crate::ErrorKind::Usage, message, hint)))
    }

    /// The problem with no [`Unwritten`] congruences.
    pub(crate) fn written_out(&self, max_clauses: u64) -> Result<Cow<'_, Problem>> {
        match &self.unwritten {
            Some(congruences) => congruences.written_out(max_clauses).map(Cow::Owned),
            None => Ok(Cow::Borrowed(self)),
        }
    }

    /// Whether some relation has an element.
    pub(crate) fn has_relation(&self) -> bool {
        self.relations.iter().any(|relation| relation.elements() > 0)
    }

    pub(crate) fn is_hard(&self, clause: usize) -> bool {
        self.weights.get(clause).is_none_or(|&weight| self.form.is_hard(weight))
    }

    /// The hard clauses, with their numbers.
    pub(crate) fn hard_clauses(&self) -> impl Iterator<Item = (usize, &[Lit])> + Clone {
        self.clauses.iter().enumerate().filter(|&(number, _)| self.is_hard(number))
    }

    /// The other clauses, with their weights.
    pub(crate) fn soft_clauses(&self) -> impl Iterator<Item = (u64, &[Lit])> + Clone {
        let soft = self
            .weights
            .iter()
            .zip(self.clauses.iter())
            .filter(|(weight, _)| !self.form.is_hard(**weight));
        soft.filter_map(|(weight, clause)| Some(((*weight)?, clause)))
    }

    /// The weight of the soft clauses that are false under `values`, which is indexed by variable.
    pub(crate) fn cost(&self, values: &[bool]) -> u128 {
        let is_false = |clause: &[Lit]| !clause.iter().any(|lit| lit.holds(values));
        self.soft_clauses()
            .filter(|(_, clause)| is_false(clause))
            .map(|(weight, _)| u128::from(weight))
            .sum()
    }

    /// By literal: the weight of soft unit clauses that is gained by making it true rather than
    /// false.
    pub(crate) fn unit_worth(&self) -> Vec<i128> {
        let mut worth = vec![0; 2 * self.slots()];
        for (weight, clause) in self.soft_clauses() {
            if let &[lit] = clause {
                worth[lit.index()] += i128::from(weight);
                worth[(!lit).index()] -= i128::from(weight);
            }
        }
        worth
    }

    /// Whether `values`, which is indexed by variable, satisfies the hard clauses and the
    /// relations.
    pub(crate) fn is_model(&self, values: &[bool]) -> bool {
        self.hard_clauses().all(|(_, clause)| clause.iter().any(|lit| lit.holds(values)))
            && self.relations.iter().all(|relation| relation.violation(values).is_none())
    }

    /// A copy without the clauses that are `dropped`.
    pub(crate) fn without(&self, dropped: &[bool]) -> Problem {
        let kept = (0..self.clauses.len()).filter(|&clause| !dropped[clause]);
        let clauses = kept.clone().map(|clause| &self.clauses[clause]).collect();
        let weights = kept.filter_map(|clause| self.weights.get(clause).copied()).collect();
        Problem { clauses, weights, ..self.without_clauses() }
    }

    /// A copy that has only the soft clauses.
    pub(crate) fn without_hard_clauses(&self) -> Problem {
        let is_hard: Vec<bool> =
            (0..self.clauses.len()).map(|number| self.is_hard(number)).collect();
        self.without(&is_hard)
    }

    /// A copy with its variables and relations alone.
    pub(crate) fn without_clauses(&self) -> Problem {
        let bare =
            Problem::plain(self.numbering.clone(), Clauses::default(), self.relations.clone());
        Problem { form: self.form, ..bare }
    }

    pub(crate) fn add_hard_clause(&mut self, clause: &[Lit]) {
        self.clauses.push(clause);
        self.weights.extend(self.form.hard());
    }

    /// Adds hard clauses that have no model.
    pub(crate) fn add_contradiction(&mut self) {
        for clause in Clauses::contradiction(self.numbering.inside).iter() {
            self.add_hard_clause(clause);
        }
    }

    /// The problem with a [contradiction](Clauses::contradiction) in place of its empty hard
    /// clauses.
    pub(crate) fn without_empty_clauses(self) -> Problem {
        let is_empty = |number| self.clauses[number].is_empty() && self.is_hard(number);
        let are_empty: Vec<bool> = (0..self.clauses.len()).map(is_empty).collect();
        if !are_empty.contains(&true) {
            return self;
        }
        let mut problem = self.without(&are_empty);
        problem.add_contradiction();
        problem
    }

    /// By variable: whether a soft clause or a relation has it, so that it must keep its meaning.
    pub(crate) fn meaningful_variables(&self) -> Vec<bool> {
        let mut is_meaningful = vec![false; self.slots()];
        let soft = self.soft_clauses().flat_map(|(_, clause)| clause).map(|lit| lit.var());
        for var in soft.chain(self.relational_variables()) {
            is_meaningful[var.index()] = true;
        }
        is_meaningful
    }

    /// By variable: whether the file or the `options` freeze it.
    pub(crate) fn frozen_variables(&self, options: &Options) -> Vec<bool> {
        let mut ranges: Vec<_> = self.frozen.iter().chain(&options.frozen).collect();
        ranges.sort_unstable_by_key(|range| range.start());
        // Outside numbers rise with the inside ones, so one sweep over both is enough.
        let (mut ranges, mut frozen_until) = (ranges.into_iter().peekable(), 0);
        let is_frozen = |inside: u32| {
            let outside = self.numbering.outside(Var(inside).positive()).var().0;
            while let Some(range) = ranges.next_if(|range| *range.start() <= outside) {
                frozen_until = frozen_until.max(*range.end());
            }
            inside > 0 && outside <= frozen_until
        };
        (0..=self.numbering.inside).map(is_frozen).collect()
    }

    /// The highest declared variable that the file or the `options` freeze, in outside numbers.
    pub(crate) fn highest_frozen(&self, options: &Options) -> Option<Var> {
        let declared = self.numbering.declared;
        let ranges = self.frozen.iter().chain(&options.frozen);
        let inside = ranges.filter(|range| *range.start() <= declared);
        inside.map(|range| Var(declared.min(*range.end()))).max()
    }

    /// The variable of every edge of every relation that is no constant, with repeats.
    pub(crate) fn relational_variables(&self) -> impl Iterator<Item = Var> {
        self.relations.iter().flat_map(Relation::used_variables)
    }

    /// The variable of every literal in the clauses and the relations, with repeats.
    pub(crate) fn used_variables(&self) -> impl Iterator<Item = Var> {
        self.clauses.items().iter().map(|lit| lit.var()).chain(self.relational_variables())
    }

    /// Its variables, literals and pairs together.
    pub(crate) fn size(&self) -> usize {
        let pairs: usize = self.relations.iter().map(|relation| relation.edges().len()).sum();
        self.slots() + self.clauses.items().len() + pairs
    }

    /// The length of a table with a slot for each variable.
    pub(crate) fn slots(&self) -> usize {
        self.numbering.inside as usize + 1
    }
}
