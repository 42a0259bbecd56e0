//! `transpre.Solver`, with the names, arguments and results of PySAT's.

mod models;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use super::convert::{self, AtMost, Flag, Formula, literals, numbers};
use super::left_out;
use super::relation::{Relation, is_diagonal};
use super::session::{Session, Times};
use crate::{Budget, Lit};
use models::Models;

type Any<'py> = Bound<'py, PyAny>;

/// A SAT solver that enforces relations by itself, with the interface of PySAT's solvers.
///
/// >>> before = Relation("total-order")
/// >>> before.add("build", "test", 1)
/// >>> with Solver(bootstrap_with=[[1]], relations=[before]) as solver:
/// ...     solver.relate(before, "test", "ship", 2)
/// ...     solver.solve(assumptions=[2]), solver.order(before)
/// (True, ['build', 'test', 'ship'])
///
/// Clauses, relations and pairs may be added at any time. The first argument is a name, as for
/// pysat.solvers.Solver, or the clauses, as for a class like Cadical195. `name`, `incr`,
/// `warm_start`, `sync_with` and `native_card` do not change the search. Only one thread at a time
/// may use it, but any thread may call `interrupt`.
#[pyclass(module = "transpre", frozen, subclass, dict, weakref)]
pub struct Solver {
    /// `None` once it is deleted.
    session: Mutex<Option<Session>>,
    /// How often it was interrupted, and how many of those times are cleared.
    interrupts: AtomicU64,
    cleared: AtomicU64,
    is_deleted: AtomicBool,
    /// Whether `supports_atmost` says no.
    denies_at_most: AtomicBool,
}

/// How the names of PySAT's solvers with at-most constraints begin.
const CARDINALITY_SOLVERS: [&str; 4] = ["mc", "minicard", "gc", "gluecard"];

fn busy() -> PyErr {
    PyRuntimeError::new_err("the solver is busy; interrupt it, or wait for its call")
}

/// A relation can be iterated too, and its triples could pass for clauses.
fn formula(clauses: &Any<'_>) -> PyResult<Formula> {
    if clauses.is_instance_of::<Relation>() {
        return Err(PyTypeError::new_err("a Relation is not a formula; give it to add_relation"));
    }
    Formula::new(clauses)
}

/// PySAT takes a budget below 1 for none.
fn limit(budget: i64) -> Option<u64> {
    u64::try_from(budget).ok().filter(|&budget| budget > 0)
}

impl Solver {
    /// It never waits: the other user may be this very thread, in the handler of a signal.
    fn try_lock(&self) -> Option<MutexGuard<'_, Option<Session>>> {
        match self.session.try_lock() {
            Ok(session) => Some(session),
            Err(TryLockError::Poisoned(session)) => Some(session.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    fn with<T>(&self, work: impl FnOnce(&mut Session) -> PyResult<T>) -> PyResult<T> {
        let deleted = || PyRuntimeError::new_err("the solver is deleted; make a new one");
        if self.is_deleted.load(SeqCst) {
            return Err(deleted());
        }
        if self.session.is_poisoned() {
            let message = "an earlier call ended in an internal error, which left the solver unusable; \
                please report that, and make a new one";
            return Err(PyRuntimeError::new_err(message));
        }
        let result = work(self.try_lock().ok_or_else(busy)?.as_mut().ok_or_else(deleted)?);
        if self.is_deleted.load(SeqCst) {
            self.free();
        }
        result
    }

    /// Drops the session, and says whether it could: not while a call has it.
    fn free(&self) -> bool {
        // An element's destructor may call the solver, so the lock goes first.
        let session = self.try_lock().map(|mut session| session.take());
        session.is_some()
    }

    /// Interrupts the call that has the session, if there is one, and leaves it to that to drop it.
    fn delete_soon(&self) {
        self.is_deleted.store(true, SeqCst);
        self.interrupt();
        self.free();
    }

    fn search(
        &self,
        py: Python<'_>,
        assumptions: &[Lit],
        is_limited: bool,
    ) -> PyResult<Option<bool>> {
        let before = if is_limited { &self.cleared } else { &self.interrupts }.load(SeqCst);
        self.with(|session| {
            if !is_limited {
                session.budget = Budget::default();
            }
            let budget = session.budget;
            let is_interrupted = || self.interrupts.load(SeqCst) > before;
            session.run(py, is_interrupted, |solver, watch| {
                solver.solve(assumptions, budget, watch)
            })?;
            Ok(session.status)
        })
    }

    /// What PySAT returns after clauses: whether propagation still sees no conflict, if that is
    /// wanted.
    fn is_consistent(&self, py: Python<'_>, no_return: Flag) -> PyResult<Option<bool>> {
        if no_return.0 {
            return Ok(None);
        }
        let (is_consistent, _) = self.propagate(py, None, None)?;
        self.with(|session| {
            if !is_consistent {
                session.status = Some(false);
            }
            Ok(Some(is_consistent))
        })
    }
}

#[pymethods]
impl Solver {
    /// It takes any arguments, so that a subclass can have its own.
    #[new]
    #[pyo3(
        signature = (*_args, **_keywords),
        text_signature = "(name=None, bootstrap_with=None, use_timer=False, *, relations=None, \
            incr=False, warm_start=False, sync_with=None, with_proof=False, native_card=False)"
    )]
    fn new(_args: &Bound<'_, PyTuple>, _keywords: Option<&Bound<'_, PyDict>>) -> Self {
        Solver {
            session: Some(Session::default()).into(),
            interrupts: 0.into(),
            cleared: 0.into(),
            is_deleted: false.into(),
            denies_at_most: false.into(),
        }
    }

    #[pyo3(signature = (
        name=None, bootstrap_with=None, use_timer=Flag(false), *, relations=None, incr=Flag(false),
        warm_start=Flag(false), sync_with=None, with_proof=Flag(false), native_card=Flag(false)
    ))]
    #[allow(clippy::too_many_arguments)]
    fn __init__(
        &self,
        name: Option<&Any<'_>>,
        bootstrap_with: Option<&Any<'_>>,
        use_timer: Flag,
        relations: Option<&Any<'_>>,
        incr: Flag,
        warm_start: Flag,
        sync_with: Option<&Any<'_>>,
        with_proof: Flag,
        native_card: Flag,
    ) -> PyResult<()> {
        let _ = (incr, warm_start, sync_with);
        if with_proof.0 {
            return Err(left_out::with_proof());
        }
        let (mut bootstrap_with, mut use_timer) = (bootstrap_with, use_timer);
        match name.map(|first| first.extract::<String>()) {
            None => {}
            Some(Ok(name)) => {
                let has_at_most = CARDINALITY_SOLVERS.iter().any(|start| name.starts_with(start));
                self.denies_at_most.store(!has_at_most && !native_card.0, SeqCst);
            }
            // A named class takes the clauses first, and `use_timer` second.
            Some(Err(_)) => {
                if let Some(second) = std::mem::replace(&mut bootstrap_with, name) {
                    let twice = "clauses are given twice; add the others with append_formula";
                    use_timer = Flag(second.extract().map_err(|_| PyTypeError::new_err(twice))?);
                }
            }
        }
        if relations.is_some_and(|relations| relations.is_instance_of::<Relation>()) {
            return Err(PyTypeError::new_err("relations is a list; write relations=[relation]"));
        }
        self.with(|session| {
            session.times = use_timer.0.then_some(Times::default());
            Ok(())
        })?;
        if let Some(formula) = bootstrap_with {
            self.append_formula(formula, Flag(true))?;
        }
        let Some(relations) = relations else { return Ok(()) };
        relations.try_iter()?.try_for_each(|relation| self.add_relation(relation?.cast()?))
    }

    fn __enter__(this: Bound<'_, Self>) -> PyResult<Bound<'_, Self>> {
        this.get().with(|_| Ok(())).map(|()| this)
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyTuple>) {
        self.delete_soon();
    }

    /// While a call has the session, that call keeps all of it alive.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.try_lock()
            .iter()
            .flat_map(|session| &**session)
            .try_for_each(|session| session.traverse(&visit))
    }

    fn __clear__(&self) {
        self.free();
    }

    /// Frees the solver's memory. After that, any call that needs the solver raises RuntimeError.
    ///
    /// It may be called as soon as a search has been interrupted, even before that search returns.
    fn delete(&self) -> PyResult<()> {
        if self.interrupts.load(SeqCst) == self.cleared.load(SeqCst) && !self.free() {
            return Err(busy());
        }
        self.delete_soon();
        Ok(())
    }

    /// Adds a clause: any iterable of non-zero integers.
    ///
    /// With `no_return=False`, returns False if propagation alone shows that there is no model.
    #[pyo3(signature = (clause, no_return=Flag(true)))]
    #[pyo3(text_signature = "($self, clause, no_return=True)")]
    fn add_clause(&self, clause: &Any<'_>, no_return: Flag) -> PyResult<Option<bool>> {
        let lits = literals(Some(clause))?;
        self.with(|session| Ok(session.solver.add_clause(&lits)?))?;
        self.is_consistent(clause.py(), no_return)
    }

    /// Adds the constraint that at most `k` of the literals are true. `no_return` is as for
    /// `add_clause`.
    ///
    /// >>> solver = Solver([[1, 2]])
    /// >>> solver.add_atmost([1, 2], 1)
    /// >>> sorted(solver.enum_models())
    /// [[-1, 2], [1, -2]]
    #[pyo3(signature = (lits, k, weights=None, no_return=Flag(true)))]
    #[pyo3(text_signature = "($self, lits, k, weights=None, no_return=True)")]
    fn add_atmost(
        &self,
        lits: &Any<'_>,
        k: &Any<'_>,
        weights: Option<&Any<'_>>,
        no_return: Flag,
    ) -> PyResult<Option<bool>> {
        let at_most = AtMost::new(lits, k, weights)?;
        self.with(|session| Ok(at_most.add_to(&mut session.solver)?))?;
        self.is_consistent(lits.py(), no_return)
    }

    /// Adds clauses, or a CNFPlus. If any clause is invalid, none is added. `no_return` is as for
    /// `add_clause`.
    #[pyo3(signature = (formula, no_return=Flag(true)))]
    #[pyo3(text_signature = "($self, formula, no_return=True)")]
    fn append_formula(&self, formula: &Any<'_>, no_return: Flag) -> PyResult<Option<bool>> {
        let (py, formula) = (formula.py(), self::formula(formula)?);
        self.with(|Session { solver, .. }| {
            py.detach(|| formula.clauses().try_for_each(|clause| solver.add_clause(clause)))?;
            Ok(formula.at_mosts.iter().try_for_each(|at_most| at_most.add_to(solver))?)
        })?;
        self.is_consistent(py, no_return)
    }

    /// Enforces a relation from now on, including pairs that are added to it later.
    fn add_relation(&self, relation: &Bound<'_, Relation>) -> PyResult<()> {
        self.with(|session| session.hold(relation).map(drop))
    }

    /// Adds a pair to a relation, for this solver alone. The relation is added too, if it is new.
    fn relate(
        &self,
        relation: &Bound<'_, Relation>,
        a: &Any<'_>,
        b: &Any<'_>,
        literal: &Any<'_>,
    ) -> PyResult<()> {
        let lit = convert::literal(literal, crate::Solver::MAX_VARIABLE)?;
        if is_diagonal(a, b)? {
            relation.try_borrow()?.warn_of_diagonal(a, lit)?;
        }
        self.with(|session| session.hold(relation).and_then(|at| session.relate(at, [a, b], lit)))
    }

    /// Makes the next search try these literals first.
    ///
    /// With `hard=True`, every later decision on their variables follows them, until a variable
    /// gets another phase. Each model is then minimal: no other model satisfies a strict superset
    /// of the hard phases that it satisfies.
    ///
    /// >>> solver = Solver(bootstrap_with=[[1, 2], [1, 3], [-2, 1]])
    /// >>> solver.set_phases([-1, -2, -3], hard=True)
    /// >>> solver.solve(), solver.get_model()
    /// (True, [1, -2, -3])
    #[pyo3(signature = (literals=None, hard=Flag(false)))]
    #[pyo3(text_signature = "($self, literals=None, hard=False)")]
    fn set_phases(&self, literals: Option<&Any<'_>>, hard: Flag) -> PyResult<()> {
        let lits = convert::literals(literals)?;
        self.with(|Session { solver, .. }| {
            Ok(if hard.0 { solver.prefer_always(&lits) } else { solver.prefer(&lits) }?)
        })
    }

    /// Whether there is a model in which the assumptions are true.
    ///
    /// It returns None only if `interrupt` is called meanwhile. After Ctrl-C the solver can go on.
    #[pyo3(signature = (assumptions=None))]
    fn solve(&self, py: Python<'_>, assumptions: Option<&Any<'_>>) -> PyResult<Option<bool>> {
        self.search(py, &literals(assumptions)?, false)
    }

    /// Like `solve`, but returns None if a budget runs out, or if an interrupt has not been
    /// cleared.
    ///
    /// >>> solver = Solver(bootstrap_with=[[1, 2]])
    /// >>> solver.interrupt()
    /// >>> solver.solve_limited(), solver.clear_interrupt(), solver.solve_limited()
    /// (None, None, True)
    #[pyo3(signature = (assumptions=None, expect_interrupt=Flag(false)))]
    #[pyo3(text_signature = "($self, assumptions=None, expect_interrupt=False)")]
    fn solve_limited(
        &self,
        py: Python<'_>,
        assumptions: Option<&Any<'_>>,
        expect_interrupt: Flag,
    ) -> PyResult<Option<bool>> {
        let _ = expect_interrupt;
        self.search(py, &literals(assumptions)?, true)
    }

    /// Looks for the model in which the false `soft` clauses have the least total weight. Each
    /// weight is 1 by default.
    ///
    /// >>> solver = Solver(bootstrap_with=[[-1, -2]])
    /// >>> solver.minimize([[1], [2]], [3, 5]), solver.get_model()
    /// ((3, 3), [-1, 2])
    ///
    /// It returns the cost of its model and a lower bound on the cost of any model. The two differ
    /// only if `time_limit` (in seconds) or `interrupt` ended the search. Without a model it
    /// returns None, and `get_status` says why. After Ctrl-C, `get_model` has the best so far. The
    /// soft clauses do not stay in the solver.
    ///
    /// Only models in which the `assumptions` are true count. `on_model(cost, model)` is called for
    /// each model that is better than all before it. It may call `interrupt`, and an exception in
    /// it ends the search.
    #[pyo3(signature = (soft, weights=None, time_limit=None, *, assumptions=None, on_model=None))]
    fn minimize(
        &self,
        soft: &Any<'_>,
        weights: Option<&Any<'_>>,
        time_limit: Option<f64>,
        assumptions: Option<&Any<'_>>,
        on_model: Option<&Any<'_>>,
    ) -> PyResult<Option<(u128, u128)>> {
        let (py, soft, before) = (soft.py(), formula(soft)?, self.interrupts.load(SeqCst));
        if !soft.at_mosts.is_empty() {
            return Err(PyTypeError::new_err(
                "only clauses can be soft; use add_atmost for the rest",
            ));
        }
        let assumptions = literals(assumptions)?;
        if let Some(wrong) = on_model.filter(|function| !function.is_callable()) {
            return Err(PyTypeError::new_err(format!("on_model is a function, not {wrong:?}")));
        }
        let on_model = on_model.map(|function| function.as_unbound());
        let (weights, mut budget) =
            (convert::weights(weights, soft.clauses().count())?, Budget::default());
        let seconds = time_limit.map(Duration::try_from_secs_f64).transpose();
        budget.time =
            seconds.map_err(|_| PyValueError::new_err("time_limit is seconds, such as 0.5"))?;
        self.with(|session| {
            let soft = weights.into_iter().zip(soft.clauses());
            let is_interrupted = || self.interrupts.load(SeqCst) > before;
            session.run(py, is_interrupted, |solver, watch| {
                if on_model.is_none() && assumptions.is_empty() {
                    return solver.minimize(soft, budget, watch);
                }
                let show = |cost: u128, model: &[Lit]| {
                    if let Some(function) = on_model {
                        watch.call_python(|py| {
                            function.call1(py, (cost, numbers(model.iter().copied())?))
                        });
                    }
                };
                solver.minimize_assuming(soft, &assumptions, budget, show, watch)
            })?;
            Ok(session.solver.costs().map(|costs| (*costs.end(), *costs.start())))
        })
    }

    /// Whether the assumptions propagate without a conflict, and the literals that they make true.
    ///
    /// >>> Solver(bootstrap_with=[[-1, 2], [-2, 3]]).propagate([1])
    /// (True, [1, 2, 3])
    #[pyo3(signature = (assumptions=None, phase_saving=None),
        text_signature = "($self, assumptions=None, phase_saving=0)")]
    fn propagate(
        &self,
        py: Python<'_>,
        assumptions: Option<&Any<'_>>,
        phase_saving: Option<&Any<'_>>,
    ) -> PyResult<(bool, Vec<i32>)> {
        let (lits, _) = (literals(assumptions)?, phase_saving);
        self.with(|session| {
            session.catch_up(py, &|| false)?;
            let solver = &mut session.solver;
            let implied = py.detach(|| solver.propagate(&lits))?;
            Ok((implied.is_some(), numbers(implied.unwrap_or_default())?))
        })
    }

    /// Yields each model once. As in PySAT, each is then forbidden by a clause that stays.
    ///
    /// >>> sorted(Solver(bootstrap_with=[[1, 2]]).enum_models())
    /// [[-1, 2], [1, -2], [1, 2]]
    ///
    /// With a `projection`, a model has just those variables, in that order.
    ///
    /// >>> sorted(Solver(bootstrap_with=[[1, 2]]).enum_models(projection=[2]))
    /// [[-2], [2]]
    #[pyo3(signature = (assumptions=None, projection=None))]
    fn enum_models(
        this: Bound<'_, Self>,
        assumptions: Option<&Any<'_>>,
        projection: Option<&Any<'_>>,
    ) -> PyResult<Models> {
        this.get().with(|_| Ok(()))?;
        Models::new(this.unbind(), literals(assumptions)?, literals(projection)?)
    }

    /// Limits each call of `solve_limited` to this many conflicts. A call of `solve`, or a budget
    /// below 1, removes the limit.
    #[pyo3(signature = (budget=-1), text_signature = "($self, budget=-1)")]
    fn conf_budget(&self, budget: i64) -> PyResult<()> {
        self.with(|session| {
            session.budget.conflicts = limit(budget);
            Ok(())
        })
    }

    /// Like `conf_budget`, but limits the number of propagations.
    #[pyo3(signature = (budget=-1), text_signature = "($self, budget=-1)")]
    fn prop_budget(&self, budget: i64) -> PyResult<()> {
        self.with(|session| {
            session.budget.propagations = limit(budget);
            Ok(())
        })
    }

    /// Stops the running search; any thread may call it. `solve_limited` then returns None until
    /// `clear_interrupt` is called.
    fn interrupt(&self) {
        self.interrupts.fetch_add(1, SeqCst);
    }

    /// Lets `solve_limited` run again.
    fn clear_interrupt(&self) {
        self.cleared.store(self.interrupts.load(SeqCst), SeqCst);
    }

    /// What the last search returned, or False once `add_clause` has reported a contradiction.
    fn get_status(&self) -> PyResult<Option<bool>> {
        self.with(|session| Ok(session.status))
    }

    /// The true literal of each variable from 1 on, or None if the last search found no model.
    fn get_model(&self) -> PyResult<Option<Vec<i32>>> {
        self.with(|session| session.model().map(numbers).transpose())
    }

    /// Assumptions of the last search that cannot all hold, or None if none are to blame.
    ///
    /// >>> solver = Solver(bootstrap_with=[[-1, -2]])
    /// >>> solver.solve(assumptions=[1, 2, 3]), sorted(solver.get_core())
    /// (False, [1, 2])
    fn get_core(&self) -> PyResult<Option<Vec<i32>>> {
        self.with(|session| {
            let core = session.solver.core().filter(|core| !core.is_empty());
            core.map(|core| numbers(core.iter().copied())).transpose()
        })
    }

    /// The classes of equal or tied elements in the last model, or None if there is none.
    ///
    /// >>> same, solver = Relation("equality"), Solver(bootstrap_with=[[1], [-2]])
    /// >>> solver.relate(same, 1, "1", 1)
    /// >>> solver.relate(same, 1, None, 2)
    /// >>> solver.solve(), solver.classes(same)
    /// (True, [[1, '1'], [None]])
    fn classes(&self, relation: &Bound<'_, Relation>) -> PyResult<Option<Vec<Vec<Py<PyAny>>>>> {
        self.with(|session| session.describe(relation, true))
    }

    /// The elements of a relation other than an equality, in an order that fits the last model, or
    /// None if there is no model.
    fn order(&self, relation: &Bound<'_, Relation>) -> PyResult<Option<Vec<Py<PyAny>>>> {
        self.with(|session| {
            Ok(session.describe(relation, false)?.and_then(|mut lists| lists.pop()))
        })
    }

    /// The highest variable so far.
    fn nof_vars(&self, py: Python<'_>) -> PyResult<u32> {
        self.with(|session| session.catch_up(py, &|| false).map(|_| session.solver.variables()))
    }

    /// The number of clauses that were added, before any simplification.
    fn nof_clauses(&self) -> PyResult<u64> {
        self.with(|session| Ok(session.solver.clauses()))
    }

    /// The restarts, conflicts, decisions and propagations of all calls together.
    fn accum_stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let is_wanted = |&(name, _): &(&str, u64)| {
            ["restarts", "conflicts", "decisions", "propagations"].contains(&name)
        };
        self.with(|session| session.solver.counts().into_iter().filter(is_wanted).into_py_dict(py))
    }

    /// How many clauses of a triple loop `solve` has found and replaced by a relation.
    fn loop_clauses(&self) -> PyResult<u64> {
        self.with(|session| {
            let counts = session.solver.counts();
            Ok(counts.iter().find(|(name, _)| *name == "loop_clauses").map_or(0, |count| count.1))
        })
    }

    /// The CPU time of the last search in seconds, or 0 without `use_timer`.
    fn time(&self) -> PyResult<f64> {
        self.with(|session| Ok(session.times.unwrap_or_default().last_call))
    }

    /// The CPU time of all searches together in seconds, or 0 without `use_timer`.
    fn time_accum(&self) -> PyResult<f64> {
        self.with(|session| Ok(session.times.unwrap_or_default().total))
    }

    /// True, unless the solver was given the name of one that has no at-most constraints. RC2 then
    /// keeps its own totalizers, which it can extend. `add_atmost` works either way.
    fn supports_atmost(&self) -> bool {
        !self.denies_at_most.load(SeqCst)
    }

    /// Makes `supports_atmost` return True.
    fn activate_atmost(&self) {
        self.denies_at_most.store(false, SeqCst);
    }
}
