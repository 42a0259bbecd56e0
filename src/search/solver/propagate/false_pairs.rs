//! What the false pairs of a partial order rule out. If `a < d` is false, and paths lead from `a`
//! to `b` and from `c` to `d`, then `b < c` is false too, because it would *bridge* the two paths.
//!
//! Sixty-four starts `a` are tried at a time, with one bit for each.

use crate::base::literal::Lit;
use crate::formula::relation::{Edge, Paths};

/// The negations of the `free` pairs that are bridges. The false pairs must be grouped by their
/// start.
pub(super) fn ruled_out(
    vertices: usize,
    true_arcs: &[[u32; 2]],
    false_pairs: &[[u32; 2]],
    mut free: Vec<Edge>,
) -> Vec<Lit> {
    // Tied vertices count as one.
    let (class_of, between_classes) =
        Paths::new(vertices, true_arcs.iter().copied()).condensation();
    let order = between_classes.sorted().expect("a condensation has no cycle");
    let class = |vertex: u32| class_of[vertex as usize] as usize;
    let arcs_from = |&tail: &u32| {
        between_classes.successors(tail).iter().map(move |&head| [tail as usize, head as usize])
    };
    let arcs: Vec<[usize; 2]> = order.iter().flat_map(arcs_from).collect();

    let by_start: Vec<&[[u32; 2]]> = false_pairs.chunk_by(|[a, _], [b, _]| a == b).collect();
    let mut implied = Vec::new();
    for batch in by_start.chunks(64) {
        if free.is_empty() {
            break;
        }
        let (mut above_start, mut below_end) = (vec![0u64; vertices], vec![0u64; vertices]);
        for (bit, pairs) in batch.iter().enumerate() {
            for &[start, end] in *pairs {
                above_start[class(start)] |= 1 << bit;
                below_end[class(end)] |= 1 << bit;
            }
        }
        for &[tail, head] in &arcs {
            above_start[head] |= above_start[tail];
        }
        for &[tail, head] in arcs.iter().rev() {
            below_end[tail] |= below_end[head];
        }
        let is_bridge = |pair: &mut Edge| {
            above_start[class(pair.ends[0])] & below_end[class(pair.ends[1])] != 0
        };
        implied.extend(free.extract_if(.., is_bridge).map(|pair| !pair.lit));
    }
    implied
}
