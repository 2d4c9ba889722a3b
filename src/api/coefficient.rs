//! Exact numbers, as the library hands them out.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use num_traits::ToPrimitive;

use crate::algebra::Number;
use crate::render::number_latex;

/// An exact complex number with rational parts, of any size. It displays as LaTeX.
///
/// ```
/// use dirac_tex::Coefficient;
///
/// let number = Coefficient::ratio(-3, 64).unwrap() * Coefficient::i();
/// assert_eq!(number.to_string(), r"-\frac{3i}{64}");
/// assert_eq!(number.to_f64(), (0.0, -0.046875));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Coefficient(pub(super) Number);

impl Coefficient {
    /// The imaginary unit.
    pub fn i() -> Self {
        Self(Number::I)
    }

    /// A fraction; `None` if the denominator is zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Option<Self> {
        Some(Self(&Self::from(numerator).0 * &Self::from(denominator).0.inverse()?))
    }

    /// Whether this is exactly zero.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// The nearest floating-point values of the real and the imaginary part.
    pub fn to_f64(&self) -> (f64, f64) {
        self.0.real_and_imaginary().map(|part| part.to_f64().unwrap_or(f64::NAN)).into()
    }
}

impl From<i64> for Coefficient {
    fn from(value: i64) -> Self {
        Self(Number::new(value, 0, 1))
    }
}

impl Add for Coefficient {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(&self.0 + &other.0)
    }
}

impl Sub for Coefficient {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(&self.0 - &other.0)
    }
}

impl Mul for Coefficient {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(&self.0 * &other.0)
    }
}

impl Neg for Coefficient {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-&self.0)
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&number_latex(&self.0))
    }
}
