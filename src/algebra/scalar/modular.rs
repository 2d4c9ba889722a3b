//! Arithmetic modulo a prime between 2⁶¹ and 2⁶².

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::algebra::Number;

/// Its elements are the `u64` below the prime.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub prime: u64,
    /// ⌊2¹²⁵/p⌋, for Barrett's reduction.
    reciprocal: u64,
}

impl Field {
    /// Has roots of unity of order 2⁵⁷, whose logarithms are quick to find.
    pub const SMOOTH: Self = Self::modulo(29 << 57 | 1);
    /// Has few roots of unity, so that xⁿ ± 1 has few factors.
    pub const ROUGH: Self = Self::modulo((1 << 62) - 57);

    const fn modulo(prime: u64) -> Self {
        Self { prime, reciprocal: ((1 << 125) / prime as u128) as u64 }
    }

    #[inline]
    fn wrap(self, value: u64) -> u64 {
        value.min(value.wrapping_sub(self.prime))
    }

    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.wrap(a + b)
    }

    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.wrap(a + self.prime - b)
    }

    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        let wide = u128::from(a) * u128::from(b);
        // The quotient falls short by two at most.
        let quotient = ((u128::from((wide >> 61) as u64) * u128::from(self.reciprocal)) >> 64) as u64;
        self.wrap(self.wrap((wide as u64).wrapping_sub(quotient.wrapping_mul(self.prime))))
    }

    pub fn dot(self, a: impl IntoIterator<Item = u64>, b: impl IntoIterator<Item = u64>) -> u64 {
        a.into_iter().zip(b).fold(0, |sum, (a, b)| self.add(sum, self.mul(a, b)))
    }

    /// Adds `factor` times `added` to the entries of `sum`.
    #[inline]
    pub fn add_multiple(self, sum: &mut [u64], factor: u64, added: &[u64]) {
        if factor != 0 {
            sum.iter_mut()
                .zip(added)
                .for_each(|(sum, &added)| *sum = self.add(*sum, self.mul(factor, added)));
        }
    }

    pub fn power(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                result = self.mul(result, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        result
    }

    /// An element of order 2^bits, if there is one. 3 is no square modulo [`Self::SMOOTH`].
    pub fn root_of_unity(self, bits: u32) -> Option<u64> {
        (bits <= (self.prime - 1).trailing_zeros()).then(|| self.power(3, (self.prime - 1) >> bits))
    }

    /// Euclid's algorithm, up to the first fraction for `value` whose numerator is below `bound`.
    fn fraction(self, value: u64, bound: i64) -> (i64, i64) {
        let (mut previous, mut current) = ((self.prime as i64, 0_i64), (value as i64, 1_i64));
        while current.0 >= bound {
            let quotient = previous.0 / current.0;
            (previous, current) =
                (current, (previous.0 - quotient * current.0, previous.1 - quotient * current.1));
        }
        current
    }

    /// The inverse of a non-zero element.
    pub fn inverse(self, value: u64) -> u64 {
        self.integer(self.fraction(value, 2).1)
    }

    /// The numerator and the positive denominator, both below 2³⁰, that `value` stands for.
    pub fn small_fraction(self, value: u64) -> Option<(i64, i64)> {
        let (numerator, denominator) = self.fraction(value, 1 << 30);
        (denominator.abs() < 1 << 30).then(|| (numerator * denominator.signum(), denominator.abs()))
    }

    pub fn integer(self, value: i64) -> u64 {
        value.rem_euclid(self.prime as i64) as u64
    }

    /// The residue of a real integer.
    pub fn residue(self, integer: &Number) -> u64 {
        self.integer(match integer.small_parts() {
            Some([value, ..]) => value,
            None => integer.parts()[0].mod_floor(&BigInt::from(self.prime)).to_i64().unwrap_or_default(),
        })
    }

    /// The integer nearest to zero that `value` stands for.
    pub fn lift(self, value: u64) -> Number {
        Number::new(value as i64 - if value > self.prime / 2 { self.prime as i64 } else { 0 }, 0, 1)
    }
}

/// Knuth's linear congruential generator. It gives the same points on every machine.
#[derive(Default)]
pub struct Points(u64);

impl Points {
    fn half(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 >> 32
    }

    /// A number from 1 up to, but not including, `bound`.
    pub fn below(&mut self, bound: u64) -> u64 {
        1 + (self.half() << 32 | self.half()) % (bound - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_moduli_behave_as_primes_and_products_match_wide_division() {
        let (mut points, smooth) = (Points::default(), Field::SMOOTH);
        assert_eq!(smooth.power(smooth.root_of_unity(57).unwrap(), 1 << 56), smooth.prime - 1);
        for field in [Field::SMOOTH, Field::ROUGH] {
            let mut values = vec![1, 2, field.prime - 1, field.prime - 2, 1 << 61];
            values.extend((0..60).map(|_| points.below(field.prime)));
            for &a in &values {
                assert_eq!(field.power(a, field.prime - 1), 1);
                assert_eq!(field.mul(a, field.inverse(a)), 1);
                assert_eq!(field.residue(&field.lift(a)), a);
                for &b in &values {
                    let expected = u128::from(a) * u128::from(b) % u128::from(field.prime);
                    assert_eq!(u128::from(field.mul(a, b)), expected);
                }
            }
            assert_eq!(field.small_fraction(field.mul(field.integer(-22), field.inverse(7))), Some((-22, 7)));
        }
    }
}
