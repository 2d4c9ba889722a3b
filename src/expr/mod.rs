//! What reading hands to computing: expressions, and the setting that they stand in.

mod problem;
mod shape;
mod tree;

pub use problem::{Field, FieldKind, Polarisation, Problem, Replacement, Setting, Shell};
pub use shape::IndexName;
pub use tree::{Call, Conjugation, Expr, Function, Spinor};
