//! Annotations to relations.

use super::{Annotation, Annotations};
use crate::base::error::{Monitor, quoted};
use crate::base::options::Kind;
use crate::formula::relation::{Edge, Relation};
use crate::read::input::warnings::LineWarnings;

/// The relations of a header. If it has none, the result has one empty relation, so that callers
/// need no special case.
pub(crate) fn into_relations(relations: Vec<Annotations>, monitor: &dyn Monitor) -> Vec<Relation> {
    let mut warnings = LineWarnings::new(monitor);
    let mut relations: Vec<_> = relations
        .into_iter()
        .map(|annotations| from_annotations(annotations, &mut warnings))
        .collect();
    warnings.conclude();
    relations.resize_with(relations.len().max(1), Relation::new);
    relations
}

/// Builds the relation, and warns of annotations that are probably slips.
fn from_annotations(annotations: Annotations, warnings: &mut LineWarnings<'_>) -> Relation {
    let Annotations { name, kind, names, mut list } = annotations;
    let mut relation = Relation::with_elements(name, kind, names, list.len());
    let edge = |annotation: &Annotation| Edge { ends: annotation.ends, lit: annotation.lit };
    // The variable, the pair, and the literal that says that the pair holds.
    let meaning = |annotation: &Annotation| match kind {
        Kind::Equality => (annotation.lit.var(), edge(annotation).pair(), annotation.lit),
        Kind::TotalOrder if annotation.ends[0] > annotation.ends[1] => {
            (annotation.lit.var(), edge(annotation).pair(), !annotation.lit)
        }
        _ => (annotation.lit.var(), annotation.ends, annotation.lit),
    };
    list.sort_by_key(meaning);
    list.dedup_by_key(|annotation| meaning(annotation));
    let pair_of = |annotation: &Annotation| {
        let (_, pair, _) = meaning(annotation);
        pair
    };
    for (at, annotation) in list.iter().enumerate() {
        relation.add(edge(annotation));
        if annotation.lit.is_constant() || kind == Kind::Acyclic {
            continue;
        }
        if annotation.ends[0] == annotation.ends[1] {
            warnings.warn(annotation.line, || {
                let name = quoted(relation.name_of(annotation.ends[0]));
                let (fact, value) = match kind {
                    Kind::Equality => ("always equals", true),
                    Kind::Preorder | Kind::WeakOrder => ("is always tied with", true),
                    _ => ("never comes before", false),
                };
                format!("{name} {fact} itself, so literal {} is made {value}", annotation.lit)
            });
        }
        if let Some(other) =
            list[..at].last().filter(|other| other.lit.var() == annotation.lit.var())
        {
            let what =
                if pair_of(other) == pair_of(annotation) { "the opposite" } else { "another pair" };
            let (var, first) = (annotation.lit.var().0, annotation.line.min(other.line));
            warnings.warn(annotation.line.max(other.line), || {
                format!("variable {var} means {what} on line {first}; both are enforced")
            });
        }
    }
    relation
}
