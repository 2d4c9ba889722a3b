//! The verdicts of a document, and how they are shown.

use std::fmt::Write;

use serde_json::json;

use crate::diagnostic::{Diagnostic, Message, MessageFormat, json_line, locate, printable};
use crate::engine::Assumption;
use crate::rope::Rope;
use crate::source::{Sources, Span};

/// How many steps are given their places at a time, which bounds the memory for that.
const BATCH: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    False,
    Unproved,
    Definition,
    Unread,
}

impl Verdict {
    const ALL: [Self; 5] = [Self::Proved, Self::False, Self::Unproved, Self::Definition, Self::Unread];

    fn name(self) -> &'static str {
        ["proved", "false", "unproved", "definition", "unread"][self as usize]
    }
}

pub struct Entry {
    /// The equals sign.
    pub span: Span,
    pub verdict: Verdict,
    pub message: String,
    /// What was inferred for this step, as `\diracset` takes it.
    pub options: String,
    /// Whether it needs another convention than the rest of the document.
    pub is_opposed: bool,
}

pub struct Audit {
    /// In reading order.
    pub(super) entries: Vec<Entry>,
    pub(super) conventions: Vec<Assumption>,
}

impl Entry {
    fn diagnostic(&self) -> Diagnostic {
        let Self { span, message, options, .. } = self;
        let hint = if options.is_empty() { String::new() } else { format!("it is read with {options}") };
        match self.verdict {
            Verdict::False => Diagnostic::error(*span, format!("this step is false: {message}"), hint),
            _ => Diagnostic::warning(*span, format!("this step is unproved: {message}"), hint),
        }
    }

    fn is_shown(&self) -> bool {
        self.verdict == Verdict::False || self.is_opposed
    }

    fn render(&self, located: &Message, format: MessageFormat) -> String {
        let place = located.place.as_ref();
        if format == MessageFormat::Json {
            return json_line(&json!({
                "file": place.map(|place| &place.file),
                "line": place.map(|place| place.line),
                "column": place.map(|place| place.column),
                "verdict": self.verdict.name(),
                "options": self.options,
                "message": self.message,
            }));
        } else if self.is_shown() {
            return located.render(format);
        }
        let mut line = place
            .map_or_else(String::new, |place| format!("{}:{}:{}: ", place.file, place.line, place.column));
        line += self.verdict.name();
        let shown_options = if self.verdict == Verdict::Proved { self.options.as_str() } else { "" };
        for (joint, part) in [(": ", self.message.as_str()), (", with ", shown_options)] {
            if !part.is_empty() {
                let _ = write!(line, "{joint}{}", printable(part));
            }
        }
        line + "\n"
    }
}

impl Audit {
    pub fn count(&self, verdict: Verdict) -> usize {
        self.entries.iter().filter(|entry| entry.verdict == verdict).count()
    }

    /// How many steps need another convention than the rest of the document.
    pub fn opposed(&self) -> usize {
        self.entries.iter().filter(|entry| entry.is_opposed).count()
    }

    pub fn summary(&self) -> String {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        let counts = Verdict::ALL.map(|verdict| {
            let count = self.count(verdict);
            format!(
                "{count} {}{}",
                verdict.name(),
                if verdict == Verdict::Definition { plural(count) } else { "" }
            )
        });
        format!("{} step{}: {}", self.entries.len(), plural(self.entries.len()), counts.join(", "))
    }

    /// The false steps, or with `is_verbose` all, and then the conventions and the counts.
    pub fn render(&self, sources: &Sources, format: MessageFormat, is_verbose: bool) -> Rope {
        let is_json = format == MessageFormat::Json;
        let shown: Vec<&Entry> =
            self.entries.iter().filter(|entry| is_json || is_verbose || entry.is_shown()).collect();
        let mut text = Rope::default();
        for batch in shown.chunks(BATCH) {
            let located = locate(batch.iter().map(|entry| entry.diagnostic()).collect(), sources);
            batch.iter().zip(&located).for_each(|(entry, place)| text.push(entry.render(place, format)));
        }
        if !is_json {
            if !self.conventions.is_empty() {
                text.push(format!(
                    "conventions inferred: \\diracset<{}>\n",
                    printable(&Assumption::listed(&self.conventions))
                ));
            }
            text.push(self.summary() + "\n");
        }
        text
    }
}
