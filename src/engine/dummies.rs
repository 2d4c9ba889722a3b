//! Names for dummy indices that clash with no index around them.

use smol_str::SmolStr;

use crate::render::Alphabet;
use crate::syntax::{Token, vocabulary};

/// The letters that books use for each kind of index, in the order in which they take them.
fn letters(alphabet: Alphabet) -> &'static [&'static str] {
    match alphabet {
        Alphabet::Numbered => &[],
        Alphabet::Greek => &[
            r"\mu", r"\nu", r"\rho", r"\sigma", r"\alpha", r"\beta", r"\lambda", r"\kappa", r"\tau", r"\xi",
            r"\zeta",
        ],
        Alphabet::Latin => &["a", "b", "c", "d", "e", "f", "h", "m", "n", "r", "s"],
        Alphabet::Colour => &["a", "b", "c", "e", "g", "h"],
    }
}

/// Hands out unused letters, or `\omega_{1}`, `\omega_{2}` and so on, each once.
#[derive(Clone, Debug)]
pub struct Dummies {
    letter: SmolStr,
    taken: foldhash::HashSet<NumberedLetter>,
    /// The letters that have been handed out without a number.
    given: Vec<&'static str>,
    last: usize,
}

impl Dummies {
    pub fn new(letter: &SmolStr) -> Self {
        Self { letter: letter.clone(), taken: Default::default(), given: Vec::new(), last: 0 }
    }

    pub fn letter(&self) -> &str {
        &self.letter
    }

    pub fn avoid(&mut self, tokens: &[Token]) {
        self.avoid_numbered(&numbered_letters(tokens));
    }

    pub fn avoid_numbered(&mut self, letters: &[NumberedLetter]) {
        self.taken.extend(letters.iter().cloned());
    }

    /// Rules out all that `other` has handed out.
    pub fn start_after(&mut self, other: &Self) {
        self.given.extend(&other.given);
        if other.letter == self.letter {
            self.last = self.last.max(other.last);
        }
    }

    /// A name for each stand-in of a result.
    pub fn name(&mut self, stand_ins: &[char]) -> Vec<String> {
        stand_ins.iter().map(|&stand_in| self.next(Alphabet::of(stand_in))).collect()
    }

    fn next(&mut self, alphabet: Alphabet) -> String {
        let is_free =
            |letter: &&&str| !self.given.contains(letter) && !self.taken.contains(&((**letter).into(), 0));
        if let Some(&letter) = letters(alphabet).iter().find(is_free) {
            self.given.push(letter);
            return letter.into();
        }
        let letter = if alphabet == Alphabet::Colour { "e".into() } else { self.letter.clone() };
        self.last += 1;
        while self.taken.contains(&(letter.clone(), self.last)) {
            self.last += 1;
        }
        format!("{letter}_{{{}}}", self.last)
    }
}

/// A letter and a number that follows it. The number 0 stands for any use of the letter.
pub type NumberedLetter = (SmolStr, usize);

/// Every possible dummy letter in `tokens`, and every number that follows one, however it is braced.
pub fn numbered_letters(tokens: &[Token]) -> Vec<NumberedLetter> {
    let is_letter = |text: &&SmolStr| {
        vocabulary::is_lower_latin(text) || letters(Alphabet::Greek).contains(&text.as_str())
    };
    let mut found: Vec<_> =
        tokens.iter().map(|token| &token.text).filter(is_letter).map(|text| (text.clone(), 0)).collect();
    for (at, [letter, next]) in tokens.array_windows().enumerate() {
        if matches!(next.text.as_bytes(), b"_" | b"}" | [b'0'..=b'9'])
            && matches!(letter.text.as_bytes(), [b'\\', ..] | [b'a'..=b'z'])
        {
            let rest = tokens[at + 1..]
                .iter()
                .take(16)
                .skip_while(|token| matches!(token.text.as_str(), "_" | "{" | "}"));
            let mut number = 0;
            // In \omega_12 the subscript is 1, so every prefix counts.
            for digit in rest.take_while(|token| vocabulary::is_digit(&token.text)).take(9) {
                number = 10 * number + usize::from(digit.text.as_bytes()[0] - b'0');
                found.push((letter.text.clone(), number));
            }
        }
    }
    found
}
