//! The algebra of SU(N).

/// The author's index, by its number in `Names::indices`.
pub type Index = u16;

/// One colour tensor as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    /// T^a as a matrix.
    Generator(Index),
    Element {
        adjoint: Index,
        row: Index,
        column: Index,
    },
    F([Index; 3]),
    D([Index; 3]),
    AdjointDelta([Index; 2]),
    FundamentalDelta {
        row: Index,
        column: Index,
    },
}
