//! The mechanics of one macro call: taking its arguments, and filling them in.

use super::definitions::Macro;
use super::lexer::{Gap, Token};
use super::vocabulary::{self, FRACTIONS, SLASHES};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// Counts the calls of one expression, and refuses too many.
pub(super) struct Calls {
    most: usize,
    made: usize,
    added_tokens: usize,
}

impl Calls {
    pub fn up_to(most: usize) -> Self {
        Self { most, made: 0, added_tokens: 0 }
    }

    /// The arguments of the macro `token`, which are taken off `pending`, a stack.
    pub fn arguments(
        &mut self,
        token: &Token,
        definition: &Macro,
        pending: &mut Vec<Token>,
    ) -> Result<Vec<Vec<Token>>, Diagnostic> {
        let missing = || {
            let message = format!("`{}` lacks an argument", token.text);
            Diagnostic::error(token.span, message, format!("it is defined with {}", definition.parameters))
        };
        pending.pop_if(|next| definition.starred && next.is("*"));
        let mut arguments = Vec::new();
        if let Some(default) = &definition.default {
            let given =
                pending.pop_if(|next| next.is("[")).map(|_| take_until(pending, "]").ok_or_else(missing));
            arguments.push(given.transpose()?.unwrap_or_else(|| fill(default, &[], token)));
        }
        while arguments.len() < definition.parameters {
            let first = pending.pop().filter(|first| !first.is("}")).ok_or_else(missing)?;
            arguments.push(if first.is("{") {
                take_until(pending, "}").ok_or_else(missing)?
            } else {
                vec![first]
            });
        }
        let uses = definition.body.iter().filter(|inner| inner.is("#")).count();
        self.made += 1;
        self.added_tokens +=
            definition.body.len() + uses.max(1) * arguments.iter().map(Vec::len).max().unwrap_or(0);
        if self.made > self.most || self.added_tokens > limits::EXPANDED_TOKENS {
            return Err(runaway(token, self.made));
        }
        Ok(arguments)
    }
}

fn runaway(token: &Token, expansions: usize) -> Diagnostic {
    let limit = if expansions > limits::MACRO_EXPANSIONS {
        format!("{} macro expansions", limits::MACRO_EXPANSIONS)
    } else {
        format!("{} tokens from macro expansions", limits::EXPANDED_TOKENS)
    };
    let message =
        format!("runaway definition: `{}` takes this expression past the limit of {limit}", token.text);
    Diagnostic::error(token.span, message, "look for a macro that is defined in terms of itself")
}

/// Makes one group of several tokens.
pub(super) fn brace(tokens: &mut Vec<Token>, usage: &Token) {
    if tokens.len() > 1 {
        tokens.insert(0, usage.with_text("{"));
        tokens.push(usage.with_text("}"));
    }
}

/// Puts `arguments` for `#1` to `#9`, and moves the rest of `body` to the place of `usage`.
pub(super) fn fill(body: &[Token], arguments: &[Vec<Token>], usage: &Token) -> Vec<Token> {
    let span: Span = usage.span;
    let (mut filled, mut tokens) = (Vec::with_capacity(body.len()), body.iter().peekable());
    while let Some(token) = tokens.next() {
        let number =
            tokens.peek().filter(|_| token.is("#")).and_then(|digit| digit.text.parse::<usize>().ok());
        match number.and_then(|number| arguments.get(number.checked_sub(1)?)) {
            Some(argument) => {
                tokens.next();
                filled.extend_from_slice(argument);
            }
            None => filled.push(Token { span, ..token.clone() }),
        }
    }
    if let Some(first) = filled.first_mut() {
        first.gap = Gap::max(first.gap, usage.gap);
    }
    filled
}

/// Pops tokens up to a `closer` that stands outside all braces.
fn take_until(pending: &mut Vec<Token>, closer: &str) -> Option<Vec<Token>> {
    let (mut taken, mut depth) = (Vec::new(), 0_usize);
    loop {
        let token = pending.pop()?;
        if depth == 0 && token.is(closer) {
            return Some(taken);
        }
        depth = (depth + usize::from(token.is("{"))).checked_sub(usize::from(token.is("}")))?;
        taken.push(token);
    }
}

/// Whether the next token is the argument of a slash, an accent, a root or a fraction.
pub(super) fn awaits_argument(done: &[Token], slash: Option<&str>) -> bool {
    let Some(last) = done.last().map(|token| token.text.as_str()).filter(|&last| last != "{") else {
        return false;
    };
    if SLASHES[..2].contains(&last)
        || vocabulary::is_accent(last)
        || last == r"\sqrt"
        || FRACTIONS.contains(&last)
        || slash == Some(last)
        || (last.len() > 1 && last.starts_with(vocabulary::HOME_MADE_SLASH))
    {
        return true;
    }
    // A numerator is short, and the bound keeps a long run of groups linear.
    let mut depth = 0_usize;
    let mut earlier = done.iter().rev().take(1000).skip_while(|token| {
        depth = (depth + usize::from(token.is("}"))).saturating_sub(usize::from(token.is("{")));
        depth > 0
    });
    earlier.nth(1).is_some_and(|token| FRACTIONS.contains(&token.text.as_str()))
}
