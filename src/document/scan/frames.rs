//! The groups, environments and formulas that are open at one point of a document.
//!
//! Real documents are not always balanced, so a closer also closes whatever was left open
//! inside it, and one that matches nothing is ignored.

use smol_str::SmolStr;

use crate::document::{Piece, Site, WrittenFormula};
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

pub struct OpenFormula {
    pub written: WrittenFormula,
    /// Where the piece in progress starts; `None` within a text box.
    pub resumed: Option<u32>,
}

#[derive(Default)]
pub struct Frames {
    pub stack: Vec<Frame>,
    pub formulas: Vec<OpenFormula>,
    pub in_definition: bool,
    /// Whether a `$` stood alone in braces, as in the table column `>{$}c<{$}`.
    pub math_columns: bool,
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
