//! From an [`Expr`] and its [`Problem`] to a value.

mod compare;
mod evaluate;
mod fierz_order;
mod reduce;
mod reduced;

pub use compare::{Mismatch, Slip, compare};
pub use reduce::{Goal, depends_on_epsilon, reduce};
pub use reduced::Reduced;
