//! Picks the choices from which the search derives subtour cuts: those in which most elements of an order
//! must take one of several arcs, as in a tour.

use crate::base::literal::Lit;
use crate::encode::cuts::Direction;
use crate::encode::elimination::Block;
use crate::formula::choices::Choices;
use crate::formula::relation::{Edge, Joint, Paths};

/// The graph for subtour cuts. Each option is an arc from its element to a parent that has options
/// too, or a self-loop if it has no such parent.
#[derive(Default)]
pub(super) struct Tours {
    pub supports: Block,
    /// By vertex: what the arcs at it stand for.
    pub directions: Vec<Direction>,
}

/// The `clauses` have variables below `slots`. A literal that `is_false` for good needs no arc, like
/// the pair `(a, a)` in an ordering principle.
pub(super) fn find<'a>(
    joint: &Joint<'_>,
    clauses: impl Iterator<Item = &'a [Lit]> + Clone,
    slots: usize,
    is_false: impl Fn(Lit) -> bool,
) -> Tours {
    let mut all = Tours::default();
    for choices in Choices::find(joint, clauses, slots) {
        let must_choose = |&element: &u32| {
            let mut options = choices.options.range(element as usize);
            options.len() > 1
                && options.all(|option| {
                    !choices.parents[option].is_empty() || is_false(choices.literal(option))
                })
        };
        for (place, (relation, elements)) in joint.members.iter().enumerate() {
            if 2 * elements.clone().filter(must_choose).count() <= elements.len() {
                continue;
            }
            let mut arcs = Vec::new();
            for element in elements.clone() {
                for option in choices.options.range(element as usize) {
                    let mut parents = choices.parents[option].iter().copied();
                    let parent =
                        parents.find(|&parent| !choices.options[parent as usize].is_empty());
                    let ends = [element, parent.unwrap_or(element)].map(|end| end - elements.start);
                    arcs.push(Edge { ends, lit: choices.literal(option) });
                }
            }
            let inner = arcs.iter().map(|arc| arc.ends).filter(|[tail, head]| tail != head);
            let has_cycle = Paths::new(elements.len(), inner).sorted().is_err();
            if has_cycle {
                all.supports.append(Block::spanned(elements.len(), arcs));
                let (kind, is_outgoing) = (relation.kind, choices.is_outgoing);
                let direction = Direction { relation: place, kind, is_outgoing };
                all.directions.resize(all.supports.vertices.len(), direction);
            }
        }
    }
    all
}
