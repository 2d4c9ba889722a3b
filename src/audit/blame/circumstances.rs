//! What keeps a step from being false, however it fails.

use super::case::Case;
use crate::audit::components::cases;
use crate::audit::conventions::Conventions;
use crate::audit::facts::{FRESH, Fact};
use crate::audit::notation::{Subject, is_field, subject};
use crate::audit::phrase::{Letter, Phrase, letters};
use crate::audit::readings::PROJECTORS;
use crate::engine::{Assumption, List};
use crate::syntax::{Gap, Mark, vocabulary};

impl Case<'_> {
    pub fn circumstance(&self, conventions: &Conventions) -> Option<&'static str> {
        let step = self.context.step;
        let is_metric_open = !step.options.has_own_metric;
        let is_euclidean = self.context.conventions.iter().any(|own| own.value == "++++");
        let needs_mostly_minus =
            || self.has_sign(r"\dagger") || self.has_letter(|letter| letter.is_wave() || letter.head == "m");
        let has_cases = || cases(&self.claim.sides, 0, false, &|_| true).is_some();
        step.reservation.or_else(|| match () {
            _ if !self.is_about_dirac_matrices() => Some("it may hold no Dirac matrix"),
            _ if self.claim.unknown_matrix.is_some() => {
                Some("it has a matrix whose definition cannot be read")
            }
            _ if self.claim.matrices.iter().any(|fact| self.is_stale(fact)) => {
                Some("a name in it may have another meaning here")
            }
            _ if self.claim.assumptions.iter().any(is_guess) => Some("it is read with a guess"),
            _ if self.rests_on_representation() => Some("it may rest on the representation or on a phase"),
            _ if self.has_leading_zero() => Some("its digits may stand for matrices"),
            _ if self.has_small_imaginary_part() => Some("it may treat iε as infinitesimal"),
            _ if is_metric_open && conventions.may_be_mostly_plus && needs_mostly_minus() => {
                Some("it may rest on the mostly-plus metric")
            }
            _ if is_metric_open && !is_euclidean && self.prose.is_about_euclid(step) => {
                Some("the text speaks of Euclidean space")
            }
            _ if !step.options.lists.is_set(List::Dimension) && self.prose.is_about_few_dimensions(step) => {
                Some("the text speaks of another number of dimensions")
            }
            _ if has_cases() && self.prose.restricts_indices(step) => {
                Some("the text may restrict its indices")
            }
            _ => None,
        })
    }

    fn is_about_dirac_matrices(&self) -> bool {
        let likely = self.letters.iter().filter(|letter| letter.as_matrix() == Subject::Perhaps).count();
        subject(self.both) == Subject::Dirac
            || !self.claim.matrices.is_empty()
            || (likely > 1 && self.prose.is_about_dirac_matrices(self.context.step))
    }

    fn is_stale(&self, fact: &Fact) -> bool {
        let place = self.context.step.place;
        let is_constant = |[_, value]: &[Phrase; 2]| letters(&value.tokens()).iter().all(Letter::is_constant);
        fact.place > place
            || (fact.place.formula + FRESH < place.formula && !fact.sides.as_ref().is_some_and(is_constant))
    }

    /// Transposes, complex conjugates and charge conjugation do; Hermitian conjugates do not.
    fn rests_on_representation(&self) -> bool {
        let is_on_polarisation = |position| {
            self.has_letter(|letter| letter.range.contains(&position) && vocabulary::is_epsilon(letter.head))
        };
        let mut marks = self
            .both
            .iter()
            .enumerate()
            .filter(|(_, token)| Mark::of(&token.text).is_some_and(|mark| mark != Mark::Dagger));
        marks.any(|(position, _)| !is_on_polarisation(position))
            || self.has_letter(|letter| match letter.head {
                "C" | r"\mathcal{C}" => !letter.has_script(|text| matches!(text, "F" | "A" | "V")),
                head => {
                    is_field(head)
                        && letter.has_script(|text| text.trim_end_matches('}').ends_with(['c', 'C']))
                }
            })
    }

    /// As where 0123 is short for γ⁰γ¹γ²γ³.
    fn has_leading_zero(&self) -> bool {
        let is_in_script = |position| self.has_letter(|letter| letter.range.contains(&position));
        self.both.array_windows().enumerate().any(|(position, [before, zero, next])| {
            let continues = before.is(".") || (vocabulary::is_digit(&before.text) && zero.gap == Gap::None);
            zero.is("0") && !continues && vocabulary::is_digit(&next.text) && !is_in_script(position + 1)
        })
    }

    fn has_small_imaginary_part(&self) -> bool {
        let is_small = |letter: &Letter| {
            letter.is_bare()
                && (vocabulary::is_epsilon(letter.head) || matches!(letter.head, r"\eta" | r"\delta"))
        };
        self.letters.array_windows().any(|[first, second]| {
            first.is_imaginary() && is_small(second) && first.range.end == second.range.start
        })
    }
}

/// Readings that are likely enough for a proof, but not for a verdict against the author.
fn is_guess(assumption: &Assumption) -> bool {
    match assumption.key {
        "colour" | "scheme" => true,
        "define" => [r"\alpha_i=\gamma^0", r"\alpha^i=\gamma^0", PROJECTORS]
            .iter()
            .any(|guess| assumption.value.starts_with(guess)),
        "tensors" => !assumption.value.starts_with('F') || assumption.value.contains(','),
        _ => false,
    }
}
