//! Turns the flags into the steps that run. Flags that contradict each other or the input are
//! refused here, and no later step looks at them.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::{Engine, Method, Options, SolveOptions};
use crate::encode::analysis::Rewrite;
use crate::encode::infer::{Depth, Look};
use crate::formula::problem::{Form, Problem};

/// After presolving, a new encoding may have at most this fraction of the clauses that it replaces.
/// Fewer clauses are not always better: the others are redundant, but can shorten a solver's proof.
const MAX_PRESOLVED_FRACTION: f64 = 0.25;

pub(crate) struct Steps {
    /// How to encode.
    pub options: Options,
    pub look: Option<Look>,
    /// Whether to warn if the look gains little or nothing.
    pub explains: bool,
    /// Whether the inferred relations appear in statistics and classes.
    pub shows_inferred: bool,
    pub presolve: Option<Presolve>,
    pub reduces: bool,
    pub last: LastStep,
}

/// A search with a limit on its work.
#[derive(Clone, Copy)]
pub(crate) struct Presolve {
    /// Whether one model is an answer. It is none if the models of frozen variables must be kept.
    pub accepts_model: bool,
    /// Whether to plan the encoding for the statistics, even if it is not written.
    pub measures: bool,
}

pub(crate) enum LastStep {
    /// An encoding, to be written or given to an outside solver.
    Encode(Rewrite),
    Cdcl(Given),
    #[cfg(feature = "bdd")]
    Bdd(Box<SolveOptions>),
}

/// What the embedded CDCL solver gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Given {
    Relations,
    /// The reduced encoding if that is small, and otherwise the relations.
    SmallEncoding,
    Encoding,
}

impl Steps {
    /// Whether the filter must read all clauses before it writes any.
    pub fn needs_clauses(options: &Options) -> bool {
        options.infer || options.reduce || options.presolve
    }

    /// The steps of the filter. `check` repeats their analyses.
    pub fn of_filter(problem: &Problem, options: &Options, has_proof: bool) -> Result<Self> {
        // A translation keeps only satisfiability anyway, so it is always reduced.
        let may_reduce = options.reduce || problem.origin.is_some();
        let rule = match options.presolve {
            _ if problem.origin.is_some() => Rewrite::Always,
            true if may_reduce => Rewrite::IfAtMost(MAX_PRESOLVED_FRACTION),
            true => Rewrite::Never,
            false if options.method == Method::Auto => Rewrite::IfAtMost(1.0),
            false => Rewrite::Always,
        };
        // A translation that lacks congruences is searched as it is.
        let is_lazy = options.presolve && problem.unwritten.is_some();
        let depth = if options.infer { Depth::Asked } else { Depth::Thorough };
        let look = Look { depth, method: options.method, thresholds: options.thresholds };
        let presolve = options.presolve.then_some(Presolve {
            accepts_model: problem.highest_frozen(options).is_none(),
            measures: options.measure && !is_lazy,
        });
        if rule == Rewrite::Never
            && let Some(refused) =
                problem.relations.iter().find(|it| !options.method.can_encode(it.kind))
        {
            return Err(options.method.refusal(refused.kind));
        }
        let steps = Steps {
            options: options.clone(),
            look: ((options.infer || options.presolve) && !is_lazy).then_some(look),
            explains: !options.presolve,
            shows_inferred: true,
            presolve,
            reduces: may_reduce || presolve.is_some_and(|presolve| presolve.measures),
            last: LastStep::Encode(rule),
        };
        if has_proof { steps.proved(problem) } else { Ok(steps) }
    }

    /// The steps before an outside solver runs. Its models are repaired, so presolving may reduce.
    pub fn of_outside_solver(problem: &Problem, options: &SolveOptions) -> Result<Self> {
        check_engine(problem, options)?;
        let mut options = options.encoding.clone();
        options.reduce |= options.presolve;
        let mut steps = Steps::of_filter(problem, &options, false)?;
        if let Some(presolve) = &mut steps.presolve {
            presolve.accepts_model = true;
        }
        Ok(steps)
    }

    /// The steps of `solve` with an embedded engine. With no solver to hand on to, presolving is a
    /// search without a limit.
    pub fn of_engine(problem: &Problem, solving: &SolveOptions, has_proof: bool) -> Result<Self> {
        check_engine(problem, solving)?;
        let Options { method, infer, reduce, presolve, thresholds, .. } = solving.encoding;
        // Each cost that is reported must be that of a real model, which a reduced one is not.
        let reduces = reduce && problem.form == Form::Cnf;
        let given = match method {
            Method::Auto if reduces => Given::SmallEncoding,
            Method::Auto => Given::Relations,
            _ => Given::Encoding,
        };
        let (last, method) = match solving.engine {
            Engine::Cdcl => (LastStep::Cdcl(given), method),
            // Like the direct method, BDDs know only equality.
            #[cfg(feature = "bdd")]
            Engine::Bdd => {
                if let Some(order) =
                    problem.relations.iter().find(|it| !Method::Direct.can_encode(it.kind))
                {
                    let message = format!("the bdd engine cannot encode the kind {}", order.kind);
                    return Err(usage(&message, "use --engine cdcl, the default"));
                }
                (LastStep::Bdd(solving.clone().into()), Method::Direct)
            }
            #[cfg(not(feature = "bdd"))]
            Engine::Bdd => {
                return Err(usage(
                    "this build has no BDD engine",
                    "build with the cargo feature `bdd`",
                ));
            }
        };
        let is_asked = infer || presolve && problem.unwritten.is_none();
        let looks_unasked = method == Method::Auto && !reduce && problem.origin.is_none();
        let depth = if infer {
            Depth::Asked
        } else if is_asked || has_proof || problem.form != Form::Cnf {
            Depth::Thorough
        } else {
            // This search can take a thorough look later, once it has spent as much.
            Depth::Quick
        };
        let steps = Steps {
            options: solving.encoding.clone(),
            look: (is_asked || looks_unasked).then_some(Look { depth, method, thresholds }),
            explains: infer && !presolve,
            shows_inferred: is_asked,
            presolve: None,
            reduces,
            last,
        };
        if !has_proof {
            return Ok(steps);
        }
        if solving.engine != Engine::Cdcl || !solving.solver.is_empty() {
            let hint = "leave out --solver and --engine bdd, or give --proof to the filter, and append the outside solver's proof";
            return Err(usage("only the embedded CDCL solver writes a proof", hint));
        }
        if given == Given::Encoding && !Steps::needs_clauses(&solving.encoding) {
            // This proof holds against the output of the chosen method, whichever that is.
            check_input_has_proof(problem)?;
            return Ok(steps);
        }
        Steps { last: LastStep::Cdcl(Given::Relations), ..steps }.proved(problem)
    }

    /// Leaves out what has no short proof.
    fn proved(mut self, problem: &Problem) -> Result<Self> {
        check_input_has_proof(problem)?;
        let method = self.options.method;
        if !matches!(method, Method::Auto | Method::Sparse) {
            let message = format!("a proof cannot derive the clauses of the {method} method");
            return Err(usage(&message, "use --proof with --method auto or sparse"));
        }
        self.options.method = Method::Sparse;
        // The proof holds against the sparse encoding of annotated relations. Another encoding has
        // other fill edges, which no short proof derives from those.
        if problem.has_relation() {
            (self.look, self.reduces) = (None, false);
        }
        Ok(self)
    }
}

fn check_input_has_proof(problem: &Problem) -> Result<()> {
    problem.check_is_dimacs("a proof")?;
    let message =
        "WCNF cannot have a proof: DRAT shows that there is no model, and not that a cost is least";
    if problem.form == Form::Cnf { Ok(()) } else { Err(usage(message, "leave out --proof")) }
}

fn check_engine(problem: &Problem, options: &SolveOptions) -> Result<()> {
    if options.engine != Engine::Bdd {
        return Ok(());
    }
    if problem.form != Form::Cnf {
        return Err(usage("WCNF cannot be solved with the BDD engine", "leave out --engine bdd"));
    }
    if options.encoding.presolve {
        let message = "presolving searches with the CDCL engine, and not with BDDs";
        return Err(usage(message, "use --engine bdd with --infer"));
    }
    Ok(())
}

fn usage(message: &str, hint: &str) -> Error {
    Error::new(ErrorKind::Usage, message, hint)
}
