//! Splits each relation into clauses and a kernel. Vertex elimination removes the elements that
//! have few neighbours, and writes the transitivity clauses of their triangles. What is left when
//! no cheap element remains is the *kernel*, which a theory of the search takes as a graph.
//!
//! That is exact, because a cycle through an eliminated element implies, by those clauses, a
//! shorter one through the fill edge between its neighbours. Both halves are needed. The fill
//! variables give some sparse graphs a short proof that they otherwise lack, and on a dense graph
//! the clauses only slow propagation down.

use std::io;
use std::sync::Arc;

use hashbrown::HashSet;

use super::kernel::{Kernel, theory_edges};
use crate::base::error::{Error, Result};
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::{Kind, Thresholds};
use crate::encode::elimination::directed::{self as digraphs, Allowance, Digraph};
use crate::encode::elimination::{self, Block, OrderedBlock};
use crate::encode::encoding::directed::{self, Exclusions, Links};
use crate::encode::encoding::{Completion, Fresh, Layout, RelationEncoding, Sink, Size};
use crate::formula::relation::Square;
use crate::formula::relation::{self, Edge, Relation};
use crate::search::cdcl::Role;

/// After `MAX_CHEAP_TRIANGLES` triangles of an equality, only elements of at most `MAX_FREE_DEGREE`
/// are eliminated.
const MAX_CHEAP_TRIANGLES: u64 = 200_000;
const MAX_FREE_DEGREE: u32 = 4;

/// The result of splitting one relation.
#[derive(Default)]
pub(super) struct Split {
    /// The size of the transitivity clauses.
    pub size: Size,
    /// How many edges the relation had.
    pub edges: usize,
    pub kernel: Kernel,
    /// All pairs of a dense relation, in place of a kernel.
    pub square: Option<Square>,
    /// The pair that each new variable stands for.
    pub fill: Vec<Edge>,
}

pub(super) struct Splitter {
    /// The transitivity clauses of all relations so far.
    pub clauses: Clauses,
    thresholds: Thresholds,
    /// The caller's highest variable. `fresh` hands out the variables above it.
    variables: u32,
    fresh: Fresh,
    /// The clauses of the current relation so far, and the fill variables that they use.
    size: Size,
    fill: HashSet<Var>,
}

impl Sink for Splitter {
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.size.clauses += 1;
        self.fill.extend(lits.iter().map(|lit| lit.var()).filter(|var| var.0 > self.variables));
        self.clauses
            .try_reserve(lits.len())
            .map_err(|error| io::Error::other(Error::out_of_memory(error)))?;
        self.clauses.push(lits);
        Ok(())
    }
}

impl Splitter {
    pub fn new(variables: u32, thresholds: Thresholds) -> Self {
        let (fresh, size, fill) = (Fresh::after(variables), Size::default(), HashSet::new());
        Splitter { clauses: Clauses::default(), thresholds, variables, fresh, size, fill }
    }

    /// Splits a relation along its `sparse` encoding, if one is given. Otherwise elimination stops
    /// at the kernel, which saves the time of ordering the kernel.
    pub fn split(
        &mut self,
        relation: &Relation,
        sparse: Option<RelationEncoding>,
    ) -> Result<Split> {
        let mut split = Split::default();
        let is_given = sparse.is_some();
        let (side_clauses, form) = match sparse {
            Some(encoding) => (encoding.side_clauses, encoding.form),
            None if self.is_dense(relation) => self.square(relation, &mut split)?,
            None if relation.kind == Kind::Equality => self.cheap_triangles(relation)?,
            None => self.cheap_links(relation, &mut split)?,
        };
        split.fill = self.fill_edges(&form, &split);
        side_clauses.iter().try_for_each(|clause| self.clause(clause))?;
        match form {
            Layout::Completion(completion) => split.kernel = self.split_completion(&completion)?,
            Layout::Links(parts) => {
                // Against a sparse encoding, unit propagation follows a cycle but not every path,
                // so a proof needs all clauses for the false pairs.
                let ignores_cost = !is_given || relation.kind.has_shortcuts();
                parts.iter().try_for_each(|links| {
                    self.split_links(relation.kind, links, ignores_cost, &mut split.kernel)
                })?;
            }
            _ => unreachable!("the sparse method completes the graph"),
        }
        self.size.fill_variables = std::mem::take(&mut self.fill).len() as u64;
        Ok(Split { size: std::mem::take(&mut self.size), edges: relation.edges().len(), ..split })
    }

    /// The new variables of a split, as pairs.
    fn fill_edges(&self, form: &Layout, split: &Split) -> Vec<Edge> {
        let mut fill = form.fill();
        if let Some(square) = &split.square {
            let size = square.size as u32;
            let pairs = (0..size).flat_map(|a| (0..size).map(move |b| [a, b]));
            let edges = pairs.map(|ends @ [a, b]| Edge { ends, lit: square.get(a, b) });
            fill.extend(edges.filter(|edge| edge.lit.var().0 > self.variables));
        }
        fill
    }

    /// Whether an edge is the caller's, or a fill edge that some clause uses. Any other edge
    /// constrains nothing.
    fn matters(&self, edge: &Edge) -> bool {
        edge.lit.var().0 <= self.variables || self.fill.contains(&edge.lit.var())
    }

    fn max_degree(&self) -> u32 {
        self.thresholds.cheap_degree
    }

    fn cheap_triangles(&mut self, relation: &Relation) -> Result<(Clauses, Layout)> {
        let (edges, side_clauses) = relation::simplify(relation.elements(), relation.edges());
        let part = |block: Block| OrderedBlock {
            elimination: elimination::partial(&block.graph(), self.max_degree(), |_, _| 0).0,
            block,
        };
        let parts =
            elimination::blocks(relation.elements(), &edges).into_iter().map(part).collect();
        Ok((side_clauses, Layout::Completion(Completion::new(parts, &mut self.fresh)?)))
    }

    /// Goes along the elimination order, and emits the triangles of each element that is cheap and
    /// has no earlier neighbour in the kernel. Returns the edges of the kernel.
    fn split_completion(&mut self, completion: &Completion) -> io::Result<Kernel> {
        let (mut in_kernel, mut kernel) = (vec![false; completion.positions()], Vec::new());
        for kernel in completion.kernels() {
            in_kernel[kernel.clone()].fill(true);
        }
        for at in 0..completion.positions() {
            let edges = completion.edges_from(at);
            let allowed =
                if self.size.cycles < MAX_CHEAP_TRIANGLES { u32::MAX } else { MAX_FREE_DEGREE };
            let is_cheap = !in_kernel[at] && edges.len() <= allowed.min(self.max_degree()) as usize;
            if is_cheap {
                self.size.cycles += crate::base::lists::pairs(edges.len() as u64);
                completion.emit_triangles(at, self)?;
            }
            for edge in edges {
                in_kernel[edge.ends[1] as usize] |= !is_cheap;
                if self.matters(&edge) {
                    self.size.edges += 1;
                    if !is_cheap {
                        kernel.push((completion.between_elements(edge), Role::Equality));
                    }
                }
            }
        }
        Ok(kernel)
    }

    fn is_dense(&self, relation: &Relation) -> bool {
        let all = all_pairs(relation);
        let Thresholds { min_dense_elements, min_dense_fraction, .. } = self.thresholds;
        relation.kind != Kind::Acyclic
            && relation.elements() >= min_dense_elements
            && relation.pairs() as f64 >= min_dense_fraction * all as f64
    }

    /// Gives each pair one literal, which is new if the relation has none for it.
    fn square(&mut self, relation: &Relation, split: &mut Split) -> Result<(Clauses, Layout)> {
        let new_literal = || {
            let var = self.fresh.take(1)?;
            self.fill.insert(var);
            Ok::<_, Error>(var.positive())
        };
        let mut side_clauses = Clauses::default();
        let square = split.square.insert(Square::new(relation, new_literal, &mut side_clauses)?);
        // The triangles would only find the conflict, and not propagate this.
        if relation.kind == Kind::PartialOrder {
            for b in 0..square.size as u32 {
                for a in 0..b {
                    side_clauses.push(&[!square.get(a, b), !square.get(b, a)]);
                }
            }
        }
        self.size.edges += all_pairs(relation);
        Ok((side_clauses, Layout::Links(Vec::new())))
    }

    /// The limits on the clauses for eliminating one element of an order: a generous one until its
    /// total is used up, and then a tight one.
    fn allowances(&self) -> [Allowance; 2] {
        let Thresholds { cheap_cost, cheap_clauses, free_cost, .. } = self.thresholds;
        [
            Allowance { each: cheap_cost, total: cheap_clauses },
            Allowance { each: free_cost, total: u64::MAX },
        ]
    }

    fn cheap_links(&mut self, relation: &Relation, split: &mut Split) -> Result<(Clauses, Layout)> {
        let (kind, mut side_clauses) = (relation.kind, Clauses::default());
        let arcs = directed::without_loops(
            kind,
            directed::all_arcs(kind, relation).collect(),
            &mut side_clauses,
        );
        let mut exclusions = Exclusions::default();
        let digraphs = exclusions.components(kind, relation.elements(), &arcs, &mut side_clauses);
        let (mut allowances, exclusions) = (self.allowances(), Arc::new(exclusions));
        drop(arcs);
        let links = |digraph| {
            let (links, size) =
                eliminate(kind, digraph, &allowances, &exclusions, &mut split.kernel);
            allowances[0].total = allowances[0].total.saturating_sub(size.cycles);
            (links, size)
        };
        let mut parts: Vec<_> = digraphs.into_iter().map(links).collect();
        parts.iter_mut().try_for_each(|(links, _)| links.number(&mut self.fresh))?;
        self.size.cycles = parts.iter().map(|(_, size)| size.cycles).sum();
        self.size.edges = relation.pairs() + parts.iter().map(|(_, size)| size.edges).sum::<u64>();
        Ok((side_clauses, Layout::Links(parts.into_iter().map(|(links, _)| links).collect())))
    }

    /// Like [`Splitter::split_completion`], for an order. If `ignores_cost`, every eliminated element
    /// gets its clauses, whatever they cost.
    fn split_links(
        &mut self,
        kind: Kind,
        links: &Links,
        ignores_cost: bool,
        kernel: &mut Kernel,
    ) -> io::Result<()> {
        links.emit_ties(self)?;
        let mut in_kernel: Vec<bool> =
            (0..links.positions()).map(|at| at >= links.eliminated).collect();
        for at in 0..links.positions() {
            let is_allowed = |&Allowance { each, total }: &Allowance| {
                links.cost(at) <= each && self.size.clauses < total
            };
            if !in_kernel[at] && (ignores_cost || self.allowances().iter().any(is_allowed)) {
                links.emit_position(at, self)?;
                continue;
            }
            for (later, pair) in links.pairs_at(at) {
                in_kernel[later] = true;
                if let Some((edge, needed)) = pair.filter(|(edge, _)| self.matters(edge)) {
                    kernel.extend(theory_edges(kind, edge, needed));
                }
            }
        }
        Ok(())
    }
}

/// The number of literals that the relation would have with all pairs.
fn all_pairs(relation: &Relation) -> u64 {
    let directions = if relation.kind.has_one_variable_per_pair() { 1 } else { 2 };
    directions * crate::base::lists::pairs(relation.elements() as u64)
}

/// The cheap elements of a digraph, in the order of their elimination.
fn elimination_order(kind: Kind, digraph: &Digraph, allowances: &[Allowance]) -> Vec<u32> {
    if kind.has_shortcuts() {
        // With false pairs, any two arcs at an element give clauses, whatever their directions. The
        // theories do well without those, so only the tight allowance applies.
        let reversed = |&arc: &digraphs::NeededArc| digraphs::NeededArc {
            ends: [arc.ends[1], arc.ends[0]],
            ..arc
        };
        let arcs = digraph.arcs.iter().flat_map(|arc| [*arc, reversed(arc)]).collect();
        let undirected = Digraph { vertices: digraph.vertices.clone(), arcs };
        return digraphs::partial(&undirected, &allowances[1..], |_, _| 0);
    }
    let order = digraphs::partial(digraph, allowances, |_, _| 0);
    // If over a third of the graph is left, the links would only hide arcs from the theories.
    if 3 * order.len() < 2 * digraph.vertices.len() {
        return digraphs::partial(digraph, &allowances[1..], |_, _| 0);
    }
    order
}

/// Eliminates the cheap elements of a digraph, and returns their links. Except in a total order, an
/// arc between two remaining elements needs no link, and goes straight to the `kernel`.
fn eliminate(
    kind: Kind,
    mut digraph: Digraph,
    allowances: &[Allowance],
    exclusions: &Arc<Exclusions>,
    kernel: &mut Kernel,
) -> (Links, Size) {
    let order = elimination_order(kind, &digraph, allowances);
    let mut is_left = vec![kind != Kind::TotalOrder; digraph.vertices.len()];
    for &vertex in &order {
        is_left[vertex as usize] = false;
    }
    let within =
        digraph.arcs.extract_if(.., |arc| arc.ends.iter().all(|&end| is_left[end as usize]));
    // The reverse arc of a weak order is covered by the strict arc of its false pair.
    for arc in within.filter(|arc| arc.is_exact || kind == Kind::Acyclic) {
        let ends = arc.ends.map(|end| digraph.vertices[end as usize]);
        kernel.extend(theory_edges(kind, Edge { ends, lit: arc.lit }, arc.needed));
    }
    Links::new(kind, &digraph, &order, Some(exclusions), u64::MAX)
}
