//! A rank for each vertex, of which any two can be compared in constant time. Vertices may be tied.
//!
//! Each rank is a *node* of a labelled list, which has as many nodes as there are vertices. Without
//! ties, every vertex has the node of its own number.

use super::order::LabelledList;

#[derive(Default)]
pub(super) struct Ranks {
    list: LabelledList,
    /// By vertex: its node. By node: how many vertices have it.
    node: Vec<u32>,
    sharers: Vec<u32>,
    /// The nodes that no vertex has.
    spare: Vec<u32>,
}

impl Ranks {
    /// The nodes are in the order of the `sequence`, and `node` gives the node of each vertex.
    pub fn new(sequence: &[u32], node: Vec<u32>) -> Self {
        let mut sharers = vec![0; node.len()];
        for &own in &node {
            sharers[own as usize] += 1;
        }
        let spare = (0..node.len() as u32).filter(|&own| sharers[own as usize] == 0).collect();
        Ranks { list: LabelledList::new(sequence), node, sharers, spare }
    }

    /// Adds the next vertex, above all others.
    pub fn push(&mut self) {
        self.list.push();
        self.node.push(self.node.len() as u32);
        self.sharers.push(1);
    }

    #[inline]
    pub fn of(&self, vertex: u32) -> u64 {
        self.list.label(self.node[vertex as usize])
    }

    /// Moves vertices to just above the vertex `anchor`, or else just below it. They keep their
    /// order and their ties with each other, and lose their ties with all others.
    pub fn shift(&mut self, vertices: &mut [u32], anchor: u32, is_above: bool) {
        vertices.sort_unstable_by_key(|&vertex| self.of(vertex));
        let (mut nodes, mut rest) = (Vec::with_capacity(vertices.len()), &vertices[..]);
        while let Some(&first) = rest.first() {
            let mut node = self.node[first as usize];
            let count =
                rest.iter().take_while(|&&vertex| self.node[vertex as usize] == node).count();
            if count < self.sharers[node as usize] as usize {
                node = self.spare.pop().expect("a shared node leaves another one spare");
                self.assign(&rest[..count], node);
            }
            nodes.push(node);
            rest = &rest[count..];
        }
        self.list.shift(&nodes, self.node[anchor as usize], is_above);
    }

    /// Gives vertices the rank of the vertex `anchor`.
    pub fn tie(&mut self, vertices: &[u32], anchor: u32) {
        self.assign(vertices, self.node[anchor as usize]);
    }

    fn assign(&mut self, vertices: &[u32], node: u32) {
        for &vertex in vertices {
            self.sharers[node as usize] += 1;
            let old = std::mem::replace(&mut self.node[vertex as usize], node);
            self.sharers[old as usize] -= 1;
            if self.sharers[old as usize] == 0 {
                self.spare.push(old);
            }
        }
    }
}
