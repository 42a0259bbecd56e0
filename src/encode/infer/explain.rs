//! Tells the user why inference has replaced little or nothing.

use super::Inference;
use super::recognise::NearMiss;
use super::shape::Shape;

impl Inference {
    /// Explains the largest near miss, unless the relations that were replaced are of about its
    /// size.
    pub fn near_miss(&self) -> Option<String> {
        let replaced: u64 = self.graphs().iter().map(|graph| graph.triangles).sum();
        let NearMiss { shape, elements, tally, refused } = self.near_miss.as_ref()?;
        if tally.present < 2 * replaced * shape.clauses_per_triangle() {
            return None;
        }
        let what = match shape {
            Shape::Equality => "an equality",
            Shape::Tournament => "a total order",
            Shape::Directed => "a transitive relation",
        };
        let reason = match refused {
            Some(kind) => format!("this method or engine cannot encode the kind {kind}"),
            None if tally.missing > 0 => format!(
                "some triples are missing (at least {} clause(s)), so the clauses may be weaker than that",
                tally.missing
            ),
            None => "their graph is not chordal, so the clauses are weaker than that".into(),
        };
        let present = tally.present;
        Some(format!(
            "--infer keeps {present} clauses that look like {what} on {elements} elements: {reason}"
        ))
    }

    /// Explains why the largest relation that was found still needs most of its clauses.
    pub fn lack_of_gain(&self) -> Option<String> {
        let largest = self.graphs().iter().max_by_key(|graph| graph.triangles)?;
        let (used, all) = (largest.used_variables(), largest.variables);
        let share = if used == all {
            "every pair is".into()
        } else {
            format!("{used} of its {all} variables are")
        };
        let (kind, elements) = (largest.universe.kind, largest.universe.elements);
        Some(format!(
            "--infer found the kind {kind} on {elements} elements, but {share} in use by other clauses, \
             so it saves little; `transpre solve --infer` needs no triangles"
        ))
    }
}
