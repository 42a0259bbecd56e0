//! Annotations to relations.

use super::{Annotation, Annotations};
use crate::error::{Monitor, quoted};
use crate::input::doubts::Doubts;
use crate::options::Kind;
use crate::relation::{Edge, Relation};

/// The relations of a header. Without any there is an empty one, so that nothing need ask.
pub(crate) fn into_relations(relations: Vec<Annotations>, monitor: &dyn Monitor) -> Vec<Relation> {
    let mut doubts = Doubts::new(monitor);
    let mut relations: Vec<_> =
        relations.into_iter().map(|it| from_annotations(it, &mut doubts)).collect();
    doubts.conclude();
    relations.resize_with(relations.len().max(1), Relation::new);
    relations
}

/// Builds the relation, and warns of annotations that are probably slips.
fn from_annotations(annotations: Annotations, doubts: &mut Doubts<'_>) -> Relation {
    let Annotations { name, kind, names, mut list } = annotations;
    let mut relation = Relation::with_elements(name, kind, names, list.len());
    let edge = |it: &Annotation| Edge { ends: it.ends, lit: it.lit };
    let meaning = |it: &Annotation| match kind {
        Kind::Equality => (it.lit.var(), edge(it).pair(), it.lit),
        Kind::TotalOrder if it.ends[0] > it.ends[1] => (it.lit.var(), edge(it).pair(), !it.lit),
        _ => (it.lit.var(), it.ends, it.lit),
    };
    list.sort_by_key(meaning);
    list.dedup_by_key(|it| meaning(it));
    for (at, it) in list.iter().enumerate() {
        relation.add(edge(it));
        if it.lit.is_constant() || kind == Kind::Acyclic {
            continue;
        }
        if it.ends[0] == it.ends[1] {
            doubts.warn(it.line, || {
                let name = quoted(relation.name_of(it.ends[0]));
                let (fact, value) = match kind {
                    Kind::Equality => ("always equals", true),
                    _ => ("never comes before", false),
                };
                format!("{name} {fact} itself, so literal {} is made {value}", it.lit)
            });
        }
        if let Some(other) = list[..at].last().filter(|other| other.lit.var() == it.lit.var()) {
            let what =
                if meaning(other).1 == meaning(it).1 { "the opposite" } else { "another pair" };
            let (var, first) = (it.lit.var().0, it.line.min(other.line));
            doubts.warn(it.line.max(other.line), || {
                format!("variable {var} means {what} on line {first}; both are honoured")
            });
        }
    }
    relation
}
