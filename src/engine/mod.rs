//! Expression text and options in, a typeset result out.

mod bilinears;
mod check;
mod dummies;
mod evaluate;
mod expr;
mod fierz_order;
mod indices;
mod lower;
mod lower_symbol;
mod options;
mod product;
mod program;
mod reading;
mod reduce;
mod reduced;
mod refusals;
mod request;
mod survey;
mod tensor_symbols;

pub use dummies::{Dummies, NumberedLetter, numbered_letters};
pub use options::Options;
pub use reduced::Reduced;
pub use request::{Answer, Command, Key, Request};

use crate::diagnostic::Diagnostic;

type Outcome<T> = Result<T, Diagnostic>;
