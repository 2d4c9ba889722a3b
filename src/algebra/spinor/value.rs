//! Sums of products of spinor bilinears.

use smallvec::SmallVec;

use super::symmetry;
use crate::algebra::term::poly::Collector;
use crate::algebra::{Budget, Overflow, Poly};
use crate::limits;

/// The barred field and the field at the two ends of a line, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bilinear {
    pub barred: usize,
    pub field: usize,
}

/// The fields of a term. Entry `k` closes line `k + 1`; line 0 is the free matrix.
pub type Pairing = SmallVec<[Bilinear; 3]>;

/// One sum of terms for each way that fields are paired. An expression without fields has
/// one part, with an empty pairing.
#[derive(Clone, Debug, Default)]
pub struct Value {
    pub parts: Vec<(Pairing, Poly)>,
}

impl From<Poly> for Value {
    fn from(poly: Poly) -> Self {
        Self { parts: vec![(Pairing::new(), poly)] }
    }
}

impl Value {
    pub fn is_zero(&self) -> bool {
        self.parts.iter().all(|(_, poly)| poly.is_zero())
    }

    pub fn term_count(&self) -> usize {
        self.parts.iter().map(|(_, poly)| poly.terms.len()).sum()
    }

    /// The largest exponent of any scalar, above or below the fraction bar.
    pub fn highest_power(&self) -> u16 {
        let factors =
            self.parts.iter().flat_map(|(_, poly)| poly.monomials()).flat_map(|monomial| &monomial.factors);
        factors.map(|factor| factor.power.unsigned_abs()).max().unwrap_or(0)
    }

    pub fn has_fields(&self) -> bool {
        self.parts.iter().any(|(pairing, _)| !pairing.is_empty())
    }

    /// The terms of a value that has no fields.
    pub fn into_poly(mut self) -> Poly {
        debug_assert!(!self.has_fields());
        self.parts.pop().map(|(_, poly)| poly).unwrap_or_default()
    }

    pub fn try_map<E>(self, mut change: impl FnMut(&Pairing, Poly) -> Result<Poly, E>) -> Result<Self, E> {
        let parts =
            self.parts.into_iter().map(|(pairing, poly)| change(&pairing, poly).map(|poly| (pairing, poly)));
        Ok(Self { parts: parts.collect::<Result<_, _>>()? })
    }

    pub fn negated(self) -> Self {
        Self { parts: self.parts.into_iter().map(|(pairing, poly)| (pairing, poly.negated())).collect() }
    }

    /// Adds up parts as they come, so that only the running sum is held.
    pub fn sum<E: From<Overflow>>(
        values: impl IntoIterator<Item = Result<Self, E>>,
        budget: &Budget,
    ) -> Result<Self, E> {
        let mut sums: Vec<(Pairing, Collector)> = Vec::new();
        for value in values {
            for (pairing, poly) in value?.parts {
                budget.spend(sums.len() / 4)?;
                let at = sums.iter().position(|(known, _)| *known == pairing).unwrap_or_else(|| {
                    sums.push((pairing, Collector::new(budget)));
                    sums.len() - 1
                });
                sums[at].1.add_all(poly)?;
            }
        }
        let sum =
            Self { parts: sums.into_iter().map(|(pairing, terms)| (pairing, terms.finish())).collect() };
        budget.allow_terms(sum.term_count())?;
        Ok(sum)
    }

    /// Multiplies out the parts of `factors` and hands each row to `reduce`, with every
    /// bilinear moved to a line of its own. Bilinears stay in their written order.
    pub fn combine(
        factors: Vec<Self>,
        reduce: fn(Vec<Poly>, &Budget) -> Result<Poly, Overflow>,
        budget: &Budget,
    ) -> Result<Self, Overflow> {
        if !factors.iter().any(Self::has_fields) {
            return Ok(reduce(factors.into_iter().map(Self::into_poly).collect(), budget)?.into());
        }
        let rows = factors.iter().fold(1_usize, |rows, factor| rows.saturating_mul(factor.parts.len()));
        budget.spend(rows.saturating_mul(8 * factors.len()))?;
        let row = |mut choice: usize| {
            let (mut pairing, mut polys) = (Pairing::new(), Vec::new());
            for factor in &factors {
                let (fields, poly) = &factor.parts[choice % factor.parts.len()];
                choice /= factor.parts.len();
                let before = pairing.len();
                pairing.extend(fields.iter().copied());
                if pairing.len() > limits::BILINEARS {
                    return Err(Overflow::Bilinears);
                }
                polys.push(poly.relabelled(
                    |slot| slot,
                    |line| if line == 0 { 0 } else { line + before },
                    budget,
                )?);
            }
            Ok(Self { parts: vec![(pairing, reduce(polys, budget)?)] })
        };
        Self::sum((0..rows).map(row), budget)
    }

    /// Puts the free matrix between two fields.
    pub fn closed(self, bilinear: Bilinear, budget: &Budget) -> Result<Self, Overflow> {
        let close = |(mut pairing, poly): (Pairing, Poly)| {
            pairing.insert(0, bilinear);
            if pairing.len() > limits::BILINEARS {
                return Err(Overflow::Bilinears);
            }
            Ok((pairing, poly.relabelled(|slot| slot, |line| line + 1, budget)?))
        };
        Ok(Self { parts: self.parts.into_iter().map(close).collect::<Result<_, _>>()? })
    }

    /// Sorts the bilinears, which commute, and gives their dummies a canonical form, so that
    /// like terms merge.
    pub fn canonical(self, budget: &Budget) -> Result<Self, Overflow> {
        if !self.has_fields() {
            return Ok(self);
        }
        let sorted = self.parts.into_iter().map(|(pairing, poly)| {
            let mut order: Vec<usize> = (0..pairing.len()).collect();
            order.sort_by_key(|&at| pairing[at]);
            let target = |line: usize| order.iter().position(|&at| at + 1 == line).map_or(0, |rank| rank + 1);
            let poly = poly.relabelled(|slot| slot, target, budget)?;
            let pairing: Pairing = order.iter().map(|&at| pairing[at]).collect();
            let poly = symmetry::canonical(&poly, &pairing, budget)?;
            Ok::<_, Overflow>(Self { parts: vec![(pairing, poly)] })
        });
        Self::sum(sorted, budget)
    }
}
