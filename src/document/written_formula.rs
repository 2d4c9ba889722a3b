//! The tokens of a formula as the scan found it.

use std::borrow::Cow;

use smol_str::format_smolstr;

use super::context::Formula;
use super::marks::{CALL, is_call, marks};
use super::{Document, Format, Piece, WrittenFormula};
use crate::engine::{Command, numbered_letters};
use crate::source::Span;
use crate::syntax::{Definitions, Gap, Token, expand_briefly, lex, lex_into};

impl WrittenFormula {
    pub fn first_call(&self) -> Option<usize> {
        self.pieces
            .iter()
            .find_map(|piece| if let Piece::Call(number, _) = piece { Some(*number) } else { None })
    }

    fn tokens(&self, document: &Document) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(24);
        for piece in &self.pieces {
            match *piece {
                Piece::Source(span) if document.format == Format::Markdown => {
                    lex_into(&without_quote_marks(document.sources.text(span)), span, &mut tokens);
                }
                Piece::Source(span) => lex_into(document.sources.text(span), span, &mut tokens),
                Piece::Call(number, span) => {
                    tokens.push(Token { text: format_smolstr!("{CALL}{number}"), span, gap: Gap::None });
                    if document.calls[number].request.command == Command::Check {
                        tokens.extend(row_signs(
                            document.sources.text(document.calls[number].request.body),
                            span,
                        ));
                    }
                }
            }
        }
        // GitHub's inline math stands between $` and `$.
        if let [dollar, first, .., last, _] = tokens.as_slice()
            && document.format == Format::Markdown
            && dollar.is("$")
            && first.is("`")
            && last.is("`")
        {
            tokens.remove(tokens.len() - 2);
            tokens.remove(1);
        }
        tokens
    }

    /// The author's macros may hide a sign, a row break or an index. If one of them drops or
    /// repeats a call, the formula is taken as written.
    pub fn expand(&mut self, document: &Document, definitions: &Definitions, slash: Option<&str>) {
        let tokens = (!definitions.is_empty()).then(|| self.tokens(document));
        let Some(tokens) = tokens.filter(|tokens| definitions.apply_to(tokens)) else { return };
        let calls = |tokens: &[Token]| {
            tokens.iter().filter(|token| is_call(token)).map(|token| token.span).collect::<Vec<_>>()
        };
        let written = calls(&tokens);
        self.expanded =
            expand_briefly(tokens, definitions, slash).ok().filter(|expanded| calls(expanded) == written);
    }

    pub fn analyse(&self, document: &Document) -> Formula {
        let tokens =
            self.expanded.as_deref().map_or_else(|| Cow::Owned(self.tokens(document)), Cow::Borrowed);
        let marks = marks(&tokens, |name| document.environments.get(name));
        let mut formula = Formula::analyse(numbered_letters(&tokens), &marks, self.implied);
        if tokens.first().is_some_and(|token| token.is("$")) && document.format == Format::Latex {
            formula.replace_dollars(
                self.between_double_dollars.then(|| [marks[0].0.span, marks[marks.len() - 1].0.span]),
            );
        }
        formula
    }
}

/// Each `&` and `\\` of a checked text that belongs to the environment around the macro at `span`,
/// so that a later result knows its row and its column. A letter stands for the text after them.
pub fn row_signs(text: &[u8], span: Span) -> Vec<Token> {
    if !text.contains(&b'&') && memchr::memmem::find(text, br"\\").is_none() {
        return Vec::new();
    }
    let (mut signs, mut depth) = (lex(text, Span::NOWHERE), 0_usize);
    signs.retain(|token| {
        depth += usize::from(token.is("{") || token.is(r"\begin"));
        depth = depth.saturating_sub(usize::from(token.is("}") || token.is(r"\end")));
        depth == 0 && (token.is("&") || token.is(r"\\"))
    });
    signs.extend(signs.last().map(|last| last.with_text("x")));
    signs.into_iter().map(|token| Token { span: span.after(), ..token }).collect()
}

/// Blanks out the `>` that start the lines of a Markdown quote.
pub fn without_quote_marks(text: &[u8]) -> Vec<u8> {
    let mut in_prefix = false;
    let blanked = |&byte: &u8| {
        in_prefix = matches!(byte, b'\n' | b'\r') || (in_prefix && b" \t>".contains(&byte));
        if in_prefix && byte == b'>' { b' ' } else { byte }
    };
    text.iter().map(blanked).collect()
}
