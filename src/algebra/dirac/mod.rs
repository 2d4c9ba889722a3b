//! Products and traces of Dirac matrices.

pub mod chiral;
pub mod components;
pub mod product;
pub mod pseudo_matrix;
mod trace_formula;
mod words;
