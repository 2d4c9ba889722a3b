//! Checks the equations of a document that has no macro of ours.
//!
//! | stage | files |
//! |---|---|
//! | formulas to steps | `layout`, `cut`, `steps` |
//! | what the document says | `facts`, `prose`, `conventions` |
//! | the search for a proof | `prove`, with `readings`, `shells`, `respell`, `shared`, `derivatives` and `components` |
//! | false, or only unproved | `blame` |
//! | what the user sees | `report` |

mod blame;
mod components;
mod conventions;
mod cut;
mod derivatives;
mod facts;
mod layout;
mod notation;
mod phrase;
mod prose;
mod prove;
mod readings;
mod report;
mod respell;
mod shared;
mod shells;
mod steps;

use std::sync::atomic::Ordering;

pub use report::{Audit, Verdict};
pub use steps::Collector;

use crate::document::Progress;
use crate::engine::Assumption;
use crate::parallel::{self, cores};
use crate::source::Sources;
use blame::{Blame, blame, sums_at_one_height};
use conventions::Conventions;
use facts::Facts;
use prose::Prose;
use prove::{Finding, Prover};
use report::Entry;
use steps::Step;

impl Collector {
    pub fn audit(self, sources: &Sources, progress: &Progress) -> Audit {
        let (steps, facts, mut prose) = (&self.steps, &self.facts, Prose::new(sources));
        progress.total.store(steps.len(), Ordering::Relaxed);
        let findings = parallel::map(steps, cores, |_, step| {
            let finding = Prover { step, facts, conventions: &[] }.find(true);
            progress.done.fetch_add(1, Ordering::Relaxed);
            finding
        });
        let is_careless = |(step, finding): &(&Step, &Finding)| {
            step.sides.as_ref().is_ok_and(|sides| sums_at_one_height(finding, sides))
        };
        prose.ignores_heights =
            steps.iter().zip(&findings).filter(is_careless).count() * 20 > steps.len().max(20);
        let conventions = conventions::infer(steps, &findings, facts, &prose);
        let entries = parallel::map(steps, cores, |at, step| {
            conclude(step, &findings[at], facts, &conventions, &prose)
        });
        Audit { entries, conventions: conventions.all() }
    }
}

/// `usual` is the finding under the default conventions.
fn conclude(step: &Step, usual: &Finding, facts: &Facts, conventions: &Conventions, prose: &Prose) -> Entry {
    let settings = conventions.of(step);
    let prover = Prover { step, facts, conventions: &settings };
    let is_changed =
        !settings.is_empty() && (!matches!(usual, Finding::Unread(_)) || settings[0].key == "signature");
    let own = is_changed.then(|| prover.find(true));
    let entry = |verdict, message: String, assumptions: &[Assumption]| Entry {
        span: step.equals,
        verdict,
        message,
        options: report::options(&[&settings, assumptions].concat()),
        is_opposed: false,
    };
    let finding = own.as_ref().unwrap_or(usual);
    if let Finding::Proof { assumptions, remark } = finding {
        let verdict = if conventions.is_defined_by(step) { Verdict::Definition } else { Verdict::Proved };
        return entry(verdict, (*remark).into(), assumptions);
    } else if step.name.is_some() {
        return entry(Verdict::Definition, String::new(), &[]);
    } else if !matches!(usual, Finding::Unread(_))
        && let Some((axis, choice)) = conventions.rival_for(step, facts)
    {
        let with = if choice.is_empty() { "the usual one".into() } else { report::options(&choice) };
        let message =
            format!("it needs another {} than the rest of the document: it holds with {with}", axis.name());
        return Entry { is_opposed: true, ..entry(Verdict::Unproved, message, &[]) };
    }
    match (finding, &step.sides) {
        (Finding::Failure, Ok(sides)) => match blame(&prover, prose, conventions, sides) {
            Blame::False { message, assumptions } => entry(Verdict::False, message, &assumptions),
            Blame::Unproved(message) => entry(Verdict::Unproved, message, &[]),
            Blame::Unread(reason) => entry(Verdict::Unread, reason, &[]),
        },
        (Finding::Conditional(message), _) => entry(Verdict::Unproved, message.clone(), &[]),
        (Finding::Unread(reason), _) | (_, Err(reason)) => {
            entry(Verdict::Unread, layout::explained(reason), &[])
        }
        (Finding::Proof { .. }, _) => unreachable!("a proof has its verdict"),
    }
}
