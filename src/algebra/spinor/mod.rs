//! Lines of matrices between spinors.

pub mod fierz;
pub mod symmetry;
pub mod value;
