//! Chooses between plain clauses and the split of each relation into clauses and a core.

use std::io::Write;

use crate::cdcl::load::Loader;
use crate::cdcl::theory::escape;
use crate::elimination::Block;
use crate::encoding::{Plan, Sink, directed};
use crate::error::Result;
use crate::filter::Analysis;
use crate::options::{Kind, Method, Options};
use crate::outcome::{Outcome, Stop};
use crate::problem::Problem;
use crate::relation::Edge;
use crate::solver::split::Splitter;
use crate::stats::Stats;

/// A reduced encoding of more clauses than this is slower than reasoning about the relations.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

/// A method that was asked for by name takes the place of the split, as plain clauses.
pub(super) fn solve(
    analysis: &Analysis<'_>,
    options: &Options,
    proof: Option<&mut dyn Write>,
    stop: &Stop<'_>,
) -> Result<(Outcome, Stats)> {
    let wants_proof = proof.is_some();
    let explicit = options.method != Method::Auto;
    let plan = (explicit || options.reduce).then(|| analysis.plan(options));
    let plan = plan.filter(|(_, plan)| {
        explicit || plan.size().fits(MAX_REDUCED_CLAUSES.min(options.max_clauses))
    });
    let problem = plan.as_ref().map_or(analysis.problem(), |(kept, _)| kept);
    let mut stats = analysis.stats(problem);
    let mut loader = Loader::new(&problem.numbering, proof.map(|out| out as _));
    problem.clauses.iter().try_for_each(|clause| loader.clause(clause))?;
    let mut unchecked = Vec::new();
    if let Some((_, plan)) = plan {
        let encoding = plan.build(&problem.numbering, options, stop.monitor)?;
        stats.add_encoding(&encoding);
        encoding.emit_inside(&mut loader)?;
    } else {
        // A proof must share the fill variables of `--method sparse`.
        let sparse = Options { method: Method::Sparse, ..options.clone() };
        let filters = || {
            Plan::exact(&problem.relations, &sparse).build(
                &problem.numbering,
                &sparse,
                stop.monitor,
            )
        };
        let mut pieces =
            wants_proof.then(filters).transpose()?.into_iter().flat_map(|it| it.pieces);
        let mut splitter = Splitter::new(problem.numbering.inside, options, &mut loader);
        for (at, relation) in problem.relations.iter().enumerate() {
            stats.add(at, Method::Auto, splitter.add(relation, pieces.next())?);
        }
        let cores = splitter.cores;
        unchecked = cores.unchecked;
        let both = [&cores.equalities, &cores.orders];
        stats.details.push(("core_elements", both.iter().map(|it| it.vertices.len() as u64).sum()));
        stats.details.push(("core_edges", both.iter().map(|it| it.edges.len() as u64).sum()));
        unchecked.iter().flat_map(|it| it.used_variables()).for_each(|var| loader.freeze(var));
        let ways = if wants_proof { Block::default() } else { ways_out_and_in(problem) };
        loader.add_cores(cores.equalities, cores.orders, ways);
    }
    let outcome = loop {
        let outcome = loader.search(stop)?;
        let Outcome::Satisfiable(values) = &outcome else { break outcome };
        let lemmas: Vec<_> =
            unchecked.iter().flat_map(|relation| relation.shortcut_clauses(values)).collect();
        if lemmas.is_empty() {
            break outcome;
        }
        lemmas.iter().try_for_each(|clause| loader.clause(clause))?;
    };
    loader.finish(&mut stats)?;
    Ok((outcome, stats))
}

fn ways_out_and_in(problem: &Problem) -> Block {
    let mut all = Block::default();
    for relation in problem.relations.iter().filter(|it| it.kind != Kind::Equality) {
        let arcs = directed::all_arcs(relation.kind, relation);
        let arcs = arcs.filter(|arc| arc.needed.needed_true && arc.ends[0] != arc.ends[1]);
        let mut arcs: Vec<Edge> = arcs.map(|arc| Edge { ends: arc.ends, lit: arc.lit }).collect();
        for _ in ["out", "in"] {
            all.append(
                escape::ways(relation.elements(), &arcs, &problem.clauses).unwrap_or_default(),
            );
            arcs.iter_mut().for_each(|arc| arc.ends.reverse());
        }
    }
    all
}
