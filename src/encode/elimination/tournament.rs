//! A tournament tree: a priority queue of vertices whose scores change often.

/// The score of a vertex that is not to be chosen.
pub(super) const NEVER: u64 = u64::MAX;

/// A complete binary tree with the scores at its leaves; every other node is the least below it.
pub(super) struct Tournament {
    nodes: Vec<u64>,
}

impl Tournament {
    pub fn new(scores: impl ExactSizeIterator<Item = u64>) -> Self {
        let leaves = scores.len().next_power_of_two();
        let mut nodes = vec![NEVER; 2 * leaves];
        for (leaf, score) in nodes[leaves..].iter_mut().zip(scores) {
            *leaf = score;
        }
        for node in (1..leaves).rev() {
            nodes[node] = nodes[2 * node].min(nodes[2 * node + 1]);
        }
        Tournament { nodes }
    }

    pub fn set(&mut self, vertex: u32, mut score: u64) {
        let mut node = self.nodes.len() / 2 + vertex as usize;
        while node > 0 && self.nodes[node] != score {
            self.nodes[node] = score;
            score = score.min(self.nodes[node ^ 1]);
            node /= 2;
        }
    }

    /// The lowest-numbered vertex of least score.
    pub fn least(&self) -> Option<u32> {
        let (leaves, least) = (self.nodes.len() / 2, self.nodes[1]);
        let mut node = 1;
        while node < leaves {
            node = 2 * node + usize::from(self.nodes[2 * node] != least);
        }
        (least != NEVER).then_some((node - leaves) as u32)
    }
}
