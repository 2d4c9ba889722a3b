//! Sets aside what both sides share, so that it need not be read. If what is left is equal, so
//! are the sides; the converse does not follow.

use std::ops::Range;

use super::layout::is_stand_in;
use super::notation::{is_field, is_matrix};
use super::phrase::{
    Letter, at, closes, factor_end, group_end, has, is_same, letters, look, opens, replaced, scripts_end,
    terms, tokens,
};
use crate::syntax::vocabulary::{self, FRACTIONS};
use crate::syntax::{Sign, Token};

pub type Sides = [Vec<Token>; 2];

/// A variable of integration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub key: String,
    /// Whether the measure is d³k, under which k is on shell.
    pub is_spatial: bool,
}

pub fn is_zero(side: &[Token]) -> bool {
    matches!(side, [only] if only.is("0"))
}

/// The integrands, if every term stands under the same integrals.
pub fn integrands(sides: &Sides) -> Option<(Sides, Vec<Variable>)> {
    let (mut measure, mut bare) = (None, [Vec::new(), Vec::new()]);
    for (side, bare) in sides.iter().zip(&mut bare) {
        if is_zero(side) {
            bare.clone_from(side);
            continue;
        }
        for term in terms(side) {
            let (parts, variables) = measure_of(term)?;
            let spelled: Vec<String> = parts.iter().map(|part| look(&term[part.clone()])).collect();
            if measure.get_or_insert_with(|| (spelled.clone(), variables)).0 != spelled {
                return None;
            }
            bare.extend(replaced(term, parts.into_iter().map(|part| (part, tokens("{1}")))));
        }
    }
    Some((bare, measure?.1))
}

/// Where a term has its integral signs and their differentials. Each variable must be its own,
/// for then it does not matter how far a sign reaches.
fn measure_of(term: &[Token]) -> Option<(Vec<Range<usize>>, Vec<Variable>)> {
    let (mut parts, mut variables) = (Vec::<Range<usize>>::new(), Vec::new());
    let (mut position, mut is_expected) = (0, false);
    while position < term.len() {
        let mut end = factor_end(term, position);
        if matches!(at(term, position), r"\int" | r"\iint" | r"\iiint") {
            parts.push(position..end);
            is_expected = true;
        } else if !parts.is_empty() {
            let is_fraction = FRACTIONS.contains(&at(term, position)) && at(term, position + 1) == "{";
            let mut start = if is_fraction { position + 2 } else { position };
            let known = variables.len();
            while let Some((next, variable)) = differential(term, start, is_expected) {
                if variables.iter().any(|other: &Variable| other.key == variable.key) {
                    return None;
                }
                parts.push(start..next);
                variables.push(variable);
                (start, end) = (next, end.max(next));
            }
            is_expected = variables.len() > known;
        }
        position = end;
    }
    (!variables.is_empty()).then_some((parts, variables))
}

/// The variables of all integrals in `sides`, wherever they stand.
pub fn variables_in(sides: &Sides) -> Vec<Variable> {
    let with_integrals = sides.iter().filter(|side| has(side, |text| text.ends_with("int")));
    let of_side = |side: &'_ Vec<Token>| {
        (0..side.len()).filter_map(|start| Some(differential(side, start, true)?.1)).collect::<Vec<_>>()
    };
    with_integrals.flat_map(of_side).collect()
}

/// The end of the `d^4k` at `start`. A plain `dx` counts only where one is expected, or at the end.
fn differential(term: &[Token], start: usize, is_expected: bool) -> Option<(usize, Variable)> {
    let is_braced = at(term, start) == "{" && at(term, start + 2) == "}";
    let sign = at(term, start + usize::from(is_braced));
    let is_upright =
        matches!(sign, r"\mathrm{d}" | r"\text{d}" | r"\dd" | r"\operatorname{d}" | r"\textrm{d}");
    let after = start + if is_braced { 3 } else { 1 };
    let end = if sign == r"\dd" && at(term, after) == "[" {
        group_end(term, after)
    } else {
        scripts_end(term, after)
    };
    let variable = Letter::at(term, end).filter(|letter| !letter.is_slashed && letter.head != r"\gamma")?;
    let is_last = variable.range.end == term.len() && matches!(variable.head, "x" | "y" | "z");
    let is_spatial = has(&term[after..end], |text| text == "3" || text == "-");
    (is_upright || (sign == "d" && (is_expected || is_last || end > after)))
        .then(|| (variable.range.end, Variable { key: variable.key(), is_spatial }))
}

/// The factors of a term after its sign. What may act on its neighbour is one factor with it.
fn factors(term: &[Token]) -> Vec<&[Token]> {
    let (mut found, mut start) = (Vec::new(), usize::from(Sign::of(at(term, 0)).is_some()));
    let mut position = start;
    while position < term.len() {
        let end = factor_end(term, position);
        let letter = Letter::at(term, position);
        let is_operator = match (&letter, at(term, position)) {
            (Some(letter), _) => {
                matches!(letter.head, r"\partial" | "D" | "d" | r"\mathrm{d}" | r"\mathcal{D}" | r"\text{d}")
                    || (matches!(letter.head, r"\delta" | r"\Delta") && letter.is_bare())
                    || letter.head.len() > 12
            }
            (None, text) if FRACTIONS.contains(&text) => {
                has(&term[position..end], |text| matches!(text, r"\partial" | r"\delta"))
            }
            (
                None,
                r"\int" | r"\sum" | r"\times" | r"\langle" | r"\rangle" | r"\sqrt" | r"\otimes" | r"\gamma5"
                | "|",
            ) => false,
            (None, text) => text.starts_with('\\') && !opens(text) && !vocabulary::is_slash(text, None),
        };
        let takes_bracket = matches!(at(term, end), "(" | "[")
            && (letter.is_some()
                && !is_matrix(&term[end..group_end(term, end)])
                && !is_matrix(&term[position..end]));
        let is_unknown_call = at(term, end) == "{" && is_operator_argument(term, start);
        if !(is_operator || takes_bracket || is_unknown_call || at(term, end) == r"\cdot")
            || end == term.len()
        {
            found.push(&term[std::mem::replace(&mut start, end)..end]);
        }
        position = end;
    }
    found
}

/// An unknown command may take all the groups that follow it.
fn is_operator_argument(term: &[Token], start: usize) -> bool {
    at(term, start).starts_with('\\')
        && Letter::at(term, start).is_none()
        && !FRACTIONS.contains(&at(term, start))
}

/// One step towards the place where the sides differ: without the terms or the outer factors
/// that all share, or inside the brackets that are all of both.
pub fn narrowed(sides: &Sides) -> Option<Sides> {
    // Dots and stand-ins may mean different things on the two sides.
    let is_vague = |text: &str| {
        text.ends_with("dots") || text == "." || text == vocabulary::CONJUGATE || is_stand_in(text)
    };
    if sides.iter().any(|side| has(side, is_vague)) {
        return None;
    }
    without_terms(sides).or_else(|| without_factors(sides)).or_else(|| inside(sides))
}

fn without_terms(sides: &Sides) -> Option<Sides> {
    let unsigned = |term: &'_ [Token]| {
        look(&term[usize::from(at(term, 0) == "+")..])
            + &term.len().saturating_sub(usize::from(at(term, 0) == "+")).to_string()
    };
    let [mut left, mut right] = sides.each_ref().map(|side| terms(side));
    // Signs between bars or angles part no terms.
    let is_fence = |text: &str| matches!(text, "|" | r"\langle" | r"\over" | ":");
    if sides.iter().any(|side| has(side, is_fence)) || left.len() * right.len() > 10_000 {
        return None;
    }
    let (count, mut others) = (left.len(), right.iter().map(|term| unsigned(term)).collect::<Vec<_>>());
    left.retain(|term| {
        let own = unsigned(term);
        let twin = others.iter().position(|other| *other == own);
        twin.map(|twin| (others.remove(twin), right.remove(twin))).is_none()
    });
    (left.len() < count)
        .then(|| [left, right].map(|terms| if terms.is_empty() { tokens("0") } else { terms.concat() }))
}

/// Whether a factor is a number, which may stand anywhere in its term.
fn is_number(factor: &[Token]) -> bool {
    !has(factor, |text| {
        !(vocabulary::is_digit(text) || FRACTIONS.contains(&text) || matches!(text, "{" | "}" | "i"))
    })
}

fn without_factors(sides: &Sides) -> Option<Sides> {
    let has_outer = |term: &[Token]| {
        factors(term)
            .iter()
            .any(|factor| matches!(at(factor, 0), "/" | r"\over" | r"\otimes" | r"\oplus" | r"\wedge"))
    };
    let all: Vec<(usize, &[Token])> = (0..2)
        .filter(|&own| !is_zero(&sides[own]))
        .flat_map(|own| terms(&sides[own]).into_iter().map(move |term| (own, term)))
        .collect();
    if all.len() < 2 || all.iter().any(|(_, term)| has_outer(term)) {
        return None;
    }
    let parted: Vec<(Vec<_>, Vec<_>)> =
        all.iter().map(|(_, term)| factors(term).into_iter().partition(|factor| is_number(factor))).collect();
    let (first, shortest) = (&parted[0].1, parted.iter().map(|(_, rest)| rest.len()).min()?);
    // A bar or an angle may enclose a modulus or a conjugate, out of which no number can be moved.
    let is_linear = |factor: &[Token]| {
        !matches!(at(factor, 0), "|" | r"\langle" | r"\rangle")
            || parted.iter().all(|(numbers, _)| numbers.is_empty())
                && all.len() == 2
                && all.iter().all(|(_, term)| Sign::of(at(term, 0)).is_none())
    };
    let before = (0..shortest)
        .take_while(|&own| {
            is_linear(first[own]) && parted.iter().all(|(_, rest)| is_same(rest[own], first[own]))
        })
        .count();
    let after = (1..=shortest - before)
        .take_while(|&own| {
            is_linear(first[first.len() - own])
                && parted.iter().all(|(_, rest)| is_same(rest[rest.len() - own], first[first.len() - own]))
        })
        .count();
    if before + after == 0 {
        return None;
    }
    let mut narrow = [Vec::new(), Vec::new()];
    for (&(side, term), (numbers, rest)) in all.iter().zip(&parted) {
        narrow[side].extend(term.first().filter(|first| Sign::of(&first.text).is_some()).cloned());
        let middle = rest[before..rest.len() - after].concat();
        let middle = &middle[usize::from(at(&middle, 0) == r"\times")..];
        for number in numbers {
            narrow[side].extend([&tokens("{")[..], number, &tokens("}")].concat());
        }
        narrow[side].extend(if middle.is_empty() && numbers.is_empty() {
            tokens("1")
        } else {
            middle.to_vec()
        });
    }
    Some(narrow.map(|side| if side.is_empty() { tokens("0") } else { side }))
}

/// The one bracket in which two sides differ that are otherwise spelled alike.
fn inside([left, right]: &Sides) -> Option<Sides> {
    let before = left.iter().zip(right).take_while(|(a, b)| a.text == b.text).count();
    let mut position = 0;
    while position < before {
        let ends = [left, right].map(|side| group_end(side, position));
        let is_script = matches!(at(left, position.wrapping_sub(1)), "^" | "_");
        if opens(at(left, position))
            && !is_script
            && ends[0] > before
            && closes(at(left, ends[0] - 1))
            && closes(at(right, ends[1] - 1))
        {
            let inner =
                [left[position + 1..ends[0] - 1].to_vec(), right.get(position + 1..ends[1] - 1)?.to_vec()];
            let is_formula = inner.iter().all(|side| {
                !side.is_empty()
                    && letters(side).iter().all(|letter| !is_field(letter.head) || at(left, position) != "{")
            });
            return (is_formula && is_same(&left[ends[0]..], &right[ends[1]..])).then_some(inner);
        }
        position = ends[0];
    }
    None
}
