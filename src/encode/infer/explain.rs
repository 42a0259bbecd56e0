//! Tells the user why inference has replaced little or nothing.

use super::Inference;
use super::recognise::NearMiss;
use super::replace::Inferred;
use super::shape::Shape;
use crate::base::numbering::Numbering;
use crate::formula::relation::Universe;

/// Triangles that stay are worth a message if they are this fraction of the clauses.
const MIN_NOTABLE_FRACTION: f64 = 0.1;

impl Inference {
    /// The largest near miss, unless the relations that were replaced are of about its size.
    pub(super) fn notable_miss(&self) -> Option<&NearMiss> {
        let replaced: u64 = self.graphs().iter().map(|graph| graph.triangles).sum();
        self.near_miss
            .as_ref()
            .filter(|miss| miss.tally.present >= 2 * replaced * miss.shape.clauses_per_triangle())
    }

    /// Explains why clauses that look like a relation were kept.
    pub fn near_miss(&self, numbering: &Numbering) -> Option<String> {
        let NearMiss { shape, elements, tally, refused, .. } = self.notable_miss()?;
        let what = match shape {
            Shape::Equality => "an equality",
            Shape::Tournament => "a total order",
            Shape::Directed => "a transitive relation",
        };
        let reason = match refused {
            Some(kind) => format!("this method or engine cannot encode the kind {kind}"),
            None => {
                let [a, b, c] = tally.first_missing?.map(|lit| numbering.outside(lit));
                format!("a complete loop would also have `{a} {b} {c} 0`, which was not found")
            }
        };
        let present = tally.present;
        Some(format!(
            "--infer keeps {present} clauses that look like {what} on {elements} elements: {reason}"
        ))
    }

    /// Says that nothing was found, and why if the formula looks as if it had a loop.
    pub fn lack_of_loop(&self) -> String {
        let sampled = if self.sample.is_dense() { self.sample.triangle_fraction } else { 0.0 };
        let fraction = sampled.max(self.partial_fraction);
        if fraction < MIN_NOTABLE_FRACTION {
            return "no annotations, and --infer found no complete triple loop".into();
        }
        format!(
            "about {:.0}% of the clauses look like triangles, but --infer cannot replace them, since \
             they leave out some triples or some directions",
            100.0 * fraction
        )
    }

    /// Explains why the relations that were found still need most of their clauses.
    pub fn lack_of_gain(&self) -> Option<String> {
        let (found, whose) = match self.graphs() {
            [] => return None,
            [Inferred { universe: Universe { kind, elements }, .. }] => {
                (format!("the kind {kind} on {elements} elements"), "its")
            }
            several => (format!("{} relations", several.len()), "their"),
        };
        let all: usize = self.graphs().iter().map(|graph| graph.variables).sum();
        let used: usize = self.graphs().iter().map(Inferred::used_variables).sum();
        let share = if used == all {
            "every pair is".into()
        } else {
            format!("{used} of {whose} {all} variables are")
        };
        Some(format!(
            "--infer found {found}, but {share} in use by other clauses, so it saves little; \
             --presolve and `transpre solve` need no triangles"
        ))
    }
}
