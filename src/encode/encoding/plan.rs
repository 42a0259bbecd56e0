//! An encoding whose size is known, before any variable is numbered or any limit applied.

use std::cmp::Reverse;

use super::{Encoding, Fresh, RelationPlan, Size, overall_method};
use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::numbering::Numbering;
use crate::base::options::{Kind, Method, Options};
use crate::formula::relation::Relation;

/// The solvers that accept fewer variables than DIMACS allows, and their limits.
const SOLVER_LIMITS: [(&str, u64); 2] =
    [("cryptominisat5", (1 << 28) - 1), ("kissat", (1 << 30) - 1)];

pub(crate) struct Plan {
    /// There is at least one.
    relations: Vec<RelationPlan>,
}

impl Plan {
    /// The exact encoding of relations.
    pub fn exact(relations: &[Relation], options: &Options) -> Self {
        Plan::new(relations.len(), options, |at, options| {
            RelationPlan::exact(&relations[at], options)
        })
    }

    /// Plans `count` relations with `plan_one`, and shares the limit on clauses among them.
    pub fn new(
        count: usize,
        options: &Options,
        plan_one: impl Fn(usize, &Options) -> RelationPlan,
    ) -> Self {
        let mut within = options.clone();
        let mut plans: Vec<RelationPlan> = (0..count).map(|at| plan_one(at, &within)).collect();
        if count == 1 || options.method != Method::Auto {
            return Plan { relations: plans };
        }
        let mut total: u128 = plans.iter().map(|plan| u128::from(plan.size.clauses)).sum();
        let mut largest_first: Vec<usize> = (0..count).collect();
        largest_first.sort_by_key(|&at| Reverse(plans[at].size.clauses));
        for at in largest_first {
            let Some(excess @ 1..) = total.checked_sub(options.max_clauses.into()) else { break };
            let before = u128::from(plans[at].size.clauses);
            within.max_clauses = before.saturating_sub(excess) as u64;
            let smaller = plan_one(at, &within);
            if smaller.size.fits(before as u64) {
                total -= before - u128::from(smaller.size.clauses);
                plans[at] = smaller;
            }
        }
        Plan { relations: plans }
    }

    pub fn size(&self) -> Size {
        self.relations.iter().map(|plan| plan.size).sum()
    }

    /// The method and size for each relation.
    pub fn shares(&self) -> impl Iterator<Item = (Method, Size)> {
        self.relations.iter().map(|plan| (plan.method, plan.size))
    }

    /// The kind of a relation for which the method has no meaning.
    pub fn refused(&self) -> Option<Kind> {
        self.relations.iter().find_map(RelationPlan::refused)
    }

    /// Whether it can be built: the method suits every relation, and the size is within the limit.
    pub fn is_possible(&self, options: &Options) -> bool {
        self.refused().is_none() && self.size().fits(options.max_clauses)
    }

    /// Numbers the new variables after those of `numbering`, if the plan is within the limits.
    pub fn build(self, numbering: &Numbering, options: &Options) -> Result<Encoding> {
        if let Some(kind) = self.refused() {
            return Err(options.method.refusal(kind));
        }
        let (size, method) =
            (self.size(), overall_method(self.relations.iter().map(|plan| plan.method)));
        if !size.fits(options.max_clauses) {
            return Err(too_large(method, size, options));
        }
        Fresh::after(numbering.declared).take(size.variables())?;
        let mut fresh = Fresh::after(numbering.inside);
        let relations = self.relations.into_iter().map(|plan| plan.build(&mut fresh));
        Ok(Encoding {
            relations: relations.collect::<Result<_>>()?,
            numbering: numbering.clone(),
            renaming: Default::default(),
        })
    }
}

impl Encoding {
    /// Warns of what a user would not expect of an encoding that is going to be used.
    pub(crate) fn warn(&self, options: &Options, monitor: &dyn Monitor) {
        if options.method == Method::Auto && self.method() == Method::Bitvector {
            let limit = options.max_clauses;
            let message = format!(
                "triangles alone would exceed --max-clauses {limit}, so the densest part is encoded as bit-vectors"
            );
            monitor.warning(None, &message);
        }
        let declared = u64::from(self.numbering.declared);
        for (solver, limit) in SOLVER_LIMITS {
            if (declared..declared + self.size().variables()).contains(&limit) {
                let message = format!(
                    "new variables go past {limit}, the last that {solver} takes; --method direct adds none"
                );
                monitor.warning(None, &message);
            }
        }
    }
}

fn too_large(method: Method, size: Size, options: &Options) -> Error {
    let (clauses, limit) = (size.clauses, options.max_clauses);
    let message = match (size.lower_bound, clauses > limit) {
        (true, false) => format!(
            "the {method} method needs at least {clauses} clauses, and counting them all takes too long"
        ),
        (true, true) => {
            format!("the {method} method needs at least {clauses} clauses; the limit is {limit}")
        }
        (false, _) => format!("the {method} method needs {clauses} clauses; the limit is {limit}"),
    };
    let hint = match options.method {
        Method::Auto => "raise --max-clauses, try --reduce, or use `transpre solve`",
        _ => {
            "try --method auto, --reduce or `transpre solve`, raise --max-clauses, or see --compare"
        }
    };
    Error::new(ErrorKind::Limit, message, hint)
}
