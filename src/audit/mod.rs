//! Checks the equations of a document that has no macro of ours.
//!
//! | stage | files |
//! |---|---|
//! | formulas to steps | `layout`, `cut`, `steps` |
//! | what the document says | `facts`, `prose`, `conventions`, `election` |
//! | the search for a proof | `claim` and `prove`, with `readings`, `shells`, `respell`, `shared`, `derivatives` and `components` |
//! | false, or only unproved | `blame` |
//! | what the user sees | `report` |

mod blame;
mod claim;
mod components;
mod conventions;
mod cut;
mod derivatives;
mod election;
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
use claim::Context;
use conventions::Conventions;
use facts::Facts;
use prose::Prose;
use prove::Finding;
use report::Entry;
use steps::Step;

impl Collector {
    pub fn audit(self, sources: &Sources, progress: &Progress) -> Audit {
        let (steps, facts, mut prose) = (&self.steps, &self.facts, Prose::new(sources));
        progress.total.store(steps.len(), Ordering::Relaxed);
        let findings = parallel::map(steps, cores, |_, step| {
            let finding = Context { step, facts, conventions: &[] }.find(true);
            progress.done.fetch_add(1, Ordering::Relaxed);
            finding
        });
        let is_careless = |(step, finding): &(&Step, &Finding)| {
            matches!(finding, Finding::Failure) && step.sides.as_ref().is_ok_and(sums_at_one_height)
        };
        prose.ignores_heights =
            steps.iter().zip(&findings).filter(is_careless).count() * 20 > steps.len().max(20);
        let conventions = election::infer(steps, &findings, facts, &prose);
        let entries = parallel::map(steps, cores, |at, step| {
            conclude(step, &findings[at], facts, &conventions, &prose)
        });
        Audit { entries, conventions: conventions.all() }
    }
}

/// `usual` is the finding under the default conventions.
fn conclude(step: &Step, usual: &Finding, facts: &Facts, conventions: &Conventions, prose: &Prose) -> Entry {
    let settings = conventions.of(step);
    let context = Context { step, facts, conventions: &settings };
    let is_changed =
        !settings.is_empty() && (!matches!(usual, Finding::Unread(_)) || settings[0].key == "signature");
    let own = is_changed.then(|| context.find(true));
    let entry = |verdict, message: String, assumptions: &[Assumption]| Entry {
        span: step.equals,
        verdict,
        message,
        options: Assumption::listed(&[&settings, assumptions].concat()),
        is_opposed: false,
    };
    let finding = own.as_ref().unwrap_or(usual);
    let opposed = |what: &str, with: &str| {
        let message = format!("it needs another {what} than the rest of the document: it holds with {with}");
        Entry { is_opposed: true, ..entry(Verdict::Unproved, message, &[]) }
    };
    if let Finding::Proof { assumptions, remark } = finding {
        if let Some(dimension) = conventions.other_dimension(assumptions) {
            return opposed("dimension", &dimension.to_string());
        }
        let verdict = if conventions.is_defined_by(step) { Verdict::Definition } else { Verdict::Proved };
        return entry(verdict, (*remark).into(), assumptions);
    } else if step.name.is_some() {
        return entry(Verdict::Definition, String::new(), &[]);
    } else if !matches!(usual, Finding::Unread(_))
        && let Some((axis, choice)) = conventions.rival_for(step, facts)
    {
        let with = if choice.is_empty() { "the usual one".into() } else { Assumption::listed(&choice) };
        return opposed(axis.name(), &with);
    }
    match (finding, &step.sides) {
        (Finding::Failure, Ok(sides)) => match blame(&context, prose, conventions, sides) {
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

/// Audits any text, as LaTeX and as Markdown. Every step must point at a place in it.
#[cfg(fuzzing)]
pub fn fuzz(bytes: &[u8]) {
    use crate::document::{Format, NoFiles, scan_formulas};
    for format in [Format::Latex, Format::Markdown] {
        let (mut collector, main) = (Collector::default(), ("fuzz", None, bytes.to_vec()));
        let document = scan_formulas(main, format, Default::default(), &mut NoFiles, &mut |formula| {
            collector.add(formula)
        });
        let audit = collector.audit(&document.sources, &Progress::default());
        assert!(audit.entries.iter().all(|entry| !document.sources.text(entry.span).is_empty()));
        audit.render(&document.sources, Default::default(), true);
    }
}
