//! Tensors of any rank. A term names none of their indices: each is a port, which a metric or ε
//! ties to something else.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    None,
    Symmetric,
    Antisymmetric,
}

/// A declared tensor, or the antisymmetrised product Γ⁽ⁿ⁾ that follows the basis matrix on a
/// line. The code holds its rank and symmetries, so that a term needs no table to be ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Head(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadKind {
    /// By its number in `Names::tensors`.
    Tensor(usize),
    /// On this line.
    Wedge(usize),
}

// From the top: two bits of kind, eight of number or line, then the rank and the shape. The
// shape has two bits for each index but the first, which tell how it joins the one before.
pub(super) const FIRST_TENSOR: u32 = 1 << 30;
const FIRST_WEDGE: u32 = 2 << 30;
pub(super) const END: u32 = 3 << 30;
const NUMBER_SHIFT: u32 = 22;
const RANK_SHIFT: u32 = 14;

impl Head {
    pub const TENSORS: usize = 256;
    /// The most indices of a declared tensor.
    pub const RANK: usize = 8;

    /// A tensor from its runs of indices; `None` past [`Self::TENSORS`] or [`Self::RANK`].
    pub fn tensor(number: usize, blocks: &[(usize, Symmetry)]) -> Option<Self> {
        let rank: usize = blocks.iter().map(|&(length, _)| length).sum();
        if number >= Self::TENSORS || !(1..=Self::RANK).contains(&rank) {
            return None;
        }
        let joints = blocks.iter().flat_map(|&(length, symmetry)| {
            (0..length).map(move |at| if at == 0 { Symmetry::None } else { symmetry })
        });
        let shape =
            joints.skip(1).enumerate().fold(0, |shape, (at, joint)| shape | (joint as u32) << (2 * at));
        Some(Self(FIRST_TENSOR | (number as u32) << NUMBER_SHIFT | (rank as u32) << RANK_SHIFT | shape))
    }

    pub fn wedge(line: usize, rank: usize) -> Self {
        Self(FIRST_WEDGE | (line as u32) << NUMBER_SHIFT | (rank as u32) << RANK_SHIFT)
    }

    pub fn kind(self) -> HeadKind {
        let number = (self.0 >> NUMBER_SHIFT & 0xff) as usize;
        if self.0 < FIRST_WEDGE { HeadKind::Tensor(number) } else { HeadKind::Wedge(number) }
    }

    pub fn rank(self) -> usize {
        (self.0 >> RANK_SHIFT & 0xff) as usize
    }

    /// The runs of positions that can be permuted; a lone index is a run of its own.
    pub fn blocks(self) -> impl Iterator<Item = (Range<usize>, Symmetry)> {
        let joint = move |at: usize| match self.kind() {
            _ if at >= self.rank() => Symmetry::None,
            HeadKind::Wedge(_) => Symmetry::Antisymmetric,
            HeadKind::Tensor(_) => match self.0 >> (2 * (at - 1)) & 3 {
                0 => Symmetry::None,
                1 => Symmetry::Symmetric,
                _ => Symmetry::Antisymmetric,
            },
        };
        let mut start = 0;
        std::iter::from_fn(move || {
            let end = (start + 1..=self.rank()).find(|&at| joint(at) == Symmetry::None)?;
            let symmetry = joint(start + 1);
            Some((std::mem::replace(&mut start, end)..end, symmetry))
        })
    }

    pub(in crate::algebra) fn on_line(self, target: impl Fn(usize) -> usize) -> Self {
        match self.kind() {
            HeadKind::Wedge(line) => Self::wedge(target(line), self.rank()),
            HeadKind::Tensor(_) => self,
        }
    }
}
