//! Scalar denominators, and the author's replacements of scalars and vectors.

mod denominators;
mod rules;

use super::{Atom, Factor, Overflow, Poly, Slot, Term};

/// Why a division or a replacement cannot be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScalarFault {
    DivisionByZero,
    /// A matrix, an ε or an index stands where only scalars may.
    NotScalar,
    /// No symbol, scalar product or vector on the left can be solved for.
    Unsolvable,
    Overflow(Overflow),
}

impl From<Overflow> for ScalarFault {
    fn from(overflow: Overflow) -> Self {
        Self::Overflow(overflow)
    }
}

#[derive(Clone, Debug)]
enum Rule {
    /// Replaces a positive power of a symbol or of a scalar product.
    Scalar(Factor, Poly),
    /// Replaces a vector by a sum of vectors that carry [`Slot::BARE`].
    Vector(Slot, Poly),
}

/// No rule's replacement holds what it or an earlier rule replaces.
#[derive(Clone, Debug, Default)]
pub struct Kinematics {
    rules: Vec<Rule>,
    /// Sums without common factor, each in the order and with the sign first written.
    denominators: Vec<Poly>,
}

impl Kinematics {
    pub fn denominator(&self, number: usize) -> &Poly {
        &self.denominators[number]
    }

    pub fn denominators_mut(&mut self) -> impl Iterator<Item = &mut Poly> {
        self.denominators.iter_mut()
    }

    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// The scalar products that rules fix, each with its final value.
    pub(super) fn fixed_products(&self) -> impl Iterator<Item = (Atom, &Poly)> {
        self.rules.iter().filter_map(|rule| match rule {
            Rule::Scalar(Factor { atom, power: 1 }, value) if atom.slots().is_some() => Some((*atom, value)),
            _ => None,
        })
    }
}

/// Multiplies term by term, without contracting or collecting. This is for pieces of one
/// monomial, in which a σ may still lack one of its partners.
fn join(left: &Poly, right: &Poly) -> Result<Poly, Overflow> {
    let mut terms = Vec::with_capacity(left.terms.len() * right.terms.len());
    for (a, b) in left.terms.iter().flat_map(|a| right.terms.iter().map(move |b| (a, b))) {
        let mut monomial = a.monomial.clone();
        b.monomial.factors.iter().try_for_each(|&factor| monomial.include(factor))?;
        monomial.matrices.0 |= b.monomial.matrices.0;
        terms.push(Term { coefficient: &a.coefficient * &b.coefficient, monomial });
    }
    Ok(terms.into())
}
