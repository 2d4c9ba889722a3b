//! The part of the grammar that is attached to a symbol:
//!
//! ```text
//! script   = ("^" | "_") (token | "{" item* "}") | "'"
//! item     = token ("_" script | "'")* | "(" token* ")" | "{" item* "}"
//! argument = "(" token* ")"
//! ```

use smol_str::{SmolStr, format_smolstr};
use winnow::stream::Stream;

use super::parser::{Grammar, Parsed};
use super::vocabulary::{self, BARS, OVERSTRIKE, SLASHES, TRACE};
use super::{Dialect, Gap, Height, Item, Script, Symbol, Token, append, spell};
use crate::diagnostic::Diagnostic;

/// The longest bracket that is read as an argument or a label.
const LABEL_TOKENS: usize = 40;
/// In all the scripts that follow one another.
const MOST_ITEMS: usize = 64;

/// What the whole expression says about how to read its parts.
pub(super) struct Habits<'a> {
    /// Letters that carry a bar somewhere.
    barred: Vec<&'a str>,
    /// Letters that the author numbers in the paper's way, as in `\mu1` and `\mu2`.
    numbered: Vec<&'a str>,
    calculator: bool,
    slash: Option<&'a str>,
}

fn is_glued_digit(token: &Token) -> bool {
    token.gap == Gap::None && vocabulary::is_digit(&token.text)
}

impl<'a> Habits<'a> {
    pub fn of(tokens: &'a [Token], dialect: &Dialect<'a>) -> Self {
        let (mut barred, mut numbered) = (Vec::new(), Vec::new());
        for (at, pair) in tokens.windows(2).enumerate() {
            let letter = if pair[1].is("{") { tokens.get(at + 2) } else { Some(&pair[1]) };
            let (list, letter) = match letter {
                Some(letter)
                    if BARS.contains(&pair[0].text.as_str()) && vocabulary::is_letter(&letter.text) =>
                {
                    (&mut barred, letter)
                }
                _ if is_glued_digit(&pair[1]) && vocabulary::is_greek(&pair[0].text) => {
                    (&mut numbered, &pair[0])
                }
                _ => continue,
            };
            if !list.contains(&letter.text.as_str()) {
                list.push(letter.text.as_str());
            }
        }
        // In LaTeX, \gamma^\mu2 is twice γ^μ. Only a letter that never goes without digits,
        // and occurs more than once, is surely a numbered name.
        numbered.retain(|letter| {
            let mut uses = (0..tokens.len()).filter(|&at| tokens[at].is(letter));
            dialect.calculator
                || (uses.clone().count() > 1 && uses.all(|at| tokens.get(at + 1).is_some_and(is_glued_digit)))
        });
        Self { barred, numbered, calculator: dialect.calculator, slash: dialect.slash }
    }
}

impl Grammar<'_> {
    pub(super) fn scripts(&mut self) -> Parsed<Vec<Script>> {
        let (mut scripts, mut count) = (Vec::new(), 0);
        loop {
            if self.peek(0) == "{" && self.peek(1) == "}" && matches!(self.peek(2), "^" | "_" | "'") {
                self.input.next_slice(2);
            }
            let Some(mark) = self.take_if(|token| matches!(token.text.as_str(), "^" | "_" | "'")) else {
                return Ok(scripts);
            };
            let items = if mark.is("'") { vec![item(mark)] } else { self.script()? };
            count += items.len();
            if count > MOST_ITEMS {
                let message = format!("these scripts are past the limit of {MOST_ITEMS} signs");
                return Err(Diagnostic::error(mark.span, message, "give the symbol a shorter name"));
            }
            if !items.is_empty() {
                scripts
                    .push(Script { height: if mark.is("_") { Height::Lower } else { Height::Upper }, items });
            }
        }
    }

    /// What follows `^` or `_`.
    fn script(&mut self) -> Parsed<Vec<Item>> {
        let Some(token) = self.take_if(|token| !matches!(token.text.as_str(), "}" | "^" | "_" | "\u{fffd}"))
        else {
            return Err(self.unexpected("expected an index, a label or a power"));
        };
        if token.is("{") {
            return self.items(token, 0);
        }
        let mut only = Item { gap: Gap::None, ..item(token) };
        if self.habits.numbered.contains(&token.text.as_str())
            || (self.habits.calculator && vocabulary::is_control_word(&token.text))
        {
            let digits = self.take_all(is_glued_digit);
            if !digits.is_empty() {
                only.text = subscripted(&only.base, &spell(digits));
            }
        }
        Ok(vec![only])
    }

    /// The items up to the brace that closes `opening`, which is `depth` braces into a script.
    fn items(&mut self, opening: &Token, depth: usize) -> Parsed<Vec<Item>> {
        if depth > 8 {
            return Err(Diagnostic::error(
                opening.span,
                "scripts are nested past the limit of 8",
                "give the index a simpler name",
            ));
        }
        let mut items: Vec<Item> = Vec::new();
        while !self.eat("}") {
            if matches!(self.peek(0), "\u{fffd}" | "#" | "$") {
                return Err(self.unexpected("expected an index, a label or a power"));
            }
            let Some(token) = self.input.next_token() else {
                return Err(Diagnostic::error(opening.span, "this `{` is never closed", "add `}`"));
            };
            let named = items
                .last_mut()
                .filter(|last| last.base.starts_with('\\') || vocabulary::is_latin(&last.base));
            match (token.text.as_str(), named) {
                ("{", _) => items.extend(self.items(token, depth + 1)?),
                ("'", Some(last)) => last.text = format_smolstr!("{}'", last.text),
                ("_" | "^", Some(last)) => {
                    let inner = match self.take_if(|token| !matches!(token.text.as_str(), "}" | "\u{fffd}")) {
                        Some(next) if next.is("{") => self.items(next, depth + 1)?,
                        Some(next) => vec![item(next)],
                        None => return Err(self.unexpected("expected a label")),
                    };
                    last.text = decorated(last, token, &inner)?;
                    last.span = last.span.to(self.previous());
                }
                ("_" | "^", None) => {
                    return Err(Diagnostic::error(
                        token.span,
                        "this script stands on nothing",
                        "put a letter before it",
                    ));
                }
                ("(", _) if let Some(inner) = self.flat_bracket(0) => {
                    self.input.next_slice(inner.len() + 1);
                    let text: SmolStr = format_smolstr!("({})", spell(inner));
                    items.push(Item { base: "(".into(), text, ..item(token) });
                }
                (text, _) => {
                    items.push(Item { numbered: self.habits.numbered.contains(&text), ..item(token) })
                }
            }
            if items.last().is_some_and(|last| last.text.len() > 16 * LABEL_TOKENS) {
                return Err(Diagnostic::error(
                    token.span,
                    "this label is too long",
                    "give it a shorter name",
                ));
            }
        }
        Ok(items)
    }
}

impl<'a> Grammar<'a> {
    /// The tokens from `ahead` up to a `)`, if they are few and their braces balance.
    fn flat_bracket(&self, ahead: usize) -> Option<&'a [Token]> {
        let rest = self.input.peek_finish().get(ahead..)?;
        let inner = &rest[..rest.iter().take(LABEL_TOKENS).position(|token| token.is(")"))?];
        let depth = inner.iter().try_fold(0_usize, |depth, token| match token.text.as_str() {
            "{" => Some(depth + 1),
            "}" => depth.checked_sub(1),
            "(" | "#" | "$" | "\u{fffd}" => None,
            _ => Some(depth),
        });
        (depth == Some(0) && !inner.is_empty()).then_some(inner)
    }

    /// Takes the bracket after a symbol if it is an argument rather than a factor.
    ///
    /// Nobody brackets a lone symbol to multiply by it, so `F(q^2)` is a function, and so is
    /// anything with a comma. After a field, any plain sum of momenta is an argument.
    pub(super) fn argument(&mut self, symbol: &mut Symbol) {
        if self.peek(0) != "(" || symbol.argument.is_some() {
            return;
        }
        let head = symbol.head.as_str();
        let Some(inner) = self.flat_bracket(1) else { return };
        let is_tensor = vocabulary::index_count(head).is_some_and(|count| symbol.items().count() >= count);
        let is_projector =
            head == "P" && symbol.items().any(|(_, item)| matches!(item.text.as_str(), "L" | "R"));
        let is_factor =
            is_tensor || is_projector || matches!(head, "i" | "I") || !vocabulary::is_letter(head);
        let has_power = symbol.scripts.iter().any(|script| script.exponent().is_some());
        if is_factor
            || matches!(self.peek(inner.len() + 2), "^" | "_")
            || inner.iter().any(|token| self.is_algebra(token))
        {
            return;
        }
        let outside_scripts = top_level(inner);
        let has_index = inner.windows(2).enumerate().any(|(at, pair)| {
            let in_script = !outside_scripts.contains(&(at + 1));
            in_script && vocabulary::is_greek(&pair[1].text)
        });
        let texts = || outside_scripts.iter().map(|&at| inner[at].text.as_str());
        let is_field = vocabulary::is_spinor_letter(head)
            || self.habits.barred.contains(&head)
            || (matches!(head, "u" | "v" | r"\nu") && !self.habits.barred.is_empty());
        let is_lone = texts().count() == 1 && texts().all(vocabulary::is_letter);
        let is_momentum = texts().all(|text| {
            matches!(text, "+" | "-" | "0" | r"\vec")
                || vocabulary::is_letter(text)
                || text.starts_with(r"\mathbf")
        });
        if texts().any(|text| matches!(text, "," | ";"))
            || (is_lone && (is_field || !(has_index || has_power)))
            || (is_field && is_momentum && !has_index)
        {
            symbol.argument = Some(spell(inner).into());
            self.input.next_slice(inner.len() + 2);
        }
    }

    /// Whether a token shows that a bracket holds something to compute.
    fn is_algebra(&self, token: &Token) -> bool {
        let text = token.text.as_str();
        matches!(
            text,
            r"\gamma" | r"\gamma5" | "P" | "i" | "I" | r"\I" | r"\cdot" | "[" | r"\{" | TRACE | OVERSTRIKE
        ) || SLASHES.iter().any(|slash| text.starts_with(slash))
            || self.habits.slash == Some(text)
    }
}

/// The positions of the tokens that are not part of a script, a prime or a pair of braces.
fn top_level(tokens: &[Token]) -> Vec<usize> {
    let mut depth = 0_usize;
    let outside = |&at: &usize| {
        let after_mark = at > 0 && matches!(tokens[at - 1].text.as_str(), "^" | "_");
        let inside = depth > 0;
        depth = (depth + usize::from(tokens[at].is("{"))).saturating_sub(usize::from(tokens[at].is("}")));
        !inside && !after_mark && !matches!(tokens[at].text.as_str(), "^" | "_" | "'")
    };
    (0..tokens.len()).filter(outside).collect()
}

fn item(token: &Token) -> Item {
    Item {
        base: token.text.clone(),
        text: token.text.clone(),
        span: token.span,
        gap: token.gap,
        numbered: false,
    }
}

/// The one spelling of an index with a subscript: `\mu_1`, but `\mu_{12}`.
pub fn subscripted(letter: &str, label: &str) -> SmolStr {
    if vocabulary::is_digit(label) {
        format_smolstr!("{letter}_{label}")
    } else {
        format_smolstr!("{letter}_{{{label}}}")
    }
}

/// The name of an item with a subscript or with primes of its own. The subscript goes first,
/// so that `\mu'_1` and `\mu_{1}^\prime` are one index.
fn decorated(item: &Item, mark: &Token, inner: &[Item]) -> Parsed<SmolStr> {
    let mut label = String::new();
    inner.iter().for_each(|inner| append(&mut label, &inner.text));
    let stem = item.text.trim_end_matches('\'');
    if mark.is("_") && stem == item.base {
        Ok(format_smolstr!("{}{}", subscripted(stem, &label), &item.text[stem.len()..]))
    } else if mark.is("^") && label.bytes().all(|byte| byte == b'\'') {
        Ok(format_smolstr!("{}{label}", item.text))
    } else {
        Err(Diagnostic::error(
            mark.span,
            format!("cannot read this script on `{}`", item.text),
            "an index may have one subscript and primes",
        ))
    }
}

/// Whether a further script would have to apply to the symbol as a whole.
pub(super) fn is_complete(symbol: &Symbol) -> bool {
    match vocabulary::index_count(&symbol.head) {
        Some(count) if symbol.items().count() >= count => true,
        Some(_) if symbol.head != "g" && !symbol.head.ends_with("epsilon") => false,
        _ => symbol.scripts.iter().any(|script| script.exponent().is_some()),
    }
}

/// Separates labels from a power, also where one superscript holds both, as in `^{\prime 2}`.
pub fn split_off_power(scripts: Vec<Script>) -> (Vec<Script>, Vec<Script>) {
    let (mut labels, mut powers) = (Vec::new(), Vec::new());
    for mut script in scripts {
        let marks = script.items.iter().take_while(|item| matches!(item.text.as_str(), "'" | "*")).count();
        let tail = Script { height: script.height, items: script.items[marks..].to_vec() };
        if tail.exponent().is_some() {
            script.items.truncate(marks);
            powers.push(tail);
        }
        if !script.items.is_empty() {
            labels.push(script);
        }
    }
    (labels, powers)
}
