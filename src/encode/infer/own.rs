//! The file's own literal for each pair of an inferred relation, which fill edges use in place of
//! new variables.
//!
//! That is sound. In a model of the original, the file's literals satisfy every transitivity clause
//! that an encoding can have. And tying a fill edge to a literal only constrains the output more,
//! so its models can still be repaired.

use hashbrown::HashMap;

use super::replace::Inferred;
use super::table::Table;
use crate::base::literal::Lit;

/// By relation of the new problem: its tables, each with the number that its first element has
/// there.
pub(crate) struct OwnLiterals<'a>(HashMap<usize, Vec<(u32, &'a Table)>>);

impl<'a> OwnLiterals<'a> {
    pub(super) fn new(graphs: &'a [Inferred]) -> Self {
        let mut tables: HashMap<usize, Vec<_>> = HashMap::new();
        for graph in graphs {
            let own = graph.table.iter().map(|table| (graph.first_element, table));
            tables.entry(graph.relation).or_default().extend(own);
        }
        OwnLiterals(tables)
    }

    /// Whether a relation was inferred, at least in part.
    pub fn covers(&self, relation: usize) -> bool {
        self.0.contains_key(&relation)
    }

    /// Whether some relation's graph lacks pairs, so that a fill edge can fall outside it.
    pub fn are_sparse(&self) -> bool {
        self.0.values().flatten().any(|(_, table)| !table.is_complete())
    }

    /// The literal or the constant that the file has for a pair, if any.
    pub fn get(&self, relation: usize, [a, b]: [u32; 2]) -> Option<Lit> {
        let tables = self.0.get(&relation)?;
        let (first, table) = tables[..tables.partition_point(|&(first, _)| first <= a)].last()?;
        let ends = [a - first, b.checked_sub(*first)?];
        let is_inside = ends.iter().all(|&end| (end as usize) < table.elements());
        table.cell(is_inside.then_some(ends)?).map(|cell| cell.out)
    }
}
