//! Polynomials in N and 1/N, the coefficients of colour algebra.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use smallvec::{SmallVec, smallvec};

use crate::algebra::{Atom, Budget, Factor, Monomial, Number, Overflow, Poly, multiply};

/// SU(N).
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// At least 1, or `None` for a symbolic N.
    pub n: Option<u32>,
    /// Stands for a symbolic N in polynomials.
    pub atom: Atom,
}

/// Powers of N in rising order, each with a non-zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Laurent(SmallVec<[(i32, Number); 1]>);

impl Laurent {
    /// For a non-zero coefficient.
    pub fn term(power: i32, coefficient: Number) -> Self {
        Self(smallvec![(power, coefficient)])
    }

    pub fn one() -> Self {
        Self::term(0, Number::ONE)
    }

    pub fn terms(&self) -> &[(i32, Number)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds `other` times `factor` times N to the `shift`.
    pub fn add_shifted(&mut self, other: &Self, shift: i32, factor: &Number) {
        for (power, coefficient) in &other.0 {
            let added = coefficient * factor;
            match self.0.binary_search_by_key(&(power + shift), |term| term.0) {
                Ok(at) => self.0[at].1 = &self.0[at].1 + &added,
                Err(at) => self.0.insert(at, (power + shift, added)),
            }
        }
        self.0.retain(|term| !term.1.is_zero());
    }

    pub fn add_product(&mut self, a: &Self, b: &Self) {
        b.0.iter().for_each(|(shift, factor)| self.add_shifted(a, *shift, factor));
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        product.add_product(self, other);
        product
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|(power, coefficient)| (*power, -coefficient)).collect())
    }

    /// One over the lowest term; `None` for zero.
    pub fn inverse_of_lowest(&self) -> Option<Self> {
        let (power, coefficient) = self.0.first()?;
        Some(Self::term(-power, coefficient.inverse()?))
    }

    /// Pays for the arithmetic that gave this polynomial.
    pub fn charge(&self, budget: &Budget) -> Result<(), Overflow> {
        self.0.iter().try_for_each(|(_, coefficient)| budget.spend_on(coefficient))
    }

    /// Puts in the value of N, if it has one.
    pub fn in_group(self, group: Group, budget: &Budget) -> Result<Self, Overflow> {
        let Some(n) = group.n.filter(|_| self.0.iter().any(|term| term.0 != 0)) else { return Ok(self) };
        let mut value = Self::default();
        for (power, coefficient) in self.0 {
            let [size, zero, one] = [BigInt::from(n).pow(power.unsigned_abs()), 0.into(), 1.into()];
            let scale = Number::from_parts(if power < 0 { [one, zero, size] } else { [size, zero, one] });
            budget.spend_on(&scale)?;
            value.add_shifted(&Self::term(0, coefficient), 0, &scale);
        }
        Ok(value)
    }

    /// The product with `poly`, where `n` stands for N.
    pub fn times_poly(&self, poly: &Poly, n: Atom, budget: &Budget) -> Result<Poly, Overflow> {
        if let [(0, coefficient)] = self.terms() {
            budget.spend(poly.terms.len())?;
            return Ok(poly.clone().scaled(coefficient));
        }
        let terms = self.0.iter().map(|(power, coefficient)| power_of(n, *power, coefficient.clone()));
        multiply(poly, &Poly::sum(terms.collect::<Result<Vec<_>, _>>()?, budget)?, budget)
    }

    /// The coefficient in `poly` of each monomial that is free of `n`.
    pub fn coefficients(poly: &Poly, n: Atom) -> BTreeMap<Monomial, Self> {
        let mut found = BTreeMap::<Monomial, Self>::new();
        for term in &poly.terms {
            let (rest, _) = term.monomial.split(|factor| factor.atom == n);
            let power = term.monomial.power_of(n).into();
            found.entry(rest).or_default().add_shifted(&Self::one(), power, &term.coefficient);
        }
        found
    }
}

/// `coefficient` times a power of `atom`.
pub fn power_of(atom: Atom, power: i32, coefficient: Number) -> Result<Poly, Overflow> {
    let power = i16::try_from(power).ok().filter(|&power| power != i16::MIN).ok_or(Overflow::Exponent)?;
    Ok(Poly::term(coefficient, Monomial::of((power != 0).then_some(Factor { atom, power }))))
}
