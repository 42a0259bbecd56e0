//! Local search: better models from small changes to a model.

mod anneal;
mod score;

pub(super) use anneal::Annealer;
