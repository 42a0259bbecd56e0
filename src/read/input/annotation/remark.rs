//! Tells a last element with blanks, such as `new york`, from an element with a remark after it.
//!
//! If a variable ends the line, the words before it are a name, whatever they look like. If the line
//! ends with those words, only the other annotations can tell.

use hashbrown::HashSet;

use super::atom::Style;
use super::spelling::Spelled;
use super::{Annotations, Annotator};
use crate::base::error::quoted;
use crate::read::input::text::{ends_word, words};

/// How many of a name's first words are tried as a name of their own, which keeps a long one linear.
const MAX_PREFIXES: usize = 8;

/// A relation's entry in the catalogue, and two of its elements.
type AnnotatedPair = (usize, (u32, u32));

#[derive(Default)]
pub(super) struct Remarks {
    /// By relation: the first word of each doubtful name so far.
    first_words: HashSet<(usize, Vec<u8>)>,
    /// The pairs and variables of the annotations, as they were when they were first needed.
    annotated: Option<(HashSet<AnnotatedPair>, HashSet<u64>)>,
}

impl Remarks {
    /// Whether other annotations have the `pair`, and whether they have the `variable`.
    fn are_annotated(
        &mut self,
        pair: Option<AnnotatedPair>,
        variable: u64,
        relations: &[Annotations],
    ) -> [bool; 2] {
        let (pairs, variables) = self
            .annotated
            .get_or_insert_with(|| (annotated_pairs(relations), annotated_variables(relations)));
        [pair.is_some_and(|pair| pairs.contains(&pair)), variables.contains(&variable)]
    }
}

impl Annotator<'_> {
    /// Whether a comment that had to wait is an annotation. All that did not have to wait must be known.
    pub(super) fn is_annotation(
        &mut self,
        spelled: &Spelled<'_, usize>,
        line: u64,
        remarks: &mut Remarks,
    ) -> bool {
        if spelled.atom.style != Style::Remarked {
            return self.is_one_name(spelled, line, remarks);
        }
        // `c e_a,b 3 times` is a sentence if the pair or the variable already has its annotation.
        let relation = spelled.atom.relation;
        let [a, b] = spelled.atom.pair.map(|name| self.relations[relation].names.find(name));
        let pair = a.zip(b).map(|ends| (relation, ends));
        remarks.are_annotated(pair, spelled.variable, &self.relations) == [false, false]
    }

    /// Whether the last element of an annotation is one name.
    fn is_one_name(
        &mut self,
        spelled: &Spelled<'_, usize>,
        line: u64,
        remarks: &mut Remarks,
    ) -> bool {
        let (relation, [first, last]) = (spelled.atom.relation, spelled.atom.pair);
        let names = &mut self.relations[relation].names;
        if spelled.atom.style != Style::Spaced || names.find(last).is_some() {
            return true;
        }
        let mut prefixes = (1..last.len()).filter(|&at| ends_word(last[at])).map(|at| &last[..at]);
        let known_prefix = prefixes
            .clone()
            .take(MAX_PREFIXES)
            .find_map(|prefix| Some((prefix, names.find(prefix)?)));
        let is_proper = words(last).last().is_some_and(|word| word[0].is_ascii_uppercase());
        if !spelled.ends_in_variable() {
            // `b cannot link` is not a name if there is also a `b`, or a `b must link`.
            let first_word = (relation, prefixes.next().unwrap_or(last).to_vec());
            return known_prefix.is_none()
                && (is_proper
                    || words(first).count() >= words(last).count()
                    || remarks.first_words.insert(first_word));
        }
        let Some((prefix, shorter)) = known_prefix else { return true };

        // `c e_a,b weight 3` is a remark if both the pair `a,b` and variable 3 have other annotations.
        let shorter_pair = names.find(first).map(|first| (relation, (first, shorter)));
        let is_remark =
            remarks.are_annotated(shorter_pair, spelled.variable, &self.relations) == [true, true];
        if is_remark || !is_proper {
            self.warnings.warn(line, || {
                let (last, prefix) = (quoted(last), quoted(prefix));
                if is_remark {
                    format!("{last} is read as a remark on {prefix}; if it is a name, quote it")
                } else {
                    format!(
                        "{last} is read as one element, not as {prefix}; if that is right, quote \
                         it, and if not, put only the variable after the pair"
                    )
                }
            });
        }
        !is_remark
    }
}

pub(super) fn annotated_pairs(relations: &[Annotations]) -> HashSet<AnnotatedPair> {
    let mut pairs = HashSet::new();
    for (entry, relation) in relations.iter().enumerate() {
        for [a, b] in relation.list.iter().map(|annotation| annotation.ends) {
            pairs.insert((entry, (a, b)));
            if relation.kind.has_one_variable_per_pair() {
                pairs.insert((entry, (b, a)));
            }
        }
    }
    pairs
}

fn annotated_variables(relations: &[Annotations]) -> HashSet<u64> {
    let annotations = relations.iter().flat_map(|relation| &relation.list);
    annotations.map(|annotation| annotation.lit.var().0.into()).collect()
}
