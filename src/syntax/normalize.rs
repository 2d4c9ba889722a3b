//! Takes layout out of a list of tokens, and makes one token of each longer spelling, such as
//! `\operatorname{Tr}` or `\!\!\!/`.

use super::vocabulary::{self, OVERSTRIKE, TRACE};
use super::{Dialect, Gap, Token, group_end, lex, spell};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The longest argument that is read as a name, such as the `eff` of `\text{eff}`.
const NAME_TOKENS: usize = 40;

pub(super) fn normalize(tokens: &[Token], dialect: &Dialect) -> Result<Vec<Token>, Diagnostic> {
    let aliases = [dialect.imaginary, dialect.metric]
        .into_iter()
        .flatten()
        .map(|text| lex(text.as_bytes(), Span::NOWHERE));
    let aliases: Vec<Vec<Token>> = aliases.filter(|alias| alias.len() > 1).collect();
    let mut normalizer = Normalizer {
        out: Vec::with_capacity(tokens.len()),
        gap: Gap::None,
        row_break: false,
        braces: Vec::new(),
    };
    let mut rest = tokens;
    while let Some(first) = rest.first() {
        normalizer.gap = normalizer.gap.max(first.gap);
        let starts = |alias: &&Vec<Token>| {
            rest.len() >= alias.len() && alias.iter().zip(rest).all(|(a, b)| a.text == b.text)
        };
        let kept = normalizer.out.len();
        let used = match aliases.iter().find(starts) {
            Some(alias) => normalizer.merge(&rest[..alias.len()], &spell(alias)),
            None => normalizer.step(rest)?,
        };
        if normalizer.out.len() == kept {
            // Digits on both sides of dropped layout are not one number.
            normalizer.gap = normalizer.gap.max(Gap::Blank);
        }
        rest = &rest[used..];
    }
    Ok(normalizer.out)
}

struct Normalizer {
    out: Vec<Token>,
    gap: Gap,
    /// Whether a `\\` stands since the last token that was kept.
    row_break: bool,
    /// For each open brace, whether it is kept.
    braces: Vec<bool>,
}

fn at(tokens: &[Token], position: usize) -> &str {
    tokens.get(position).map_or("", |token| &token.text)
}

/// The end of a short argument that starts at `position`.
fn argument_end(tokens: &[Token], position: usize) -> Option<usize> {
    let near = &tokens[..tokens.len().min(position + NAME_TOKENS)];
    if at(near, position) == "{" {
        group_end(near, position)
    } else {
        (position < near.len()).then_some(position)
    }
}

/// The letters and digits of a name, without braces and font switches.
fn name_of(tokens: &[Token]) -> Option<String> {
    let is_filler = |text: &str| {
        matches!(text, "{" | "}" | r"\rm" | r"\mathrm" | r"\normalfont") || vocabulary::is_space(text)
    };
    let mut texts = tokens.iter().map(|token| token.text.as_str()).filter(|text| !is_filler(text));
    texts
        .clone()
        .all(|text| vocabulary::is_latin(text) || vocabulary::is_digit(text) || text == ".")
        .then(|| texts.by_ref().collect())
}

impl Normalizer {
    /// Keeps `tokens` as one token, and returns how many they were.
    fn merge(&mut self, tokens: &[Token], text: &str) -> usize {
        let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
        self.out.push(Token { text: text.into(), span, gap: std::mem::replace(&mut self.gap, Gap::None) });
        self.row_break = false;
        tokens.len()
    }

    fn last(&self) -> &str {
        at(&self.out, self.out.len().wrapping_sub(1))
    }

    /// Handles what `tokens` start with, and returns how many that took.
    fn step(&mut self, tokens: &[Token]) -> Result<usize, Diagnostic> {
        let (text, next) = (at(tokens, 0), at(tokens, 1));
        let kerns =
            |from: usize| tokens[from..].iter().take(NAME_TOKENS).take_while(|token| token.is(r"\!")).count();
        Ok(match text {
            "+" | "-" | "=" | r"\times" | r"\cdot" if self.row_break => return self.after_row_break(tokens),
            "{" if matches!(next, r"\rm" | r"\bf" | r"\mathrm" | r"\text" | r"\Tr" | r"\tr") => {
                self.braced_name(tokens)
            }
            "{" => self.open_brace(tokens),
            "}" if self.braces.pop() == Some(false) => 1,
            "T" if next == "r" && tokens[1].gap == Gap::None && self.braces.is_empty() => {
                self.merge(&tokens[..2], TRACE)
            }
            "t" if next == "r" && matches!(at(tokens, 2), "(" | "[" | r"\{" | r"\left") => {
                self.merge(&tokens[..2], TRACE)
            }
            "&" => 1,
            "~" => self.skip_space(1),
            _ if !text.starts_with('\\') => self.merge(&tokens[..1], text),
            r"\gamma" if next == "5" && !matches!(self.last(), "^" | "_") => {
                self.merge(&tokens[..2], r"\gamma5")
            }
            _ if vocabulary::is_greek(text) => self.merge(&tokens[..1], text),
            r"\\" | r"\cr" => {
                self.row_break = true;
                1 + row_spacing(&tokens[1..])
            }
            r"\!" if kerns(0) > 1 && at(tokens, kerns(0)) == "/" => {
                self.merge(&tokens[..=kerns(0)], OVERSTRIKE)
            }
            r"\not" => {
                let count = kerns(1 + usize::from(next == "{")).min(4);
                self.merge(&tokens[..1], &format!(r"\not{}", r"\!".repeat(count)))
            }
            r"\left" | r"\right" => 1 + usize::from(next == "."),
            r"\ensuremath" | r"\mathop" | r"\mathord" if next == "{" => {
                self.braces.push(false);
                2
            }
            r"\tr" => self.merge(&tokens[..1], TRACE),
            r"\lbrace" => self.merge(&tokens[..1], r"\{"),
            r"\rbrace" => self.merge(&tokens[..1], r"\}"),
            r"\lbrack" => self.merge(&tokens[..1], "["),
            r"\rbrack" => self.merge(&tokens[..1], "]"),
            r"\prime" => self.merge(&tokens[..1], "'"),
            r"\ast" => self.merge(&tokens[..1], "*"),
            r"\operatorname" | r"\mathrm" | r"\text" | r"\textrm" | r"\textnormal" | r"\mbox"
            | r"\mathbf" | r"\mathbb" | r"\mathds" | r"\mathbbm" | r"\bm" | r"\boldsymbol" | r"\mathcal"
            | r"\mathsf" | r"\mathit" => self.named(tokens),
            _ => self.layout(tokens).unwrap_or_else(|| self.merge(&tokens[..1], text)),
        })
    }

    fn open_brace(&mut self, tokens: &[Token]) -> usize {
        self.braces.push(true);
        self.merge(&tokens[..1], "{")
    }

    fn skip_space(&mut self, count: usize) -> usize {
        self.gap = Gap::Visible;
        count
    }

    /// Many authors repeat an operator on both sides of a row break, and mean it once.
    fn after_row_break(&mut self, tokens: &[Token]) -> Result<usize, Diagnostic> {
        match (self.last(), at(tokens, 0)) {
            ("-", "+") => {
                let hint = "keep the sign on one side of the row break";
                Err(Diagnostic::error(tokens[0].span, "a row ends in `-` and the next starts with `+`", hint))
            }
            (before, after) if before == after => {
                self.row_break = false;
                Ok(1)
            }
            (_, after) => Ok(self.merge(&tokens[..1], after)),
        }
    }

    /// A font command and its argument.
    fn named(&mut self, tokens: &[Token]) -> usize {
        let found = argument_end(tokens, 1).and_then(|end| Some((end, name_of(&tokens[1..=end])?)));
        let Some((end, name)) = found else { return self.merge(&tokens[..1], at(tokens, 0)) };
        self.merge(&tokens[..=end], &in_font(at(tokens, 0), &name))
    }

    /// `{\rm tr}` and the like. The braces stay, since they may belong to a script.
    fn braced_name(&mut self, tokens: &[Token]) -> usize {
        let Some(end) = argument_end(tokens, 0) else { return self.open_brace(tokens) };
        let font = at(tokens, 1);
        match name_of(&tokens[2..end])
            .map(|name| (in_font(if font == r"\bf" { r"\mathbf" } else { r"\mathrm" }, &name), name))
        {
            Some((_, name)) if matches!(font, r"\Tr" | r"\tr") && name.is_empty() => {
                self.merge(&tokens[..=end], TRACE)
            }
            Some((text, _)) if text == TRACE => self.merge(&tokens[..=end], TRACE),
            Some((text, _)) if matches!(font, r"\rm" | r"\bf") => {
                self.open_brace(tokens) + self.merge(&tokens[1..end], &text)
            }
            _ => self.open_brace(tokens),
        }
    }

    /// How many tokens of pure layout `tokens` start with, if any.
    fn layout(&mut self, tokens: &[Token]) -> Option<usize> {
        let text = at(tokens, 0);
        let start = 1 + usize::from(at(tokens, 1) == "*");
        match text {
            _ if vocabulary::is_space(text) => Some(self.skip_space(1)),
            _ if vocabulary::is_invisible(text) => Some(1),
            _ if vocabulary::is_size(text) => Some(1 + usize::from(at(tokens, 1) == ".")),
            _ if vocabulary::is_phantom(text) => {
                let end = argument_end(tokens, start)?;
                // Negative space draws one sign over another, as in a home-made slash.
                (at(tokens, start + 1) != "-" || !text.ends_with("space")).then(|| self.skip_space(end + 1))
            }
            r"\label" | r"\tag" => {
                group_end(&tokens[..tokens.len().min(8 * NAME_TOKENS)], start).map(|end| end + 1)
            }
            r"\begin" | r"\end" => {
                matches!(at(tokens, 2), "split" | "aligned" | "gathered" | "multlined").then_some(4)
            }
            _ => None,
        }
    }
}

fn in_font(font: &str, name: &str) -> String {
    match name {
        "Tr" | "tr" => TRACE.to_owned(),
        "i" if matches!(font, r"\text" | r"\textrm" | r"\operatorname") => r"\mathrm{i}".to_owned(),
        _ => format!("{font}{{{name}}}"),
    }
}

/// The length of a `[2pt]` after a row break. A commutator there is left alone.
fn row_spacing(tokens: &[Token]) -> usize {
    let close = tokens.iter().take(12).position(|token| token.is("]")).filter(|_| at(tokens, 0) == "[");
    let is_length = |close: &usize| {
        let text = spell(&tokens[1..*close]);
        let unit = text.trim_start_matches(|sign: char| sign.is_ascii_digit() || ".-".contains(sign));
        unit.len() < text.len() && matches!(unit, "pt" | "ex" | "em" | "mm" | "cm" | "in" | r"\jot")
    };
    close.filter(is_length).map_or(0, |close| close + 1)
}
