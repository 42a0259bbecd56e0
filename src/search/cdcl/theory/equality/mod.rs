//! Transitivity on a graph too dense for triangles, by a union-find that can backtrack.
//!
//! True edges merge classes. The edges between two classes form a *bundle*, and must all have one
//! value: when one is true the classes merge and the rest follow, and when one is false it becomes
//! the bundle's *witness* and the rest follow too. Merging two classes joins their bundles to each
//! third class.
//!
//! Only *eager* edges are in bundles from the start; another edge joins when it is found false.
//! Invariant: once [`Equality::propagate`] is idle, no cycle has exactly one false edge, and no
//! cycle implies an eager edge that has no value.

mod explain;
mod table;

use super::interface::Theory;
use crate::base::lists::{Growing, Lists, pairs, reach};
use crate::base::literal::{Lit, Var};
use crate::formula::relation::Edge;
use crate::search::cdcl::trail::{Conflict, Reason, TheoryKind, Trail};
use explain::{Cause, Forest};
use table::PairTable;

/// A change that backtracking must undo.
enum Undo {
    /// The class `small` was merged into `large` because of `edge`.
    Merge {
        small: u32,
        large: u32,
        edge: u32,
    },
    /// Two classes got their first bundle.
    Connect(u32, u32),
    /// The rings of two bundles were joined.
    Join(u32, u32),
    Witness(u32),
}

pub(in crate::search::cdcl) struct Equality {
    edges: Vec<Edge>,
    /// The edges of each variable; more than one only if the header gives a variable to several pairs.
    edges_of: Growing<u32>,
    /// The edge between two vertices.
    direct: PairTable,

    /// Each vertex's class, named by one of its members, which are linked in a ring.
    class: Vec<u32>,
    next_member: Vec<u32>,
    /// By class: the number of its vertices and edges, which is the cost of merging it into
    /// another.
    weight: Vec<u32>,
    /// By class: the classes to which it has a bundle. Some of them may have been merged into
    /// others since.
    neighbours: Vec<Vec<u32>>,

    /// The bundle between two classes, named by one of its edges, which are linked in a ring.
    bundle: PairTable,
    next_in_bundle: Vec<u32>,
    witness: Vec<Option<u32>>,

    forest: Forest,
    /// By variable: the cause of its value, if this theory implied it.
    cause: Vec<Cause>,
    /// Each step, with the position on the trail of the literal that led to it.
    undo: Vec<(u32, Undo)>,
    /// Edges that were added after their variable had already been processed as a fact.
    missed: Vec<u32>,
    /// Eager edges that were added late, and are in no bundle yet.
    unbundled: Vec<u32>,
    /// How much of the trail has been seen.
    seen: usize,
    /// The number of edges when the triangles were last added as clauses, or 0.
    pub spelled_edges: usize,
    pub steps: u64,
    pub propagations: u64,
    pub conflicts: u64,
}

impl Default for Equality {
    fn default() -> Self {
        Equality::new(0, Vec::new(), 0, |_| false)
    }
}

impl Equality {
    /// `edges` is a simple graph, and its literals have variables below `slots`.
    pub fn new(
        vertices: usize,
        edges: Vec<Edge>,
        slots: usize,
        is_eager: impl Fn(Lit) -> bool,
    ) -> Self {
        let mut direct = PairTable::new(vertices, edges.len());
        let mut bundle = direct.clone();
        let mut neighbours = vec![Vec::new(); vertices];
        for (id, &Edge { ends: [a, b], lit }) in (0..).zip(&edges) {
            direct.set(a, b, Some(id));
            if is_eager(lit) {
                bundle.set(a, b, Some(id));
                neighbours[a as usize].push(b);
                neighbours[b as usize].push(a);
            }
        }
        Equality {
            edges_of: Growing::group(
                slots,
                (0..).zip(&edges).map(|(id, edge)| (edge.lit.var().index(), id)),
            ),
            bundle,
            direct,
            class: (0..vertices as u32).collect(),
            next_member: (0..vertices as u32).collect(),
            weight: neighbours.iter().map(|list| 1 + list.len() as u32).collect(),
            neighbours,
            next_in_bundle: (0..edges.len() as u32).collect(),
            witness: vec![None; edges.len()],
            forest: Forest::new(vertices),
            cause: vec![Cause::default(); slots],
            undo: Vec::new(),
            missed: Vec::new(),
            unbundled: Vec::new(),
            seen: 0,
            spelled_edges: 0,
            steps: 0,
            propagations: 0,
            conflicts: 0,
            edges,
        }
    }

    pub fn add_vertex(&mut self) -> u32 {
        let vertex = self.class.len() as u32;
        self.direct.widen();
        self.bundle.widen();
        self.class.push(vertex);
        self.next_member.push(vertex);
        self.weight.push(1);
        self.neighbours.push(Vec::new());
        self.forest.add_vertex();
        vertex
    }

    /// Adds an edge that is not a self-loop, at level 0. If its ends already have an edge, returns
    /// that edge's literal instead.
    pub fn add(&mut self, edge @ Edge { ends: [a, b], lit }: Edge, trail: &Trail) -> Option<Lit> {
        if let Some(known) = self.direct.get(a, b) {
            return Some(self.edges[known as usize].lit);
        }
        let (id, var) = (self.edges.len() as u32, lit.var());
        self.edges.push(edge);
        self.edges_of.push(var.index(), id);
        self.direct.set(a, b, Some(id));
        self.next_in_bundle.push(id);
        self.witness.push(None);
        reach(&mut self.cause, var.index(), Cause::default());
        let is_missed = !trail.is_free(var) && (trail.of(var).position as usize) < self.seen;
        if is_missed {
            self.missed.push(id);
        }
        None
    }

    pub fn make_last_eager(&mut self) {
        self.unbundled.push(self.edges.len() as u32 - 1);
    }

    /// Puts an edge into the bundle between its classes, at level 0, unless the classes already
    /// imply its value.
    fn bundle_in(&mut self, id: u32, trail: &mut Trail) {
        let Edge { ends, lit } = self.edges[id as usize];
        let [a, b] = ends.map(|end| self.class[end as usize]);
        if !trail.is_free(lit.var()) {
            // It will be processed when the theory reaches its literal on the trail.
        } else if let Some(cause) = self.cause_of(id) {
            self.assign(cause, trail);
        } else {
            match self.bundle.get(a, b) {
                Some(bundle) => self.next_in_bundle.swap(bundle as usize, id as usize),
                None => self.connect(a, b, id),
            }
        }
        self.weight[a as usize] += 1;
        self.weight[b as usize] += 1;
    }

    /// Processes an edge whose variable has the value `lit`.
    #[inline]
    fn follow(&mut self, id: u32, lit: Lit, trail: &mut Trail) -> Result<(), Conflict> {
        self.steps += 1;
        self.take_in(id, lit, trail).map_err(|cause| {
            self.conflicts += 1;
            let mut lits = vec![self.implied(cause)];
            self.push_cycle(cause, u32::MAX, trail, &mut lits);
            Conflict { lits }
        })
    }

    /// On a conflict, returns the cause of a false literal.
    fn take_in(&mut self, id: u32, lit: Lit, trail: &mut Trail) -> Result<(), Cause> {
        if let Some(cause) = self.cause_of(id) {
            return if self.implied(cause) == lit { Ok(()) } else { Err(cause) };
        }
        let edge = self.edges[id as usize];
        let [a, b] = edge.ends.map(|end| self.class[end as usize]);
        let bundle = self.bundle.get(a, b);
        if edge.lit == lit {
            let (small, large) =
                if self.weight[a as usize] < self.weight[b as usize] { (a, b) } else { (b, a) };
            self.merge(small, large, id);
            if let Some(bundle) = bundle {
                self.imply(bundle, None, trail)?;
            }
            return self.join_bundles(small, large, trail);
        }
        if bundle.is_none() {
            self.connect(a, b, id);
        }
        self.separate(bundle.unwrap_or(id), id, trail)
    }

    /// The cause of an edge's value, if the classes imply one.
    fn cause_of(&self, edge: u32) -> Option<Cause> {
        let [a, b] = self.edges[edge as usize].ends.map(|end| self.class[end as usize]);
        let witness =
            if a == b { None } else { Some(self.witness[self.bundle.get(a, b)? as usize]?) };
        Some(Cause { edge, witness })
    }

    #[inline]
    fn assign(&mut self, cause: Cause, trail: &mut Trail) {
        let lit = self.implied(cause);
        self.propagations += 1;
        self.cause[lit.var().index()] = cause;
        trail.assign(lit, Reason::Theory(TheoryKind::Equality));
    }

    /// Gives two classes their first bundle.
    fn connect(&mut self, a: u32, b: u32, bundle: u32) {
        self.bundle.set(a, b, Some(bundle));
        self.neighbours[a as usize].push(b);
        self.neighbours[b as usize].push(a);
        self.log(Undo::Connect(a, b));
    }

    /// The literals of the triangles that have at most one false edge. `None` if there are more
    /// than `limit`, or if finding them takes far more steps than that.
    pub fn triangles(&self, trail: &Trail, limit: usize) -> Option<Vec<[Lit; 3]>> {
        let open = self.edges.iter().filter(|edge| !trail.is_false(edge.lit));
        let both_ways = open.flat_map(|&Edge { ends: [a, b], lit }| {
            [(a as usize, (b, lit)), (b as usize, (a, lit))]
        });
        let neighbours = Lists::group(self.class.len(), both_ways);
        if neighbours.iter().map(|list| pairs(list.len() as u64)).sum::<u64>() > 6 * limit as u64 {
            return None;
        }
        let mut triangles = Vec::new();
        for (a, list) in (0..).zip(neighbours.iter()) {
            for (place, &(b, ab)) in list.iter().enumerate() {
                for &(c, ac) in &list[..place] {
                    let Some(edge) = self.direct.get(b, c) else { continue };
                    let bc = self.edges[edge as usize].lit;
                    // A triangle without a false edge is met from each of its corners.
                    if trail.is_false(bc) || a < b.min(c) {
                        triangles.push([ab, ac, bc]);
                    }
                }
            }
        }
        (triangles.len() <= limit).then_some(triangles)
    }

    /// Whether the graph is complete and all its triangles are clauses. The theory then has nothing
    /// to add.
    fn is_covered_by_clauses(&self) -> bool {
        self.spelled_edges > 0 && self.spelled_edges as u64 == pairs(self.class.len() as u64)
    }

    /// Panics unless the classes agree with their rings and with the edges. Propagation must be done.
    pub fn check_classes(&self, trail: &Trail) {
        for (&class, &next) in self.class.iter().zip(&self.next_member) {
            assert!(self.class[class as usize] == class && self.class[next as usize] == class);
        }
        for &Edge { ends: [a, b], lit } in &self.edges {
            if !trail.is_free(lit.var()) && !self.is_covered_by_clauses() {
                assert_eq!(self.class[a as usize] == self.class[b as usize], trail.is_true(lit));
            }
        }
    }

    pub fn edges(&self) -> usize {
        self.edges.len()
    }

    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Resets the theory with another set of eager edges. The trail must be at level 0.
    pub fn start_over(&mut self, is_eager: impl Fn(Lit) -> bool) {
        let new = Equality::new(
            self.class.len(),
            std::mem::take(&mut self.edges),
            self.cause.len(),
            is_eager,
        );
        let Equality { spelled_edges, propagations, conflicts, .. } = *self;
        *self = Equality { spelled_edges, propagations, conflicts, ..new };
    }

    fn log(&mut self, step: Undo) {
        self.undo.push((self.seen.saturating_sub(1) as u32, step));
    }

    fn merge(&mut self, small: u32, large: u32, edge: u32) {
        let [a, b] = self.edges[edge as usize].ends;
        let (inside, outside) = if self.class[a as usize] == small { (a, b) } else { (b, a) };
        self.forest.link(inside, outside);
        self.rename(small, large);
        self.next_member.swap(small as usize, large as usize);
        self.weight[large as usize] += self.weight[small as usize];
        self.log(Undo::Merge { small, large, edge });
    }

    fn rename(&mut self, ring: u32, class: u32) {
        let mut member = ring;
        loop {
            self.class[member as usize] = class;
            member = self.next_member[member as usize];
            if member == ring {
                return;
            }
        }
    }

    fn join_bundles(&mut self, small: u32, large: u32, trail: &mut Trail) -> Result<(), Cause> {
        self.steps += self.neighbours[small as usize].len() as u64;
        for at in 0..self.neighbours[small as usize].len() {
            let other = self.neighbours[small as usize][at];
            if other == large || self.class[other as usize] != other {
                continue;
            }
            let moved = self.bundle.get(small, other).expect("neighbouring classes have a bundle");
            let Some(kept) = self.bundle.get(large, other) else {
                self.connect(large, other, moved);
                continue;
            };
            match (self.witness[kept as usize], self.witness[moved as usize]) {
                (None, Some(witness)) => self.separate(kept, witness, trail)?,
                (Some(witness), None) => self.imply(moved, Some(witness), trail)?,
                // Both are false throughout, so neither ring will be walked again.
                (Some(_), Some(_)) => {}
                (None, None) => {
                    self.next_in_bundle.swap(kept as usize, moved as usize);
                    self.log(Undo::Join(kept, moved));
                }
            }
        }
        Ok(())
    }

    fn separate(&mut self, bundle: u32, witness: u32, trail: &mut Trail) -> Result<(), Cause> {
        self.witness[bundle as usize] = Some(witness);
        self.log(Undo::Witness(bundle));
        self.imply(bundle, Some(witness), trail)
    }

    /// Implies all edges of a bundle: false if there is a `witness`, and otherwise true.
    fn imply(&mut self, bundle: u32, witness: Option<u32>, trail: &mut Trail) -> Result<(), Cause> {
        let mut edge = bundle;
        loop {
            let cause = Cause { edge, witness };
            let lit = self.implied(cause);
            if trail.is_false(lit) {
                return Err(cause);
            }
            if !trail.is_true(lit) {
                self.assign(cause, trail);
            }
            edge = self.next_in_bundle[edge as usize];
            if edge == bundle {
                return Ok(());
            }
        }
    }

    #[inline]
    fn implied(&self, cause: Cause) -> Lit {
        let lit = self.edges[cause.edge as usize].lit;
        if cause.witness.is_none() { lit } else { !lit }
    }
}

impl Theory for Equality {
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        if self.is_covered_by_clauses() {
            return Ok(());
        }
        let length = trail.lits.len();
        while let Some(id) = self.unbundled.pop() {
            self.bundle_in(id, trail);
        }
        while let Some(id) = self.missed.pop() {
            let lit = self.edges[id as usize].lit;
            self.follow(id, if trail.is_true(lit) { lit } else { !lit }, trail)?;
        }
        while !self.is_empty() && self.seen < length && trail.lits.len() == length {
            let lit = trail.lits[self.seen];
            self.seen += 1;
            let ids = self.edges_of.range(lit.var().index());
            if ids.len() == 1 && trail.of(lit.var()).reason == Reason::Theory(TheoryKind::Equality)
            {
                continue;
            }
            for at in ids {
                self.follow(self.edges_of.items()[at], lit, trail)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>) {
        self.push_cycle(self.cause[var.index()], trail.of(var).position, trail, out);
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
        while let Some((_, step)) = self.undo.pop_if(|(position, _)| *position as usize >= length) {
            match step {
                Undo::Merge { small, large, edge } => {
                    self.weight[large as usize] -= self.weight[small as usize];
                    self.next_member.swap(small as usize, large as usize);
                    self.rename(small, small);
                    self.forest.cut(self.edges[edge as usize].ends);
                }
                Undo::Connect(a, b) => {
                    self.bundle.set(a, b, None);
                    self.neighbours[a as usize].pop();
                    self.neighbours[b as usize].pop();
                }
                Undo::Join(kept, moved) => self.next_in_bundle.swap(kept as usize, moved as usize),
                Undo::Witness(bundle) => self.witness[bundle as usize] = None,
            }
        }
    }

    /// If the classes imply the variable's value, this assigns it in place of the decision.
    fn advise(&mut self, lit: Lit, trail: &mut Trail) -> Option<Lit> {
        if self.is_covered_by_clauses() {
            return Some(lit);
        }
        let edges = &self.edges_of[lit.var().index()];
        let Some(cause) = edges.iter().find_map(|&edge| self.cause_of(edge)) else {
            return Some(lit);
        };
        self.assign(cause, trail);
        None
    }
}
