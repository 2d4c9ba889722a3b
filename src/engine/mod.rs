//! Expression text and options in, a typeset result out.

mod check;
mod dummies;
mod evaluate;
mod fierz_order;
mod program;
mod reduce;
mod reduced;
mod request;

pub use dummies::{Dummies, NumberedLetter, numbered_letters};
pub use reduced::Reduced;
pub use request::{Answer, Command, Key, Request};

use crate::diagnostic::Outcome;
pub use crate::options::Options;
