//! The choices on which authors differ.

use super::DIMENSION;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Signature {
    #[default]
    MostlyMinus,
    MostlyPlus,
    /// Components run from 1 to 4, and the fourth is axis 0.
    Euclidean,
}

impl Signature {
    /// The axis of the component that the author writes as `digit`.
    pub fn axis(self, digit: usize) -> Option<usize> {
        let first = usize::from(self == Self::Euclidean);
        (first..first + DIMENSION).contains(&digit).then_some(digit % DIMENSION)
    }

    pub fn digit(self, axis: usize) -> usize {
        if self == Self::Euclidean && axis == 0 { DIMENSION } else { axis }
    }

    /// The factor between a lower component and the upper one.
    pub fn diagonal(self, axis: usize) -> i32 {
        match self {
            Self::MostlyMinus if axis > 0 => -1,
            Self::MostlyPlus if axis == 0 => -1,
            _ => 1,
        }
    }

    /// ε^{0123}, or ε_{1234}, unless the author sets it.
    pub fn default_epsilon(self) -> i32 {
        if self == Self::Euclidean { 1 } else { -1 }
    }
}

/// What γ₅ is away from four dimensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// It anticommutes with every γ.
    Ndr,
    /// It anticommutes with the first four, and commutes with the others.
    Bmhv,
}
