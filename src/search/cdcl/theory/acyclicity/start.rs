//! Builds the first order from all facts at once. Adding them arc by arc could take quadratic time.

use super::Acyclicity;
use super::ranks::Ranks;
use crate::formula::relation::Paths;
use crate::search::cdcl::theory::arcs::{BACKWARD, FORWARD};
use crate::search::cdcl::trail::{Conflict, Trail};

impl Acyclicity {
    pub(super) fn start(&mut self, trail: &Trail) -> Result<(), Conflict> {
        let vertices = self.arcs.vertices();
        let facts =
            self.arcs.all.iter().zip(&self.is_weak).filter(|(arc, _)| trail.is_true(arc.lit));
        // The vertices of a cycle are tied, and share the node of the lowest one.
        let components = Paths::new(vertices, facts.clone().map(|(arc, _)| arc.ends)).components();
        let mut lowest = vec![None; vertices];
        let node_of =
            |(vertex, component): (u32, u32)| *lowest[component as usize].get_or_insert(vertex);
        let node: Vec<u32> = (0..).zip(components).map(node_of).collect();
        let mut between_nodes = Vec::new();
        for (arc, &is_weak) in facts.clone() {
            let [tail, head] = arc.ends.map(|end| node[end as usize]);
            if tail != head {
                between_nodes.push([tail, head]);
            } else if !is_weak {
                return Err(Conflict { lits: facts.map(|(arc, _)| !arc.lit).collect() });
            }
        }
        let paths = [
            Paths::new(vertices, between_nodes.iter().copied()),
            Paths::new(vertices, between_nodes.iter().map(|&[tail, head]| [head, tail])),
        ];
        let mut sequence = paths[FORWARD].sorted().expect("each cycle is within one node");
        // Placing each node midway between its earliest and its latest possible position keeps
        // later moves short.
        let mut depth = vec![[0i64; 2]; vertices];
        for direction in [FORWARD, BACKWARD] {
            for &near in &sequence {
                for &far in paths[direction].successors(near) {
                    let through_near = depth[near as usize][direction] + 1;
                    depth[far as usize][direction] =
                        depth[far as usize][direction].max(through_near);
                }
            }
            sequence.reverse();
        }
        sequence.sort_by_key(|&own| depth[own as usize][FORWARD] - depth[own as usize][BACKWARD]);
        self.ranks = Ranks::new(&sequence, node);
        Ok(())
    }
}
