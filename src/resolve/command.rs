//! What is to be done with an expression.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Simplify,
    Check,
    Fierz,
}
