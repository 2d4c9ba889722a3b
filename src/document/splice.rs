//! Turns answers into edits of the source.

use std::sync::Arc;

use super::context::{Context, Formula, Neighbour, RowFacts, Rows, SplitPoints};
use super::placement::{Joints, Writer, needs_brackets};
use super::written_formula::WrittenFormula;
use super::{Call, Document, Format, Site};
use crate::diagnostic::Diagnostic;
use crate::engine::{Answer, Command, Dummies};
use crate::render::{LineTerms, Row, Width, width};
use crate::rope::Rope;
use crate::source::{Span, line_end, next_line};
use crate::syntax::lex;

/// The room for a row: the 345 pt of `article`, less an equation number and a margin of error.
pub const ROW_WIDTH: Width = 3000;
const RELATION_WIDTH: Width = 134;
const INDENT_WIDTH: Width = 100;
const BRACKETS_WIDTH: Width = 120;

#[derive(Debug)]
pub(super) enum Replacement {
    /// LaTeX, which must not run into its neighbours.
    Text(Rope),
    /// A `\diracset`, which must leave neither a blank line nor a join.
    Nothing,
}

#[derive(Debug)]
pub(super) struct Edit {
    pub span: Span,
    pub replacement: Replacement,
}

impl Edit {
    pub fn text(span: Span, text: &str) -> Self {
        let mut rope = Rope::default();
        rope.push(text);
        Self { span, replacement: Replacement::Text(rope) }
    }
}

/// A document with the edits that put its results in.
#[derive(Debug)]
pub struct Spliced<'a> {
    pub(super) document: &'a Document,
    /// Sorted by position.
    pub(super) edits: Vec<Edit>,
}

struct Splicer<'a> {
    document: &'a Document,
    answers: &'a [Arc<Answer>],
    edits: Vec<Edit>,
    faults: Vec<Diagnostic>,
    room: Width,
    /// The end of the last macro, and the bytes that results have added to its line.
    line: (Span, usize),
    /// The dummies of results inside definitions, which may turn up in any formula.
    roaming: Vec<Dummies>,
}

/// How a display that becomes a `split` is aligned.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Alignment {
    AtRelation,
    /// The left-hand side is too wide, and gets the first row to itself.
    BelowLeftSide,
    AtStart,
}

impl Document {
    /// `answers` has one entry for each call.
    pub(super) fn splice(&self, answers: &[Arc<Answer>]) -> Result<Spliced<'_>, Vec<Diagnostic>> {
        let mut edits: Vec<Edit> =
            self.settings.iter().map(|&span| Edit { span, replacement: Replacement::Nothing }).collect();
        edits.reserve(self.calls.len());
        let room = self.narrow.unwrap_or(ROW_WIDTH);
        let mut splicer = Splicer {
            document: self,
            answers,
            edits,
            faults: Vec::new(),
            room,
            line: (Span::NOWHERE, 0),
            roaming: Vec::new(),
        };
        let mut formulas: Vec<Option<&WrittenFormula>> = vec![None; self.calls.len()];
        self.formulas.iter().for_each(|formula| {
            formula.first_call().into_iter().for_each(|call| formulas[call] = Some(formula))
        });
        for (number, call) in self.calls.iter().enumerate() {
            match formulas[number] {
                Some(formula) => splicer.formula(&formula.analyse(self)),
                None if call.site == Site::Math => {}
                None => splicer.outside_math(number),
            }
        }
        // The sort is stable, so what is inserted at one point keeps its order.
        splicer.edits.sort_by_key(|edit| edit.span);
        if splicer.faults.is_empty() {
            Ok(Spliced { document: self, edits: splicer.edits })
        } else {
            Err(splicer.faults)
        }
    }
}

impl<'a> Splicer<'a> {
    fn is_latex(&self) -> bool {
        self.document.format == Format::Latex
    }

    /// Starts a replacement. In LaTeX the macro's line breaks come first, as comments, so that
    /// what follows the macro stays on the line of the result.
    fn writer(&self, call: &Call) -> Writer<'static> {
        let (span, sources) = (call.request.span, &self.document.sources);
        let between = Span { start: self.line.0.end, end: span.start.max(self.line.0.end) };
        let on_same_line =
            self.line.1 > 0 && line_end(sources.text(between), 0) == sources.text(between).len();
        let mut writer = Writer {
            rope: Rope::default(),
            line_load: if on_same_line { self.line.1 } else { 0 },
            line_break: self.is_latex().then_some("%\n"),
        };
        let kept = if call.request.command == Command::Check {
            Span { end: call.request.body.start, ..span }
        } else {
            span
        };
        if self.is_latex() {
            writer.rope.push(line_breaks(sources.text(kept)));
        }
        writer
    }

    fn finish(&mut self, call: &Call, writer: Writer) {
        self.line = (call.request.span, writer.line_load);
        self.edits.push(Edit { span: call.request.span, replacement: Replacement::Text(writer.rope) });
    }

    fn checked_text(&self, call: &'a Call) -> &'a [u8] {
        call.joined.as_deref().unwrap_or_else(|| self.document.sources.text(call.request.body))
    }

    fn left_side(&self, number: usize) -> Option<&'a str> {
        let request = &self.document.calls[number].request;
        (request.options.lhs && request.command != Command::Check)
            .then(|| self.answers[number].input.as_str())
    }

    /// The rows of a result, given the room on its first row, on later ones, and after it.
    fn rows(&self, number: usize, [first, later]: [Width; 2], after: Width) -> Vec<Row> {
        let (result, line_terms) =
            (&self.answers[number].result, self.document.calls[number].request.options.line_terms);
        // However wide the rest is, a row keeps room for a few terms.
        let room = [first.max(self.room / 4), later.max(self.room / 3)];
        let mut rows = result.rows(line_terms, room);
        let last = rows.len() - 1;
        if line_terms == LineTerms::Auto
            && rows[last].len() > 1
            && after < room[1] / 2
            && result.width(rows[last].clone()) + after > room[last.min(1)]
        {
            rows[last].end -= 1;
            rows.push(rows[last].end..rows[last].end + 1);
        }
        rows
    }

    fn formula(&mut self, formula: &Formula) {
        let calls = &self.document.calls;
        let mut pools: Vec<Dummies> = Vec::new();
        let leads_with_input =
            formula.calls[0].rows == Rows::Split && self.left_side(formula.calls[0].call).is_some();
        let left_width = match formula.split.and_then(|split| split.relation) {
            Some((_, before)) => Some(before),
            None => self
                .left_side(formula.calls[0].call)
                .filter(|_| leads_with_input)
                .map(|input| formula.calls[0].before + width(input.as_bytes())),
        };
        let mut alignment = if left_width.is_some() { Alignment::AtRelation } else { Alignment::AtStart };
        let mut plan = self.plan(formula, left_width.unwrap_or(0), 0);
        let is_auto = |context: &Context| calls[context.call].request.options.line_terms == LineTerms::Auto;
        let mut splits = formula.calls.iter().zip(&plan).any(|(context, (rows, overfull))| {
            context.rows == Rows::Split
                && (rows.len() > 1 || (*overfull && left_width.is_some() && is_auto(context)))
        });
        if let Some(left) = left_width.filter(|&left| splits && left > self.room * 2 / 5) {
            (alignment, plan) = (Alignment::BelowLeftSide, self.plan(formula, 0, left));
        } else {
            splits = formula
                .calls
                .iter()
                .zip(&plan)
                .any(|(context, (rows, _))| context.rows == Rows::Split && rows.len() > 1);
        }
        let mut relation = if alignment == Alignment::BelowLeftSide { r"\\ &" } else { "&" };
        match formula.split.filter(|_| splits) {
            Some(split) if self.open_split(split, alignment, relation) => {}
            _ => relation = "",
        }
        for (context, (rows, _)) in formula.calls.iter().zip(plan) {
            let (call, result) = (&calls[context.call], &self.answers[context.call].result);
            let mut writer = self.writer(call);
            if call.request.command == Command::Check {
                writer.push(self.checked_text(call));
                self.finish(call, writer);
                continue;
            }
            let has_ampersand = formula.rows[context.row].has_ampersand;
            let mut joints =
                if rows.len() > 1 { Joints::of(context, has_ampersand) } else { Joints::default() };
            writer.push(if context.needs_braces { "{" } else { "" });
            if let Some(input) = self.left_side(context.call) {
                if context.left != Neighbour::Free || context.right != Neighbour::Free {
                    let message =
                        "`lhs` prints an equation, which cannot be a factor or a term of this formula";
                    self.faults.push(Diagnostic::error(
                        call.request.span,
                        message,
                        "set lhs=false for this macro",
                    ));
                }
                if joints.start == "{}&" {
                    (relation, joints.start) = ("&", String::new());
                }
                writer.push(format!("{input} {}= ", std::mem::take(&mut relation)));
            }
            let dummies = self.dummies(&mut pools, Some(formula), context.call);
            writer.rows(
                result,
                &rows,
                &joints,
                needs_brackets(result, context.left, context.right),
                &dummies,
            );
            writer.push(if context.needs_braces { "}" } else { "" });
            self.finish(call, writer);
        }
    }

    /// The rows of each result in a formula, and whether its row is too wide even so. In a
    /// `split`, `aligned_at` is the width left of the alignment point, and `moved` is the width
    /// that has gone to a row of its own.
    fn plan(&self, formula: &Formula, aligned_at: Width, moved: Width) -> Vec<(Vec<Row>, bool)> {
        // The row in progress, where its last result started, and the width used there.
        let mut last: Option<(usize, Width, Width)> = None;
        let plan_one = |(at, context): (usize, &Context)| {
            let (call, result) = (&self.document.calls[context.call], &self.answers[context.call].result);
            let RowFacts { indent, width: row_width, .. } = formula.rows[context.row];
            let is_split = context.rows == Rows::Split;
            let mut used = match last {
                Some((row, before, used)) if row == context.row => {
                    used + context.before.saturating_sub(before)
                }
                _ => indent + context.before,
            };
            used += self.left_side(context.call).map_or(0, |input| width(input.as_bytes()) + RELATION_WIDTH);
            used = used.saturating_sub(if at == 0 { moved } else { 0 });
            if call.request.command == Command::Check {
                last = Some((context.row, context.before, used + width(self.checked_text(call))));
                return (Vec::new(), false);
            }
            used += if needs_brackets(result, context.left, context.right) { BRACKETS_WIDTH } else { 0 };
            let next = formula.calls.get(at + 1).filter(|next| next.row == context.row);
            let after = next.map_or(row_width, |next| next.before).saturating_sub(context.before);
            let later = match context.rows {
                Rows::Aligned => used,
                _ if is_split => aligned_at + INDENT_WIDTH,
                _ if formula.rows[context.row].has_ampersand => indent + INDENT_WIDTH,
                Rows::Further { environment, .. } if environment.layout.is_centred() => INDENT_WIDTH,
                _ => used,
            };
            let room = [used, later].map(|taken| self.room.saturating_sub(taken));
            let rows = if context.rows == Rows::Never {
                vec![result.whole()]
            } else {
                self.rows(context.call, room, after)
            };
            let end = result
                .width(rows[rows.len() - 1].clone())
                .saturating_add(if rows.len() > 1 { later } else { used })
                .min(4 * self.room);
            last = Some((context.row, context.before, end));
            (rows, end.saturating_add(after) > self.room)
        };
        formula.calls.iter().enumerate().map(plan_one).collect()
    }

    /// Returns whether the alignment point is still to be written, by a result with `lhs`.
    fn open_split(&mut self, split: SplitPoints, alignment: Alignment, relation: &str) -> bool {
        if let Some([open, close]) = split.dollars {
            self.edits.extend([Edit::text(open, r"\["), Edit::text(close, r"\]")]);
        }
        self.edits.push(Edit::text(
            split.begin,
            if alignment == Alignment::AtRelation { r"\begin{split}" } else { r"\begin{split}&" },
        ));
        self.edits.extend(split.relation.map(|(span, _)| Edit::text(span, relation)));
        self.edits.push(Edit::text(split.end, r"\end{split}"));
        split.relation.is_none() && alignment != Alignment::AtStart
    }

    /// Names for a result's dummies from the pool of its letter, which is made on first need.
    fn dummies(&self, pools: &mut Vec<Dummies>, formula: Option<&Formula>, number: usize) -> Vec<String> {
        let (count, calls) = (self.answers[number].result.dummies.len(), &self.document.calls);
        if count == 0 {
            return Vec::new();
        }
        let letter = &calls[number].request.options.dummy;
        let at = pools.iter().position(|pool| pool.letter() == letter).unwrap_or_else(|| {
            let mut pool = Dummies::new(letter);
            self.roaming.iter().for_each(|roaming| pool.start_after(roaming));
            let others = formula
                .iter()
                .flat_map(|formula| &formula.calls)
                .map(|context| context.call)
                .filter(|&other| other != number);
            for number in others.chain([number]) {
                calls[number].request.tokens().iter().for_each(|tokens| pool.avoid(tokens));
            }
            formula.into_iter().for_each(|formula| pool.avoid_numbered(&formula.numbered));

            if calls[number].site == Site::Unknown {
                let lines = self
                    .document
                    .sources
                    .files()
                    .iter()
                    .flat_map(|file| file.bytes.split(|&byte| byte == b'\n'));
                lines.for_each(|line| pool.avoid(&lex(line, Span::NOWHERE)));
            }
            pools.push(pool);
            pools.len() - 1
        });
        pools[at].take(count)
    }

    /// Inline math if the result is one row, and otherwise a display of its own.
    fn outside_math(&mut self, number: usize) {
        let (call, result) = (&self.document.calls[number], &self.answers[number].result);
        let mut writer = self.writer(call);
        let is_unknown = call.site == Site::Unknown;
        let [mut open, mut close] = if is_unknown { [r"\ensuremath{", "}"] } else { ["$", "$"] };
        if call.request.command == Command::Check {
            for piece in [open.as_bytes(), self.checked_text(call), close.as_bytes()] {
                writer.push(piece);
            }
            return self.finish(call, writer);
        }
        let input = self.left_side(number);
        let left = input.map_or(0, |input| width(input.as_bytes()) + RELATION_WIDTH);
        let mut rows = vec![result.whole()];
        let mut lead = input.map_or(String::new(), |input| format!("{input} = "));
        if call.site == (Site::Text { boxed: false }) {
            let indent = if left > self.room * 2 / 5 { RELATION_WIDTH } else { left };
            if self.rows(number, [self.room.saturating_sub(left); 2], 0).len() > 1 {
                rows = self.rows(number, [self.room - indent; 2], 0);
                [open, close] = if self.is_latex() {
                    [r"\[\begin{split}", r"\end{split}\]"]
                } else {
                    [r"$$\begin{split}", r"\end{split}$$"]
                };
                lead = input.map_or("&".into(), |input| {
                    if indent == left { format!("{input} &= ") } else { format!(r"&{input} \\ &= ") }
                });
            }
        }
        let mut pools = if is_unknown { std::mem::take(&mut self.roaming) } else { Vec::new() };
        let dummies = self.dummies(&mut pools, None, number);
        if is_unknown {
            self.roaming = pools;
        }
        writer.push(open);
        writer.push(lead);
        let bracketed =
            is_unknown && input.is_none() && needs_brackets(result, Neighbour::Operator, Neighbour::Factor);
        writer.rows(result, &rows, &Joints::split(), bracketed, &dummies);
        writer.push(close);
        self.finish(call, writer);
    }
}

/// A comment for each line break of `text`, with the text's own line ends.
pub(super) fn line_breaks(text: &[u8]) -> Vec<u8> {
    let (mut breaks, mut at) = (Vec::new(), line_end(text, 0));
    while at < text.len() {
        let next = next_line(text, at);
        breaks.push(b'%');
        breaks.extend(&text[at..next]);
        at = line_end(text, next);
    }
    breaks
}
