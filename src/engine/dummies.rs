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

    /// Rules out every number that follows the letter in `tokens`, however it is braced.
    pub fn avoid(&mut self, tokens: &[Token]) {
        for at in (0..tokens.len()).filter(|&at| tokens[at].text == self.letter) {
            let rest = tokens[at + 1..]
                .iter()
                .take(16)
                .skip_while(|token| matches!(token.text.as_str(), "_" | "{" | "}"));
            let mut number = 0;
            // In \omega_12 the subscript is 1, so every prefix counts.
            for digit in rest
                .map_while(|token| vocabulary::is_digit(&token.text).then(|| token.text.as_bytes()[0] - b'0'))
                .take(9)
            {
                number = 10 * number + usize::from(digit);
                self.taken.insert(number);
            }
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
