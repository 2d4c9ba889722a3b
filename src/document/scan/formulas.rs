//! Hands the formulas of a document to an audit, with the author's macros expanded.

use std::sync::Arc;

use super::{FoundFormula, Scanner};
use crate::document::environments::Layout;
use crate::document::written_formula::without_quote_marks;
use crate::document::{Format, Piece, WrittenFormula};
use crate::engine::Options;
use crate::syntax::{Token, expand_briefly, lex};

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
