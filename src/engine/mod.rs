//! Expression text and options in, a typeset result out.

mod check;
mod dummies;
mod program;
mod request;

pub use crate::compute::Reduced;
pub use dummies::{Dummies, NumberedLetter, numbered_letters};
pub use request::{Answer, Command, Key, Request, Warning};

use crate::diagnostic::Outcome;
pub use crate::options::Options;
