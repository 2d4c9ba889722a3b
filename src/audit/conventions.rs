//! Infers the conventions of a document by a vote of its steps.
//!
//! A step votes for a convention if it holds under that and fails under the one in force. The
//! metric would excuse any lost sign, so it changes only on broad evidence.

use super::facts::Facts;
use super::notation::Subject;
use super::phrase::{Letter, Phrase, latex, letters, tokens};
use super::prose::Prose;
use super::prove::{Finding, Prover, equation};
use super::steps::Step;
use crate::engine::{self, Assumption, List, Options};
use crate::parallel::{self, cores};
use crate::syntax::{Token, vocabulary};

/// The votes of an equation that states a convention, such as {γ^μ,γ^ν} = −2η^{μν}.
const STATEMENT: usize = 3;
/// In a longer document, evenly spread steps vote.
const VOTERS: usize = 1000;
/// Longer steps do not vote.
const VOTER_SIGNS: usize = 150;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Metric,
    Sigma,
    Gamma5,
    Epsilon,
}

type Choice = Vec<Assumption>;

#[derive(Clone, Default)]
pub struct Conventions {
    /// Those that differ from the defaults, or that the document depends on.
    chosen: Vec<(Axis, Choice)>,
    /// Others that a step may be written in without being false.
    rivals: Vec<(Axis, Choice)>,
    /// Whether the text speaks of the mostly-plus metric, in which not everything can be checked.
    pub may_be_mostly_plus: bool,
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

    fn concerns(self, step: &Step) -> bool {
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
    fn settings(&self, step: &Step, other: Option<(Axis, &Choice)>) -> Choice {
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

    /// Another convention of the document under which the step holds, with all its settings.
    pub fn rival_for(&self, step: &Step, facts: &Facts) -> Option<(Axis, Choice)> {
        let mut rivals = self.rivals.iter().filter(|(axis, _)| axis.concerns(step));
        rivals.find(|(axis, choice)| holds(step, facts, &self.settings(step, Some((*axis, choice))))).cloned()
    }
}

fn holds(step: &Step, facts: &Facts, conventions: &[Assumption]) -> bool {
    matches!(Prover { step, facts, conventions }.find(false), Finding::Proof { .. })
}

#[derive(Clone, Copy, Default)]
struct Votes {
    steps: usize,
    statements: usize,
}

impl Votes {
    fn weight(self) -> usize {
        self.steps + STATEMENT * self.statements
    }
}

struct Election<'a> {
    /// Each with whether it holds under the conventions so far.
    voters: Vec<(&'a Step, bool)>,
    facts: &'a Facts,
    conventions: Conventions,
}

/// `findings` are those of `steps` under the defaults.
pub fn infer(steps: &[Step], findings: &[Finding], facts: &Facts, prose: &Prose) -> Conventions {
    let mut seen = foldhash::HashSet::default();
    let is_voter =
        |(step, finding): &(&Step, &Finding)| step.name.is_none() && !matches!(finding, Finding::Unread(_));
    let mut voters: Vec<(&Step, &Finding)> = steps.iter().zip(findings).filter(is_voter).collect();
    voters.retain(|(step, _)| {
        step.sides.iter().flatten().map(|side| side.tokens().len()).sum::<usize>() <= VOTER_SIGNS
    });
    // One slip that is copied is still one slip.
    voters.retain(|(step, _)| step.sides.as_ref().is_ok_and(|sides| seen.insert(sides)));
    let spread = voters.iter().step_by(voters.len() / VOTERS + 1);
    let voters = spread.map(|&(step, finding)| (step, matches!(finding, Finding::Proof { .. }))).collect();
    let mut election = Election { voters, facts, conventions: Conventions::default() };
    election.metric(prose);
    let is_gamma5_stated = election.statements(Axis::Gamma5);
    let is_sigma_stated = election.statements(Axis::Sigma);
    election.epsilon();
    if !is_gamma5_stated
        && !election.conventions.chosen.iter().any(|(_, choice)| choice.iter().any(|own| own.value == "++++"))
    {
        election.sign(Axis::Gamma5, r"\gamma_5=-i\gamma^0\gamma^1\gamma^2\gamma^3", 1);
    }
    if !is_sigma_stated {
        election.sign(Axis::Sigma, r"\sigma^{\mu\nu}=-\frac{i}{2}[\gamma^\mu,\gamma^\nu]", 2);
    }
    election.conventions
}

impl Election<'_> {
    /// The votes of the steps that hold now, or of those that fail now, and would not with `choice`.
    fn count(&self, axis: Axis, choice: &Choice, holds_now: bool) -> Votes {
        let asked: Vec<&Step> = self
            .voters
            .iter()
            .filter(|&&(step, holds)| holds == holds_now && axis.concerns(step))
            .map(|&(step, _)| step)
            .collect();
        let changes = parallel::map(&asked, cores, |_, step| {
            let settings = self.conventions.settings(step, Some((axis, choice)));
            match (Prover { step, facts: self.facts, conventions: &settings }).find(false) {
                Finding::Proof { .. } => !holds_now,
                // A proof that needed the facts of the text is not lost by the choice.
                Finding::Failure => holds_now && holds(step, self.facts, &self.conventions.of(step)),
                _ => false,
            }
        });
        let (statements, steps): (Vec<_>, Vec<_>) = asked
            .iter()
            .zip(changes)
            .filter(|(_, changes)| *changes)
            .partition(|(step, _)| axis.is_stated_by(step));
        Votes { steps: steps.len(), statements: statements.len() }
    }

    fn adopt(&mut self, axis: Axis, choice: Choice) {
        self.conventions.chosen.push((axis, choice));
        let now = parallel::map(&self.voters, cores, |_, &(step, before)| {
            if axis.concerns(step) { holds(step, self.facts, &self.conventions.of(step)) } else { before }
        });
        self.voters.iter_mut().zip(now).for_each(|(voter, holds)| voter.1 = holds);
    }

    fn metric(&mut self, prose: &Prose) {
        let choice = |signature, clifford: Option<&str>| -> Choice {
            [Assumption::new("signature", signature)]
                .into_iter()
                .chain(clifford.map(|sign| Assumption::new("clifford", sign)))
                .collect()
        };
        let mut candidates = Vec::new();
        let (states_plus, states_minus) = (prose.states_mostly_plus(), prose.states_mostly_minus());
        self.conventions.may_be_mostly_plus = states_plus && !states_minus;
        for other in [choice("-+++", None), choice("-+++", Some("-1")), choice("++++", None)] {
            let mut support = self.count(Axis::Metric, &other, false);
            if support.weight() > 0 {
                let mut opposition = self.count(Axis::Metric, &other, true);
                let is_euclidean = other[0].value == "++++";
                support.statements += usize::from(!is_euclidean && states_plus);
                opposition.statements += usize::from(!is_euclidean && states_minus);
                candidates.push((other, support, opposition));
            }
        }
        let wins = |(_, support, opposition): &&(Choice, Votes, Votes)| match support.statements {
            0 => support.steps >= STATEMENT && support.steps > STATEMENT * opposition.weight(),
            _ => support.weight() > opposition.weight(),
        };
        let winner = candidates
            .iter()
            .filter(wins)
            .min_by_key(|(_, support, opposition)| opposition.weight() as i64 - support.weight() as i64)
            .cloned();
        // A document may have a part in another metric.
        let has_following = |own: Votes, other: Votes| {
            own.statements > 0 && own.weight() > STATEMENT && 4 * own.weight() >= other.weight()
        };
        for (other, support, opposition) in candidates {
            let is_winner = winner.as_ref().is_some_and(|(own, ..)| *own == other);
            let is_euclidean = other[0].value == "++++";
            self.conventions.may_be_mostly_plus |= !is_euclidean && has_following(support, opposition);
            if is_winner
                && (is_euclidean
                    || has_following(opposition, support)
                    || 2 * opposition.weight() > support.weight())
            {
                self.conventions.rivals.push((Axis::Metric, choice("+---", None)));
            } else if !is_winner
                && (has_following(support, opposition)
                    || is_euclidean && (support.statements > 0 || prose.mentions_euclid()))
            {
                self.conventions.rivals.push((Axis::Metric, other));
            }
        }
        if let Some((other, ..)) = winner {
            self.adopt(Axis::Metric, other);
        }
    }

    /// Weighs the definitions of γ₅ or σ in the document, and returns whether it has any.
    fn statements(&mut self, axis: Axis) -> bool {
        let stated: Vec<(&Step, bool)> = self
            .voters
            .iter()
            .copied()
            .filter(|(step, _)| axis.concerns(step) && axis.is_stated_by(step))
            .collect();
        let mut is_adopted = false;
        for (step, _) in stated.iter().filter(|(_, holds)| !holds).take(4) {
            let Ok(sides) = &step.sides else { continue };
            let sides: [Vec<Token>; 2] = sides.each_ref().map(Phrase::tokens);
            let choice =
                vec![Assumption::new("define", format!("{}={}", latex(&sides[0]), latex(&sides[1])))];
            let settings = self.conventions.settings(step, Some((axis, &choice)));
            let options = Prover { step, facts: self.facts, conventions: &settings }.options(&[]);
            if !matches!(
                engine::judge_as_given(&equation(&sides), &options),
                Ok(engine::Verdict::Proved { .. })
            ) {
                continue;
            }
            if !is_adopted
                && self.count(axis, &choice, false).weight() > self.count(axis, &choice, true).weight()
            {
                self.conventions.rivals.push((axis, Vec::new()));
                self.adopt(axis, choice);
                is_adopted = true;
            } else {
                self.conventions.rivals.push((axis, choice));
            }
        }
        !stated.is_empty()
    }

    /// Weighs the opposite sign of γ₅ or σ, which needs `least` steps.
    fn sign(&mut self, axis: Axis, definition: &str, least: usize) {
        let choice = vec![Assumption::new("define", latex(&tokens(definition)))];
        let support = self.count(axis, &choice, false).weight();
        if support >= least && support > self.count(axis, &choice, true).weight() {
            self.conventions.rivals.push((axis, Vec::new()));
            self.adopt(axis, choice);
        } else if support > 0 {
            self.conventions.rivals.push((axis, choice));
        }
    }

    fn epsilon(&mut self) {
        let is_euclidean = self.conventions.all().iter().any(|own| own.value == "++++");
        let usual = if is_euclidean { 1 } else { -1 };
        let choice = |sign: i32| vec![Assumption::new("epsilon0123", format!("{sign:+}"))];
        let [support, opposition] =
            [false, true].map(|holds_now| self.count(Axis::Epsilon, &choice(-usual), holds_now).weight());
        let stated = &self.facts.epsilon_signs;
        let only =
            stated.first().copied().filter(|first| !is_euclidean && stated.iter().all(|sign| sign == first));
        let sign = only.unwrap_or(if support > opposition { -usual } else { usual });
        if only.is_none() {
            self.conventions.rivals.push((Axis::Epsilon, choice(-sign)));
        }
        if support + opposition > 0 || sign != usual {
            self.adopt(Axis::Epsilon, choice(sign));
        }
    }
}
