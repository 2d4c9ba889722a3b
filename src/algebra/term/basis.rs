//! The basis matrices, and which of them stands on each spinor line of a term.

use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chirality {
    Left,
    Right,
}

/// 1, γ^μ, σ^{μν}, γ⁵γ^μ and γ⁵, then the first three times P_L and P_R.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    One,
    Vector,
    Tensor,
    Axial,
    Pseudo,
    OneLeft,
    OneRight,
    VectorLeft,
    VectorRight,
    TensorLeft,
    TensorRight,
}

impl Chirality {
    pub fn opposite(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

use Basis::*;

impl Basis {
    /// The rows of a column, in the paper's order. A row's number is also its grade:
    /// how many γ-matrices it takes to build the matrix.
    pub const STANDARD: [Self; 5] = [One, Vector, Tensor, Axial, Pseudo];

    const ALL: [Self; 11] = [
        One,
        Vector,
        Tensor,
        Axial,
        Pseudo,
        OneLeft,
        OneRight,
        VectorLeft,
        VectorRight,
        TensorLeft,
        TensorRight,
    ];

    /// How many Lorentz indices the matrix has.
    pub fn rank(self) -> usize {
        match self {
            One | Pseudo | OneLeft | OneRight => 0,
            Vector | Axial | VectorLeft | VectorRight => 1,
            Tensor | TensorLeft | TensorRight => 2,
        }
    }

    /// The matrix in front of a projector.
    pub fn without_projector(self) -> Self {
        self.chirality().map_or(self, |_| Self::STANDARD[self.rank()])
    }

    pub fn chirality(self) -> Option<Chirality> {
        match self {
            OneLeft | VectorLeft | TensorLeft => Some(Chirality::Left),
            OneRight | VectorRight | TensorRight => Some(Chirality::Right),
            One | Vector | Tensor | Axial | Pseudo => None,
        }
    }
}

/// One basis matrix for each line, four bits each, line 0 highest so that it sorts first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Matrices(pub(in crate::algebra) u32);

impl Matrices {
    pub const LINES: usize = limits::BILINEARS + 1;

    const fn shift(line: usize) -> usize {
        4 * (Self::LINES - 1 - line)
    }

    #[inline]
    pub fn on(self, line: usize) -> Basis {
        Basis::ALL[(self.0 >> Self::shift(line) & 0xf) as usize]
    }

    #[inline]
    pub fn with(self, line: usize, basis: Basis) -> Self {
        Self(self.0 & !(0xf << Self::shift(line)) | (basis as u32) << Self::shift(line))
    }

    /// Whether every line holds the unit matrix.
    pub fn is_trivial(self) -> bool {
        self.0 == 0
    }

    pub fn with_projectors_exchanged(self) -> Self {
        // Each left matrix stands just before its right one.
        let exchanged = |basis: Basis| match basis.chirality() {
            Some(Chirality::Left) => Basis::ALL[basis as usize + 1],
            Some(Chirality::Right) => Basis::ALL[basis as usize - 1],
            None => basis,
        };
        let lines = if self.is_trivial() { 0 } else { Self::LINES };
        (0..lines).fold(self, |matrices, line| matrices.with(line, exchanged(self.on(line))))
    }

    pub fn has_sigma(self) -> bool {
        !self.is_trivial() && (0..Self::LINES).any(|line| self.on(line).rank() == 2)
    }

    pub fn has_chiral_sigma(self) -> bool {
        !self.is_trivial() && (0..Self::LINES).any(|line| matches!(self.on(line), TensorLeft | TensorRight))
    }

    pub(in crate::algebra) fn moved(self, target: impl Fn(usize) -> usize) -> Self {
        (0..Self::LINES)
            .filter(|&line| self.on(line) != One)
            .fold(Self::default(), |moved, line| moved.with(target(line), self.on(line)))
    }
}
