//! Decides whether a step without a proof is false. A false alarm costs more than a missed error,
//! so whatever the text may have said in words counts for the author.

mod case;
mod circumstances;
mod excuses;
mod indices;

pub use indices::sums_at_one_height;

use super::claim::{Context, equation};
use super::conventions::Conventions;
use super::phrase::Phrase;
use super::prose::Prose;
use crate::engine::{self, Assumption, Cause, Refusal, Verdict};
use case::Case;
use excuses::Failed;

/// The difference of a longer step is worked out only if it may be false.
const DESCRIBED_SIGNS: usize = 100;

pub enum Blame {
    False { message: String, assumptions: Vec<Assumption> },
    Unproved(String),
    Unread(String),
}

/// For a step that is read and fails, or whose indices are at fault.
pub fn blame(context: &Context, prose: &Prose, conventions: &Conventions, sides: &[Phrase; 2]) -> Blame {
    let claim = context.claim(sides.each_ref().map(Phrase::tokens), &[]);
    let both = equation(&claim.sides);
    let case = Case::new(context, prose, &claim, &both);
    let circumstance = case.circumstance(conventions);
    if let Some(reason) = circumstance.filter(|_| claim.length() > DESCRIBED_SIGNS) {
        return Blame::Unproved(format!("its sides differ; {reason}"));
    }
    let assumptions = with_dimension(&case, context.with_momenta(&claim));
    let options = context.options(&assumptions);
    let judged =
        engine::read(&both, &options).and_then(|table| Ok((engine::judge_as_given(&both, &options)?, table)));
    let (failure, excuse) = match judged {
        Err(refusal) => return refused(&case, refusal, circumstance.is_none().then_some(assumptions)),
        Ok((Verdict::Proved { .. }, _)) => {
            return Blame::Unproved("it holds only on a doubtful reading".into());
        }
        Ok((Verdict::NotProved(failure, ground), _)) => (failure, Some(ground.to_string())),
        Ok((Verdict::False(failure), table)) => {
            let failed = Failed { case: &case, failure: &failure, table: &table, assumptions: &assumptions };
            let excuse = circumstance.map(String::from).or_else(|| failed.excuse());
            (failure, excuse)
        }
    };
    let account = failure.describe_sides(["the left side", "the right side"]);
    match excuse {
        Some(reason) => Blame::Unproved(format!("{account}; {reason}")),
        None => Blame::False { message: account, assumptions },
    }
}

/// Adds the likeliest dimension. All the others have been tried.
fn with_dimension(case: &Case, mut assumptions: Vec<Assumption>) -> Vec<Assumption> {
    if let Ok(table) = engine::read(case.both, &case.context.options(&assumptions)) {
        let mut answers = table.questions().iter().map(|question| &question.answers[0]);
        let is_dimension = |answer: &&Vec<Assumption>| {
            answer[0].key == "dimension" && answer[0].value.starts_with(['d', 'D', '4'])
        };
        assumptions.extend(answers.find(is_dimension).into_iter().flatten().cloned());
    }
    assumptions
}

/// `reading` is `None` if the circumstances keep the step from being false.
fn refused(case: &Case, refusal: Refusal, reading: Option<Vec<Assumption>>) -> Blame {
    let message = refusal.diagnostic.message;
    let is_careless = case.prose.ignores_heights
        || case.claim.sides.iter().any(|side| indices::has_pair_at_one_height(side));
    match (refusal.cause, reading) {
        (Cause::Heights, _) if is_careless => {
            Blame::Unproved(format!("{message}; the author may not mind heights"))
        }
        (Cause::FreeIndices | Cause::Heights, Some(assumptions)) if case.shows_all_indices() => {
            Blame::False { message: format!("its indices do not match: {message}"), assumptions }
        }
        _ => Blame::Unread(message),
    }
}
