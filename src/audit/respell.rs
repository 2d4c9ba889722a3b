//! Shorthand that a macro would refuse, written out. A step that needs it may be proved, but is
//! never called false.

use std::ops::Range;

use super::notation::{Subject, is_lorentz_index, is_momentum};
use super::phrase::{Letter, letters, replaced, tokens};
use super::shared::Sides;
use crate::syntax::{Token, vocabulary};

type Changes = Vec<(Range<usize>, Vec<Token>)>;

/// `None` if there is no such shorthand.
pub fn respelled(sides: &Sides) -> Option<Sides> {
    let momentum = only_momentum(sides);
    let changes = sides.each_ref().map(|side| {
        let all = letters(side);
        let mut changes = [
            both_hands(&all),
            dots(&all),
            momentum.as_ref().map_or_else(Vec::new, |own| arguments(&all, own)),
        ]
        .concat();
        changes.sort_by_key(|(range, _)| (range.start, range.end));
        changes
    });
    let [left, right] = changes;
    (left.len() + right.len() > 0).then(|| [replaced(&sides[0], left), replaced(&sides[1], right)])
}

/// P_{L,R}, whose first label goes with the upper sign of any ±.
fn both_hands(all: &[Letter]) -> Changes {
    let change = |letter: &Letter| {
        let sign = match &*letter.script(false) {
            "L,R" | "L/R" | "L(R)" => r"\mp",
            "R,L" | "R/L" | "R(L)" => r"\pm",
            _ => return None,
        };
        let power = letter.script(true);
        let scripts = if power.is_empty() { power } else { format!("^{{{power}}}") };
        Some((letter.range.clone(), tokens(&format!(r"\,[\frac{{1{sign}\gamma_5}}{{2}}]{scripts}"))))
    };
    all.iter().filter(|letter| letter.head == "P" && letter.accent.is_none()).filter_map(change).collect()
}

/// Two vectors side by side, as in `2pk` or `p\gamma`, with no third beside them.
fn dots(all: &[Letter]) -> Changes {
    let is_vector = |letter: &Letter| {
        let is_plain = !letter.is_slashed
            && letter.script(true).chars().all(|sign| sign == '\'')
            && !letter.has_script(|text| is_lorentz_index(text) || text == "0");
        is_plain
            && (is_momentum(letter.head) && !letter.is_projector()
                || letter.head == r"\gamma" && letter.scripts.is_empty())
    };
    let runs = all.chunk_by(|a, b| a.range.end == b.range.start && is_vector(a) && is_vector(b));
    runs.filter(|run| run.len() == 2)
        .map(|run| (run[0].range.end..run[0].range.end, tokens(r"\cdot")))
        .collect()
}

/// The momentum of spinors that are written without one: the only one in the step, or else p.
fn only_momentum(sides: &Sides) -> Option<Vec<Token>> {
    let all: Vec<Letter> = sides.iter().flat_map(|side| letters(side)).collect();
    let spinors = || all.iter().filter(|letter| matches!(letter.head, "u" | "v"));
    let mut momenta =
        all.iter().filter(|letter| is_momentum(letter.head) && letter.as_matrix() != Subject::Perhaps);
    let first = momenta.next();
    let has_spin = spinors().all(|letter| letter.has_script(|text| matches!(text, "s" | "r")));
    let is_bare = |letter: &Letter| {
        !letter.is_wave()
            && !letter.is_slashed
            && !letter.has_script(|text| {
                is_lorentz_index(text)
                    || vocabulary::is_digit(text)
                    || is_momentum(text)
                    || matches!(text, "L" | "R")
            })
    };
    let is_plain = first.is_none_or(|first| {
        first.script(false).chars().all(|sign| sign == '\\' || sign.is_ascii_alphabetic())
            && !first.has_script(|text| text == "'" || text.len() == 1 && text != "2" && text != "0")
    });
    let is_sure = has_spin || first.is_some() || all.iter().any(|letter| letter.head == "m");
    (is_sure
        && is_plain
        && spinors().all(is_bare)
        && momenta.all(|other| first.is_some_and(|first| first.key() == other.key())))
    .then(|| tokens(&format!("({})", first.map_or("p", |first| first.head))))
}

fn arguments(all: &[Letter], momentum: &[Token]) -> Changes {
    let spinors = all.iter().filter(|letter| matches!(letter.head, "u" | "v"));
    spinors.map(|letter| (letter.range.end..letter.range.end, momentum.to_vec())).collect()
}
