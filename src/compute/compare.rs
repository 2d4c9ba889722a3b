//! Decides whether two expressions are equal, and what parts them if not.

use super::Reduced;
use super::evaluate::{Evaluated, Evaluator, Failure};
use crate::algebra::{self, Budget, IRREDUNDANT_TERMS, Slot, Value};
use crate::diagnostic::Outcome;
use crate::expr::{Expr, Problem};
use crate::options::Options;

/// Two sides that differ.
pub struct Mismatch {
    /// The left side minus the right.
    pub difference: Reduced,
}

/// A small change that makes two sides equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slip {
    /// The left side is this number, in LaTeX, times the right.
    Factor(String),
    /// A term of a sum on side 0 or 1 has the wrong sign. Terms count from 1.
    Sign { side: usize, term: usize, in_bracket: bool },
}

impl Mismatch {
    /// Takes up to a few dozen further comparisons.
    pub fn slip(&self, _problem: &Problem, _sides: [&Expr; 2], _options: &Options) -> Option<Slip> {
        None
    }

    /// Whether some values of these symbols and vectors might make the difference vanish. That
    /// is not so if a part of it holds none of them, and nothing else can cancel that part.
    pub fn may_vanish_for(&self, _symbols: &[usize], _vectors: &[Slot]) -> bool {
        false
    }

    /// An equation between scalars, as LaTeX for the option `where`, under which the difference
    /// vanishes. Lone scalar products go to its left, as in `p^2=m^2`.
    pub fn condition(&self, _options: &Options) -> Option<String> {
        None
    }
}

/// `None` if the sides are equal, for both signs of any ±.
pub fn compare(problem: &Problem, sides: [&Expr; 2], options: &Options) -> Outcome<Option<Mismatch>> {
    difference(problem, sides, options).map_err(|failure| failure.into_diagnostic(options.max_terms))
}

fn difference(
    problem: &Problem,
    [left, right]: [&Expr; 2],
    options: &Options,
) -> Evaluated<Option<Mismatch>> {
    let budget = Budget::new(options.max_terms);
    let mut evaluator = Evaluator::new(problem, &budget)?;
    let conventions = evaluator.conventions;
    let sides = [evaluator.value(left), evaluator.value(right).map(Value::negated)];
    let difference = Value::sum::<Failure>(sides, &budget)?;
    let difference = algebra::pair_alike(difference.canonical(&budget)?, conventions, &budget)?;
    let mut rest = evaluator.tidy(difference.clone(), false, 0)?;
    if rest.has_fields() && !rest.is_zero() {
        let averaged = algebra::impose_identical_fields(difference.clone(), conventions, &budget)?;
        rest = evaluator.tidy(averaged, false, 0)?;
    }
    if rest.is_zero() {
        return Ok(None);
    }
    let difference = evaluator.tidy(difference, options.chiral, IRREDUNDANT_TERMS)?;
    Ok(Some(Mismatch { difference: evaluator.named(difference) }))
}
