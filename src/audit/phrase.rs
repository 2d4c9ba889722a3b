//! The outline of one side of an equation: its terms, factors and letters. Unlike the grammar,
//! this finds them also where it does not know what they mean.

use std::ops::Range;

use crate::source::Span;
use crate::syntax::vocabulary::{self, FRACTIONS, OVERSTRIKE};
use crate::syntax::{Gap, Sign, Token, append, lex};

/// Normalized tokens, packed into a tenth of their memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Phrase(Box<str>);

/// Stands before each token, for each kind of gap.
const GAPS: [(Gap, char); 3] = [(Gap::None, '\u{1}'), (Gap::Blank, '\u{2}'), (Gap::Visible, '\u{3}')];

impl Phrase {
    pub fn new(tokens: &[Token]) -> Self {
        let mut packed = String::with_capacity(3 * tokens.len());
        for (at, token) in tokens.iter().enumerate() {
            packed.push(GAPS[if at == 0 { 1 } else { token.gap as usize }].1);
            let is_own_slash = token.text.starts_with(r"/\") && vocabulary::is_control_word(&token.text[1..]);
            match token.text.as_str() {
                _ if is_own_slash => packed.push_str(r"\slashed"),
                text if text.contains(char::is_control) => packed.push(char::REPLACEMENT_CHARACTER),
                text => packed.push_str(text),
            }
        }
        Self(packed.into())
    }

    pub fn tokens(&self) -> Vec<Token> {
        let gaps = self.0.chars().filter_map(|mark| GAPS.iter().find(|(_, own)| *own == mark));
        let texts = self.0.split(GAPS.map(|(_, mark)| mark)).skip(1);
        texts
            .zip(gaps)
            .map(|(text, &(gap, _))| Token { text: text.into(), span: Span::NOWHERE, gap })
            .collect()
    }
}

pub fn tokens(latex: &str) -> Vec<Token> {
    lex(latex.as_bytes(), Span::NOWHERE)
}

/// Tokens as LaTeX that reads the same again.
pub fn latex(tokens: &[Token]) -> String {
    let mut latex = String::new();
    for (position, token) in tokens.iter().enumerate() {
        let follows_digit = latex.ends_with(|last: char| last.is_ascii_digit());
        match token.gap {
            Gap::Visible if position > 0 => latex.push_str(r"\,"),
            Gap::Blank if follows_digit && vocabulary::is_digit(&token.text) => latex.push(' '),
            _ => {}
        }
        append(&mut latex, &token.text);
    }
    latex
}

pub fn at(tokens: &[Token], position: usize) -> &str {
    tokens.get(position).map_or("", |token| &token.text)
}

pub fn has(tokens: &[Token], test: impl Fn(&str) -> bool) -> bool {
    tokens.iter().any(|token| test(&token.text))
}

/// The texts without braces, which tells whether two spellings look the same.
pub fn look(tokens: &[Token]) -> String {
    tokens
        .iter()
        .filter(|token| !token.is("{") && !token.is("}"))
        .flat_map(|token| [&token.text, " "])
        .collect()
}

pub fn is_same(a: &[Token], b: &[Token]) -> bool {
    a.iter().map(|token| &token.text).eq(b.iter().map(|token| &token.text))
}

pub fn opens(text: &str) -> bool {
    matches!(text, "(" | "[" | "{" | r"\{" | r"\lvert")
}

pub fn closes(text: &str) -> bool {
    matches!(text, ")" | "]" | "}" | r"\}" | r"\rvert")
}

/// The end of the bracket that opens at `start`, or of the one token there.
pub fn group_end(tokens: &[Token], start: usize) -> usize {
    let mut depth = 0_usize;
    for (position, token) in tokens.iter().enumerate().skip(start) {
        depth = (depth + usize::from(opens(&token.text))).saturating_sub(usize::from(closes(&token.text)));
        if depth == 0 {
            return position + 1;
        }
    }
    tokens.len()
}

fn takes_argument(text: &str) -> bool {
    vocabulary::is_accent(text) || vocabulary::is_slash(text, None) || text == r"\sqrt"
}

/// The end of the scripts and primes from `start` on.
pub fn scripts_end(tokens: &[Token], mut start: usize) -> usize {
    loop {
        start = match (at(tokens, start), at(tokens, start + 1)) {
            ("'" | OVERSTRIKE, _) => start + 1,
            ("^" | "_", "{") => group_end(tokens, start + 1),
            ("^" | "_", font) if vocabulary::ARROWS.contains(&font) => group_end(tokens, start + 2),
            ("^" | "_", _) => (start + 2).min(tokens.len()),
            ("{", "}") if matches!(at(tokens, start + 2), "^" | "_") => start + 2,
            _ => return start,
        }
    }
}

/// The end of the factor at `start`, with its scripts.
pub fn factor_end(tokens: &[Token], start: usize) -> usize {
    let (mut end, mut wanted) = (start, 1);
    while wanted > 0 && end < tokens.len() {
        let text = at(tokens, end);
        wanted = wanted - 1 + if FRACTIONS.contains(&text) { 2 } else { usize::from(takes_argument(text)) };
        end = group_end(tokens, end);
    }
    while vocabulary::is_digit(at(tokens, start)) && vocabulary::is_digit(at(tokens, end)) {
        end += 1;
    }
    scripts_end(tokens, end)
}

/// The terms of a sum, each with its sign.
pub fn terms(tokens: &[Token]) -> Vec<&[Token]> {
    let (mut found, mut start, mut position) = (Vec::new(), 0, 0);
    while position < tokens.len() {
        let follows_operator = position == start
            || Sign::of(at(tokens, position - 1)).is_some() && (position == start + 1)
            || matches!(at(tokens, position - 1), r"\times" | r"\cdot" | "/");
        if Sign::of(at(tokens, position)).is_some() && !follows_operator {
            found.push(&tokens[std::mem::replace(&mut start, position)..position]);
        }
        position = factor_end(tokens, position);
    }
    found.push(&tokens[start..]);
    found
}

/// A letter with all that is attached to it.
#[derive(Clone, Debug)]
pub struct Letter<'a> {
    pub head: &'a str,
    pub accent: Option<&'a str>,
    pub is_slashed: bool,
    /// Each with whether it stands above. Braces are left out.
    pub scripts: Vec<(bool, &'a str)>,
    /// What the round bracket after it holds, which may be an argument or a factor.
    pub bracket: Option<&'a [Token]>,
    /// Without that bracket.
    pub range: Range<usize>,
}

fn is_head(text: &str) -> bool {
    vocabulary::is_letter(text)
        || matches!(text, r"\gamma5" | r"\partial")
        || (text.starts_with(r"\math") || text.starts_with(r"\text{")) && text.ends_with('}')
}

impl<'a> Letter<'a> {
    /// The letter that starts at `start`, with any accent, slash or braces around it.
    pub fn at(tokens: &'a [Token], start: usize) -> Option<Self> {
        let is_prefix =
            |token: &&Token| token.is("{") || (takes_argument(&token.text) && !token.is(r"\sqrt"));
        let prefix =
            &tokens[start..start + tokens.get(start..)?.iter().take(6).take_while(is_prefix).count()];
        let mut end = start + prefix.len();
        let head = Some(at(tokens, end)).filter(|head| is_head(head))?;
        let (mut scripts, mut braces) = (Vec::new(), prefix.iter().filter(|token| token.is("{")).count());
        end += 1;
        loop {
            let (from, mut is_upper, mut depth) = (end, true, 0_usize);
            end = scripts_end(tokens, from);
            for token in &tokens[from..end] {
                match token.text.as_str() {
                    "{" => depth += 1,
                    "}" => depth = depth.saturating_sub(1),
                    mark @ ("^" | "_") if depth == 0 => is_upper = mark == "^",
                    "'" if depth == 0 => scripts.push((true, "'")),
                    OVERSTRIKE => {}
                    text => scripts.push((is_upper, text)),
                }
            }
            if braces == 0 {
                break;
            } else if at(tokens, end) != "}" {
                return None;
            }
            (braces, end) = (braces - 1, end + 1);
        }
        let close = (at(tokens, end) == "(").then(|| group_end(&tokens[..tokens.len().min(end + 60)], end));
        Some(Self {
            head,
            accent: prefix.iter().map(|token| token.text.as_str()).find(|text| vocabulary::is_accent(text)),
            is_slashed: has(&tokens[start..end], |text| {
                text == OVERSTRIKE || vocabulary::is_slash(text, None)
            }),
            scripts,
            bracket: close
                .filter(|&close| at(tokens, close - 1) == ")")
                .map(|close| &tokens[end + 1..close - 1]),
            range: start..end,
        })
    }

    /// The letter that is all of `tokens`, perhaps with a bracket after it.
    pub fn alone(tokens: &'a [Token]) -> Option<Self> {
        Self::at(tokens, 0).filter(|letter| letter.end() == tokens.len())
    }

    /// With the bracket.
    pub fn end(&self) -> usize {
        self.range.end + self.bracket.map_or(0, |inside| inside.len() + 2)
    }

    pub fn is_barred(&self) -> bool {
        self.accent.is_some_and(|accent| vocabulary::BARS.contains(&accent))
    }

    pub fn has_arrow(&self) -> bool {
        self.accent.is_some_and(|accent| vocabulary::ARROWS.contains(&accent))
    }

    pub fn has_script(&self, test: impl Fn(&str) -> bool) -> bool {
        self.scripts.iter().any(|(_, text)| test(text))
    }

    pub fn script(&self, upper: bool) -> String {
        self.scripts.iter().filter(|(own, _)| *own == upper).map(|(_, text)| *text).collect()
    }

    pub fn is_bare(&self) -> bool {
        self.scripts.is_empty() && self.accent.is_none() && !self.is_slashed
    }
}

/// All letters that stand in no script.
pub fn letters(tokens: &[Token]) -> Vec<Letter<'_>> {
    let (mut found, mut position) = (Vec::new(), 0);
    while position < tokens.len() {
        // The braces of an argument are not the letter's own.
        let letter = (at(tokens, position) != "{" || !is_argument(tokens, position))
            .then(|| Letter::at(tokens, position));
        position = match letter.flatten() {
            Some(letter) => {
                let end = letter.range.end;
                found.push(letter);
                end
            }
            None => scripts_end(tokens, position).max(position + 1),
        };
    }
    found
}

fn is_argument(tokens: &[Token], position: usize) -> bool {
    let before = at(tokens, position.wrapping_sub(1));
    before == "}" || before == r"\sqrt" || FRACTIONS.contains(&before)
}

/// `tokens` with each of the ranges, which are in order, replaced.
pub fn replaced(
    tokens: &[Token],
    changes: impl IntoIterator<Item = (Range<usize>, Vec<Token>)>,
) -> Vec<Token> {
    let (mut result, mut done) = (Vec::with_capacity(tokens.len()), 0);
    for (range, with) in changes {
        result.extend_from_slice(&tokens[done..range.start]);
        result.extend(with);
        done = range.end;
    }
    result.extend_from_slice(&tokens[done..]);
    result
}
