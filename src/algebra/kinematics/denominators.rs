//! Divides by a sum of scalars, and cancels it again where it can.

use super::{Kinematics, ScalarFault, join};
use crate::algebra::term::poly::Collector;
use crate::algebra::{
    Atom, AtomKind, Budget, Factor, Monomial, Number, Overflow, Poly, Term, multiply, power,
};
use std::collections::btree_map::BTreeMap;

impl Kinematics {
    /// One over a scalar in which the rules have been applied.
    pub fn invert(&mut self, poly: Poly, budget: &Budget) -> Result<Poly, ScalarFault> {
        if !poly.is_scalar() {
            return Err(ScalarFault::NotScalar);
        }
        // Clear the fractions inside first: 1/(1 + a/D) = D/(D + a).
        let inner = poly.monomials().flat_map(|monomial| &monomial.factors).find_map(|factor| {
            match factor.atom.kind() {
                AtomKind::Denominator(number) => Some((factor.atom, self.denominators[number].clone())),
                _ => None,
            }
        });
        if let Some((atom, denominator)) = inner {
            let deepest = poly.monomials().map(|monomial| monomial.power_of(atom)).min().unwrap_or(0);
            let mut cleared = Collector::new(budget);
            for term in poly.terms {
                let missing =
                    power(&denominator, term.monomial.power_of(atom).abs_diff(deepest).into(), budget)?;
                let (rest, _) = term.monomial.split(|factor| factor.atom == atom);
                cleared.add_all(multiply(&Poly::term(term.coefficient, rest), &missing, budget)?)?;
            }
            let inverse = self.invert(cleared.finish(), budget)?;
            return Ok(multiply(
                &power(&denominator, deepest.unsigned_abs().into(), budget)?,
                &inverse,
                budget,
            )?);
        }
        let inverse = inverse_of_common_factor(&poly).ok_or(ScalarFault::DivisionByZero)?;
        let primitive = multiply(&poly, &inverse, budget)?;
        if let Some(unit) = primitive.as_number().and_then(Number::inverse) {
            return Ok(inverse.scaled(&unit));
        }
        budget.spend(self.denominators.len() * primitive.terms.len())?;
        let mut known = self.denominators.iter().enumerate();
        let (number, ratio) = known
            .find_map(|(number, known)| Some((number, ratio(known, &primitive)?)))
            .unwrap_or_else(|| {
                self.denominators.push(primitive);
                (self.denominators.len() - 1, Number::ONE)
            });
        let atom = Atom::denominator(number).ok_or(Overflow::Denominators)?;
        Ok(join(&inverse, &Poly::term(ratio, Monomial::of([Factor { atom, power: -1 }])))?)
    }

    /// Cancels each denominator against the numerators that it divides.
    pub fn cancel(&self, mut poly: Poly, budget: &Budget) -> Result<Poly, Overflow> {
        for (number, denominator) in self.denominators.iter().enumerate() {
            let Some(atom) = Atom::denominator(number) else { break };
            budget.spend(poly.terms.len() / 4)?;
            let mut cancelled = poly.monomials().any(|monomial| monomial.power_of(atom) < 0);
            while std::mem::take(&mut cancelled) {
                let mut numerators = BTreeMap::<Monomial, Poly>::new();
                for Term { coefficient, monomial } in poly.terms {
                    let (shared, monomial) =
                        monomial.split(|factor| factor.power > 0 && factor.atom.is_scalar());
                    numerators.entry(shared).or_default().terms.push(Term { coefficient, monomial });
                }
                let mut sum = Collector::new(budget);
                for (mut shared, mut numerator) in numerators {
                    if shared.power_of(atom) < 0
                        && let Some(quotient) = divide(&numerator, denominator, budget)?
                    {
                        shared.include(Factor::from(atom))?;
                        (numerator, cancelled) = (quotient, true);
                    }
                    budget.spend(2 * numerator.terms.len())?;
                    sum.add_all(join(&Poly::term(Number::ONE, shared), &numerator)?)?;
                }
                poly = sum.finish();
            }
        }
        Ok(poly)
    }
}

/// One over the number and monomial that all terms share; `None` for zero.
fn inverse_of_common_factor(poly: &Poly) -> Option<Poly> {
    let first = poly.terms.first()?;
    let content = Number::content(poly.terms.iter().map(|term| &term.coefficient));
    let content = if first.coefficient.looks_negative() { -&content } else { content };
    let mut atoms: Vec<Atom> =
        poly.monomials().flat_map(|monomial| &monomial.factors).map(|factor| factor.atom).collect();
    atoms.sort_unstable();
    atoms.dedup();
    let lowest = |atom| Factor {
        atom,
        power: -poly.monomials().map(|monomial| monomial.power_of(atom)).min().unwrap_or(0),
    };
    Some(Poly::term(
        content.inverse()?,
        Monomial::of(atoms.into_iter().map(lowest).filter(|factor| factor.power != 0)),
    ))
}

/// The number `a / b`, if it is one.
fn ratio(a: &Poly, b: &Poly) -> Option<Number> {
    if a.terms.len() != b.terms.len() {
        return None;
    }
    let (mut a, mut b) = (a.clone(), b.clone());
    a.sort();
    b.sort();
    let ratio = &a.terms.first()?.coefficient * &b.terms[0].coefficient.inverse()?;
    (b.scaled(&ratio).terms == a.terms).then_some(ratio)
}

/// The quotient of two polynomials in scalars, if the division leaves nothing over.
fn divide(numerator: &Poly, divisor: &Poly, budget: &Budget) -> Result<Option<Poly>, Overflow> {
    // Lexicographic order of the exponents.
    let leading = |poly: &Poly| {
        let key = |factor: &Factor| (std::cmp::Reverse(factor.atom), factor.power);
        let compare =
            |a: &&Term, b: &&Term| a.monomial.factors.iter().map(key).cmp(b.monomial.factors.iter().map(key));
        poly.terms.iter().max_by(compare).cloned()
    };
    let Some(inverse) = leading(divisor).and_then(|term| {
        let factors = term.monomial.factors.iter().map(|factor| Factor { power: -factor.power, ..*factor });
        Some(Poly::term(term.coefficient.inverse()?, Monomial::of(factors)))
    }) else {
        return Ok(None);
    };
    let (mut rest, mut quotient) = (numerator.clone(), Poly::default());
    while let Some(term) = leading(&rest) {
        let step = join(&vec![term].into(), &inverse)?;
        if step.monomials().flat_map(|monomial| &monomial.factors).any(|factor| factor.power < 0) {
            return Ok(None);
        }
        budget.spend(rest.terms.len())?;
        rest = Poly::sum([rest, join(&step, divisor)?.negated()], budget)?;
        quotient.terms.extend(step.terms);
    }
    Ok(Some(quotient))
}
