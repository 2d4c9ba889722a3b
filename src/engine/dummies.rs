//! Names for dummy indices that clash with no index around them.

use smol_str::SmolStr;

use crate::syntax::{Token, vocabulary};

/// Hands out `\omega_{1}`, `\omega_{2}` and so on, each once.
#[derive(Clone, Debug)]
pub struct Dummies {
    letter: SmolStr,
    taken: foldhash::HashSet<usize>,
    last: usize,
}

impl Dummies {
    pub fn new(letter: &SmolStr) -> Self {
        Self { letter: letter.clone(), taken: Default::default(), last: 0 }
    }

    pub fn letter(&self) -> &str {
        &self.letter
    }

    pub fn avoid(&mut self, tokens: &[Token]) {
        self.avoid_numbered(&numbered_letters(tokens));
    }

    pub fn avoid_numbered(&mut self, letters: &[NumberedLetter]) {
        self.taken
            .extend(letters.iter().filter(|(letter, _)| *letter == self.letter).map(|&(_, number)| number));
    }

    /// Rules out all that `other` has handed out.
    pub fn start_after(&mut self, other: &Self) {
        if other.letter == self.letter {
            self.last = self.last.max(other.last);
        }
    }

    pub fn take(&mut self, count: usize) -> Vec<String> {
        let next = |_| {
            self.last += 1;
            while self.taken.contains(&self.last) {
                self.last += 1;
            }
            format!("{}_{{{}}}", self.letter, self.last)
        };
        (0..count).map(next).collect()
    }
}

pub type NumberedLetter = (SmolStr, usize);

/// Every number that follows a possible dummy letter in `tokens`, however it is braced.
pub fn numbered_letters(tokens: &[Token]) -> Vec<NumberedLetter> {
    let mut found = Vec::new();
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
