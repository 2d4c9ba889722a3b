//! An expression whose symbols are resolved and whose indices are valid.

use crate::algebra::{Bilinear, Number, Poly, Slot};
use crate::source::Span;

#[derive(Clone, Debug)]
pub enum Expr {
    /// Without ε.
    Leaf(Poly),
    /// The author's ε, whose sign depends on the conventions.
    Epsilon([Slot; 4]),
    Negated(Box<Expr>),
    Sum(Vec<Expr>),
    /// Shared indices are contracted.
    Product(Vec<Expr>),
    /// `AB + sign·BA`.
    Commutator(Box<[Expr; 2]>, i32),
    /// The span is that of the base, for a division that fails.
    Power(Box<Expr>, i32, Span),
    /// The scalar product of a vector with itself.
    Square(Box<Expr>),
    /// Of a product.
    Trace(Vec<Expr>),
    Bilinear(Bilinear, Box<Expr>),
}

impl Expr {
    pub fn number(value: Number) -> Self {
        Self::Leaf(Poly::number(value))
    }

    /// The trace is linear, and its fast routes want to see each product's factors.
    pub fn trace(self) -> Self {
        match self {
            Self::Product(factors) => Self::Trace(factors),
            Self::Sum(terms) => Self::Sum(terms.into_iter().map(Self::trace).collect()),
            Self::Negated(inner) => Self::Negated(Box::new(inner.trace())),
            other => Self::Trace(vec![other]),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Leaf(poly) if poly.is_zero())
    }

    /// Whether every term has an odd number of the author's ε; `None` if terms differ.
    pub fn is_odd_in_epsilon(&self) -> Option<bool> {
        let product = |factors: &[Self]| {
            factors.iter().try_fold(false, |odd, factor| Some(odd ^ factor.is_odd_in_epsilon()?))
        };
        match self {
            Self::Leaf(_) => Some(false),
            Self::Epsilon(_) => Some(true),
            Self::Negated(inner) | Self::Bilinear(_, inner) => inner.is_odd_in_epsilon(),
            Self::Sum(terms) => {
                let mut parities = terms.iter().filter(|term| !term.is_zero()).map(Self::is_odd_in_epsilon);
                let first = parities.next().unwrap_or(Some(false));
                first.filter(|_| parities.all(|parity| parity == first))
            }
            Self::Product(factors) | Self::Trace(factors) => product(factors),
            Self::Commutator(pair, _) => product(&pair[..]),
            Self::Power(base, exponent, _) => base.is_odd_in_epsilon().map(|odd| odd && exponent % 2 != 0),
            Self::Square(vector) => vector.is_odd_in_epsilon().map(|_| false),
        }
    }
}
