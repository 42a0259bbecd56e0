//! Many short lists in two allocations: clauses, adjacency and occurrence lists.

use std::collections::TryReserveError;
use std::ops::{Index, Range};

/// A sequence of lists. List `i` is `items[starts[i]..starts[i + 1]]`; items past the last start
/// belong to the list that is still being built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    starts: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { items: Vec::new(), starts: vec![0] }
    }
}

impl<T: Copy> Lists<T> {
    /// Sorts `(list, item)` pairs into `count` lists, each in the order of the pairs.
    pub fn group(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut lengths = vec![0; count];
        for (list, _) in pairs.clone() {
            lengths[list] += 1;
        }
        let Some((_, any)) = pairs.clone().next() else {
            return Lists { items: Vec::new(), starts: vec![0; count + 1] };
        };
        let mut lists = Lists::with_lengths(lengths, any);
        for (list, item) in pairs {
            lists.push(list, item);
        }
        lists.finish()
    }

    /// Room for lists of these `lengths`, which can be filled in any order.
    pub fn with_lengths(lengths: Vec<usize>, blank: T) -> Filling<T> {
        let (mut starts, mut total) = (lengths, 0);
        for start in &mut starts {
            total += std::mem::replace(start, total);
        }
        starts.reserve_exact(1);
        starts.insert(0, 0);
        Filling(Lists { items: vec![blank; total], starts })
    }

    pub fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.end_list();
    }

    /// Makes room for one more list of this length.
    pub fn try_reserve(&mut self, length: usize) -> Result<(), TryReserveError> {
        self.items.try_reserve(length)?;
        self.starts.try_reserve(1)
    }

    /// Adds to the list being built.
    pub fn push_item(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn end_list(&mut self) {
        self.starts.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + DoubleEndedIterator + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// The items of all lists, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Where a list lies in [`Lists::items`].
    pub fn range(&self, list: usize) -> Range<usize> {
        self.starts[list]..self.starts[list + 1]
    }
}

/// Lists of known lengths that are being filled. Until a list is full, the start of the next list
/// marks where its next item goes.
pub(crate) struct Filling<T>(Lists<T>);

impl<T> Filling<T> {
    #[inline]
    pub fn push(&mut self, list: usize, item: T) {
        let next = &mut self.0.starts[list + 1];
        self.0.items[*next] = item;
        *next += 1;
    }

    /// Every list must be full.
    pub fn finish(self) -> Lists<T> {
        self.0
    }
}

impl<T: Copy + Ord> Lists<T> {
    /// Sorts each list, and drops its duplicates.
    pub fn into_sets(mut self) -> Self {
        let (mut start, mut kept) = (0, 0);
        for list in 0..self.len() {
            let end = self.starts[list + 1];
            self.items[start..end].sort_unstable();
            for at in start..end {
                if kept == self.starts[list] || self.items[kept - 1] != self.items[at] {
                    self.items[kept] = self.items[at];
                    kept += 1;
                }
            }
            (self.starts[list + 1], start) = (kept, end);
        }
        self.items.truncate(kept);
        self
    }
}

impl<T: Copy> Index<usize> for Lists<T> {
    type Output = [T];

    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

impl<T: Copy, L: AsRef<[T]>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Lists::default();
        for list in lists {
            all.push(list.as_ref());
        }
        all
    }
}

/// The number of pairs in a list of `n` things.
pub(crate) fn pairs(n: u64) -> u64 {
    n * n.saturating_sub(1) / 2
}

/// Lists that can all grow. A list that was never added to is empty, whatever its number.
#[derive(Clone, Debug)]
pub(crate) struct Growing<T> {
    items: Vec<T>,
    /// Where each list starts, where it ends, and where its room ends.
    spans: Vec<[u32; 3]>,
}

impl<T> Default for Growing<T> {
    fn default() -> Self {
        Growing { items: Vec::new(), spans: Vec::new() }
    }
}

impl<T: Copy> Growing<T> {
    /// Like [`Lists::group`].
    pub fn group(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let Lists { items, starts } = Lists::group(count, pairs);
        let used = starts.partition_point(|&start| start < items.len());
        let span = |ends: &[usize]| [ends[0], ends[1], ends[1]].map(|end| end as u32);
        Growing { spans: starts[..=used].windows(2).map(span).collect(), items }
    }

    /// Appends an item. A full list first moves to the end of the storage, where it gets twice the
    /// room.
    pub fn push(&mut self, list: usize, item: T) {
        let [start, end, room] = reach(&mut self.spans, list, [0; 3]);
        if end == room {
            let (moved, length) = (self.items.len() as u32, *end - *start);
            self.items.extend_from_within(*start as usize..*end as usize);
            (*start, *end, *room) = (moved, moved + length, moved + 2 * length + 1);
            self.items.resize(*room as usize, item);
        }
        self.items[*end as usize] = item;
        *end += 1;
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where a list lies in [`Growing::items`].
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.spans.get(list).map_or(0..0, |span| span[0] as usize..span[1] as usize)
    }
}

impl<T: Copy> Index<usize> for Growing<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

/// The entry of a table at `slot`. The table is first extended with `blank` entries if it is too
/// short.
pub(crate) fn reach<T: Clone>(table: &mut Vec<T>, slot: usize, blank: T) -> &mut T {
    if slot >= table.len() {
        table.resize(slot + 1, blank);
    }
    &mut table[slot]
}
