//! When a derivative may be read as a vector.
//!
//! On a plane wave, ∂_μ is a constant vector. So an equation in which every ∂ acts on one and the
//! same field, or on nothing, holds for all fields if it holds for all such vectors. That is so
//! for one covariant derivative too, but not for two, which do not commute.

use super::notation::is_field;
use super::phrase::{Letter, at, closes, has, letters, opens};
use crate::syntax::{Sign, Token, vocabulary};

fn is_derivative(letter: &Letter) -> bool {
    letter.head == r"\partial" || (letter.head == "D" && (letter.is_slashed || !letter.scripts.is_empty()))
}

/// The positions that multiply the one at `start` from the right, or from the left.
fn beside(side: &[Token], start: usize, is_right: bool) -> Vec<bool> {
    let (mut found, mut depth, mut is_in_term) = (vec![false; side.len()], 0_usize, true);
    let positions: Vec<usize> =
        if is_right { (start..side.len()).collect() } else { (0..start).rev().collect() };
    for position in positions {
        let text = at(side, position);
        let (enters, leaves) =
            if is_right { (opens(text), closes(text)) } else { (closes(text), opens(text)) };
        let is_script = matches!(at(side, position.wrapping_sub(1)), "^" | "_");
        is_in_term =
            (is_in_term && !(depth == 0 && Sign::of(text).is_some() && !is_script)) || (leaves && depth == 0);
        depth = (depth + usize::from(enters)).saturating_sub(usize::from(leaves));
        found[position] = is_in_term;
    }
    found
}

/// The derivatives in `sides`, if all of them may be read as vectors.
pub fn as_vectors(sides: &[Vec<Token>; 2]) -> Option<Vec<&str>> {
    let (mut heads, mut operands) = (Vec::new(), Vec::new());
    for side in sides {
        let all = letters(side);
        for derivative in all.iter().filter(|letter| is_derivative(letter)) {
            let has_index =
                derivative.is_slashed || !derivative.scripts.is_empty() || has(side, |text| text == r"\cdot");
            let is_covariant = derivative.head == "D";
            // A commutator, a power or a conjugate puts it on the other side of its neighbours.
            let is_moved = has(side, |text| matches!(text, r"\dagger" | "*" | "T" | vocabulary::CONJUGATE));
            if !has_index
                || derivative.accent.is_some()
                || is_moved
                || (is_covariant && is_squared(side))
                || has_listed(side, derivative)
            {
                return None;
            }
            let (right, left) =
                (beside(side, derivative.range.end, true), beside(side, derivative.range.start, false));
            let mut operand = None;
            for letter in &all {
                let is_open = is_field(letter.head) && !letter.is_barred();
                let is_constant = letter.is_constant()
                    || matches!(letter.head, "m" | r"\hbar" | "c")
                    || (letter.head == r"\partial" && !is_covariant)
                    || (letter.head == "x"
                        && at(side, letter.range.start.wrapping_sub(1)) == "("
                        && operand.is_some());
                if right[letter.range.start] && is_open {
                    operand = Some(letter.key().replace(['L', 'R'], ""));
                    operands.push(operand.clone());
                } else if (right[letter.range.start] && !is_constant) || (left[letter.range.start] && is_open)
                {
                    return None;
                }
            }
            operands.push(operand);
            heads.push(derivative.head);
        }
    }
    heads.sort_unstable();
    heads.dedup();
    operands.dedup();
    (operands.len() == 1).then_some(heads)
}

fn is_squared(side: &[Token]) -> bool {
    (0..side.len()).any(|position| {
        side[position].is("^") && [1, 2].iter().any(|ahead| at(side, position + ahead) == "2")
    })
}

/// Whether a commutator may hold `derivative` beside something that is no constant.
fn has_listed(side: &[Token], derivative: &Letter) -> bool {
    let is_variable = |letter: &Letter| {
        letter.range != derivative.range
            && !is_field(letter.head)
            && !letter.is_constant()
            && !matches!(letter.head, "m" | r"\partial")
    };
    (has(side, |text| text == ",") || is_squared(side)) && letters(side).iter().any(is_variable)
}
