//! Infers the conventions of a document by a vote of its steps.
//!
//! A step votes for a convention if it holds under that and fails under the one in force. The
//! metric would excuse any lost sign, so it changes only on broad evidence.

use super::claim::{Context, equation};
use super::conventions::{Axis, Choice, Conventions, holds, regulator};
use super::facts::Facts;
use super::phrase::{Phrase, latex};
use super::prose::Prose;
use super::prove::Finding;
use super::steps::Step;
use crate::engine::{self, Assumption};
use crate::parallel::{self, cores};
use crate::syntax::Token;

/// The votes of an equation that states a convention, such as {γ^μ,γ^ν} = −2η^{μν}.
const STATEMENT: usize = 3;
/// In a longer document, evenly spread steps vote.
const VOTERS: usize = 1000;
/// Longer steps do not vote.
const VOTER_SIGNS: usize = 150;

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
    election.conventions.regulators = regulators(findings, prose);
    election.metric(prose);
    let is_gamma5_stated = election.statements(Axis::Gamma5);
    let is_sigma_stated = election.statements(Axis::Sigma);
    election.epsilon();
    // The other γ₅ would undo the author's own choice of ε.
    let is_epsilon_set = steps.iter().any(|step| step.options.epsilon0123.is_some());
    if !is_gamma5_stated
        && !is_epsilon_set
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
            match (Context { step, facts: self.facts, conventions: &settings }).find(false) {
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
            let options = Context { step, facts: self.facts, conventions: &settings }.options(&[]);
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
        let choice = vec![Assumption::new("define", definition)];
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

/// Those that the text states, or else the one that most proofs need.
fn regulators(findings: &[Finding], prose: &Prose) -> Vec<String> {
    let proofs = findings.iter().filter_map(|finding| match finding {
        Finding::Proof { assumptions, .. } => assumptions.iter().find_map(regulator),
        _ => None,
    });
    let needed: Vec<&str> = proofs.collect();
    let stated = if needed.is_empty() { return Vec::new() } else { prose.stated_regulators() };
    // Of equals, the last counts.
    let commonest = ["+", "+2", "-", "-2"]
        .into_iter()
        .max_by_key(|own| needed.iter().filter(|other| *other == own).count());
    if stated.is_empty() { commonest.into_iter().map(String::from).collect() } else { stated }
}
