//! Hands a model of the embedded solver to the common repair and verification.

use crate::base::error::Result;
use crate::encode::analysis::Analysis;
use crate::formula::certify::Certified;
use crate::search::backend::no_model;
use crate::search::cost::Best;

/// A verified model that the embedded solver has found.
pub(crate) struct Found {
    pub model: Certified,
    /// For WCNF: no model costs less than this.
    pub lower_bound: Option<u128>,
}

impl Found {
    pub fn of_values(values: Vec<bool>, analysis: &Analysis<'_>) -> Result<Self> {
        Ok(Found { model: analysis.certify(values).map_err(|_| no_model())?, lower_bound: None })
    }

    pub fn of_best(best: &Best, analysis: &Analysis<'_>) -> Result<Self> {
        let Found { model, .. } = Found::of_values(best.values.clone(), analysis)?;
        if model.cost != Some(best.cost) {
            return Err(no_model());
        }
        Ok(Found { model, lower_bound: Some(best.lower) })
    }
}
