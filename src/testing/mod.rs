//! Problems to test with, and oracles for them.

pub mod calls;
mod case;
mod choices;
pub mod drat;
mod exhaustive;
mod oracle;
mod outside;
mod random;
pub mod spelling;
pub mod trial;

pub use case::{Case, KINDS, ORDERS, TRUE};
pub use oracle::extend;
pub use outside::{kissat, outside};

use crate::base::options::Thresholds;
use crate::{Kind, Method, Options, Order};

impl Case {
    /// Those of the encodings that have a meaning for the case's relations.
    pub fn encodings(&self) -> Vec<Options> {
        let has =
            |kind| self.kind == kind || self.other.as_ref().is_some_and(|other| other.kind == kind);
        let mut encodings = every_encoding();
        encodings.retain(|options| match options.method {
            Method::Direct => !ORDERS.into_iter().any(has),
            Method::Bitvector => {
                ![Kind::PartialOrder, Kind::Preorder, Kind::WeakOrder].into_iter().any(has)
            }
            _ => true,
        });
        encodings
    }
}

/// Every method and order, with the core of the bit-vectors forced to several sizes.
pub fn every_encoding() -> Vec<Options> {
    let of = |method, order, forced_degree| Options {
        method,
        order,
        thresholds: Thresholds::forced(forced_degree),
        ..Options::default()
    };
    vec![
        of(Method::Auto, Order::Best, None),
        of(Method::Sparse, Order::MinDegree, None),
        of(Method::Sparse, Order::MinFill, None),
        of(Method::Dense, Order::Best, None),
        of(Method::Direct, Order::Best, None),
        of(Method::Bitvector, Order::Best, None),
        of(Method::Bitvector, Order::Best, Some(0)),
        of(Method::Bitvector, Order::Best, Some(2)),
    ]
}
