//! Order maintenance by list labelling: a list of vertices in which any two can be compared in
//! constant time, and any can be moved.
//!
//! Invariant: labels rise along the list. A move takes labels from the gap where it ends, and
//! spreads the labels around that gap if it is too narrow.

#[derive(Default)]
pub(super) struct LabelledList {
    label: Vec<u64>,
    /// Each vertex's neighbours in the list, which begins and ends with a sentinel vertex.
    before: Vec<u32>,
    after: Vec<u32>,
}

impl LabelledList {
    pub fn new(sequence: &[u32]) -> Self {
        let (first, last) = (sequence.len() as u32, sequence.len() as u32 + 1);
        let slots = sequence.len() + 2;
        let mut order = LabelledList {
            label: vec![0; slots],
            before: vec![first; slots],
            after: vec![last; slots],
        };
        order.label[last as usize] = u64::MAX;
        order.insert(sequence, first);
        order
    }

    /// Adds the next vertex, at the end. The two sentinels are renumbered to make room.
    pub fn push(&mut self) {
        let vertex = self.label.len() as u32 - 2;
        let [first, last] = [self.after[vertex as usize], self.before[vertex as usize + 1]];
        self.label.insert(vertex as usize, 0);
        self.before.push(0);
        self.after.push(0);
        let low = if vertex == 0 { 1 } else { last };
        self.link(vertex + 1, first);
        self.link(low, vertex + 2);
        self.insert(&[vertex], low);
    }

    #[inline]
    pub fn label(&self, vertex: u32) -> u64 {
        self.label[vertex as usize]
    }

    /// Moves vertices to just after `anchor`, or else just before it, in the given order.
    pub fn shift(&mut self, vertices: &[u32], anchor: u32, is_after: bool) {
        for &vertex in vertices {
            self.link(self.before[vertex as usize], self.after[vertex as usize]);
        }
        self.insert(vertices, if is_after { anchor } else { self.before[anchor as usize] });
    }

    fn link(&mut self, first: u32, second: u32) {
        (self.after[first as usize], self.before[second as usize]) = (second, first);
    }

    fn insert(&mut self, vertices: &[u32], mut low: u32) {
        let (mut high, mut last) = (self.after[low as usize], low);
        for &vertex in vertices.iter().chain([&high]) {
            self.link(last, vertex);
            last = vertex;
        }
        // A wider stretch must be left sparser, so that it will not soon need relabelling again.
        let (ends, mut count) = (self.label.len() as u32 - 2, vertices.len() as u64);
        let gap = |order: &Self, low: u32, high: u32, count: u64| {
            (order.label(high) - order.label(low)) / (count + 1)
        };
        while gap(self, low, high, count) <= count && (low < ends || high < ends) {
            if low < ends {
                (low, count) = (self.before[low as usize], count + 1);
            }
            if high < ends {
                (high, count) = (self.after[high as usize], count + 1);
            }
        }
        let gap = gap(self, low, high, count);
        for _ in 0..count {
            let next = self.after[low as usize];
            self.label[next as usize] = self.label(low) + gap;
            low = next;
        }
    }
}

#[test]
fn labels_follow_the_list_however_often_one_gap_is_used() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut list: Vec<u32> = (0..50).collect();
    let mut order = LabelledList::new(&[]);
    for _ in &list {
        order.push();
    }
    for round in 0..20_000 {
        let (anchor, is_after) =
            (if round % 500 < 400 { 7 } else { rng.u32(..50) }, round % 1000 < 500);
        let moved: Vec<u32> =
            list.extract_if(.., |vertex| *vertex != anchor && rng.u8(..20) == 0).collect();
        let at = list.iter().position(|&vertex| vertex == anchor).unwrap() + usize::from(is_after);
        list.splice(at..at, moved.clone());
        order.shift(&moved, anchor, is_after);
        assert!(list.is_sorted_by(|&a, &b| order.label(a) < order.label(b)));
    }
}
