//! When indices that do not match make a step false.

use super::case::Case;
use crate::audit::layout::is_stand_in;
use crate::audit::notation::{is_field, is_lorentz_index, is_momentum};
use crate::audit::phrase::{Letter, Phrase, has, letters};
use crate::syntax::{Sign, Token, vocabulary};

/// Letters that stand for nothing with an index of its own.
const SCALARS: [&str; 11] = ["m", "M", "e", "g", "d", "D", "a", "b", "c", "x", r"\pi"];

impl Case<'_> {
    /// Whether nothing in the step could hide an index, or have a label that looks like one.
    pub fn shows_all_indices(&self) -> bool {
        let has_waves = self.has_letter(Letter::is_wave);
        let is_vague =
            |text: &str| text.ends_with("dots") || is_stand_in(text) || (text == r"\sum" && !has_waves);
        // The square of a bracket with an index is meant for each value.
        let has_power = self.both.array_windows().any(|[first, second]| first.is(")") && second.is("^"))
            && self.has_sign("2");
        self.letters.iter().all(|letter| self.is_clear(letter, has_waves))
            && !has(self.both, is_vague)
            && (!has_power || self.has_sign(vocabulary::TRACE))
    }

    fn is_clear(&self, letter: &Letter, has_waves: bool) -> bool {
        let indices = letter.scripts.iter().filter(|(_, text)| is_lorentz_index(text)).count();
        let is_vector = is_momentum(letter.head)
            || matches!(letter.head, "a" | "b" | "c" | "d")
            || vocabulary::is_epsilon(letter.head);
        match letter.head {
            _ if letter.is_gamma5() || letter.is_projector() || letter.is_unit() || letter.is_imaginary() => {
                true
            }
            // A component may be one case of an index on the other side.
            r"\gamma" => indices == 1 && letter.accent.is_none() && letter.scripts.len() <= 2,
            r"\sigma" => letter.is_sigma(),
            // Its indices may be spins.
            r"\delta" if has_waves => false,
            _ if letter.is_invariant_tensor()
                || self.claim.matrices.iter().any(|fact| fact.key == letter.key()) =>
            {
                true
            }
            _ if letter.is_slashed || indices == 1 => is_vector,
            head => {
                indices == 0
                    && (is_field(head)
                        || letter.is_wave()
                        || SCALARS.contains(&head)
                        || (is_momentum(head) && head != "P"))
            }
        }
    }
}

/// Whether a Lorentz index stands twice at one height, with no sign or comma between the two.
pub fn has_pair_at_one_height(side: &[Token]) -> bool {
    side.split(|token| Sign::of(&token.text).is_some() || token.is(",")).any(|run| {
        let all = letters(run);
        let uses: Vec<_> = all
            .iter()
            .flat_map(|letter| &letter.scripts)
            .filter(|(_, text)| is_lorentz_index(text))
            .collect();
        (1..uses.len()).any(|own| uses[..own].contains(&uses[own]))
    })
}

pub fn sums_at_one_height(sides: &[Phrase; 2]) -> bool {
    sides.iter().any(|side| has_pair_at_one_height(&side.tokens()))
}
