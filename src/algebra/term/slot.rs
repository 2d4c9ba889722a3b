//! What can fill one position of a tensor.
//!
//! As in FORM, a vector may sit where an index does, so η^{μν}, p^μ and p·q are one object.

use crate::algebra::DIMENSION;
use crate::limits;

/// An index, a vector, a fixed component or an open index of a basis matrix, in one byte.
/// The numeric order is the order in which results list them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(in crate::algebra) u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    /// The unit vector that picks this upper component.
    Component(usize),
    Index(usize),
    Vector(usize),
    /// An index of the basis matrix on `line`; a σ has positions 0 and 1.
    Open {
        line: usize,
        position: usize,
    },
    /// A scratch index, which is contracted away within one operation.
    Link,
}

const FIRST_INDEX: u8 = DIMENSION as u8;
const FIRST_VECTOR: u8 = FIRST_INDEX + Slot::INDICES as u8;
const FIRST_OPEN: u8 = FIRST_VECTOR + Slot::VECTORS as u8;
const FIRST_LINK: u8 = FIRST_OPEN + 2 * (limits::BILINEARS as u8 + 1);

impl Slot {
    pub const INDICES: usize = 128;
    pub const VECTORS: usize = 96;
    /// No slot reaches this byte, which leaves the values from here on to scalars.
    pub(in crate::algebra) const END: u8 = FIRST_LINK + 8;
    /// The index of a vector that was written without one.
    pub const BARE: Self = Self::link(7);

    pub fn component(axis: usize) -> Self {
        debug_assert!(axis < DIMENSION);
        Self(axis as u8)
    }

    pub fn index(number: usize) -> Option<Self> {
        (number < Self::INDICES).then(|| Self(FIRST_INDEX + number as u8))
    }

    pub fn vector(number: usize) -> Option<Self> {
        (number < Self::VECTORS).then(|| Self(FIRST_VECTOR + number as u8))
    }

    /// Line 0 is the free matrix; lines from 1 on are the bilinears.
    pub const fn open(line: usize, position: usize) -> Self {
        Self(FIRST_OPEN + (2 * line + position) as u8)
    }

    pub(in crate::algebra) const fn link(number: usize) -> Self {
        Self(FIRST_LINK + number as u8)
    }

    #[inline]
    pub fn kind(self) -> SlotKind {
        let from = |first: u8| usize::from(self.0 - first);
        match self.0 {
            ..FIRST_INDEX => SlotKind::Component(from(0)),
            FIRST_INDEX..FIRST_VECTOR => SlotKind::Index(from(FIRST_INDEX)),
            FIRST_VECTOR..FIRST_OPEN => SlotKind::Vector(from(FIRST_VECTOR)),
            FIRST_OPEN..FIRST_LINK => {
                SlotKind::Open { line: from(FIRST_OPEN) / 2, position: from(FIRST_OPEN) % 2 }
            }
            FIRST_LINK.. => SlotKind::Link,
        }
    }

    /// Whether a second occurrence means a sum over the slot.
    #[inline]
    pub fn contracts(self) -> bool {
        !self.is_component() && !self.is_vector()
    }

    #[inline]
    pub fn is_component(self) -> bool {
        self.0 < FIRST_INDEX
    }

    #[inline]
    pub fn is_vector(self) -> bool {
        (FIRST_VECTOR..FIRST_OPEN).contains(&self.0)
    }

    #[inline]
    pub fn is_open(self) -> bool {
        (FIRST_OPEN..FIRST_LINK).contains(&self.0)
    }

    /// Turns the two open slots of `line` into the links `first` and `first + 1`.
    #[inline]
    pub(in crate::algebra) fn open_to_link(self, line: usize, first: usize) -> Self {
        match self.0.wrapping_sub(Self::open(line, 0).0) {
            position @ (0 | 1) => Self::link(first + usize::from(position)),
            _ => self,
        }
    }

    /// Moves an open slot to the line that `target` names for its own.
    pub(in crate::algebra) fn on_line(self, target: impl Fn(usize) -> usize) -> Self {
        match self.kind() {
            SlotKind::Open { line, position } => Self::open(target(line), position),
            _ => self,
        }
    }

    /// `to` if this is `from`, else itself.
    pub fn replaced(self, from: Self, to: Self) -> Self {
        if self == from { to } else { self }
    }
}
