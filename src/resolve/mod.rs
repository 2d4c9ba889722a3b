//! From the tree as written to an expression whose symbols are known.

mod bilinears;
pub mod indices;
mod lower;
mod lower_symbol;
mod product;
mod reading;
mod refusals;
mod survey;
mod tensor_symbols;

pub use lower::{Lowering, Want};
pub use survey::{Nature, Survey};
