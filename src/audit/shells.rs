//! The masses that the momenta of a step may have.

use super::notation::is_momentum;
use super::phrase::{Letter, has, latex, letters};
use crate::engine::Assumption;
use crate::syntax::{Token, vocabulary};

/// How many ways to share out the masses are tried.
const MOST_WAYS: usize = 9;

/// The momentum of u(p), u(p,s), u_1 or ε(k), without its arrow.
fn momentum(letter: &Letter) -> Option<String> {
    let argument = letter.bracket.filter(|inside| has(inside, is_momentum));
    match argument.and_then(|inside| Letter::at(inside, 0).map(|first| (inside, first))) {
        Some((inside, first))
            if inside.get(first.range.end).is_none_or(|next| matches!(&*next.text, "," | ";")) =>
        {
            let label = first.script(false);
            let lower = if label.is_empty() { label } else { format!("_{{{label}}}") };
            Some(format!("{}{lower}{}", first.head, "'".repeat(first.script(true).matches('\'').count())))
        }
        None if matches!(letter.head, "u" | "v") => {
            let label =
                letter.bracket.filter(|_| letter.is_wave()).map_or_else(|| letter.script(false), latex);
            vocabulary::is_digit(&label).then(|| format!("p_{label}"))
        }
        _ => None,
    }
}

/// Values of the option `masses` for the wave functions in `tokens`, the likeliest first.
/// Polarisations are those of photons.
pub fn shells(tokens: &[Token]) -> Vec<Vec<Assumption>> {
    let all = letters(tokens);
    let momenta = |test: &dyn Fn(&Letter) -> bool| {
        let mut found: Vec<String> = all.iter().filter(|letter| test(letter)).filter_map(momentum).collect();
        found.sort();
        found.dedup();
        found
    };
    let fermions = momenta(&|letter| matches!(letter.head, "u" | "v") && !letter.is_slashed);
    let mut photons = momenta(&|letter| vocabulary::is_epsilon(letter.head));
    photons.retain(|momentum| !fermions.contains(momentum));
    let mut masses: Vec<String> = Vec::new();
    for letter in all.iter().filter(|letter| matches!(letter.head, "m" | "M") && !letter.is_slashed) {
        let own = &tokens[letter.range.clone()];
        let name = latex(&own[..own.iter().position(|token| token.is("^")).unwrap_or(own.len())]);
        if !masses.contains(&name) && letter.accent.is_none() && !name.starts_with('{') {
            masses.push(name);
        }
    }
    if masses.is_empty() {
        masses.push("m".into());
    }
    masses.push("0".into());
    let alike = (0..masses.len()).map(|mass| vec![mass; fermions.len()]);
    let digits = |number: usize| {
        std::iter::successors(Some(number), |rest| Some(rest / masses.len()))
            .map(|rest| rest % masses.len())
            .take(fermions.len())
            .collect()
    };
    let mut ways: Vec<Vec<usize>> = Vec::new();
    for way in alike.chain((0..2 * MOST_WAYS).map(digits)) {
        if ways.len() < MOST_WAYS && !ways.contains(&way) && fermions.len() + photons.len() > 0 {
            ways.push(way);
        }
    }
    let assumptions = |way: Vec<usize>| {
        let entries = fermions.iter().zip(way).map(|(momentum, mass)| format!("{momentum}={}", masses[mass]));
        let entries: Vec<String> =
            entries.chain(photons.iter().map(|momentum| format!("{momentum}=0"))).collect();
        let gauge = (!photons.is_empty() && has(tokens, |text| text == r"\sum"))
            .then(|| Assumption::new("gauge", "feynman"));
        [Assumption::new("masses", entries.join(", "))].into_iter().chain(gauge).collect()
    };
    ways.into_iter().map(assumptions).collect()
}
