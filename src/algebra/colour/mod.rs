//! SU(N) colour, with Tr T^aT^b = δ^{ab}/2 and [T^a,T^b] = if^{abc}T^c.
//!
//! Products stay as written until [`reduce`] turns a sum of them into independent structures.
//! [`shorten`] then chooses the form to print.

mod casimirs;
mod exchange;
#[cfg(test)]
mod explicit;
mod forms;
mod identities;
mod laurent;
mod network;
mod product;
mod reduce;
mod shorten;
mod tensor;
#[cfg(test)]
mod tests;

pub use casimirs::to_casimirs;
pub use laurent::Group;
pub use product::{Colour, Factor, Index};
pub use reduce::reduce;
pub use shorten::shorten;
pub use tensor::{Leg, Letter, Tensor};
