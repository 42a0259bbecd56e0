//! `--reduce`: encodes only the part of each relation that can matter, and repairs a model
//! afterwards. This is the polarity argument of Plaisted and Greenbaum, applied to transitivity.
//!
//! The clauses that survive unit propagation and blocked clause elimination are *live*. An edge is
//! *needed true* if its literal is in a live clause, and *needed false* if its negation is. The
//! output only enforces the relation among the edges that have a needed value. To repair a model,
//! every edge is reset to what those edges imply. That falsifies no literal that a live clause
//! relied on. Soft clauses are never propagated or eliminated, so the cost does not rise either. A
//! frozen variable counts as live with both signs, so the repair never changes it.

mod blocked;
mod equality;
mod units;

pub(crate) use units::Contradiction;

use crate::base::literal::{Clauses, Lit, Occurrences, Polarity, occurrences};
use crate::base::options::{Kind, Options};
use crate::base::outcome::{Halt, Stop};
use crate::encode::elimination::directed::NeededArc;
use crate::encode::encoding::{Plan, RelationPlan, directed};
use crate::formula::implications::Implications;
use crate::formula::problem::Problem;
use crate::formula::reconstruction::Reconstruction;
use crate::formula::relation::Relation;
use equality::Contraction;
use units::Units;

pub(crate) struct Reduction {
    units: Units,
    blocked: Reconstruction,
    /// Unit clauses for the values that only the relations imply, which the output must state.
    derived_units: Clauses,
    relations: Vec<ReducedRelation>,
}

struct ReducedRelation {
    /// By edge: which of its values are needed.
    polarity: Vec<Polarity>,
    remnant: Remnant,
}

/// What is left to encode.
enum Remnant {
    Classes(Contraction),
    Arcs(Vec<NeededArc>),
}

/// What the formula needs of each literal.
struct Needs<'a> {
    units: &'a Units,
    /// By variable: how many edges have it, not counting acyclic arcs.
    pairs: Vec<u32>,
    /// By literal: whether it is an acyclic arc. `is_live` says whether a live clause has it.
    is_arc: Vec<bool>,
    is_live: Vec<bool>,
}

impl Needs<'_> {
    fn pairs(&self, lit: Lit) -> u32 {
        self.pairs[lit.var().index()]
    }

    /// Whether making `lit` false could spoil a model, by falsifying a live clause or by adding an
    /// acyclic arc.
    fn relies_on(&self, lit: Lit) -> bool {
        self.is_live[lit.index()] || self.is_arc[(!lit).index()]
    }

    /// The needed values of an edge with this literal. A known value counts as needed.
    fn polarity(&self, kind: Kind, lit: Lit) -> Polarity {
        match self.units.value(lit) {
            Some(value) => Polarity::of(value),
            // The repair could reset a variable of two pairs in two different ways, so both values
            // are enforced.
            None if self.pairs(lit) > u32::from(kind != Kind::Acyclic) => Polarity::BOTH,
            None => {
                Polarity { needed_true: self.relies_on(lit), needed_false: self.relies_on(!lit) }
            }
        }
    }
}

impl Reduction {
    pub fn new(
        problem: &Problem,
        is_frozen: &[bool],
        options: &Options,
        stop: &Stop<'_>,
    ) -> Result<Result<Self, Contradiction>, Halt> {
        let slots = problem.slots();
        let occurrences = occurrences(&problem.clauses, slots);
        let Some(units) =
            Units::find(problem, &occurrences, options.thresholds.max_unit_rounds, stop)?
        else {
            return Ok(Err(Contradiction));
        };
        let mut needs = Needs {
            units: &units,
            pairs: vec![0; slots],
            is_arc: vec![false; 2 * slots],
            is_live: Vec::new(),
        };
        for relation in &problem.relations {
            match relation.kind {
                Kind::Acyclic => {
                    relation.edges().for_each(|edge| needs.is_arc[edge.lit.index()] = true)
                }
                _ => relation.used_variables().for_each(|var| needs.pairs[var.index()] += 1),
            }
        }
        let mut live = live_clauses(&problem.clauses, &occurrences, &units);
        // Blocked clauses only show polarities, which are of no use without a relation.
        let has_relation = problem.has_relation();
        let free = |lit: Lit| {
            has_relation
                && !is_frozen[lit.var().index()]
                && needs.pairs(lit) == 0
                && !needs.is_arc[lit.index()]
                && units.value(lit).is_none()
        };
        let blocked = blocked::eliminate(problem, &occurrences, &mut live, free, stop)?;
        let is_live = |(lit, clauses): (usize, &[usize])| {
            is_frozen[Lit::from_index(lit as u32).var().index()]
                || clauses.iter().any(|&clause| live[clause])
        };
        needs.is_live = occurrences.iter().enumerate().map(is_live).collect();

        // The encodings use constants for known values. So a unit is needed only if the input's
        // clauses have its negation, or if it is frozen.
        let is_needed =
            |&&lit: &&Lit| !occurrences[(!lit).index()].is_empty() || is_frozen[lit.var().index()];
        let derived_units = units.derived.iter().filter(is_needed).map(|&lit| [lit]).collect();
        let reduce = |relation: &Relation| {
            stop.steps(1 + relation.edges().len())?;
            let polarity: Vec<_> =
                relation.edges().map(|edge| needs.polarity(relation.kind, edge.lit)).collect();
            let remnant = match relation.kind {
                Kind::Equality => Remnant::Classes(Contraction::new(relation, &polarity, &units)),
                _ => Remnant::Arcs(open_arcs(relation, &polarity, &units)),
            };
            Ok(ReducedRelation { polarity, remnant })
        };
        let relations = problem.relations.iter().map(reduce).collect::<Result<_, Halt>>()?;
        Ok(Ok(Reduction { units, blocked, derived_units, relations }))
    }

    pub fn plan(&self, problem: &Problem, options: &Options) -> Plan {
        let implications = std::cell::LazyCell::new(|| Implications::of(problem));
        Plan::new(self.relations.len(), options, |at, options| {
            let relation = &problem.relations[at];
            let derived_units =
                if at == 0 { self.derived_units.clone() } else { Clauses::default() };
            match &self.relations[at].remnant {
                Remnant::Classes(contraction) => contraction.plan(relation, derived_units, options),
                Remnant::Arcs(arcs) => {
                    let exclusions = directed::Exclusions::of_clauses(&implications, arcs);
                    RelationPlan::of_arcs(
                        relation,
                        arcs.clone(),
                        exclusions,
                        derived_units,
                        options,
                    )
                }
            }
        })
    }

    /// Turns a model of the formula and the reduced clauses into one that respects the relations.
    pub fn repair(&self, problem: &Problem, values: &mut [bool]) {
        for lit in &self.units.trail {
            lit.set(values, true);
        }
        for (ReducedRelation { polarity, .. }, relation) in
            self.relations.iter().zip(&problem.relations)
        {
            let (mut relied, mut reset) = (Vec::new(), Vec::new());
            for (edge, needed) in relation.edges().zip(polarity) {
                if needed.has(edge.lit.holds(values)) {
                    relied.push(edge);
                }
                if relation.kind != Kind::Acyclic || !needed.needed_true {
                    reset.push(edge);
                }
            }
            relation.universe().conform(&relied, &reset, values);
        }
        self.blocked.extend(values);
    }

    pub fn details(&self) -> [(&'static str, u64); 3] {
        let edges = self.relations.iter().map(|reduced| match &reduced.remnant {
            Remnant::Classes(contraction) => contraction.edges.len() as u64,
            Remnant::Arcs(arcs) => arcs.len() as u64,
        });
        [
            ("known_variables", self.units.trail.len() as u64),
            ("blocked_clauses", self.blocked.clauses().len() as u64),
            ("reduced_edges", edges.sum()),
        ]
    }
}

/// The arcs of an order that must be encoded, with constants for the known ones. An arc is left out
/// if a longer path of known arcs already settles it.
fn open_arcs(relation: &Relation, polarity: &[Polarity], units: &Units) -> Vec<NeededArc> {
    let edges = relation.edges().map(|edge| units.settled(edge)).zip(polarity);
    let arcs: Vec<NeededArc> =
        edges.flat_map(|(edge, &needed)| directed::arcs(relation.kind, edge, needed)).collect();
    let facts = arcs.iter().filter(|arc| arc.lit == Lit::TRUE).map(|arc| arc.ends);
    // A false arc is settled by a known path in the opposite direction, unless the kind allows
    // ties.
    let along =
        |arc: &NeededArc| if arc.lit == Lit::FALSE { [arc.ends[1], arc.ends[0]] } else { arc.ends };
    let pairs: Vec<_> = arcs.iter().map(along).collect();
    let is_idle = units::bypassed(relation.elements(), facts, &pairs);
    let is_needed = |(arc, is_idle): &(NeededArc, bool)| {
        !is_idle
            || arc.needed.needed_false && (arc.lit != Lit::FALSE || relation.kind.allows_ties())
    };
    arcs.into_iter().zip(is_idle).filter(is_needed).map(|(arc, _)| arc).collect()
}

/// By clause: whether it is neither satisfied by the known values nor a tautology.
fn live_clauses(clauses: &Clauses, occurrences: &Occurrences, units: &Units) -> Vec<bool> {
    let mut last_seen_in = vec![0; occurrences.len()];
    let is_live = |(number, clause): (usize, &[Lit])| {
        clause.iter().all(|&lit| {
            last_seen_in[lit.index()] = number;
            units.value(lit) != Some(true) && last_seen_in[(!lit).index()] != number
        })
    };
    (1..).zip(clauses.iter()).map(is_live).collect()
}
