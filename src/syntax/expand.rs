//! Expands the author's macros inside an expression.

use smol_str::SmolStr;

use super::vocabulary::{self, ACCENTS, FRACTIONS, SLASHES};
use super::{Definition, Definitions, Dialect, Gap, Macro, Node, NodeKind, Token, lex, parse_equation};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// Replaces every macro in `tokens` but `slash`, the one that the author calls the slash.
/// What a macro brings in takes the place of its use, so faults point into the expression.
pub fn expand(
    tokens: Vec<Token>,
    definitions: &Definitions,
    slash: Option<&str>,
) -> Result<Vec<Token>, Diagnostic> {
    expand_within(tokens, definitions, slash, limits::MACRO_EXPANSIONS)
}

/// For text whose expansion is only a help, such as the formula around a macro: gives up early.
pub fn try_expand(tokens: Vec<Token>, definitions: &Definitions, slash: Option<&str>) -> Option<Vec<Token>> {
    let most_expansions = 1000 + 10 * tokens.len();
    expand_within(tokens, definitions, slash, most_expansions).ok()
}

fn expand_within(
    tokens: Vec<Token>,
    definitions: &Definitions,
    slash: Option<&str>,
    most_expansions: usize,
) -> Result<Vec<Token>, Diagnostic> {
    if !definitions.apply_to(&tokens) {
        return Ok(tokens);
    }
    Expander { definitions, slash, most_expansions, expansions: 0, added: 0, verdicts: Vec::new() }
        .run(tokens)
}

struct Expander<'a> {
    definitions: &'a Definitions,
    slash: Option<&'a str>,
    most_expansions: usize,
    expansions: usize,
    added: usize,
    /// For each built-in spelling that the author redefines, whether to follow the definition.
    verdicts: Vec<(SmolStr, bool)>,
}

fn is_built_in(name: &str) -> bool {
    vocabulary::commands().any(|known| known == name)
        || vocabulary::is_space(name)
        || vocabulary::is_invisible(name)
        || vocabulary::is_size(name)
        || matches!(
            name,
            r"\left"
                | r"\right"
                | r"\mathbf"
                | r"\mathbb"
                | r"\mathds"
                | r"\mathrm"
                | r"\text"
                | r"\operatorname"
                | r"\openone"
                | r"\\"
        )
}

impl Expander<'_> {
    fn run(&mut self, mut pending: Vec<Token>) -> Result<Vec<Token>, Diagnostic> {
        let mut done: Vec<Token> = Vec::with_capacity(pending.len());
        pending.reverse();
        while let Some(token) = pending.pop() {
            let definition = self.definitions.get(&token.text).filter(|_| self.slash != Some(&token.text));
            match definition.filter(|definition| self.follows(&token, definition)) {
                None => done.push(token),
                Some(Definition::Alias(text)) => done.push(token.with_text(text)),
                Some(Definition::Opaque(reason)) => {
                    let message = format!("cannot expand `{}`: {reason}", token.text);
                    return Err(Diagnostic::error(
                        token.span,
                        message,
                        "write it out here, or define it with a plain \\newcommand",
                    ));
                }
                Some(Definition::Macro(definition)) => {
                    let mut body = self.substitute(&token, definition, &mut pending)?;
                    // As the argument of \slashed or \frac, a macro counts as one group.
                    if definition.parameters == 0 && body.len() > 1 && awaits_argument(&done, self.slash) {
                        body.insert(0, token.with_text("{"));
                        body.push(token.with_text("}"));
                    }
                    pending.extend(body.into_iter().rev());
                }
            }
        }
        Ok(done)
    }

    /// A built-in spelling keeps its meaning unless it is redefined as a readable expression.
    fn follows(&mut self, token: &Token, definition: &Definition) -> bool {
        if !is_built_in(&token.text) {
            return true;
        }
        if let Some(&(_, verdict)) = self.verdicts.iter().find(|(name, _)| *name == token.text) {
            return verdict;
        }
        // While the trial runs, a mention of the same spelling means the built-in one.
        self.verdicts.push((token.text.clone(), false));
        let at = self.verdicts.len() - 1;
        let takes_argument =
            [&SLASHES[..], &ACCENTS, &FRACTIONS, &[r"\Tr", r"\tr"]].concat().contains(&token.text.as_str());
        let (body, parameters) = match definition {
            Definition::Macro(definition) => (definition.body.clone(), definition.parameters),
            Definition::Alias(text) => (vec![token.with_text(text)], 0),
            Definition::Opaque(_) => return false,
        };
        let mentions_itself = body.iter().any(|inner| inner.text == token.text);
        let samples = ["p", "q", "1", "1", "1", "1", "1", "1", "1"].map(|text| vec![token.with_text(text)]);
        let mut trial = fill(&body, &samples, token);
        if takes_argument && parameters == 0 {
            trial.extend(lex(b"{p}{q}", token.span));
        }
        let trial = if matches!(definition, Definition::Alias(_)) { Ok(trial) } else { self.run(trial) };
        let dialect = Dialect { slash: self.slash, ..Dialect::default() };
        let tree = trial.and_then(|tokens| parse_equation(&tokens, &dialect));
        let verdict = !mentions_itself && tree.is_ok_and(|sides| sides.iter().all(is_plain));
        self.verdicts[at].1 = verdict;
        verdict
    }

    /// The macro's body with its arguments, which are taken off `pending`.
    fn substitute(
        &mut self,
        token: &Token,
        definition: &Macro,
        pending: &mut Vec<Token>,
    ) -> Result<Vec<Token>, Diagnostic> {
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
        self.expansions += 1;
        self.added += definition.body.len() + uses.max(1) * arguments.iter().map(Vec::len).max().unwrap_or(0);
        if self.expansions > self.most_expansions || self.added > limits::EXPANDED_TOKENS {
            return Err(runaway(token, self.expansions));
        }
        Ok(fill(&definition.body, &arguments, token))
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

/// Whether every symbol is a known letter or spelling, with no accent that would be refused.
fn is_plain(tree: &Node) -> bool {
    let mut plain = true;
    tree.walk(&mut |node| {
        if let NodeKind::Symbol(symbol) = &node.kind {
            let known = is_built_in(&symbol.head)
                || vocabulary::is_letter(&symbol.head)
                || symbol.head == r"\mathrm{i}";
            plain &= (known || vocabulary::is_unit_matrix(&symbol.head))
                && !symbol.accent.as_ref().is_some_and(|accent| accent.ends_with("hat"));
        }
    });
    plain
}

/// Puts `arguments` for `#1` to `#9`, and moves the rest of `body` to the place of `usage`.
fn fill(body: &[Token], arguments: &[Vec<Token>], usage: &Token) -> Vec<Token> {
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

/// Whether the next token is the argument of a slash, an accent or a fraction.
fn awaits_argument(done: &[Token], slash: Option<&str>) -> bool {
    let Some(last) = done.last().map(|token| token.text.as_str()) else { return false };
    if SLASHES[..2].contains(&last)
        || ACCENTS.contains(&last)
        || FRACTIONS.contains(&last)
        || slash == Some(last)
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
