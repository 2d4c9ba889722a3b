//! Lines of matrices between spinors.

pub mod fierz;
pub mod key;
pub mod shell;
pub mod symmetry;
pub mod value;
