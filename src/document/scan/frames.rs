//! The groups, environments and formulas that are open at one point of a document.
//!
//! Real documents are not always balanced, so a closer also closes whatever was left open
//! inside it, and one that matches nothing is ignored.

use smol_str::SmolStr;

use super::Scanner;
use crate::document::environments::Environment;
use crate::document::written_formula::{Piece, WrittenFormula};
use crate::document::{Format, Site};
use crate::source::Span;

/// How far down the stack a closer looks for its partner.
const REACH: usize = 32;

/// What ends a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Closer {
    Brace,
    EndGroup,
    Dollar,
    DoubleDollar,
    /// `\]`, `\)`, the `\end` of a math environment, or a shorthand for one of them.
    Math,
    Environment(SmolStr),
}

/// What a frame inherits from those around it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    pub math: bool,
    /// No display can stand here.
    pub boxed: bool,
    pub in_table: bool,
    /// Inside an argument of a command, which may never be run.
    pub conditional: bool,
}

pub struct Frame {
    pub closer: Closer,
    pub mode: Mode,
    /// Whether definitions end with the frame.
    pub scoped: bool,
    pub starts_formula: bool,
}

struct OpenFormula {
    written: WrittenFormula,
    /// Where the piece in progress starts; `None` within a text box.
    resumed: Option<u32>,
}

#[derive(Default)]
pub struct Frames {
    stack: Vec<Frame>,
    formulas: Vec<OpenFormula>,
    pub in_definition: bool,
    /// Whether a `$` stood alone in braces, as in the table column `>{$}c<{$}`.
    math_columns: bool,
}

impl Frames {
    pub fn mode(&self) -> Mode {
        self.stack.last().map_or_else(Mode::default, |frame| frame.mode)
    }

    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    pub fn innermost(&self) -> Option<&Closer> {
        self.stack.last().map(|frame| &frame.closer)
    }

    /// What ends the innermost formula.
    pub fn formula_closer(&self) -> Option<&Closer> {
        self.stack.iter().rev().take(REACH).find(|frame| frame.starts_formula).map(|frame| &frame.closer)
    }

    pub fn site(&self) -> Site {
        match self.mode() {
            Mode { math: true, .. } => Site::Math,
            Mode { in_table: true, .. } if self.math_columns => Site::Unknown,
            Mode { boxed, .. } => Site::Text { boxed },
        }
    }

    /// The depth at which `closer` would leave the stack.
    pub fn find(&self, closer: &Closer) -> Option<usize> {
        let from_top = self.stack.iter().rev().take(REACH).position(|frame| frame.closer == *closer)?;
        Some(self.stack.len() - 1 - from_top)
    }

    /// Ends the current formula's piece in progress.
    pub fn pause(&mut self, at: Span) {
        if let Some(formula) = self.formulas.last_mut()
            && let Some(start) = formula.resumed.take()
        {
            formula.written.pieces.push(Piece::Source(Span { start, end: at.start.max(start) }));
        }
    }

    pub fn resume(&mut self, at: Span) {
        let is_math = self.mode().math;
        if let Some(formula) = self.formulas.last_mut().filter(|_| is_math) {
            formula.resumed.get_or_insert(at.start);
        }
    }

    /// Leaves `span` out of the current formula, and puts a call in its place.
    pub fn interrupt(&mut self, span: Span, call: Option<usize>) {
        self.pause(span);
        if let Some((formula, call)) = self.formulas.last_mut().zip(call) {
            formula.written.pieces.push(Piece::Call(call, span));
        }
        self.resume(span.after());
    }
}

impl Scanner<'_> {
    /// `opener` is the text that opens the frame.
    pub(super) fn open(&mut self, frame: Frame, opener: Span) {
        if frame.scoped {
            self.definitions.begin_group();
        }
        if self.frames.mode().math && !frame.mode.math {
            self.frames.pause(opener.after());
        }
        self.frames.stack.push(frame);
    }

    pub(super) fn open_formula(&mut self, closer: Closer, implied: Environment, opener: Span) {
        // Markdown renderers let a definition outlive its formula.
        let scoped = self.document.format == Format::Latex;
        let written = WrittenFormula {
            implied,
            between_double_dollars: closer == Closer::DoubleDollar,
            pieces: Default::default(),
            expanded: None,
        };
        self.open(
            Frame {
                closer,
                mode: Mode { math: true, boxed: true, ..self.frames.mode() },
                scoped,
                starts_formula: true,
            },
            opener,
        );
        self.frames.formulas.push(OpenFormula { written, resumed: Some(opener.start) });
    }

    /// Closes the innermost frame that `closer` ends, whose text is at `span`.
    pub(super) fn close(&mut self, closer: &Closer, span: Span) {
        if let Some(depth) = self.frames.find(closer) {
            self.frames.math_columns |=
                *closer == Closer::Brace && self.frames.innermost() == Some(&Closer::Dollar);
            self.close_to(depth + 1, span.before());
            self.close_to(depth, span);
        }
    }

    pub(super) fn close_to(&mut self, depth: usize, span: Span) {
        while self.frames.stack.len() > depth
            && let Some(frame) = self.frames.stack.pop()
        {
            if frame.starts_formula {
                self.frames.pause(span.after());
                match self.frames.formulas.pop().map(|formula| formula.written) {
                    Some(mut written) if written.first_call().is_some() => {
                        written.expand(&self.document, &self.definitions, self.options.slash.as_deref());
                        self.document.formulas.push(written);
                    }
                    Some(written) => self.announce(&written),
                    None => {}
                }
            } else if !frame.mode.math {
                self.frames.resume(span);
            }
            if frame.scoped {
                self.definitions.end_group();
            }
        }
    }
}
