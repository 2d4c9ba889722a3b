//! What the property tests demand of a result and of a verdict.

use dirac_tex::{Options, filter};
use proptest::prelude::*;
use regex::bytes::Regex;

use crate::oracle::Oracle;
use crate::support::simplified;

/// Whether `\diraccheck` proves the equation. It must not refuse it.
#[track_caller]
pub fn is_proved(options: &str, left: &str, right: &str) -> bool {
    let call = format!(r"$\diraccheck[{options}]<{left} = {right}>$");
    let Err(error) = filter(&call, &Options::new()) else { return true };
    let message = error.faults()[0].message();
    assert!(message.contains("is false") || message.contains("not proved"), "{call} is refused: {message}");
    false
}

/// A ψ without a number may occur twice in a term.
fn oracle_for(options: &str, expression: &str) -> Oracle {
    let is_repeated = expression.matches(r"\psi").count() > 1 && !expression.contains(r"\psi_1");
    Oracle::for_options(options).with_occurrences(1 + usize::from(is_repeated))
}

/// The verdict is that of explicit matrices.
#[track_caller]
pub fn assert_right_verdict(options: &str, left: &str, right: &str) {
    let holds = oracle_for(options, left).equal(left, right);
    let fault = if holds { "is true but not proved" } else { "is a FALSE PROOF" };
    assert!(is_proved(options, left, right) == holds, "\\diraccheck[{options}]<{left} = {right}> {fault}");
}

/// The result is right, is `0` if it vanishes, reads back and is proved. The slip changes one
/// thing in that equation, and the verdict on it must be right too.
#[track_caller]
pub fn judge(options: &str, expression: &str, slip: Slip) -> String {
    let (oracle, result) = (oracle_for(options, expression), simplified(options, expression));
    let call = format!(r"\diracsimplify[{options}]<{expression}>");
    assert!(oracle.equal(expression, &result), "{call} gives the WRONG {result}");
    assert!(result == "0" || !oracle.equal(&result, "0"), "{call} gives the hidden zero {result}");
    // A result may have lost the only use that showed a symbol to be a vector.
    let options = format!("vectors={{p,q,k,p_1,k_2,p'}},{options}");
    let again = simplified(&options, &result);
    assert!(again == result || oracle.equal(&result, &again), "[{options}] {result} reads back as {again}");
    assert!(is_proved(&options, expression, &result), "{call} is not proved to be its result {result}");
    let [left, right] = slip.applied_to([expression, &result]);
    assert_right_verdict(&options, &left, &right);
    result
}

/// One changed sign, index or factor.
#[derive(Clone, Copy, Debug)]
pub struct Slip {
    kind: u8,
    places: [u16; 2],
}

pub fn slip() -> impl Strategy<Value = Slip> {
    (0..4_u8, any::<[u16; 2]>()).prop_map(|(kind, places)| Slip { kind, places }).no_shrink()
}

/// Each changes a factor and keeps a formula well formed.
const SWAPS: [(&str, &str); 8] = [
    ("P_L", "P_R"),
    ("P_R", "P_L"),
    ("{ p}", "{ k}"),
    ("{ q}", "{ p}"),
    ("+ m)", "- m)"),
    ("f^", "d^"),
    (r"\hat", r"\bar"),
    (r"\gamma_5", "(1)"),
];

impl Slip {
    fn applied_to(self, [left, right]: [&str; 2]) -> [String; 2] {
        let changed = match self.kind {
            0 => self.exchanged_indices(left).map(|left| [left, right.into()]),
            1 => self.replaced(left, &SWAPS).map(|left| [left, right.into()]),
            2 => self.replaced(right, &[(" + ", " - "), (" - ", " + ")]).map(|right| [left.into(), right]),
            _ => None,
        };
        changed.unwrap_or_else(|| {
            let factor = ["-", "2*", "i*"][usize::from(self.places[0] % 3)];
            [left.into(), format!("{factor}({})", if right == "0" { left } else { right })]
        })
    }

    fn replaced(self, text: &str, swaps: &[(&str, &str)]) -> Option<String> {
        let found: Vec<_> = swaps
            .iter()
            .flat_map(|&(from, to)| text.match_indices(from).map(move |(at, _)| (at, from, to)))
            .collect();
        let (at, from, to) = found[usize::from(self.places[0]).checked_rem(found.len())?];
        Some([&text[..at], to, &text[at + from.len()..]].concat())
    }

    /// Only within one product, where any order of the indices is well formed.
    fn exchanged_indices(self, text: &str) -> Option<String> {
        let index = Regex::new(r"(?-u)[_^]\{\\[^{}]*\}").unwrap();
        let found: Vec<_> = index.find_iter(text.as_bytes()).map(|found| found.range()).collect();
        if found.len() < 2 || text.contains("  + ") {
            return None;
        }
        let mut pair = self.places.map(|place| found[usize::from(place) % found.len()].clone());
        pair.sort_by_key(|range| range.start);
        let [a, b] = pair;
        (a != b).then(|| {
            [&text[..a.start], &text[b.clone()], &text[a.end..b.start], &text[a], &text[b.end..]].concat()
        })
    }
}

/// Joins products into a sum, whose indices a [`Slip`] then leaves alone.
pub fn sum_of(terms: &[String]) -> String {
    terms.join("  + ")
}

/// Fills each `mark` with one of `names`, which are summed at any heights. At most `most_free`
/// stay free, or one more if the marks are odd in number.
pub fn paired(
    pattern: String,
    mark: char,
    names: &'static [&'static str],
    most_free: usize,
) -> impl Strategy<Value = String> {
    let count = pattern.matches(mark).count();
    (Just((0..count).collect::<Vec<_>>()).prop_shuffle(), 0..=most_free).prop_map(move |(slots, free)| {
        let pairs = (count - free.min(count)) / 2;
        let name = |slot: usize| names[if slot < 2 * pairs { slot / 2 } else { slot - pairs }];
        slots.into_iter().fold(pattern.clone(), |text, slot| text.replacen(mark, name(slot), 1))
    })
}

/// Some of the options, each with its comma.
pub fn some_of(options: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::sample::subsequence(options, 0..=options.len())
        .prop_map(|chosen| chosen.iter().map(|one| format!("{one},")).collect())
}

/// Every signature, with each sign of the Clifford algebra and of ε.
pub fn conventions() -> impl Strategy<Value = String> {
    let signatures = prop::sample::select(&["", "signature=-+++,", "signature=++++,"][..]);
    (signatures, some_of(&["clifford=-1", "epsilon0123=+1"]))
        .prop_map(|(signature, signs)| format!("{signature}{signs}"))
}
