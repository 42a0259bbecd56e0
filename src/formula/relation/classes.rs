//! Equivalence classes.

use petgraph::unionfind::UnionFind;

use super::Edge;

/// The connected components of some edges.
pub(crate) struct Classes(Vec<u32>);

impl Classes {
    pub fn of(vertices: usize, edges: impl Iterator<Item = Edge>) -> Self {
        let mut sets = UnionFind::new(vertices);
        for Edge { ends: [a, b], .. } in edges {
            sets.union(a, b);
        }
        Classes(sets.into_labeling())
    }

    /// The edge between the representatives of the classes of its ends.
    pub fn contract(&self, edge: Edge) -> Edge {
        Edge { ends: edge.ends.map(|end| self.0[end as usize]), ..edge }
    }

    /// Whether both ends are in one class.
    pub fn join(&self, edge: Edge) -> bool {
        let [a, b] = self.contract(edge).ends;
        a == b
    }

    /// Makes each edge true exactly if its ends are in one class.
    pub fn reset(&self, edges: impl Iterator<Item = Edge>, values: &mut [bool]) {
        for edge in edges {
            edge.lit.set(values, self.join(edge));
        }
    }

    /// By vertex: the number of its class. Classes are numbered in the order of their lowest vertices.
    pub fn numbers(&self) -> Vec<u32> {
        let (mut numbers, mut count) = (vec![None; self.0.len()], 0);
        let number = |&class: &u32| {
            *numbers[class as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        self.0.iter().map(number).collect()
    }
}

/// The classes of an equality whose pairs arrive one by one, each with a final value.
#[derive(Default)]
pub(crate) struct GrowingClasses {
    sets: UnionFind<u32>,
    /// By representative: the other ends of the false pairs at its class.
    apart: Vec<Vec<u32>>,
}

impl GrowingClasses {
    /// Adds a pair, and returns whether the pairs are still transitive. After false, it must not be
    /// called again.
    pub fn add(&mut self, ends: [u32; 2], is_equal: bool) -> bool {
        while ends.iter().any(|&end| end as usize >= self.apart.len()) {
            self.sets.new_set();
            self.apart.push(Vec::new());
        }
        let [a, b] = ends.map(|end| self.sets.find_mut(end));
        if a == b {
            return is_equal;
        }
        if !is_equal {
            self.apart[a as usize].push(b);
            self.apart[b as usize].push(a);
            return true;
        }
        let mut lists = [a, b].map(|class| std::mem::take(&mut self.apart[class as usize]));
        lists.sort_by_key(Vec::len);
        let [shorter, mut longer] = lists;
        self.sets.union(a, b);
        let is_transitive = !shorter.iter().any(|&other| self.sets.equiv(other, a));
        longer.extend(shorter);
        self.apart[self.sets.find_mut(a) as usize] = longer;
        is_transitive
    }
}
