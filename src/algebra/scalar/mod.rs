//! Polynomials in scalars: division, gcd and factorisation.
//!
//! Every atom is an independent variable, and may have negative powers. Candidates are found modulo
//! a prime, and count only once they divide exactly. So a limit can leave a factor unfound, but
//! never gives a wrong one. Besides the steps, the limits are those of interpolation: coefficients
//! of 16 digits, and 2⁵⁷ monomials within the degrees of what is left once contents are out.

mod dense;
mod factorisation;
mod gcd;
mod interpolation;
mod modular;
mod sparse;
mod steps;
#[cfg(test)]
mod tests;
mod variables;

pub(super) use modular::{Field, Points};

use num_traits::Zero;

use self::gcd::gcd_of_all;
use self::sparse::Sparse;
use self::steps::{Bounded, Exhausted, Steps};
use self::variables::Variables;
use crate::algebra::{Monomial, Number, Poly};

/// Steps enough for the coefficients of papers, with hundreds of terms.
pub const STEPS: usize = 5_000_000;
const DIVISION_STEPS: usize = 20 * STEPS;

/// A sum as the product of a number, a monomial and powers of sums.
#[derive(Clone, Debug)]
pub struct Factored {
    pub number: Number,
    pub monomial: Monomial,
    /// Distinct, and the shorter first. Unless the steps ran out at once, each has coprime integer
    /// coefficients of which the first is positive, and no atom divides it.
    pub factors: Vec<(Poly, u32)>,
}

/// Factorises over the rationals, as far as `steps` reach. What is no multiple of a real
/// polynomial stays one factor, so x² + y² is irreducible.
pub fn factor(poly: &Poly, mut steps: usize) -> Factored {
    factor_spending(poly, &mut steps)
}

/// Like [`factor`], and leaves in `left` the steps that it did not need.
pub fn factor_spending(poly: &Poly, left: &mut usize) -> Factored {
    let steps = Steps::new(*left);
    let attempt = || {
        let variables = Variables::of(&[poly], &steps)?;
        let (lowest, sparse) = variables.split(poly);
        let (number, mut factors) = match real_and_complex(sparse.clone(), &steps) {
            Ok((number, real, complex)) => {
                let mut factors = factorisation::factors(real, &steps);
                factors.extend((!complex.is_constant()).then_some((complex, 1)));
                (number, factors)
            }
            Err(Exhausted) if sparse.is_constant() => (sparse.terms()[0].1.clone(), Vec::new()),
            Err(Exhausted) => (Number::ONE, vec![(sparse, 1)]),
        };
        factors.sort_by_cached_key(|(factor, _)| {
            let degrees = factor.degrees();
            let height: usize = degrees.iter().copied().map(usize::from).sum();
            (factor.terms().len(), height, std::cmp::Reverse(degrees), !factor.terms()[1].1.looks_negative())
        });
        let factors = factors.iter().map(|(factor, power)| Some((variables.poly(factor, &[])?, *power)));
        Some(Factored {
            number,
            monomial: variables.monomial(lowest)?,
            factors: factors.collect::<Option<_>>()?,
        })
    };
    let found = attempt();
    *left = steps.left();
    found.unwrap_or_else(|| {
        let (number, factors) =
            if poly.is_zero() { (Number::ZERO, Vec::new()) } else { (Number::ONE, vec![(poly.clone(), 1)]) };
        Factored { number, monomial: Monomial::default(), factors }
    })
}

/// A number, the largest real divisor and the rest. Both polynomials are primitive, and the
/// rest does not start with an imaginary coefficient.
fn real_and_complex(poly: Sparse, steps: &Steps) -> Bounded<(Number, Sparse, Sparse)> {
    let (content, poly) = poly.primitive(steps)?;
    let real = gcd_of_all(poly.real_parts(), steps)?;
    let Some(rest) = poly.divided(&real, steps)? else { return Ok((content, poly.one(), poly)) };
    let first = &rest.terms()[0].1;
    if rest.is_constant() {
        return Ok((&content * first, real, rest.one()));
    }
    let unit = if first.parts()[0].is_zero() { Number::I } else { Number::ONE };
    let turned = rest.terms().iter().map(|(powers, number)| (powers.clone(), number * &unit));
    let (scale, complex) = Sparse::new(turned).primitive(steps)?;
    Ok((&(&content * &scale) * &unit.inverse().unwrap_or(Number::ONE), real, complex))
}

/// A common divisor with coprime integer coefficients: the greatest if `steps` suffice, and at
/// worst 1. It holds the lowest power of each atom, be that negative. A factor that is not real
/// is found only if it is all that is not real in one of the sums.
pub fn gcd(a: &Poly, b: &Poly, steps: usize) -> Poly {
    let steps = Steps::new(steps);
    let (a, b) = (if a.is_zero() { b } else { a }, if b.is_zero() { a } else { b });
    let attempt = || {
        let variables = Variables::of(&[a, b], &steps)?;
        let ((lowest_a, a), (lowest_b, b)) = (variables.split(a), variables.split(b));
        let lowest: Vec<i32> = lowest_a.into_iter().zip(lowest_b).map(|(a, b)| a.min(b)).collect();
        let one = a.one();
        variables.poly(&complex_gcd(a, b, &steps).unwrap_or(one), &lowest)
    };
    attempt().unwrap_or_else(Poly::one)
}

fn complex_gcd(a: Sparse, b: Sparse, steps: &Steps) -> Bounded<Sparse> {
    let ((_, real_a, a), (_, real_b, b)) = (real_and_complex(a, steps)?, real_and_complex(b, steps)?);
    let real = gcd_of_all(vec![real_a, real_b], steps)?;
    for (divisor, other) in [(&a, &b), (&b, &a)] {
        if other.divided(divisor, steps)?.is_some() {
            return real.times(divisor, steps);
        }
    }
    Ok(real)
}

/// The exact quotient, in which powers may be negative. `None` if there is a remainder, or if the
/// division takes more than about a million products of terms.
pub fn divide(dividend: &Poly, divisor: &Poly) -> Option<Poly> {
    if dividend.is_zero() {
        return (!divisor.is_zero()).then(Poly::default);
    }
    let steps = Steps::new(DIVISION_STEPS);
    let variables = Variables::of(&[dividend, divisor], &steps)?;
    let ((above, dividend), (below, divisor)) = (variables.split(dividend), variables.split(divisor));
    let shift: Vec<i32> = above.into_iter().zip(below).map(|(above, below)| above - below).collect();
    variables.poly(&dividend.divided(&divisor, &steps).ok()??, &shift)
}

/// Every run tries the same cases. `DIRAC_TEX_ROUNDS=10` tries ten times as many, from another seed.
#[cfg(test)]
pub(super) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rounds: u32 = std::env::var("DIRAC_TEX_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    proptest::test_runner::Config {
        cases: cases * rounds,
        rng_seed: proptest::test_runner::RngSeed::Fixed(rounds.into()),
        failure_persistence: None,
        ..Default::default()
    }
}
