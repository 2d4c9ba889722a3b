//! What the terms of one part of a value have in common: their spinors and their colour.

use smallvec::SmallVec;

use crate::algebra::colour::Colour;

/// What stands at one end of a line: a spinor, an explicit index, or nothing where a chain is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct End {
    /// In `Names::barred` or in `Names::fields`.
    pub number: usize,
    /// Which column this is, or would be if its line were turned round: ψ̄ counts as ψ^c.
    pub spinor: usize,
    pub anticommutes: bool,
}

/// The row and the column at the two ends of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bilinear {
    pub barred: End,
    pub field: End,
}

impl Bilinear {
    /// Whether the line as a whole anticommutes.
    pub fn is_odd(&self) -> bool {
        self.barred.anticommutes != self.field.anticommutes
    }
}

/// The spinors of a term, in the order of their product. Entry `k` closes line `k + 1`; line 0 is
/// the free matrix.
pub type Pairing = SmallVec<[Bilinear; 3]>;

/// The sign of bringing bilinears into `order`.
pub(super) fn reordering_sign(pairing: &[Bilinear], order: &[usize]) -> i32 {
    let mut odd: SmallVec<[usize; 8]> = order.iter().copied().filter(|&at| pairing[at].is_odd()).collect();
    crate::algebra::sort_with_sign(&mut odd)
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Key {
    pub pairing: Pairing,
    pub colour: Colour,
}

impl Key {
    pub fn is_plain(&self) -> bool {
        self.pairing.is_empty() && self.colour == Colour::default()
    }
}
