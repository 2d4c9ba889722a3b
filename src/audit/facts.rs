//! What the equations of a document say about names and momenta, for later steps to use.

use std::sync::OnceLock;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::layout::MATRIX;
use super::notation::{Subject, is_field, is_lorentz_index, is_matrix, is_momentum, is_spatial_index};
use super::phrase::{Letter, Phrase, at, has, latex, letters, look};
use crate::syntax::{Mark, Sign, Token, vocabulary};

/// A longer definition is a result, which no later step is likely to open.
const LONGEST: usize = 150;
/// How many formulas later a fact may stand, as in "…, where q = p' − p".
const AHEAD: usize = 4;
/// For how many formulas a relation or a special value holds.
const REACH: usize = 60;
/// For how many formulas a name with symbols in its definition surely keeps its meaning.
pub const FRESH: usize = 20;
/// How many facts about one letter are looked at.
const CANDIDATES: usize = 12;

/// Counts through the document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub formula: usize,
    pub equation: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A name for a Dirac matrix.
    Matrix,
    /// A name for anything else.
    Abbreviation,
    /// Such as m = 0 or p' = p, which holds for a while only.
    Special,
    /// Between momenta, such as p·k = 0.
    Relation,
}

pub struct Fact {
    pub sort: Sort,
    pub place: Place,
    /// The name first. `None` if it is too long to keep.
    pub sides: Option<[Phrase; 2]>,
    /// The name without its indices, or the left side of a relation.
    pub key: String,
    /// Whether the reader takes it, once that has been asked.
    pub is_readable: OnceLock<bool>,
}

#[derive(Default)]
pub struct Facts {
    /// In order, under the first letter of each.
    by_letter: HashMap<SmolStr, Vec<Fact>>,
    /// Each value that an equation gives ε^{0123}.
    pub epsilon_signs: Vec<i32>,
}

impl Letter<'_> {
    /// Its name, in one spelling and without what may be an index, a power or a mark.
    pub fn key(&self) -> String {
        let is_label = |&&(is_upper, text): &&(bool, &str)| {
            !is_lorentz_index(text)
                && !(is_spatial_index(text) && (is_upper || !is_momentum(self.head)))
                && !(is_upper && (vocabulary::is_digit(text) || Mark::of(text).is_some()))
                && text != "^"
        };
        let mut labels: Vec<&str> = self.scripts.iter().filter(is_label).map(|&(_, text)| text).collect();
        labels.sort_by_key(|&text| text == "'");
        let accent = if self.is_barred() {
            r"\bar"
        } else {
            self.accent.filter(|_| !self.has_arrow()).unwrap_or_default()
        };
        format!("{accent}{} {}", self.head, labels.concat())
    }

    fn is_power(&self) -> bool {
        let upper = self.script(true).replace('\'', "");
        matches!(&*upper, "2" | "3" | "4" | "-1")
            || self.scripts.iter().any(|&(is_upper, text)| is_upper && Mark::of(text).is_some())
    }

    /// Whether it has a meaning that no equation can change.
    fn is_fixed(&self) -> bool {
        let is_gamma = self.head == r"\gamma"
            && self.accent.is_none()
            && !self.scripts.is_empty()
            && !self.has_script(|text| text == "'");
        let is_number =
            matches!(self.head, "i" | r"\pi" | r"\mathrm{i}") || vocabulary::is_unit_matrix(self.head);
        let is_component = self.head == r"\sigma" && self.scripts.len() == 2;
        is_gamma
            || is_number
            || is_component
            || self.is_gamma5()
            || self.is_sigma()
            || self.is_invariant_tensor()
    }
}

/// The side of an equation that is a name which the other side may be meant to define.
pub fn named_side(sides: [&[Token]; 2], facts: &Facts, is_defining: bool) -> Option<usize> {
    (0..2).find(|&own| {
        // An amplitude is defined with its factor i.
        let skipped = [&["i"][..], &["-", "i"]].into_iter().find(|factor| {
            own == 0 && factor.iter().enumerate().all(|(position, text)| at(sides[0], position) == *text)
        });
        let Some(name) = Letter::alone(&sides[own][skipped.map_or(0, <[_]>::len)..]) else { return false };
        let key = name.key();
        let has_algebra = name
            .bracket
            .is_some_and(|inside| is_matrix(inside) && !name.head.starts_with(r"\") && name.head != "S");
        if name.is_fixed() || name.is_power() || has_algebra || (name.is_slashed && !is_defining) {
            return false;
        }
        let is_defined = facts.has_matrix(&name);
        // A component of a known matrix is no new name.
        if is_defined
            && name.scripts.len() == 2
            && name.has_script(|text| vocabulary::is_digit(text) || is_spatial_index(text))
        {
            return false;
        }
        let is_known = || is_defined || name.has_usual_meaning();
        let is_circular = letters(sides[1 - own]).iter().any(|letter| letter.key() == key);
        !is_circular && (own == 0 || is_defining || !is_known())
    })
}

impl Facts {
    fn has_matrix(&self, name: &Letter) -> bool {
        let (key, all) = (name.key(), self.by_letter.get(name.head).map_or(&[][..], Vec::as_slice));
        all.iter().rev().take(CANDIDATES).any(|fact| fact.sort == Sort::Matrix && fits(&fact.key, &key))
    }

    pub fn learn(&mut self, sides: [&[Token]; 2], name: Option<usize>, place: Place) {
        self.epsilon_signs.extend(epsilon_sign(sides));
        let [left, right] = if name == Some(1) { [sides[1], sides[0]] } else { sides };
        let is_short = left.len() + right.len() <= LONGEST;
        let (head, key, sort) =
            match Letter::alone(left).filter(|letter| name.is_some() && !letter.is_slashed) {
                Some(letter) => {
                    let is_special = letters(right).is_empty()
                        || Letter::alone(right).is_some_and(|other| other.as_matrix() == Subject::Other);
                    let is_explicit = has(right, |text| text == MATRIX);
                    let is_spinor = is_field(letter.head)
                        || matches!(letter.head, "u" | "v" | r"\xi" | r"\eta" | r"\phi");
                    let sort = match () {
                        // The entries of a matrix add nothing to its definition.
                        _ if is_explicit
                            && (is_spinor || is_momentum(letter.head) || self.has_matrix(&letter)) =>
                        {
                            return;
                        }
                        _ if is_explicit || (is_matrix(right) && !is_spinor) => Sort::Matrix,
                        _ if is_special => Sort::Special,
                        _ => Sort::Abbreviation,
                    };
                    (letter.head, letter.key(), sort)
                }
                None if is_short && is_kinematic(left, right) => {
                    (letters(left)[0].head, look(left), Sort::Relation)
                }
                None => return,
            };
        let sides = is_short.then(|| [left, right].map(Phrase::new));
        let fact = Fact { sort, place, sides, key, is_readable: OnceLock::new() };
        self.by_letter.entry(head.into()).or_default().push(fact);
    }

    /// The facts about `letter` that hold at `place`, the nearest first and one for each key.
    pub fn about(&self, letter: &Letter, place: Place) -> Vec<&Fact> {
        let Some(all) = self.by_letter.get(letter.head) else { return Vec::new() };
        let (earlier, later) = all.split_at(all.partition_point(|fact| fact.place < place));
        let later = later
            .iter()
            .take(CANDIDATES)
            .filter(|fact| fact.place != place && fact.place.formula <= place.formula + AHEAD);
        // A matrix that is defined anew a little later is not the one meant here.
        let (matrices, others): (Vec<_>, Vec<_>) = later.partition(|fact| fact.sort == Sort::Matrix);
        let is_in_reach = |fact: &&Fact| {
            matches!(fact.sort, Sort::Matrix | Sort::Abbreviation)
                || fact.place.formula + REACH >= place.formula
        };
        let earlier = earlier.iter().rev().take(CANDIDATES).filter(is_in_reach);
        let (near, far): (Vec<_>, Vec<_>) =
            earlier.partition(|fact| fact.place.formula + AHEAD >= place.formula);
        let (key, mut found) = (letter.key(), Vec::<&Fact>::new());
        for fact in [near, others, far, matrices].concat() {
            if (fact.sort == Sort::Relation || fits(&fact.key, &key))
                && found.iter().all(|known| known.key != fact.key)
            {
                found.push(fact);
            }
        }
        found
    }
}

/// Whether a definition of `name` may cover a letter with this key. A lower digit may be a component.
fn fits(name: &str, key: &str) -> bool {
    let unsigned = |key: &str| key.replace(r"\pm", "+").replace(r"\mp", "+").replace('-', "+");
    let is_either =
        name.contains(r"\pm") || name.contains(r"\mp") || key.contains(r"\pm") || key.contains(r"\mp");
    name == key
        || name == key.trim_end_matches(|last: char| last.is_ascii_digit())
        || (is_either && unsigned(name) == unsigned(key))
}

impl Fact {
    /// As an entry of `define` or `where`.
    pub fn entry(&self) -> Option<String> {
        self.sides.as_ref().map(|sides| sides.each_ref().map(|side| latex(&side.tokens())).join("="))
    }
}

/// Whether the left side holds momenta only, and the right one momenta, masses and invariants.
fn is_kinematic(left: &[Token], right: &[Token]) -> bool {
    let is_vector = |letter: &Letter| {
        (is_momentum(letter.head) || vocabulary::is_epsilon(letter.head) || matches!(letter.head, "n" | "s"))
            && !letter.is_slashed
            && !letter.is_levi_civita()
    };
    let (own, is_dotted) = (letters(left), has(left, |text| text == r"\cdot"));
    own.iter().any(|letter| is_momentum(letter.head) || is_dotted)
        && own.iter().all(|letter| {
            is_vector(letter) || (is_dotted && letter.is_bare() && vocabulary::is_lower_latin(letter.head))
        })
        && letters(right)
            .iter()
            .all(|letter| is_vector(letter) || matches!(letter.head, "m" | "M" | "t" | "u"))
}

/// The sign of ε^{0123} in a Lorentzian signature, if this equation states it.
fn epsilon_sign(sides: [&[Token]; 2]) -> Option<i32> {
    let split = |side: &'_ [Token]| match Sign::of(at(side, 0)) {
        Some(Sign { negative, double: false }) => (if negative { -1 } else { 1 }, 1),
        _ => (1, 0),
    };
    let [(left_sign, left_start), (right_sign, right_start)] = sides.map(split);
    let letter =
        Letter::alone(&sides[0][left_start..]).filter(|letter| vocabulary::is_epsilon(letter.head))?;
    let height = match (&*letter.script(true), &*letter.script(false)) {
        ("0123", "") => 1,
        ("", "0123") => -1,
        _ => return None,
    };
    matches!(&sides[1][right_start..], [only] if only.is("1")).then_some(left_sign * right_sign * height)
}
