//! Between sums of scalar terms and polynomials in numbered variables.

use std::collections::BTreeSet;

use super::sparse::{Powers, Sparse};
use super::steps::Steps;
use crate::algebra::{Atom, Factor, Monomial, Poly, Term};

/// The power of each variable in a monomial, which may be negative.
pub type Shift = Vec<i32>;

/// The atom of each variable, in rising order.
pub struct Variables(Vec<Atom>);

impl Variables {
    /// `None` unless the sums are scalar and not zero, and the steps allow a pass over them.
    pub fn of(polys: &[&Poly], steps: &Steps) -> Option<Self> {
        if polys.iter().any(|poly| poly.is_zero() || !poly.is_scalar()) {
            return None;
        }
        let monomials = || polys.iter().flat_map(|poly| poly.monomials());
        let atoms: BTreeSet<Atom> =
            monomials().flat_map(|monomial| &monomial.factors).map(|factor| factor.atom).collect();
        steps.spend(monomials().count() * (Steps::TERM + atoms.len())).ok()?;
        Some(Self(atoms.into_iter().collect()))
    }

    fn powers(&self, monomial: &Monomial) -> impl Iterator<Item = i32> {
        let mut factors = monomial.factors.iter().peekable();
        let power = move |&atom: &Atom| {
            factors.next_if(|factor| factor.atom == atom).map_or(0, |factor| factor.power.into())
        };
        self.0.iter().map(power)
    }

    /// The lowest power of each variable, and the sum over those.
    pub fn split(&self, poly: &Poly) -> (Shift, Sparse) {
        let mut lowest = vec![i32::MAX; self.0.len()];
        for monomial in poly.monomials() {
            lowest
                .iter_mut()
                .zip(self.powers(monomial))
                .for_each(|(lowest, power)| *lowest = power.min(*lowest));
        }
        let term = |term: &Term| {
            let powers: Powers = self
                .powers(&term.monomial)
                .zip(&lowest)
                .map(|(power, lowest)| (power - lowest) as u16)
                .collect();
            (powers, term.coefficient.clone())
        };
        let sparse = Sparse::new(poly.terms.iter().map(term));
        (lowest, sparse)
    }

    /// `None` if a power is too large.
    pub fn monomial(&self, powers: impl IntoIterator<Item = i32>) -> Option<Monomial> {
        let factor = |(&atom, power): (&Atom, i32)| {
            Some(Factor { atom, power: i16::try_from(power).ok().filter(|&power| power != i16::MIN)? })
        };
        let factors = self.0.iter().zip(powers).filter(|&(_, power)| power != 0).map(factor);
        factors.collect::<Option<Vec<_>>>().map(Monomial::of)
    }

    /// The polynomial times the monomial of `shift`, where an empty one is 1.
    pub fn poly(&self, sparse: &Sparse, shift: &[i32]) -> Option<Poly> {
        let terms = sparse.terms().iter().map(|(powers, number)| {
            let powers =
                powers.iter().enumerate().map(|(at, &power)| i32::from(power) + shift.get(at).unwrap_or(&0));
            Some(Term { coefficient: number.clone(), monomial: self.monomial(powers)? })
        });
        terms.collect()
    }
}
