//! The conventions of a document, and the others that a step of it may be written in.

use super::claim::Context;
use super::facts::Facts;
use super::notation::Subject;
use super::phrase::{Letter, Phrase, letters};
use super::prove::Finding;
use super::steps::Step;
use crate::engine::{Assumption, List, Options};
use crate::syntax::vocabulary;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Metric,
    Sigma,
    Gamma5,
    Epsilon,
}

pub type Choice = Vec<Assumption>;

#[derive(Clone, Default)]
pub struct Conventions {
    /// Those that differ from the defaults, or that the document depends on.
    pub chosen: Vec<(Axis, Choice)>,
    /// Others that a step may be written in without being false.
    pub rivals: Vec<(Axis, Choice)>,
    /// Whether the text speaks of the mostly-plus metric, in which not everything can be checked.
    pub may_be_mostly_plus: bool,
    /// The multiples of ε by which the dimension may differ from four, such as `-2`.
    pub regulators: Vec<String>,
}

impl Axis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Metric => "metric",
            Self::Sigma => "definition of σ",
            Self::Gamma5 => "definition of γ₅",
            Self::Epsilon => "sign of ε",
        }
    }

    fn is_its_letter(self, letter: &Letter) -> bool {
        match self {
            Self::Metric => true,
            Self::Sigma => letter.head == r"\sigma" && letter.scripts.len() >= 2,
            Self::Gamma5 => letter.is_gamma5() || letter.is_projector(),
            Self::Epsilon => letter.is_levi_civita(),
        }
    }

    pub fn concerns(self, step: &Step) -> bool {
        let has_letter =
            |side: &Phrase| letters(&side.tokens()).iter().any(|letter| self.is_its_letter(letter));
        !self.is_set(&step.options)
            && step.sides.as_ref().is_ok_and(|sides| self == Self::Metric || sides.iter().any(has_letter))
    }

    fn is_set(self, options: &Options) -> bool {
        let defined = options.lists.get(List::Define);
        let is_entry = |own: &Letter| {
            defined.get(own.range.end).is_some_and(|next| next.is("="))
                && (own.range.start == 0 || defined[own.range.start - 1].is(","))
        };
        match self {
            Self::Metric => options.has_own_metric,
            Self::Epsilon => options.epsilon0123.is_some(),
            _ => letters(defined).iter().any(|letter| self.is_its_letter(letter) && is_entry(letter)),
        }
    }

    /// Whether the step is the usual way to state this convention.
    pub fn is_stated_by(self, step: &Step) -> bool {
        let Ok(sides) = &step.sides else { return false };
        let sides = sides.each_ref().map(Phrase::tokens);
        let [left, right] = sides.each_ref().map(|side| letters(side));
        let gammas = |side: &[Letter], test: &dyn Fn(&Letter) -> bool| {
            let mut others = side.iter().filter(|letter| !matches!(letter.head, "i" | r"\mathrm{i}"));
            others
                .clone()
                .all(|letter| letter.head == r"\gamma" && !letter.is_gamma5() && test(letter))
                .then(|| others.by_ref().count())
        };
        let is_alone = Letter::alone(&sides[0]).is_some_and(|letter| {
            self.is_its_letter(&letter)
                && !letter.is_projector()
                && !letter.has_script(|text| text == r"\dagger")
        });
        let has_sum = sides[0].iter().any(|token| matches!(&*token.text, "+" | r"\{"));
        match self {
            Self::Metric => {
                has_sum
                    && matches!(
                        gammas(&left, &|letter| letter.as_matrix() > Subject::Other
                            && !letter.has_script(vocabulary::is_digit)),
                        Some(2 | 4)
                    )
                    && right
                        .iter()
                        .filter(|letter| !letter.is_unit())
                        .map(Letter::is_invariant_tensor)
                        .eq([true])
            }
            Self::Gamma5 => {
                is_alone && gammas(&right, &|letter| letter.has_script(vocabulary::is_digit)) == Some(4)
            }
            Self::Sigma => {
                is_alone
                    && left[0].is_sigma()
                    && sides[1].iter().any(|token| matches!(&*token.text, "," | "-" | "["))
                    && matches!(gammas(&right, &|_| true), Some(2 | 4))
            }
            Self::Epsilon => false,
        }
    }
}

impl Conventions {
    /// The settings for one step, with `other` in the place of the choice on its axis.
    pub fn settings(&self, step: &Step, other: Option<(Axis, &Choice)>) -> Choice {
        let kept = self.chosen.iter().filter(|(axis, _)| other.is_none_or(|(changed, _)| changed != *axis));
        let all = kept.map(|(axis, choice)| (*axis, choice)).chain(other);
        all.filter(|(axis, _)| axis.concerns(step)).flat_map(|(_, choice)| choice.clone()).collect()
    }

    pub fn of(&self, step: &Step) -> Choice {
        self.settings(step, None)
    }

    pub fn all(&self) -> Choice {
        self.chosen.iter().flat_map(|(_, choice)| choice.clone()).collect()
    }

    /// Whether the step gives γ₅ or σ another meaning than the usual one.
    pub fn is_defined_by(&self, step: &Step) -> bool {
        self.chosen
            .iter()
            .any(|(axis, _)| *axis != Axis::Metric && !axis.is_set(&step.options) && axis.is_stated_by(step))
    }

    /// The dimension of a proof, if the rest of the document has its ε otherwise.
    pub fn other_dimension<'a>(&self, assumptions: &'a [Assumption]) -> Option<&'a Assumption> {
        let is_other = |own: &&Assumption| {
            regulator(own).is_some_and(|own| !self.regulators.iter().any(|known| known == own))
        };
        assumptions.iter().find(is_other).filter(|_| !self.regulators.is_empty())
    }

    /// Another convention of the document under which the step holds, with all its settings.
    pub fn rival_for(&self, step: &Step, facts: &Facts) -> Option<(Axis, Choice)> {
        let mut rivals = self.rivals.iter().filter(|(axis, _)| axis.concerns(step));
        rivals.find(|(axis, choice)| holds(step, facts, &self.settings(step, Some((*axis, choice))))).cloned()
    }
}

/// The `-2` of `dimension=4-2\epsilon`.
pub fn regulator(assumption: &Assumption) -> Option<&str> {
    assumption.value.strip_prefix('4').filter(|_| assumption.key == "dimension")?.split('\\').next()
}

pub fn holds(step: &Step, facts: &Facts, conventions: &[Assumption]) -> bool {
    matches!(Context { step, facts, conventions }.find(false), Finding::Proof { .. })
}
