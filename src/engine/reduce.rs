//! Takes a program to its final value.

use super::evaluate::{Evaluated, Evaluator, Failure};
use super::program::Program;
use super::{Command, Outcome, Reduced, fierz_order};
use crate::algebra::{self, Budget, Conventions, IRREDUNDANT_TERMS, Overflow, Relations, Value};
use crate::expr::Expr;
use crate::limits;
use crate::source::Span;

/// A sum is where long hidden zeros come from, so its terms are searched further.
const IRREDUNDANT_TERMS_OF_A_SUM: usize = 2 * IRREDUNDANT_TERMS;
impl Evaluator<'_> {
    /// Applies the replacements and the choice of basis, and removes what is redundant.
    pub(super) fn tidy(&mut self, value: Value, chiral: bool, most_terms: usize) -> Evaluated<Value> {
        let budget = self.budget;
        let mut value = value.canonical(budget)?;
        if self.kinematics.has_rules() {
            value = value.try_map(|pairing, poly| {
                // A Gram determinant is no longer recognisable once its entries are replaced.
                let poly = Relations::new(pairing, &self.kinematics, budget).drop_zeros(poly)?;
                self.kinematics
                    .substitute(poly, budget)
                    .map_err(|fault| Failure::scalar(fault, Span::NOWHERE))
            })?;
        }
        let value = value.try_map(|pairing, poly| {
            let poly = if chiral { algebra::to_chiral(poly, pairing.len(), budget)? } else { poly };
            algebra::resolve_components(poly, budget)
        })?;
        Ok(value.canonical(budget)?.try_map(|pairing, poly| {
            let poly = self.kinematics.cancel(poly, budget)?;
            Relations::new(pairing, &self.kinematics, budget).after_substitution().simplify(poly, most_terms)
        })?)
    }
}

impl Program<'_> {
    pub fn reduce(&self) -> Outcome<Reduced> {
        self.reduce_with(self.options.conventions())
            .map_err(|failure| failure.into_diagnostic(self.options.max_terms))
    }

    fn reduce_with(&self, conventions: Conventions) -> Evaluated<Reduced> {
        let budget = Budget::new(self.options.max_terms);
        let mut evaluator = self.evaluator(conventions, &budget)?;
        let mut value = evaluator.value(&self.sides[0])?;
        if self.command == Command::Fierz {
            let rearranged = value.parts.into_iter().map(|(pairing, poly)| {
                let order = fierz_order::order(
                    &pairing,
                    self.options.order.as_deref(),
                    &self.names,
                    self.trees[0].span,
                )?;
                Ok::<_, Failure>(algebra::rearrange(&pairing, poly, &order, conventions, &budget)?)
            });
            value = Value::sum(rearranged, &budget)?;
        }
        if value.parts.len() > 1 {
            let alike = algebra::pair_alike(value.clone().canonical(&budget)?, conventions, &budget)?;
            if alike.parts.len() < value.parts.len() && evaluator.tidy(alike, false, 0)?.is_zero() {
                value = Value::default();
            }
        }
        let most_terms = if matches!(self.sides[0], Expr::Sum(_)) {
            IRREDUNDANT_TERMS_OF_A_SUM
        } else {
            IRREDUNDANT_TERMS
        };
        let value = evaluator.tidy(value, self.options.chiral, most_terms)?;
        if value.term_count() > self.options.max_terms {
            return Err(Overflow::Terms.into());
        }
        if u32::from(value.highest_power()) > limits::EXPONENT {
            return Err(Overflow::Exponent.into());
        }
        Ok(self.named(value, evaluator))
    }

    pub(super) fn named(&self, value: Value, evaluator: Evaluator) -> Reduced {
        let Evaluator { kinematics, conventions, .. } = evaluator;
        Reduced { value, kinematics, conventions, names: self.names.clone(), spelling: self.spelling.clone() }
    }

    /// Whether the other sign of ε would print another result. If the input has a definite
    /// parity in ε, that is so exactly when some term of the result has the other parity.
    pub fn depends_on_epsilon(&self, reduced: &Reduced) -> Outcome<bool> {
        if let Some(odd) = self.sides[0].is_odd_in_epsilon() {
            return Ok(reduced
                .value
                .parts
                .iter()
                .flat_map(|(_, poly)| poly.monomials())
                .any(|monomial| monomial.epsilon.is_some() != odd));
        }
        Ok(match self.reduce_with(reduced.conventions.with_other_epsilon()) {
            Ok(other) => other.typeset(self.options)? != reduced.clone().typeset(self.options)?,
            Err(_) => true,
        })
    }
}
