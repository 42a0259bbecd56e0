//! Vertex elimination that takes the polarity of each edge into account (after Meir and Strichman).
//!
//! A model can only be spoiled by a path of edges that are needed true, closed to a cycle by an
//! edge that is needed false. Eliminating `v` replaces each stretch `a - v - b` of such a cycle by
//! the edge `ab`:
//!
//! - If `va` and `vb` are needed true, it adds `va & vb -> ab`, and `ab` is needed true.
//! - If `va` is needed true and `vb` false, it adds `va & ab -> vb`, and `ab` is needed false.
//!
//! The cycle shrinks until a single edge must be both true and false.

use hashbrown::HashMap;

use super::Block;
use super::tournament::{NEVER, Tournament};
use crate::base::lists::{Lists, pairs};
use crate::base::literal::{Lit, Polarity};

/// An edge of the block, or a fill edge.
pub(crate) struct PolarisedLink {
    pub ends: [u32; 2],
    /// `None` for a fill edge. An edge that is known to be false has [`Lit::FALSE`], and is never
    /// needed true.
    pub lit: Option<Lit>,
    needed: Polarity,
    /// The part of `needed` that can lead to a conflict, by way of an edge that is needed both
    /// ways.
    pub useful: Polarity,
}

/// The links of a block, and those that each vertex had when it was eliminated.
pub(crate) struct Schedule {
    pub links: Vec<PolarisedLink>,
    /// For each vertex, the link to each neighbour that was eliminated later.
    adjacent: Vec<HashMap<u32, u32>>,
    /// For each elimination in turn, the neighbours with their links, those needed true first.
    rows: Lists<(u32, u32)>,
    pub triangles: u64,
    pub clauses: u64,
}

/// How many of a vertex's links are needed true, false, and at all.
#[derive(Clone, Copy, Default)]
struct Tally {
    trues: u64,
    falses: u64,
    links: u64,
}

impl Tally {
    fn replace(&mut self, old: Polarity, new: Polarity) {
        self.trues = self.trues + u64::from(new.needed_true) - u64::from(old.needed_true);
        self.falses = self.falses + u64::from(new.needed_false) - u64::from(old.needed_false);
        self.links = self.links + u64::from(new.any()) - u64::from(old.any());
    }

    /// The clauses that eliminating the vertex would take.
    fn cost(self) -> u64 {
        let both = self.trues + self.falses - self.links;
        pairs(self.trues) + self.trues * self.falses - both
    }
}

impl Schedule {
    /// Eliminates the vertices in `order`, or without an order always the cheapest one. `None` if
    /// that takes more than `cap` clauses.
    pub fn new(
        block: &Block,
        polarity: impl Fn([u32; 2]) -> Polarity,
        order: Option<&[u32]>,
        cap: u64,
    ) -> Option<Self> {
        let count = block.vertices.len();
        let mut schedule = Schedule {
            links: Vec::new(),
            adjacent: vec![HashMap::new(); count],
            rows: Lists::default(),
            triangles: 0,
            clauses: 0,
        };
        let mut tally = vec![Tally::default(); count];
        for edge in &block.edges {
            schedule.need(edge.ends, Some(edge.lit), polarity(edge.ends), &mut tally);
        }
        let mut queue = Tournament::new(tally.iter().map(|tally| tally.cost()));
        let (mut spent, mut row) = (0, Vec::new());
        for step in 0..count {
            let vertex = order.map(|order| order[step]).or_else(|| queue.least())?;
            spent += tally[vertex as usize].cost();
            if spent > cap {
                return None;
            }
            schedule.eliminate(vertex, &mut row, &mut tally);
            queue.set(vertex, NEVER);
            for &(neighbour, _) in &row {
                queue.set(neighbour, tally[neighbour as usize].cost());
            }
        }
        schedule.find_useful();
        Some(schedule)
    }

    fn need(&mut self, ends: [u32; 2], lit: Option<Lit>, polarity: Polarity, tally: &mut [Tally]) {
        let [a, b] = ends;
        let id = *self.adjacent[a as usize].entry(b).or_insert(self.links.len() as u32);
        if id as usize == self.links.len() {
            self.adjacent[b as usize].insert(a, id);
            self.links.push(PolarisedLink {
                ends,
                lit,
                needed: Polarity::default(),
                useful: Polarity::default(),
            });
        }
        let link = &mut self.links[id as usize];
        let needed = if link.lit == Some(Lit::FALSE) {
            Polarity::FALSE
        } else {
            link.needed.union(polarity)
        };
        for &end in &ends {
            tally[end as usize].replace(link.needed, needed);
        }
        link.needed = needed;
    }

    fn eliminate(&mut self, vertex: u32, row: &mut Vec<(u32, u32)>, tally: &mut [Tally]) {
        row.clear();
        row.extend(self.adjacent[vertex as usize].iter().map(|(&neighbour, &id)| (neighbour, id)));
        row.sort_unstable_by_key(|&(neighbour, id)| (!self.needed(id).needed_true, neighbour));
        for &(neighbour, id) in row.iter() {
            self.adjacent[neighbour as usize].remove(&vertex);
            tally[neighbour as usize].replace(self.needed(id), Polarity::default());
        }
        let trues = row.partition_point(|&(_, id)| self.needed(id).needed_true);
        for (at, &(a, va)) in row[..trues].iter().enumerate() {
            for &(b, vb) in &row[at + 1..] {
                let (va, vb) = (self.needed(va), self.needed(vb));
                let needed_false = vb.needed_false || va.needed_false && vb.needed_true;
                self.need(
                    [a, b],
                    None,
                    Polarity { needed_true: vb.needed_true, needed_false },
                    tally,
                );
            }
        }
        self.rows.push(row);
    }

    fn needed(&self, link: u32) -> Polarity {
        self.links[link as usize].needed
    }

    /// Works back from the last elimination, to keep only the clauses that lead to a conflict.
    fn find_useful(&mut self) {
        let mut useful: Vec<Polarity> =
            (self.links.iter())
                .map(|link| {
                    if link.needed == Polarity::BOTH { Polarity::BOTH } else { Polarity::default() }
                })
                .collect();
        let (mut triangles, mut clauses) = (0, 0);
        for step in (0..self.rows.len()).rev() {
            for triangle @ [va, vb, ab] in self.corners(step) {
                let [joins, a_separates, b_separates] = self.implications(triangle, useful[ab]);
                useful[va] = useful[va].union(Polarity {
                    needed_true: joins || a_separates,
                    needed_false: b_separates,
                });
                useful[vb] = useful[vb].union(Polarity {
                    needed_true: joins || b_separates,
                    needed_false: a_separates,
                });
                triangles += u64::from(joins || a_separates || b_separates);
                clauses += u64::from(joins) + u64::from(a_separates) + u64::from(b_separates);
            }
        }
        for (link, useful) in self.links.iter_mut().zip(useful) {
            link.useful = useful;
        }
        (self.triangles, self.clauses) = (triangles, clauses);
    }

    /// The links `[va, vb, ab]` of each triangle of an elimination; `va` is needed true.
    fn corners(&self, step: usize) -> impl Iterator<Item = [usize; 3]> {
        let row = &self.rows[step];
        let trues = row.iter().enumerate().take_while(|(_, (_, va))| self.needed(*va).needed_true);
        trues.flat_map(move |(at, &(a, va))| {
            row[at + 1..].iter().map(move |&(b, vb)| {
                let ab = self.adjacent[a as usize]
                    .get(&b)
                    .unwrap_or_else(|| &self.adjacent[b as usize][&a]);
                [va as usize, vb as usize, *ab as usize]
            })
        })
    }

    /// Which of `va & vb -> ab`, `va & ab -> vb` and `vb & ab -> va` a triangle needs.
    fn implications(&self, [va, vb, ab]: [usize; 3], useful: Polarity) -> [bool; 3] {
        let (va, vb) = (self.links[va].needed, self.links[vb].needed);
        let known_false = self.links[ab].lit == Some(Lit::FALSE);
        let separates = useful.needed_false && !known_false;
        [
            vb.needed_true && (useful.needed_true || known_false),
            separates && vb.needed_false,
            separates && vb.needed_true && va.needed_false,
        ]
    }

    /// The clauses, as the links `[x, y, z]` of `x & y -> z`.
    pub fn clauses(&self) -> impl Iterator<Item = [usize; 3]> {
        (0..self.rows.len()).flat_map(|step| self.corners(step)).flat_map(
            |triangle @ [va, vb, ab]| {
                let wanted = self.implications(triangle, self.links[ab].useful);
                let all = [[va, vb, ab], [va, ab, vb], [vb, ab, va]].into_iter().zip(wanted);
                all.filter_map(|(clause, is_wanted)| is_wanted.then_some(clause))
            },
        )
    }
}
