//! Expressions that are not yet reduced.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

use super::{Coefficient, Error, check_length};
use crate::document::Lone;
use crate::engine::{Command, Options};
use crate::syntax::{Height, append};

/// A Lorentz index with its height. Its name is LaTeX: a lower-case Greek or Latin letter,
/// perhaps with a subscript or primes, or a component from `0` to `3`.
#[derive(Clone, Debug)]
pub struct Index {
    name: String,
    height: Height,
}

impl Index {
    /// A contravariant index.
    pub fn upper(name: &str) -> Self {
        Self { name: name.into(), height: Height::Upper }
    }

    /// A covariant index.
    pub fn lower(name: &str) -> Self {
        Self { name: name.into(), height: Height::Lower }
    }
}

/// A polynomial in Dirac matrices, tensors, vectors and scalars, not yet reduced.
///
/// Parse one from any expression that `\diracsimplify` takes, or build it with the constructors
/// and `+`, `-` and `*`. Indices and symbols are checked when it is reduced. It displays as the
/// LaTeX that it stands for.
///
/// ```
/// use dirac_tex::{GammaPolynomial, reduce_gamma};
///
/// let numerator: GammaPolynomial = r"\slashed{p} + m".parse()?;
/// let traced = (numerator.clone() * numerator).trace();
/// assert_eq!(reduce_gamma(&traced)?.to_string(), "4p^2 + 4m^2");
/// # Ok::<(), dirac_tex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GammaPolynomial {
    latex: String,
    /// Whether it can stand in a product without brackets.
    is_product: bool,
}

impl GammaPolynomial {
    fn tensor(head: &str, indices: &[Index]) -> Self {
        let mut latex = head.to_owned();
        for (at, Index { name, height }) in indices.iter().enumerate() {
            latex.extend([if at > 0 { "{}" } else { "" }, height.mark(), "{", name, "}"]);
        }
        Self { latex, is_product: true }
    }

    /// γ^μ.
    pub fn gamma(index: Index) -> Self {
        Self::tensor(r"\gamma", &[index])
    }

    /// γ⁵.
    pub fn gamma5() -> Self {
        Self::tensor(r"\gamma^{5}", &[])
    }

    /// σ^{μν}.
    pub fn sigma(first: Index, second: Index) -> Self {
        Self::tensor(r"\sigma", &[first, second])
    }

    /// η^{μν}, which is Kronecker's δ if the heights differ.
    pub fn metric(first: Index, second: Index) -> Self {
        Self::tensor(r"\eta", &[first, second])
    }

    /// The Levi-Civita tensor.
    pub fn epsilon(indices: [Index; 4]) -> Self {
        Self::tensor(r"\epsilon", &indices)
    }

    /// The trace over the spinor indices.
    pub fn trace(self) -> Self {
        Self { latex: format!(r"\operatorname{{Tr}}[{}]", self.latex), is_product: true }
    }

    fn into_factor(self) -> String {
        if self.is_product { self.latex } else { format!("({})", self.latex) }
    }
}

/// Checks the syntax only.
impl FromStr for GammaPolynomial {
    type Err = Error;

    fn from_str(latex: &str) -> Result<Self, Error> {
        check_length(latex)?;
        let lone = Lone::expression(latex.as_bytes(), Command::Simplify, Options::default());
        lone.request.check_syntax().map_err(|fault| Error::placed(lone.locate(fault)))?;
        // A comment at the end must not swallow what is appended.
        let ended = format!("{latex}{}", if latex.contains('%') { "\n" } else { "" });
        let parsed = Self { latex: ended, is_product: false };
        // An "h.c." must not reach the terms that this is added to.
        let has_conjugate = latex.to_lowercase().replace([' ', '\\', ','], "").contains(".c");
        Ok(if has_conjugate { Self { latex: parsed.into_factor(), is_product: true } } else { parsed })
    }
}

impl From<Coefficient> for GammaPolynomial {
    fn from(number: Coefficient) -> Self {
        Self { latex: number.to_string(), is_product: false }
    }
}

impl From<i64> for GammaPolynomial {
    fn from(number: i64) -> Self {
        Coefficient::from(number).into()
    }
}

impl Add for GammaPolynomial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { latex: self.latex + " + " + &other.latex, is_product: false }
    }
}

impl Sub for GammaPolynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { latex: self.latex + " - " + &other.into_factor(), is_product: false }
    }
}

impl Mul for GammaPolynomial {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut latex = self.into_factor();
        append(&mut latex, &other.into_factor());
        Self { latex, is_product: true }
    }
}

impl Neg for GammaPolynomial {
    type Output = Self;

    fn neg(self) -> Self {
        Self { latex: format!("-{}", self.into_factor()), is_product: false }
    }
}

impl fmt::Display for GammaPolynomial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.latex)
    }
}
