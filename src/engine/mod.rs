//! Expression text and options in, a typeset result or a verdict out.

mod dummies;
mod explain;
mod judge;
mod open;
mod request;
mod stack;
mod verdict;

pub use crate::compute::Reduced;
pub use crate::options::Options;
pub use crate::resolve::Command;
pub use dummies::{Dummies, NumberedLetter, numbered_letters};
pub use request::{Answer, Key, Request, Warning};
