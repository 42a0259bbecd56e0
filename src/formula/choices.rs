//! Finds the elements that choose their arcs. Tours, connected regions and Bayesian networks all
//! have this structure: each element has a clause of *options*, and an option implies arcs at that
//! element.
//!
//! Those arcs all lead into the element, or all out of it. Either way, their other ends are called
//! the *parents* of the option. The arcs form no cycle, so in any set of elements, some element
//! takes an option that has no parent in the set. The subtour theory, the cuts of the linear bound
//! and local search all rely on that.

use std::cmp::Reverse;

use crate::base::lists::{Growing, Lists};
use crate::base::literal::Lit;
use crate::formula::implications::Implications;
use crate::formula::relation::{Edge, Joint};

/// Only this many of the literals that an option implies are looked at. Missing some arcs is sound,
/// and only weakens the cuts.
const MAX_IMPLIED: usize = 32;
/// A relation has choices if two or more elements, and at least this fraction of all, have several
/// options with arcs.
const MIN_CHOOSER_FRACTION: f64 = 0.25;

/// The options of all elements. An option is identified by its index in `options.items()`.
#[derive(Clone, Default)]
pub(crate) struct Choices {
    /// By element: the literals of its clause. The list is empty if the element has no such clause.
    pub options: Lists<Lit>,
    /// By option: its parents.
    pub parents: Lists<u32>,
    /// Whether the arcs lead out of their elements.
    pub is_outgoing: bool,
}

/// A clause in which all literals, or all but one, imply arcs at the same element. Better
/// candidates compare greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<'a> {
    with_arcs: usize,
    without_arcs: Reverse<usize>,
    clause: &'a [Lit],
}

impl Choices {
    /// Finds the choices among outgoing arcs and the choices among incoming arcs, and returns the
    /// ones that exist. The elements are the vertices of the `joint` graph. The hard `clauses` have
    /// variables below `slots`.
    pub fn find<'a>(
        joint: &Joint<'_>,
        clauses: impl Iterator<Item = &'a [Lit]> + Clone,
        slots: usize,
    ) -> Vec<Choices> {
        let arcs = joint.strict_arcs();
        if arcs.is_empty() || clauses.clone().next().is_none() {
            return Vec::new();
        }
        let mut is_arc = vec![false; 2 * slots];
        for arc in &arcs {
            is_arc[arc.lit.index()] = true;
        }
        let binary = clauses.clone().filter_map(|clause| <[Lit; 2]>::try_from(clause).ok());
        let binary: Vec<_> =
            binary.filter(|pair| pair.iter().any(|lit| is_arc[lit.index()])).collect();
        let implications = Implications::new(slots, binary.iter().copied());
        let implied = (0..2 * slots).flat_map(|premise| {
            let first = implications[Lit::from_index(premise as u32)].iter().take(MAX_IMPLIED);
            first.filter(|lit| is_arc[lit.index()]).map(move |&lit| (premise, lit))
        });
        let implied = Lists::group(2 * slots, implied);
        let of_direction = |is_outgoing| {
            let index = ArcIndex::new(joint.vertices(), &arcs, is_outgoing, &implied);
            Choices::of_candidates(joint, &index, &index.candidates(clauses.clone()), is_outgoing)
        };
        [true, false].into_iter().filter_map(of_direction).collect()
    }

    fn of_candidates(
        joint: &Joint<'_>,
        index: &ArcIndex<'_>,
        candidates: &[Option<Candidate<'_>>],
        is_outgoing: bool,
    ) -> Option<Choices> {
        let mut choices = Choices { is_outgoing, ..Choices::default() };
        for (_, elements) in &joint.members {
            let own = elements.clone().map(|element| (element, candidates[element as usize]));
            let choosers =
                own.clone().filter(|(_, it)| it.is_some_and(|it| it.with_arcs > 1)).count();
            let has_choices =
                choosers > 1 && choosers as f64 >= MIN_CHOOSER_FRACTION * elements.len() as f64;
            for (element, candidate) in own {
                let clause = candidate.filter(|_| has_choices).map_or(&[][..], |it| it.clause);
                choices.options.push(clause);
                for &option in clause {
                    choices.parents.push(&Vec::from_iter(index.parents(option, element)));
                }
            }
        }
        choices.parents = choices.parents.into_sets();
        (choices.parents.len() > 0).then_some(choices)
    }

    pub fn elements(&self) -> usize {
        self.options.len()
    }

    /// The literal of an option.
    #[inline]
    pub fn literal(&self, option: usize) -> Lit {
        self.options.items()[option]
    }

    /// Each option with its element.
    pub fn all(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.elements())
            .flat_map(|element| self.options.range(element).map(move |option| (option, element)))
    }

    pub fn has_single_parents(&self) -> bool {
        self.parents.iter().all(|parents| parents.len() <= 1)
    }

    /// By element: each option that has it as a parent, paired with that option's own element, in
    /// rising order.
    pub fn children(&self) -> Lists<(usize, usize)> {
        let uses = self.all().flat_map(|child @ (option, _)| {
            self.parents[option].iter().map(move |&parent| (parent as usize, child))
        });
        Lists::group(self.elements(), uses)
    }
}

struct ArcIndex<'a> {
    elements: usize,
    /// By literal: the element and the parent of each of its arcs, by rising element.
    arcs_of: Growing<[u32; 2]>,
    /// By literal: the arcs' literals that it implies.
    implied: &'a Lists<Lit>,
}

impl<'a> ArcIndex<'a> {
    fn new(elements: usize, arcs: &[Edge], is_outgoing: bool, implied: &'a Lists<Lit>) -> Self {
        let oriented = arcs.iter().map(|&Edge { ends: [tail, head], lit }| {
            let [element, parent] = if is_outgoing { [tail, head] } else { [head, tail] };
            (element as usize, (lit.index(), [element, parent]))
        });
        let by_element = Lists::group(elements, oriented);
        let literals = arcs.iter().map(|arc| arc.lit.index() + 1).max().unwrap_or(0);
        let arcs_of = Growing::group(literals, by_element.items().iter().copied());
        ArcIndex { elements, arcs_of, implied }
    }

    /// The arcs of a literal, and the arcs of each literal that it implies.
    fn implied_arcs(&self, lit: Lit) -> impl Iterator<Item = &[[u32; 2]]> {
        let implied = self.implied[lit.index()].iter().copied();
        [lit].into_iter().chain(implied).map(|lit| &self.arcs_of[lit.index()])
    }

    fn parents(&self, option: Lit, element: u32) -> impl Iterator<Item = u32> {
        self.implied_arcs(option).flat_map(move |arcs| {
            let rest = arcs[arcs.partition_point(|&[own, _]| own < element)..].iter();
            rest.take_while(move |&&[own, _]| own == element).map(|&[_, parent]| parent)
        })
    }

    /// The best clause of each element.
    fn candidates<'c>(
        &self,
        clauses: impl Iterator<Item = &'c [Lit]>,
    ) -> Vec<Option<Candidate<'c>>> {
        let mut best = vec![None; self.elements];
        for clause in clauses {
            // At most one literal has no arc, so one of the first two tells the element.
            let first_arcs =
                clause.iter().take(2).filter_map(|&lit| self.implied_arcs(lit).flatten().next());
            for &[element, _] in first_arcs {
                let others =
                    clause.iter().filter(|&&lit| self.parents(lit, element).next().is_none());
                let others = others.take(2).count();
                if others < 2 {
                    let (with_arcs, without_arcs) = (clause.len() - others, Reverse(others));
                    let best = &mut best[element as usize];
                    *best = Some(Candidate { with_arcs, without_arcs, clause }).max(*best);
                }
            }
        }
        best
    }
}
