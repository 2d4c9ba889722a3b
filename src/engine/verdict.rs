//! What a check finds, and how that is put in words.

use crate::compute::Slip;
use crate::diagnostic::Diagnostic;
use crate::resolve::{Assumption, Doubt};
use crate::source::Span;

pub struct Judgement {
    pub verdict: Verdict,
    /// What the author is told even of a proof.
    pub warnings: Vec<Doubt>,
}

pub enum Verdict {
    Proved {
        /// Whether it would fail with the other sign of ε, which the author has not chosen.
        depends_on_epsilon: bool,
    },
    /// Read with certainty, and nothing that is left open can mend it.
    False(Failure),
    NotProved(Failure, Ground),
}

/// The first two neighbouring sides that differ.
pub struct Failure {
    pub span: Span,
    /// The left one, from 1 within its equation.
    pub side: usize,
    /// The left minus the right, in LaTeX, and how many terms are left out of that.
    pub difference: String,
    pub further_terms: usize,
    pub slip: Option<Slip>,
    /// The sign of ε under which it would hold, though the author has chosen the other.
    pub other_epsilon: Option<i32>,
}

/// Why a failure is not called false.
pub enum Ground {
    /// The two sides are equal once `Options::assume` has been given each of these.
    HoldsUnder(Vec<Assumption>),
    /// A reading that the author may not have meant.
    Doubt(Doubt),
    /// The symbols, in LaTeX, that only one side has.
    OpenValues(Vec<String>),
}

impl Verdict {
    pub fn failure(&self) -> Option<&Failure> {
        match self {
            Self::Proved { .. } => None,
            Self::False(failure) | Self::NotProved(failure, _) => Some(failure),
        }
    }

    pub(super) fn doubted(self, doubt: Doubt) -> Self {
        match self {
            Self::False(failure) => Self::NotProved(failure, Ground::Doubt(doubt)),
            other => other,
        }
    }

    /// `None` for a proof.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        let (failure, ground) = match self {
            Self::Proved { .. } => return None,
            Self::False(failure) => (failure, None),
            Self::NotProved(failure, ground) => (failure, Some(ground)),
        };
        let (remark, hint) = match ground {
            None => (String::new(), "correct it, or state what it assumes in the option `where`".to_owned()),
            Some(Ground::HoldsUnder(assumptions)) => {
                // A second list would replace the first, so the entries of one option go together.
                let mut merged: Vec<Assumption> = Vec::new();
                for Assumption { key, value } in assumptions {
                    match merged.iter_mut().find(|known| known.key == *key) {
                        Some(known) => known.value += &format!(", {value}"),
                        None => merged.push(Assumption::new(key, value)),
                    }
                }
                let settings = merged.iter().map(Assumption::to_string).collect::<Vec<_>>().join(", ");
                let lead = if assumptions[0].key == "epsilon0123" { "the other sign of ε, " } else { "" };
                (
                    format!("; it holds with {lead}{settings}"),
                    format!(r"if that is what you mean, add {settings} to the options or to \diracset"),
                )
            }
            Some(Ground::Doubt(doubt)) => (format!("; {}", doubt.message), doubt.hint.clone()),
            Some(Ground::OpenValues(names)) => {
                let shown: Vec<String> = names.iter().take(6).map(|name| format!("`{name}`")).collect();
                let more = if names.len() > shown.len() { " and more" } else { "" };
                let hint = "correct it, or state what it assumes in the option `where` or `define`";
                (format!("; it may rest on the value of {}{more}", shown.join(", ")), hint.to_owned())
            }
        };
        let verdict = if ground.is_some() { "not proved" } else { "false" };
        Some(Diagnostic::error(
            failure.span,
            format!("this equation is {verdict}: {}{remark}", failure.describe()),
            hint,
        ))
    }
}

impl Failure {
    /// The difference and the likely slip.
    pub fn describe(&self) -> String {
        let Self { side: left, difference, further_terms, .. } = self;
        let right = left + 1;
        let mut text = format!("side {left} minus side {right} is `{difference}`");
        if *further_terms > 0 {
            text += &format!(" and {further_terms} more terms");
        }
        match &self.slip {
            Some(Slip::Factor(factor)) => text += &format!("; side {left} is `{factor}` times side {right}"),
            Some(Slip::Sign { side, term, in_bracket }) => {
                let place = if *in_bracket { "in a bracket on" } else { "of" };
                text += &format!("; only the sign of term {term} {place} side {} differs", left + side);
            }
            None => {}
        }
        if let Some(sign) = self.other_epsilon {
            text += &format!("; it holds with the other sign of ε, epsilon0123={sign:+}");
        }
        text
    }
}
