//! The grammar, over normalized tokens:
//!
//! ```text
//! list     = equation ("," equation)*
//! equation = sum ("=" sum)*
//! sum      = sign* product (sign+ product)*
//! product  = factor (("*" | "\times" | "/" | "\cdot")? factor)*
//! factor   = atom script* argument? ("\!\!\!/" script*)?
//!          | slash atom script* argument?
//!          | "\Tr" (bracket script* | product)
//! atom     = number | letter | accent atom | "\frac" atom atom | bracket
//! bracket  = "(" sum ")" | "{" sum "}" | "[" sum ("," sum)? "]" | "\{" sum ("," sum)? "\}"
//! ```
//!
//! One token always decides what comes next, so nothing backtracks and every fault is final.

use winnow::combinator::opt;
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::stream::{Stream, TokenSlice};
use winnow::token::{any, take_while};

use super::normalize::normalize;
use super::scripts::Habits;
use super::vocabulary::{self, ACCENTS, FRACTIONS, OVERSTRIKE, SLASHES, TRACE};
use super::{Bracket, Factor, Gap, Node, NodeKind, Operator, Summand, Symbol, Token, spell};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// The spellings that options add.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect<'a> {
    pub slash: Option<&'a str>,
    pub imaginary: Option<&'a str>,
    pub metric: Option<&'a str>,
    /// Reads `\mu1` as one name, as the paper's calculator does.
    pub calculator: bool,
}

/// The sides of `a = b = …`; one for a plain expression.
pub fn parse_equation(tokens: &[Token], dialect: &Dialect) -> Result<Vec<Node>, Diagnostic> {
    let tokens = normalize(tokens, dialect)?;
    let mut parser = Grammar::new(&tokens, dialect);
    let sides = parser.equation()?;
    parser.end().map(|()| sides)
}

/// Equations or names, separated by commas.
pub fn parse_list(tokens: &[Token], dialect: &Dialect) -> Result<Vec<Vec<Node>>, Diagnostic> {
    let tokens = normalize(tokens, dialect)?;
    let (mut parser, mut list) = (Grammar::new(&tokens, dialect), Vec::new());
    while !parser.input.is_empty() {
        list.push(parser.equation()?);
        if !parser.eat(",") {
            parser.end()?;
        }
    }
    Ok(list)
}

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) struct Grammar<'a> {
    pub input: TokenSlice<'a, Token>,
    pub habits: Habits<'a>,
    slash: Option<&'a str>,
    depth: usize,
}

impl<'a> Grammar<'a> {
    fn new(tokens: &'a [Token], dialect: &Dialect<'a>) -> Self {
        Self {
            input: TokenSlice::new(tokens),
            habits: Habits::of(tokens, dialect),
            slash: dialect.slash,
            depth: 0,
        }
    }

    pub fn peek(&self, ahead: usize) -> &'a str {
        self.input.peek_finish().get(ahead).map_or("", |token| &token.text)
    }

    pub fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<&'a Token> {
        let taken: Result<_, EmptyError> =
            opt(any.verify(|token: &&Token| wanted(token))).parse_next(&mut self.input);
        taken.ok().flatten()
    }

    pub fn take_all(&mut self, wanted: impl Fn(&Token) -> bool) -> &'a [Token] {
        let taken: Result<_, EmptyError> = take_while(0.., wanted).parse_next(&mut self.input);
        taken.unwrap_or_default()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.take_if(|token| token.is(text)).is_some()
    }

    pub fn previous(&self) -> Span {
        self.input.previous_tokens().next().map_or(Span::NOWHERE, |token| token.span)
    }

    /// A node from `start` to the last token taken.
    fn node(&self, start: Span, kind: NodeKind) -> Node {
        Node { kind, span: start.to(self.previous()) }
    }

    pub fn unexpected(&self, hint: &str) -> Diagnostic {
        let Some(token) = self.input.peek_token() else {
            return match self.input.previous_tokens().next() {
                Some(last) => {
                    Diagnostic::error(last.span, format!("the expression ends after `{}`", last.text), hint)
                }
                None => Diagnostic::error(Span::NOWHERE, "the expression is empty", hint),
            };
        };
        let hint = match token.text.as_str() {
            "\u{fffd}" => {
                let hint = "save the file as UTF-8, or spell the sign as a LaTeX command";
                return Diagnostic::error(token.span, "this expression has bytes that are not UTF-8", hint);
            }
            "," | "." | ";" => "punctuation goes after the closing `>`; a commutator is written [A,B]",
            "#" => "a macro's parameter has no value here; put the macro around the use instead",
            ")" | "]" | "}" | r"\}" if self.depth == 0 => "no bracket is open here",
            _ => hint,
        };
        Diagnostic::error(token.span, format!("unexpected `{}`", token.text), hint)
    }

    fn end(&self) -> Parsed<()> {
        if self.input.is_empty() {
            Ok(())
        } else {
            Err(self.unexpected("expected an operator, a factor or the end"))
        }
    }

    pub fn nested<T>(&mut self, opening: Span, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= limits::NESTED_BRACKETS {
            let message = format!("brackets are nested past the limit of {}", limits::NESTED_BRACKETS);
            return Err(Diagnostic::error(opening, message, "split the expression into smaller ones"));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn equation(&mut self) -> Parsed<Vec<Node>> {
        let mut sides = vec![self.sum()?];
        while self.eat("=") {
            sides.push(self.sum()?);
        }
        Ok(sides)
    }

    fn skip_empty_groups(&mut self) {
        while self.peek(0) == "{" && self.peek(1) == "}" {
            self.input.next_slice(2);
        }
    }

    /// Whether a run of signs is negative; `None` if there is none.
    fn signs(&mut self) -> Option<bool> {
        self.skip_empty_groups();
        let signs = self.take_all(|token| token.is("+") || token.is("-"));
        (!signs.is_empty()).then(|| signs.iter().filter(|token| token.is("-")).count() % 2 == 1)
    }

    fn sum(&mut self) -> Parsed<Node> {
        let start = self.input.peek_token().map_or(Span::NOWHERE, |token| token.span);
        let first = Summand { negative: self.signs().unwrap_or(false), node: self.product(false)? };
        if !first.negative && !matches!(self.peek(0), "+" | "-") {
            return Ok(first.node);
        }
        let mut summands = vec![first];
        while let Some(negative) = self.signs() {
            summands.push(Summand { negative, node: self.product(false)? });
        }
        Ok(self.node(start, NodeKind::Sum(summands)))
    }

    /// The argument of a trace without brackets stops at the next trace.
    fn product(&mut self, in_trace: bool) -> Parsed<Node> {
        self.skip_empty_groups();
        let first = self.factor()?;
        let (start, mut factors) = (first.span, vec![Factor { operator: Operator::Adjacent, node: first }]);
        loop {
            self.skip_empty_groups();
            let operator = match self.peek(0) {
                "" | "+" | "-" | "=" | "," | ")" | "]" | "}" | r"\}" => break,
                TRACE if in_trace => break,
                "*" | r"\times" => Operator::Times,
                "/" => Operator::Divide,
                r"\cdot" => Operator::Dot,
                _ => Operator::Adjacent,
            };
            let node = if operator == Operator::Adjacent { self.factor()? } else { self.operand()? };
            if let (Operator::Adjacent, NodeKind::Number(_), Some(NodeKind::Number(_))) =
                (operator, &node.kind, factors.last().map(|last| &last.node.kind))
            {
                return Err(Diagnostic::error(
                    node.span,
                    "two numbers stand side by side",
                    "join the digits, or put \\times between them",
                ));
            }
            factors.push(Factor { operator, node });
        }
        Ok(if factors.len() == 1 {
            factors.remove(0).node
        } else {
            self.node(start, NodeKind::Product(factors))
        })
    }

    /// An operator and the factor after it, which may have a sign.
    fn operand(&mut self) -> Parsed<Node> {
        self.input.next_token();
        let negative = self.signs() == Some(true);
        let node = self.factor()?;
        if !negative {
            return Ok(node);
        }
        let negated = self.node(node.span, NodeKind::Sum(vec![Summand { negative, node }]));
        Ok(self.node(negated.span, NodeKind::Group(Bracket::Round, Box::new(negated))))
    }

    fn is_slash(&self, text: &str) -> bool {
        SLASHES.contains(&text) || text.starts_with(r"\not\!") || self.slash == Some(text)
    }

    fn factor(&mut self) -> Parsed<Node> {
        if let Some(trace) = self.take_if(|token| token.is(TRACE)) {
            return self.trace(trace.span);
        }
        if self.is_slash(self.peek(0))
            && let Some(slash) = self.input.next_token()
        {
            let vector = self.atom(true)?;
            return self.slashed(slash, vector);
        }
        let atom = self.atom(false)?;
        let node = self.attach(atom)?;
        match self.take_if(|token| token.is(OVERSTRIKE)) {
            Some(slash) => self.slashed(slash, node),
            None => Ok(node),
        }
    }

    /// Labels after a slash belong to the vector, and a power to the matrix.
    fn slashed(&mut self, slash: &Token, vector: Node) -> Parsed<Node> {
        let start = slash.span.min(vector.span);
        let mut vector = without_braces(vector);
        let mut outer = self.scripts()?;
        if let NodeKind::Symbol(symbol) = &mut vector.kind {
            let labels;
            (labels, outer) = super::scripts::split_off_power(outer);
            symbol.scripts.extend(labels);
            if outer.is_empty() {
                self.argument(symbol);
            }
        }
        let node = self.node(start, NodeKind::Slash(slash.text.clone(), Box::new(vector)));
        Ok(if outer.is_empty() { node } else { self.node(start, NodeKind::Scripted(Box::new(node), outer)) })
    }

    fn trace(&mut self, start: Span) -> Parsed<Node> {
        let Some(bracket) = Bracket::opened_by(self.peek(0)) else {
            let inner = self.nested(start, |parser| parser.product(true))?;
            return Ok(self.node(start, NodeKind::Trace(Box::new(inner))));
        };
        let inner = self.atom(false)?;
        let (node, scripts) = (self.node(start, NodeKind::Trace(Box::new(inner))), self.scripts()?);
        if scripts.is_empty() {
            Ok(node)
        } else if bracket == Bracket::Round {
            let message = "this power could belong to the trace or to the matrix in it";
            Err(Diagnostic::error(self.previous(), message, r"write \Tr[(…)^2] or (\Tr[…])^2"))
        } else {
            Ok(self.node(start, NodeKind::Scripted(Box::new(node), scripts)))
        }
    }

    /// The scripts and the argument that follow an atom.
    fn attach(&mut self, atom: Node) -> Parsed<Node> {
        let (start, scripts) = (atom.span, self.scripts()?);
        // The braces of {\gamma^0}^2 close the symbol; those of {\sigma_\mu}^\nu do not.
        let closed = !scripts.is_empty()
            && atom.symbol().is_none()
            && atom.unbracketed().symbol().is_some_and(super::scripts::is_complete);
        let mut atom = if closed { atom } else { without_braces(atom) };
        if let NodeKind::Symbol(symbol) = &mut atom.kind {
            symbol.scripts.extend(scripts);
            self.argument(symbol);
        } else if !scripts.is_empty() {
            return Ok(self.node(start, NodeKind::Scripted(Box::new(atom), scripts)));
        }
        Ok(self.node(start, atom.kind))
    }

    /// As the `argument` of a command, a number is a single digit.
    fn atom(&mut self, argument: bool) -> Parsed<Node> {
        let text = self.peek(0);
        if vocabulary::is_digit(text) || (text == "." && vocabulary::is_digit(self.peek(1))) {
            return self.number(argument);
        }
        let is_word = matches!(text.as_bytes(), [b'\\', first, ..] if first.is_ascii_alphabetic())
            && !matches!(text, r"\times" | r"\cdot" | TRACE);
        let bracket = Bracket::opened_by(text);
        let valid = bracket.is_some() || vocabulary::is_latin(text) || (is_word && !self.is_slash(text));
        let Some(token) = self.take_if(|_| valid) else {
            return Err(self.unexpected("expected a number, a symbol or a bracket"));
        };
        if let Some(bracket) = bracket {
            return self.nested(token.span, |parser| parser.bracket(bracket, token));
        }
        let kind = if FRACTIONS.contains(&text) {
            NodeKind::Fraction(Box::new([self.command_argument(token)?, self.command_argument(token)?]))
        } else if ACCENTS.contains(&text) {
            match without_braces(self.command_argument(token)?).kind {
                NodeKind::Symbol(symbol) if symbol.accent.is_none() => {
                    NodeKind::Symbol(Box::new(Symbol { accent: Some(token.text.clone()), ..*symbol }))
                }
                _ => {
                    return Err(Diagnostic::error(
                        token.span,
                        format!("cannot read `{text}` over this"),
                        "an accent can stand on one symbol only",
                    ));
                }
            }
        } else {
            NodeKind::Symbol(Box::new(Symbol {
                head: token.text.clone(),
                accent: None,
                scripts: Vec::new(),
                argument: None,
            }))
        };
        Ok(self.node(token.span, kind))
    }

    fn command_argument(&mut self, command: &Token) -> Parsed<Node> {
        // Braces count as a level themselves.
        if self.peek(0) == "{" {
            self.atom(true)
        } else {
            self.nested(command.span, |parser| parser.atom(true))
        }
    }

    fn number(&mut self, one_digit: bool) -> Parsed<Node> {
        let rest = self.input.peek_finish();
        let continues = |at: &usize| {
            let digit = |at: usize| {
                rest.get(at).is_some_and(|token| vocabulary::is_digit(&token.text) && token.gap == Gap::None)
            };
            !one_digit && (digit(*at) || (rest[*at].is(".") && digit(at + 1)))
        };
        let tokens = self.input.next_slice(1 + (1..rest.len()).take_while(continues).count());
        let node = self.node(tokens[0].span, NodeKind::Number(spell(tokens).into()));
        if tokens.iter().filter(|token| token.is(".")).count() > 1 {
            return Err(Diagnostic::error(node.span, "this number has two decimal points", "remove one"));
        }
        Ok(node)
    }

    fn bracket(&mut self, bracket: Bracket, opening: &Token) -> Parsed<Node> {
        let first = self.sum()?;
        let kind = if matches!(bracket, Bracket::Square | Bracket::Curly) && self.eat(",") {
            NodeKind::Commutator(bracket, Box::new([first, self.sum()?]))
        } else {
            NodeKind::Group(bracket, Box::new(first))
        };
        let [open, close] = bracket.signs();
        if self.eat(close) {
            Ok(self.node(opening.span, kind))
        } else if self.input.is_empty() {
            Err(Diagnostic::error(
                opening.span,
                format!("this `{open}` is never closed"),
                format!("add `{close}`"),
            ))
        } else {
            Err(self.unexpected(&format!("expected `{close}` to close `{open}`")))
        }
    }
}

/// Braces around a lone symbol mean nothing.
fn without_braces(node: Node) -> Node {
    match node.kind {
        NodeKind::Group(Bracket::Braces, inner) if inner.symbol().is_some() => {
            Node { kind: inner.kind, ..node }
        }
        _ => node,
    }
}
