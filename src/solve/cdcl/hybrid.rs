//! Splits the relation: triangles where they are cheap, and the dense rest as a graph.
//!
//! Triangles bring fill variables, without which some sparse graphs have no short proof. On a
//! dense graph they only slow propagation down.

use std::io::{self, Write};

use hashbrown::HashSet;

use super::load::Loader;
use crate::elimination::{self, Block, Part};
use crate::encoding::{Completion, Form, Fresh, Piece, Plan, Sink, Size};
use crate::error::Result;
use crate::filter::Analysis;
use crate::literal::{Clauses, Lit};
use crate::options::{Kind, Method, Options};
use crate::problem::Problem;
use crate::relation::{self, Edge, Relation};
use crate::solve::{Outcome, Stop};
use crate::stats::Stats;

/// An element gets triangles if it has at most this many neighbours when it is eliminated. Past
/// so many triangles in all, it does only if its own are next to nothing.
const CHEAP_DEGREE: u32 = 32;
const CHEAP_TRIANGLES: u64 = 200_000;
const FREE_DEGREE: u32 = 4;

/// A reduced encoding of more clauses than this is slower than reasoning about equality.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

/// A method that was asked for by name takes the place of the split, as plain clauses.
pub(in crate::solve) fn solve(
    analysis: &Analysis<'_>,
    options: &Options,
    proof: Option<&mut dyn Write>,
    stop: &Stop<'_>,
) -> Result<(Outcome, Stats)> {
    let wants_proof = proof.is_some();
    let has_order = analysis.problem().relations.iter().any(|it| it.kind != Kind::Equality);
    let explicit = options.method != Method::Auto || has_order;
    let plan = (explicit || options.reduce).then(|| analysis.plan(options));
    let plan = plan.filter(|(_, plan)| {
        explicit || plan.size().fits(MAX_REDUCED_CLAUSES.min(options.max_clauses))
    });
    let problem = plan.as_ref().map_or(analysis.problem(), |(kept, _)| kept);
    let mut stats = analysis.stats(problem);
    let mut loader = Loader::new(&problem.numbering, proof.map(|out| out as _));
    problem.clauses.iter().try_for_each(|clause| loader.clause(clause))?;
    if let Some((_, plan)) = plan {
        let encoding = plan.build(&problem.numbering, options, stop.monitor)?;
        stats.add_encoding(&encoding);
        encoding.emit_inside(&mut loader)?;
    } else {
        let max_degree = options.forced_degree.unwrap_or(CHEAP_DEGREE);
        let completions = if wants_proof {
            as_the_filter_has_it(problem, options, stop)?
        } else {
            let mut fresh = Fresh::after(problem.numbering.inside);
            let cheap = |relation| cheap_part(relation, max_degree, &mut fresh);
            problem.relations.iter().map(cheap).collect::<Result<_>>()?
        };
        let mut core = Block::default();
        for (at, (side_clauses, completion)) in completions.iter().enumerate() {
            side_clauses.iter().try_for_each(|clause| loader.clause(clause))?;
            let (mut size, rest) =
                split(completion, problem.numbering.inside, max_degree, &mut loader)?;
            size.clauses += side_clauses.len() as u64;
            stats.add(at, Method::Auto, size);
            core.append(rest);
        }
        stats.details.push(("core_elements", core.vertices.len() as u64));
        stats.details.push(("core_edges", core.edges.len() as u64));
        loader.add_core(core);
    }
    let outcome = loader.run(stop, &mut stats)?;
    Ok((outcome, stats))
}

/// The completion of `--method sparse`, whose fill variables a proof must share.
fn as_the_filter_has_it(
    problem: &Problem,
    options: &Options,
    stop: &Stop<'_>,
) -> Result<Vec<(Clauses, Completion)>> {
    let options = Options { method: Method::Sparse, ..options.clone() };
    let plan = Plan::exact(&problem.relations, &options);
    let encoding = plan.build(&problem.numbering, &options, stop.monitor)?;
    let completion = |Piece { side_clauses, form, .. }| match form {
        Form::Completion(completion) => (side_clauses, completion),
        _ => unreachable!("the sparse method completes the graph"),
    };
    Ok(encoding.pieces.into_iter().map(completion).collect())
}

/// A completion that stops at the dense core, so that no time goes into ordering that.
fn cheap_part(
    relation: &Relation,
    max_degree: u32,
    fresh: &mut Fresh,
) -> Result<(Clauses, Completion)> {
    let elements = relation.elements();
    let (edges, side_clauses) = relation::simplify(elements, relation.edges());
    let part = |block: Block| Part {
        elimination: elimination::partial(&block.graph(), max_degree, |_, _| 0).0,
        block,
    };
    let parts = elimination::blocks(elements, &edges).into_iter().map(part).collect();
    Ok((side_clauses, Completion::new(parts, fresh)?))
}

/// Emits the triangles of each position that has few later neighbours, and only such positions
/// below it. Returns their size, and the graph that is left.
fn split(
    completion: &Completion,
    variables: u32,
    max_degree: u32,
    sink: &mut impl Sink,
) -> io::Result<(Size, Block)> {
    let mut in_core = vec![false; completion.positions()];
    completion.cores().iter().for_each(|core| in_core[core.clone()].fill(true));
    let (mut size, mut core) = (Size::default(), Vec::new());
    // A fill edge that is in no triangle constrains nothing, and is left out.
    let mut fill = HashSet::new();
    for at in 0..completion.positions() {
        let edges = completion.edges_from(at);
        let allowed =
            if size.cycles < CHEAP_TRIANGLES { max_degree } else { max_degree.min(FREE_DEGREE) };
        let is_cheap = !in_core[at] && edges.len() <= allowed as usize;
        if is_cheap {
            size.cycles += elimination::pairs(edges.len() as u64);
            completion.emit_triangles(at, &mut |clause: &[Lit]| {
                fill.extend(clause.iter().map(|lit| lit.var()).filter(|var| var.0 > variables));
                sink.clause(clause)
            })?;
        }
        for edge @ Edge { ends: [_, later], lit } in edges {
            in_core[later as usize] |= !is_cheap;
            if lit.var().0 <= variables || fill.contains(&lit.var()) {
                size.edges += 1;
                core.extend((!is_cheap).then_some(edge));
            }
        }
    }
    (size.clauses, size.fill_variables) = (3 * size.cycles, fill.len() as u64);
    Ok((size, Block::spanned(completion.positions(), core)))
}
