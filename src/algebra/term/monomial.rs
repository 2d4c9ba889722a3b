//! The non-numeric part of a term, packed so that like terms compare equal.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::basis::Matrices;
use crate::algebra::{Basis, Overflow, Slot};

/// A metric between two slots, a scalar symbol or a scalar denominator, in two bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AtomKind {
    /// The smaller slot comes first.
    Metric(Slot, Slot),
    Symbol(usize),
    /// A sum of scalars that [`Kinematics`](crate::algebra::Kinematics) has numbered.
    Denominator(usize),
}

const FIRST_SYMBOL: u16 = (Slot::END as u16) << 8;
const FIRST_DENOMINATOR: u16 = FIRST_SYMBOL + Atom::SYMBOLS as u16;

impl Atom {
    pub const SYMBOLS: usize = 1024;
    pub const DENOMINATORS: usize = 512;

    #[inline]
    pub fn metric(a: Slot, b: Slot) -> Self {
        Self(u16::from_be_bytes([a.min(b).0, a.max(b).0]))
    }

    pub fn symbol(number: usize) -> Option<Self> {
        (number < Self::SYMBOLS).then(|| Self(FIRST_SYMBOL + number as u16))
    }

    pub(in crate::algebra) fn denominator(number: usize) -> Option<Self> {
        (number < Self::DENOMINATORS).then(|| Self(FIRST_DENOMINATOR + number as u16))
    }

    #[inline]
    pub fn kind(self) -> AtomKind {
        let [high, low] = self.0.to_be_bytes();
        match self.0 {
            ..FIRST_SYMBOL => AtomKind::Metric(Slot(high), Slot(low)),
            FIRST_SYMBOL..FIRST_DENOMINATOR => AtomKind::Symbol((self.0 - FIRST_SYMBOL).into()),
            FIRST_DENOMINATOR.. => AtomKind::Denominator((self.0 - FIRST_DENOMINATOR).into()),
        }
    }

    #[inline]
    pub fn slots(self) -> Option<[Slot; 2]> {
        (self.0 < FIRST_SYMBOL).then(|| self.0.to_be_bytes().map(Slot))
    }

    /// Whether the atom has no index, open or free.
    #[inline]
    pub fn is_scalar(self) -> bool {
        self.slots().is_none_or(|[a, b]| !a.contracts() && !b.contracts())
    }
}

/// An atom to a non-zero power. Only scalars have a power other than 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Factor {
    pub atom: Atom,
    pub power: i16,
}

impl From<Atom> for Factor {
    fn from(atom: Atom) -> Self {
        Self { atom, power: 1 }
    }
}

pub(in crate::algebra) type Factors = SmallVec<[Factor; 10]>;

/// Metrics and scalars, at most one ε, and one basis matrix per line.
///
/// Nothing is left to contract: an index occurs once, and so does each open slot, which the
/// matrix on its line takes up. γ^μ is `metric(μ, open)` on `Basis::Vector`.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Monomial {
    /// Sorted by atom.
    pub factors: Factors,
    /// Sorted.
    pub epsilon: Option<[Slot; 4]>,
    pub matrices: Matrices,
}

impl Clone for Monomial {
    #[inline]
    fn clone(&self) -> Self {
        // `from_slice` copies memory; `SmallVec::clone` pushes one item at a time.
        Self { factors: Factors::from_slice(&self.factors), ..*self }
    }
}

impl Monomial {
    pub fn of(factors: impl IntoIterator<Item = Factor>) -> Self {
        Self { factors: factors.into_iter().collect(), ..Self::default() }
    }

    /// The matrix that is not inside a bilinear.
    #[inline]
    pub fn matrix(&self) -> Basis {
        self.matrices.on(0)
    }

    /// Whether this is a product of symbols, scalar products and denominators.
    pub fn is_scalar(&self) -> bool {
        self.matrices.is_trivial()
            && self.epsilon.is_none()
            && self.factors.iter().all(|factor| factor.atom.is_scalar())
    }

    /// Every slot of the metrics and of ε. A power of a scalar product counts once.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + '_ {
        let metrics = self.factors.iter().filter_map(|factor| factor.atom.slots());
        metrics.flatten().chain(self.epsilon.into_iter().flatten())
    }

    /// The slot that a metric ties to `slot`, if one does.
    #[inline]
    pub fn partner(&self, slot: Slot) -> Option<Slot> {
        self.factors.iter().find_map(|factor| match factor.atom.slots()? {
            [a, b] if b == slot => Some(a),
            [a, b] if a == slot => Some(b),
            _ => None,
        })
    }

    /// The factors that are one over a sum. They sort last.
    #[inline]
    pub fn denominators(&self) -> &[Factor] {
        let count = self.factors.iter().rev().take_while(|factor| factor.atom.0 >= FIRST_DENOMINATOR).count();
        &self.factors[self.factors.len() - count..]
    }

    pub fn power_of(&self, atom: Atom) -> i16 {
        self.factors.iter().find(|factor| factor.atom == atom).map_or(0, |factor| factor.power)
    }

    /// Multiplies by a factor that shares no index with this monomial.
    #[inline]
    pub fn include(&mut self, factor: Factor) -> Result<(), Overflow> {
        let after = self.factors.iter().rposition(|held| held.atom <= factor.atom);
        match after {
            Some(at) if self.factors[at].atom == factor.atom => {
                let power = self.factors[at].power.checked_add(factor.power);
                match power.filter(|&power| power != i16::MIN).ok_or(Overflow::Exponent)? {
                    0 => drop(self.factors.remove(at)),
                    power => self.factors[at].power = power,
                }
            }
            _ => {
                // Rotating by hand beats `insert`, which calls memmove for a few bytes.
                self.factors.push(factor);
                let factors = self.factors.as_mut_slice();
                for at in (after.map_or(0, |at| at + 1) + 1..factors.len()).rev() {
                    factors.swap(at, at - 1);
                }
            }
        }
        Ok(())
    }

    /// The monomial without the factors that `taken` selects, and those factors.
    pub fn split(&self, taken: impl Fn(Factor) -> bool) -> (Self, Self) {
        let (taken, factors): (Factors, Factors) =
            self.factors.iter().copied().partition(|&factor| taken(factor));
        (Self { factors, ..*self }, Self::of(taken))
    }

    #[inline]
    pub(in crate::algebra) fn hash_code(&self) -> u64 {
        let epsilon = self.epsilon.map_or(0, |slots| u32::from_le_bytes(slots.map(|slot| slot.0)));
        let mix = |hash: u64, word: u64| (hash.rotate_left(26) ^ word).wrapping_mul(0xf135_7aea_2e62_a9c5);
        let head = mix(0, u64::from(epsilon) << 32 | u64::from(self.matrices.0));
        let hash = self.factors.iter().fold(head, |hash, factor| {
            mix(hash, u64::from(factor.atom.0) | u64::from(factor.power as u16) << 16)
        });
        hash ^ hash >> 32
    }
}

/// The order of terms in a result: by matrix, ε last, then by falling powers of the atoms.
impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |factor: &Factor| (factor.atom, -factor.power);
        (self.matrices, self.epsilon)
            .cmp(&(other.matrices, other.epsilon))
            .then_with(|| self.factors.iter().map(key).cmp(other.factors.iter().map(key)))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
