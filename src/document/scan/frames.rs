//! The groups, environments and formulas that are open at one point of a document.
//!
//! Real documents are not always balanced, so a closer also closes whatever was left open
//! inside it, and one that matches nothing is ignored.

use std::borrow::Cow;

use smallvec::SmallVec;
use smol_str::{SmolStr, format_smolstr};

use super::Scanner;
use crate::document::context::Formula;
use crate::document::environments::Environment;
use crate::document::marks::{CALL, is_call, marks};
use crate::document::{Format, Site};
use crate::engine::numbered_letters;
use crate::source::Span;
use crate::syntax::{Gap, Token, lex_into, try_expand};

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

enum Piece {
    Source(Span),
    Call(usize, Span),
}

struct OpenFormula {
    implied: Environment,
    pieces: SmallVec<[Piece; 3]>,
    /// Where the piece in progress starts; `None` within a text box.
    resumed: Option<u32>,
    has_call: bool,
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
            formula.pieces.push(Piece::Source(Span { start, end: at.start.max(start) }));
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
            formula.pieces.push(Piece::Call(call, span));
            formula.has_call = true;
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

    /// `implied` is the formula's layout, should its own tokens not show one.
    pub(super) fn open_formula(&mut self, closer: Closer, implied: Environment, opener: Span) {
        // Markdown renderers let a definition outlive its formula.
        let scoped = self.document.format == Format::Latex;
        self.open(
            Frame {
                closer,
                mode: Mode { math: true, boxed: true, ..self.frames.mode() },
                scoped,
                starts_formula: true,
            },
            opener,
        );
        self.frames.formulas.push(OpenFormula {
            implied,
            pieces: SmallVec::new(),
            resumed: Some(opener.start),
            has_call: false,
        });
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
                if let Some(formula) = self.frames.formulas.pop().filter(|formula| formula.has_call) {
                    self.analyse(formula, frame.closer == Closer::DoubleDollar);
                }
            } else if !frame.mode.math {
                self.frames.resume(span);
            }
            if frame.scoped {
                self.definitions.end_group();
            }
        }
    }

    fn analyse(&mut self, open: OpenFormula, in_dollars: bool) {
        let mut tokens = Vec::with_capacity(64);
        for piece in &open.pieces {
            match *piece {
                Piece::Source(span) => lex_into(&self.markdown_aware_text(span), span, &mut tokens),
                Piece::Call(number, span) => {
                    tokens.push(Token { text: format_smolstr!("{CALL}{number}"), span, gap: Gap::None })
                }
            }
        }
        // The author's macros may hide a sign, a row break or an index. If one of them drops or
        // repeats a call, the formula is taken as written.
        let calls = |tokens: &[Token]| {
            tokens.iter().filter(|token| is_call(token)).map(|token| token.span).collect::<Vec<_>>()
        };
        if self.definitions.apply_to(&tokens) {
            let expanded = try_expand(tokens.clone(), &self.definitions, self.options.slash.as_deref());
            tokens = expanded.filter(|expanded| calls(expanded) == calls(&tokens)).unwrap_or(tokens);
        }
        let marks = marks(&tokens, |name| self.shorthands.environment(name));
        let has_dollars = tokens.first().is_some_and(|token| token.is("$"));
        let mut formula = Formula::analyse(numbered_letters(&tokens), &marks, open.implied);
        if has_dollars && self.document.format == Format::Latex {
            formula.replace_dollars(in_dollars.then(|| [marks[0].0.span, marks[marks.len() - 1].0.span]));
        }
        self.document.formulas.push(formula);
    }

    /// The text of a formula, without the `>` that start its lines in a Markdown quote.
    fn markdown_aware_text(&self, span: Span) -> Cow<'_, [u8]> {
        let mut text = Cow::from(self.document.sources.text(span));
        if self.document.format == Format::Markdown {
            let mut in_prefix = false;
            for byte in text.to_mut() {
                in_prefix = matches!(*byte, b'\n' | b'\r') || (in_prefix && b" \t>".contains(byte));
                if in_prefix && *byte == b'>' {
                    *byte = b' ';
                }
            }
        }
        text
    }
}
