//! What a letter looks like it is, before anything is read.

use super::phrase::{Letter, has, letters};
use crate::syntax::{Token, vocabulary};

/// How sure it is that some tokens hold a Dirac matrix or a spinor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    #[default]
    Other,
    /// γ₁, γ² and ū also name anomalous dimensions, Lorentz factors and averages.
    Perhaps,
    Dirac,
}

/// The Greek letters that are Lorentz indices far more often than labels.
pub fn is_lorentz_index(text: &str) -> bool {
    matches!(
        text,
        r"\mu"
            | r"\nu"
            | r"\rho"
            | r"\sigma"
            | r"\alpha"
            | r"\beta"
            | r"\lambda"
            | r"\kappa"
            | r"\tau"
            | r"\delta"
    )
}

pub fn is_spatial_index(text: &str) -> bool {
    matches!(text, "i" | "j" | "k" | "l" | "m" | "n" | r"\ell")
}

pub fn is_momentum(head: &str) -> bool {
    matches!(head, "p" | "k" | "q" | "l" | r"\ell" | "P" | "K" | "Q")
}

pub fn is_field(head: &str) -> bool {
    matches!(head, r"\psi" | r"\Psi" | r"\chi")
}

impl Letter<'_> {
    pub fn is_imaginary(&self) -> bool {
        matches!(self.head, "i" | r"\mathrm{i}")
    }

    /// Whether it is a number, an invariant tensor or a matrix of numbers.
    pub fn is_constant(&self) -> bool {
        (self.as_matrix() > Subject::Other && !self.is_slashed)
            || self.is_unit()
            || self.is_invariant_tensor()
            || self.is_imaginary()
    }

    pub fn is_gamma5(&self) -> bool {
        self.head == r"\gamma5" || (self.head == r"\gamma" && self.has_script(|text| text == "5"))
    }

    pub fn is_sigma(&self) -> bool {
        self.head == r"\sigma" && self.scripts.iter().filter(|(_, text)| is_lorentz_index(text)).count() == 2
    }

    pub fn is_projector(&self) -> bool {
        self.head == "P"
            && matches!(
                &*self.script(false),
                "L" | "R" | r"\mathrm{L}" | r"\mathrm{R}" | r"\text{L}" | r"\text{R}"
            )
    }

    /// Dirac's α with its spatial index.
    pub fn is_alpha(&self) -> bool {
        self.head == r"\alpha"
            && (self.has_arrow() || self.has_script(|text| matches!(text, "i" | "j" | "k")))
    }

    /// Whether it means something even where the document has not defined it.
    pub fn has_usual_meaning(&self) -> bool {
        self.is_projector()
            || self.is_unit()
            || self.is_wave()
            || self.is_slashed
            || is_field(self.head)
            || (self.is_bare() && matches!(self.head, "d" | "D" | "n" | "m" | "M"))
    }

    /// u or v, as a solution of the Dirac equation is written.
    pub fn is_wave(&self) -> bool {
        matches!(self.head, "u" | "v")
            && self.bracket.is_some_and(|inside| {
                inside.len() < 16
                    && (has(inside, is_momentum)
                        || matches!(inside, [only] if matches!(&*only.text, "1" | "2" | "3" | "4")))
            })
    }

    /// The metric, δ or ε with its indices.
    pub fn is_invariant_tensor(&self) -> bool {
        matches!(self.head, "g" | r"\eta" | r"\delta" | r"\epsilon" | r"\varepsilon")
            && self.scripts.len() > 1
    }

    pub fn is_levi_civita(&self) -> bool {
        vocabulary::is_epsilon(self.head)
            && self.scripts.len() >= 4
            && self.bracket.is_none_or(|_| !self.has_script(|text| text == "*"))
    }

    pub fn is_unit(&self) -> bool {
        let is_size = |text: &str| matches!(text, "4" | r"\times" | "d" | "D" | "n" | "N");
        (matches!(
            self.head,
            "I" | r"\mathrm{I}"
                | r"\mathcal{I}"
                | r"\text{I}"
                | r"\mathrm{Id}"
                | r"\mathrm{id}"
                | r"\text{Id}"
        ) || vocabulary::is_unit_matrix(self.head))
            && self.accent.is_none()
            && self.scripts.iter().all(|&(is_upper, text)| !is_upper && is_size(text))
    }

    /// How sure it is that this is a Dirac matrix.
    pub fn as_matrix(&self) -> Subject {
        let is_component = |text: &str| vocabulary::is_digit(text) || is_spatial_index(text);
        match self.scripts[..] {
            _ if self.is_slashed || self.is_gamma5() => Subject::Dirac,
            // σ^{μν} is also a shear and a matrix of two rows.
            _ if self.is_projector() || self.is_sigma() || self.is_alpha() => Subject::Perhaps,
            _ if self.head != r"\gamma" => Subject::Other,
            [(_, first), (_, second), ..] if is_lorentz_index(first) && is_lorentz_index(second) => {
                Subject::Perhaps
            }
            _ if self.has_script(|text| matches!(text, r"\mu" | r"\nu" | r"\rho" | r"\sigma")) => {
                Subject::Dirac
            }
            [(true, "0" | "i" | "j" | r"\alpha" | r"\beta" | r"\lambda")]
            | [(true, "0" | "i"), (true, r"\dagger")] => Subject::Dirac,
            [(_, only)] | [(_, only), (true, _)] if is_component(only) || is_lorentz_index(only) => {
                Subject::Perhaps
            }
            [(true, "a" | "b")] => Subject::Perhaps,
            [] if self.has_arrow() => Subject::Perhaps,
            _ => Subject::Other,
        }
    }

    fn as_spinor(&self) -> Subject {
        match self.head {
            "u" | "v" if self.is_barred() && self.is_wave() => Subject::Dirac,
            r"\psi" | r"\Psi" | "u" | "v" if self.is_barred() => Subject::Perhaps,
            _ if self.is_wave() => Subject::Perhaps,
            _ => Subject::Other,
        }
    }
}

pub fn subject(tokens: &[Token]) -> Subject {
    let all = letters(tokens);
    let count = |test: &dyn Fn(&Letter) -> bool| all.iter().filter(|letter| test(letter)).count();
    let has_slashed_sum = tokens.windows(3).any(|three| three[0].is(r"\slashed") && !three[2].is("}"));
    let is_dotted = tokens.windows(2).any(|pair| pair[0].is(r"\gamma") && pair[1].is(r"\cdot"));
    let is_bilinear = count(&|letter| is_field(letter.head) && letter.is_barred()) > 0
        && count(&|letter| is_field(letter.head) && !letter.is_barred()) > 0;
    if has_slashed_sum
        || count(&|letter| letter.is_projector()) > 1
        || count(&|letter| letter.is_sigma()) > 0 && has(tokens, |text| text == vocabulary::TRACE)
        || is_bilinear
    {
        return Subject::Dirac;
    }
    let likeliest =
        all.iter().map(|letter| letter.as_matrix().max(letter.as_spinor())).max().unwrap_or_default();
    likeliest.max(if is_dotted { Subject::Perhaps } else { Subject::Other })
}

/// Whether the value of `tokens` is probably a Dirac matrix, and not a trace or a bilinear.
pub fn is_matrix(tokens: &[Token]) -> bool {
    let all = letters(tokens);
    all.iter().any(|letter| letter.as_matrix() > Subject::Other)
        && !has(tokens, |text| matches!(text, vocabulary::TRACE | r"\det"))
        && !all.iter().any(|letter| letter.is_barred() || is_field(letter.head) || letter.is_wave())
}
