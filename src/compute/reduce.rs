//! Takes a program to its final value.

use super::evaluate::{Evaluated, Evaluator, Failure};
use super::{Reduced, fierz_order};
use crate::algebra::{self, Budget, IRREDUNDANT_TERMS, Overflow, Relations, Value};
use crate::diagnostic::Outcome;
use crate::expr::{Expr, Problem};
use crate::limits;
use crate::options::Options;
use crate::source::Span;

/// A sum is where long hidden zeros come from, so its terms are searched further.
const IRREDUNDANT_TERMS_OF_A_SUM: usize = 2 * IRREDUNDANT_TERMS;

impl Evaluator<'_> {
    pub(super) fn named(self, value: Value) -> Reduced {
        let Self { kinematics, conventions, names, problem, .. } = self;
        Reduced { value, kinematics, conventions, names, spelling: problem.spelling.clone() }
    }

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Simplify,
    /// Re-pair the fields of the expression at this span.
    Fierz(Span),
}

pub fn reduce(problem: &Problem, expr: &Expr, goal: Goal, options: &Options) -> Outcome<Reduced> {
    final_value(problem, expr, goal, options).map_err(|failure| failure.into_diagnostic(options.max_terms))
}

fn final_value(problem: &Problem, expr: &Expr, goal: Goal, options: &Options) -> Evaluated<Reduced> {
    let budget = Budget::new(options.max_terms);
    let mut evaluator = Evaluator::new(problem, &budget)?;
    let (conventions, mut value) = (evaluator.conventions, evaluator.value(expr)?);
    if let Goal::Fierz(span) = goal {
        let rearranged = value.parts.into_iter().map(|(pairing, poly)| {
            let order = fierz_order::order(&pairing, options.order.as_deref(), &evaluator.names, span)?;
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
    let most_terms =
        if matches!(expr, Expr::Sum(_)) { IRREDUNDANT_TERMS_OF_A_SUM } else { IRREDUNDANT_TERMS };
    let value = evaluator.tidy(value, options.chiral, most_terms)?;
    if value.term_count() > options.max_terms {
        return Err(Overflow::Terms.into());
    }
    if u32::from(value.highest_power()) > limits::EXPONENT {
        return Err(Overflow::Exponent.into());
    }
    Ok(evaluator.named(value))
}

/// Whether the other sign of ε would print another result. If the input has a definite
/// parity in ε, that is so exactly when some term of the result has the other parity.
pub fn depends_on_epsilon(
    problem: &Problem,
    expr: &Expr,
    goal: Goal,
    options: &Options,
    reduced: &Reduced,
) -> Outcome<bool> {
    if let Some(odd) = expr.is_odd_in_epsilon() {
        let mut monomials = reduced.value.parts.iter().flat_map(|(_, poly)| poly.monomials());
        return Ok(monomials.any(|monomial| monomial.epsilon.is_some() != odd));
    }
    let mut other = problem.clone();
    other.setting.epsilon0123 =
        Some(-problem.setting.epsilon0123.unwrap_or(problem.setting.signature.default_epsilon()));
    Ok(match final_value(&other, expr, goal, options) {
        Ok(other) => other.typeset(options)? != reduced.clone().typeset(options)?,
        Err(_) => true,
    })
}
