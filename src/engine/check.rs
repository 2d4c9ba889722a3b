//! `\diraccheck`: proves that neighbouring sides of an equation are equal.

use super::evaluate::{Evaluated, Failure};
use super::program::Program;
use super::{Dummies, Outcome, Reduced};
use crate::algebra::{self, Budget, Conventions, IRREDUNDANT_TERMS, Value};
use crate::diagnostic::Diagnostic;
use crate::rope::Rope;
use crate::source::Span;
use crate::syntax::lex;

/// How many terms of a difference a message shows.
const SHOWN_TERMS: usize = 12;

/// Returns whether the proof depends on the sign of ε.
pub fn check(program: &Program) -> Outcome<bool> {
    let (options, conventions) = (program.options, program.options.conventions());
    let other_sign_holds =
        || first_difference(program, conventions.with_other_epsilon()).is_ok_and(|found| found.is_none());
    let found = first_difference(program, conventions)
        .map_err(|failure| failure.into_diagnostic(options.max_terms))?;
    let parities: Vec<Option<bool>> =
        program.sides.iter().filter(|side| !side.is_zero()).map(|side| side.is_odd_in_epsilon()).collect();
    let sign_matters = parities.iter().any(|parity| parity.is_none() || *parity != parities[0]);
    let Some((side, difference)) = found else {
        return Ok(sign_matters && options.epsilon0123.is_none() && !other_sign_holds());
    };
    let mut message = format!(
        "this equation is false: side {side} minus side {} is {}",
        side + 1,
        shown(difference, program)?
    );
    let mut hint = "correct it, or state what it assumes in the option `where`".to_owned();
    if sign_matters && other_sign_holds() {
        let setting = format!("epsilon0123={:+}", -conventions.epsilon_0123);
        message += &format!("; it holds with the other sign of ε, {setting}");
        hint = format!(r"if that is your convention, add \diracset<{setting}>");
    }
    Err(Diagnostic::error(program.trees[side - 1].span.to(program.trees[side].span), message, hint))
}

/// The first side, from 1, that differs from the next, and the difference.
fn first_difference(program: &Program, conventions: Conventions) -> Evaluated<Option<(usize, Reduced)>> {
    let budget = Budget::new(program.options.max_terms);
    let mut evaluator = program.evaluator(conventions, &budget)?;
    let mut left = evaluator.value(&program.sides[0])?;
    for (side, expr) in program.sides.iter().enumerate().skip(1) {
        let right = evaluator.value(expr)?;
        let difference = Value::sum([Ok::<_, Failure>(left), Ok(right.clone().negated())], &budget)?;
        let difference = algebra::pair_alike(difference.canonical(&budget)?, conventions, &budget)?;
        let mut rest = evaluator.tidy(difference.clone(), false, 0)?;
        if rest.has_fields() && !rest.is_zero() {
            rest = evaluator.tidy(
                algebra::impose_identical_fields(difference.clone(), conventions, &budget)?,
                false,
                0,
            )?;
        }
        if !rest.is_zero() {
            let difference = evaluator.tidy(difference, program.options.chiral, IRREDUNDANT_TERMS)?;
            return Ok(Some((side, program.named(difference, evaluator))));
        }
        left = right;
    }
    Ok(None)
}

fn shown(difference: Reduced, program: &Program) -> Outcome<String> {
    let typeset = difference.typeset(program.options)?;
    let (terms, mut text) = (0..typeset.breaks.len().min(SHOWN_TERMS), Rope::default());
    let mut dummies = Dummies::new(&program.options.dummy);
    program.names.indices.iter().for_each(|(name, _)| dummies.avoid(&lex(name.as_bytes(), Span::NOWHERE)));
    typeset.write_terms(terms.clone(), false, &dummies.take(typeset.dummies.len()), &mut text);
    let more = typeset.breaks.len() - terms.len();
    Ok(if more == 0 {
        format!("`{}`", text.to_text())
    } else {
        format!("`{}` and {more} more terms", text.to_text())
    })
}
