//! Hands the formulas of a document to an audit, with the author's macros expanded.

use std::sync::Arc;

use super::Scanner;
use crate::diagnostic::Diagnostic;
use crate::document::Format;
use crate::document::environments::Layout;
use crate::document::written_formula::{Piece, WrittenFormula, without_quote_marks};
use crate::engine::Options;
use crate::source::Span;
use crate::syntax::{Token, expand_briefly, lex};

pub struct FoundFormula {
    /// With its delimiters and the content of its text boxes.
    pub tokens: Vec<Token>,
    pub span: Span,
    pub is_display: bool,
    pub options: Arc<Options>,
    /// Why the author's macros are still in it.
    pub fault: Option<Diagnostic>,
}

pub(super) struct Listener<'a> {
    call: &'a mut dyn FnMut(FoundFormula),
    /// The options last met, and the same with the author's macros expanded.
    options: Option<[Arc<Options>; 2]>,
}

impl<'a> Listener<'a> {
    pub fn new(call: &'a mut dyn FnMut(FoundFormula)) -> Self {
        Self { call, options: None }
    }
}

impl Scanner<'_> {
    pub(super) fn announce(&mut self, written: &WrittenFormula) {
        let Some(listener) = self.listener.as_mut().filter(|_| !self.packages.is_inside) else { return };
        let (Some(Piece::Source(first)), Some(Piece::Source(last))) =
            (written.pieces.first(), written.pieces.last())
        else {
            return;
        };
        let (span, is_display) = (first.to(*last), written.implied.layout != Layout::Inline);
        let (text, slash) = (self.document.sources.text(span), self.options.slash.as_deref());
        if !is_display && !text.contains(&b'=') && !text.contains(&b'\\') {
            return;
        }
        let plain = match self.document.format {
            Format::Markdown => lex(&without_quote_marks(text), span),
            Format::Latex => lex(text, span),
        };
        let expand = |tokens: &[Token]| expand_briefly(tokens.to_vec(), &self.definitions, slash);
        let (tokens, fault) = match expand(&plain) {
            Ok(tokens) => (tokens, None),
            Err(fault) => (plain, Some(fault)),
        };
        listener.options.take_if(|[written, _]| !Arc::ptr_eq(written, &self.options));
        let [_, options] = listener.options.get_or_insert_with(|| {
            let lists = self.options.lists.try_map(expand).unwrap_or_else(|_| self.options.lists.clone());
            [Arc::clone(&self.options), Arc::new(Options { lists, ..Options::clone(&self.options) })]
        });
        (listener.call)(FoundFormula { tokens, span, is_display, options: Arc::clone(options), fault });
    }
}
