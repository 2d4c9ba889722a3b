//! The list of replacements, and what they are known to make of factors.

use std::collections::hash_map::Entry;
use std::ops::Deref;

use foldhash::HashMap;

use crate::algebra::term::monomial::Factors;
use crate::algebra::{Budget, Factor, Overflow, Poly, Slot, multiply};

/// Bounds the memory of the remembered products.
const MOST_TERMS: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// Replaces a positive power of a symbol or of a scalar product.
    Scalar(Factor, Poly),
    /// Replaces a vector by a sum of vectors that carry [`Slot::BARE`].
    Vector(Slot, Poly),
    /// The vector has no part beyond four dimensions.
    FourDimensional(Slot),
}

#[derive(Debug, Default)]
pub(super) struct Rules {
    list: Vec<Rule>,
    /// What each scalar factor met so far turns into; `None` if it stays.
    pub values: HashMap<Factor, Option<Poly>>,
    /// Products of those values, each with whether it is a scalar.
    products: HashMap<Factors, (Poly, bool)>,
    terms_in_products: usize,
}

impl From<Vec<Rule>> for Rules {
    fn from(list: Vec<Rule>) -> Self {
        Self { list, ..Self::default() }
    }
}

/// A copy is made in order to be changed, so it remembers nothing.
impl Clone for Rules {
    fn clone(&self) -> Self {
        self.list.clone().into()
    }
}

impl Deref for Rules {
    type Target = [Rule];

    fn deref(&self) -> &[Rule] {
        &self.list
    }
}

impl Rules {
    pub fn edit(&mut self) -> &mut Vec<Rule> {
        self.forget();
        &mut self.list
    }

    pub fn forget(&mut self) {
        *self = std::mem::take(&mut self.list).into();
    }

    /// The product of the known values of `factors`, and whether it is a scalar.
    pub fn product(&mut self, factors: Factors, budget: &Budget) -> Result<&(Poly, bool), Overflow> {
        if self.terms_in_products > MOST_TERMS {
            (self.products, self.terms_in_products) = Default::default();
        }
        Ok(match self.products.entry(factors) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mut sums = new.key().iter().filter_map(|factor| self.values[factor].as_ref());
                let first = sums.next().cloned().unwrap_or_else(Poly::one);
                let product = sums.try_fold(first, |product, sum| multiply(&product, sum, budget))?;
                self.terms_in_products += product.terms.len();
                let is_scalar = product.is_scalar();
                new.insert((product, is_scalar))
            }
        })
    }
}
