//! `\diraccheck`: proves that neighbouring sides of an equation are equal.

use super::program::Program;
use super::{Dummies, Outcome, Reduced};
use crate::compute::compare;
use crate::diagnostic::Diagnostic;
use crate::expr::Problem;
use crate::rope::Rope;
use crate::source::Span;
use crate::syntax::lex;

/// How many terms of a difference a message shows.
const SHOWN_TERMS: usize = 12;

/// Returns whether the proof depends on the sign of ε.
pub fn check(program: &Program) -> Outcome<bool> {
    let (options, mut other) = (program.options, program.problem.clone());
    let other_sign = -options.epsilon0123.unwrap_or(-1);
    other.setting.epsilon0123 = Some(other_sign);
    let other_sign_holds = || first_difference(program, &other).is_ok_and(|found| found.is_none());
    let found = first_difference(program, &program.problem)?;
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
        let setting = format!("epsilon0123={other_sign:+}");
        message += &format!("; it holds with the other sign of ε, {setting}");
        hint = format!(r"if that is your convention, add \diracset<{setting}>");
    }
    Err(Diagnostic::error(program.trees[side - 1].span.to(program.trees[side].span), message, hint))
}

/// The first side, from 1, that differs from the next, and the difference.
fn first_difference(program: &Program, problem: &Problem) -> Outcome<Option<(usize, Reduced)>> {
    for (side, [left, right]) in program.sides.array_windows().enumerate() {
        if let Some(mismatch) = compare(problem, [left, right], program.options)? {
            return Ok(Some((side + 1, mismatch.difference)));
        }
    }
    Ok(None)
}

fn shown(difference: Reduced, program: &Program) -> Outcome<String> {
    let typeset = difference.typeset(program.options)?;
    let (terms, mut text) = (0..typeset.breaks.len().min(SHOWN_TERMS), Rope::default());
    let mut dummies = Dummies::new(&program.options.dummy);
    program
        .problem
        .names
        .indices
        .iter()
        .for_each(|(name, _)| dummies.avoid(&lex(name.as_bytes(), Span::NOWHERE)));
    typeset.write_terms(terms.clone(), false, &dummies.take(typeset.dummies.len()), &mut text);
    let more = typeset.breaks.len() - terms.len();
    Ok(if more == 0 {
        format!("`{}`", text.to_text())
    } else {
        format!("`{}` and {more} more terms", text.to_text())
    })
}
