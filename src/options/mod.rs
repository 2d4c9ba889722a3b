//! The options of a macro, and how they are read from text.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::diagnostic::Outcome;
use crate::diagnostic::{Diagnostic, suggestion};
use crate::limits;
use crate::render::{LineTerms, Mode, Style};
use crate::source::Span;
use crate::syntax::{Dialect, Token, group_end, lex, spell, vocabulary};

const KEYS: [&str; 17] = [
    "line_terms",
    "dummy",
    "apply_symmetry",
    "mode",
    "style",
    "lhs",
    "epsilon0123",
    "imaginary",
    "metric",
    "max_terms",
    "basis",
    "where",
    "vectors",
    "scalars",
    "slash",
    "order",
    "statistics",
];

#[derive(Clone, Debug)]
pub struct Options {
    pub line_terms: LineTerms,
    pub dummy: SmolStr,
    pub apply_symmetry: bool,
    pub mode: Mode,
    pub style: Style,
    pub lhs: bool,
    /// Whether warnings are errors.
    pub strict: bool,
    /// `None` until the author has chosen.
    pub epsilon0123: Option<i32>,
    pub imaginary: Option<SmolStr>,
    pub metric: Option<SmolStr>,
    pub max_terms: usize,
    pub chiral: bool,
    /// The values of `where`, `vectors` and `scalars`. The author's macros in them are expanded
    /// at each use.
    pub lists: [Arc<[Token]>; 3],
    pub slash: Option<SmolStr>,
    /// For each barred field, the bilinear whose field it gets, from 0.
    pub order: Option<Vec<usize>>,
    pub anticommuting: bool,
    /// Whether any command is a valid index, as in the paper's program.
    pub calculator: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            line_terms: LineTerms::Auto,
            dummy: r"\omega".into(),
            apply_symmetry: true,
            mode: Mode::Rational,
            style: Style::Compact,
            lhs: false,
            strict: false,
            epsilon0123: None,
            imaginary: None,
            metric: None,
            max_terms: limits::DEFAULT_MAX_TERMS,
            chiral: false,
            lists: Default::default(),
            slash: None,
            order: None,
            anticommuting: true,
            calculator: false,
        }
    }
}

impl Options {
    /// The defaults of the paper's program.
    pub fn calculator() -> Self {
        Self {
            style: Style::Factored,
            imaginary: Some("I".into()),
            line_terms: LineTerms::Unlimited,
            calculator: true,
            ..Self::default()
        }
    }

    pub fn dialect(&self) -> Dialect<'_> {
        Dialect {
            slash: self.slash.as_deref(),
            imaginary: self.imaginary.as_deref(),
            metric: self.metric.as_deref(),
            calculator: self.calculator,
        }
    }

    /// Reads `key=value, key=value`, and returns a fault for each setting that is wrong.
    pub fn set_all(&mut self, text: &[u8], span: Span) -> Vec<Diagnostic> {
        let (tokens, mut depth) = (lex(text, span), 0_usize);
        let settings = tokens.split(|token| {
            depth = (depth + usize::from(token.is("{"))).saturating_sub(usize::from(token.is("}")));
            depth == 0 && token.is(",")
        });
        let set = |setting: &[Token]| {
            let equals = setting.iter().position(|token| token.is("="));
            let key = &setting[..equals.unwrap_or(setting.len())];
            let at =
                key.first().zip(key.last()).map_or(setting[0].span, |(first, last)| first.span.to(last.span));
            self.set_tokens(&spell(key), at, equals.map(|at| &setting[at + 1..])).err()
        };
        settings.filter(|setting| !setting.is_empty()).filter_map(set).collect()
    }

    /// Sets one option from text that stands in no file.
    pub fn set(&mut self, key: &str, value: Option<&str>) -> Outcome<()> {
        let value = value.map(|value| lex(value.as_bytes(), Span::NOWHERE));
        self.set_tokens(key.trim(), Span::NOWHERE, value.as_deref())
    }

    fn set_tokens(&mut self, key: &str, key_span: Span, value: Option<&[Token]>) -> Outcome<()> {
        if !KEYS.contains(&key) {
            let hint = suggestion(key, KEYS).unwrap_or_else(|| {
                format!("the options are {}; braces protect a comma in a value", KEYS.join(", "))
            });
            return Err(Diagnostic::error(key_span, format!("unknown option `{key}`"), hint));
        }
        let mut tokens = value.unwrap_or_default();
        if group_end(tokens, 0).is_some_and(|end| end + 1 == tokens.len()) {
            tokens = &tokens[1..tokens.len() - 1];
        }
        let text = if value.is_none() && matches!(key, "lhs" | "apply_symmetry") {
            "true".into()
        } else {
            spell(tokens)
        };
        let span =
            tokens.first().zip(tokens.last()).map_or(key_span, |(first, last)| first.span.to(last.span));
        let value = Value { key, text: &text, span, tokens };
        let truth = [("true", true), ("false", false)];
        match key {
            "line_terms" => {
                let named = value.one_of([
                    ("auto", LineTerms::Auto),
                    ("inf", LineTerms::Unlimited),
                    ("0", LineTerms::Unlimited),
                ]);
                self.line_terms =
                    named.or_else(|_| value.count("`auto`, `inf` or a number").map(LineTerms::Count))?;
            }
            "dummy" => {
                let is_name = vocabulary::is_greek(&text)
                    || vocabulary::is_lower_latin(&text)
                    || (self.calculator && vocabulary::is_control_word(&text));
                self.dummy = value.name(is_name, r"a lower-case Greek or Latin letter, such as \rho")?;
            }
            "apply_symmetry" => self.apply_symmetry = value.one_of(truth)?,
            "lhs" => self.lhs = value.one_of(truth)?,
            "mode" => self.mode = value.one_of([("rational", Mode::Rational), ("float", Mode::Float)])?,
            "style" => {
                self.style = value.one_of([("compact", Style::Compact), ("factored", Style::Factored)])?
            }
            "epsilon0123" => self.epsilon0123 = Some(value.one_of([("-1", -1), ("+1", 1), ("1", 1)])?),
            "imaginary" => self.imaginary = Some(value.symbol()?),
            "metric" => self.metric = Some(value.symbol()?),
            "max_terms" => self.max_terms = value.count("a positive number")?,
            "basis" => self.chiral = value.one_of([("standard", false), ("chiral", true)])?,
            "statistics" => {
                self.anticommuting = value.one_of([("anticommuting", true), ("commuting", false)])?
            }
            "slash" => {
                let command = if text.starts_with('\\') { text.clone() } else { format!("\\{text}") };
                value.name(
                    vocabulary::is_control_word(&command) && !vocabulary::is_letter(&command),
                    r"the name of a macro, such as \fsl",
                )?;
                self.slash = Some(command.into());
            }
            "order" => self.order = value.permutation()?,
            _ => {
                let list = ["where", "vectors"].iter().position(|name| *name == key).unwrap_or(2);
                self.lists[list] = tokens.into();
            }
        }
        Ok(())
    }

    /// Every option but the lists, in a fixed form for the cache key.
    pub fn fingerprint(&self) -> String {
        let Self {
            line_terms,
            dummy,
            apply_symmetry,
            mode,
            style,
            lhs,
            strict: _,
            epsilon0123,
            imaginary,
            metric,
            max_terms,
            chiral,
            lists: _,
            slash,
            order,
            anticommuting,
            calculator,
        } = self;
        let reading = (mode, epsilon0123, max_terms, chiral, slash, order, anticommuting, calculator);
        format!("{reading:?}{:?}", (line_terms, dummy, apply_symmetry, style, lhs, imaginary, metric))
    }
}

struct Value<'a> {
    key: &'a str,
    text: &'a str,
    span: Span,
    tokens: &'a [Token],
}

impl Value<'_> {
    fn invalid(&self, wanted: &str) -> Diagnostic {
        let message = match self.text {
            "" => format!("the option `{}` has no value", self.key),
            text => format!("`{text}` is not a value of the option `{}`", self.key),
        };
        Diagnostic::error(self.span, message, format!("give {wanted}"))
    }

    fn one_of<T: Copy, const N: usize>(&self, choices: [(&str, T); N]) -> Outcome<T> {
        let found = choices.iter().find(|(name, _)| *name == self.text);
        found
            .map(|&(_, value)| value)
            .ok_or_else(|| self.invalid(&format!("`{}` or `{}`", choices[0].0, choices[1].0)))
    }

    fn count(&self, wanted: &str) -> Outcome<usize> {
        self.text.parse().ok().filter(|&count| count > 0).ok_or_else(|| self.invalid(wanted))
    }

    fn name(&self, valid: bool, wanted: &str) -> Outcome<SmolStr> {
        if valid { Ok(self.text.into()) } else { Err(self.invalid(wanted)) }
    }

    /// LaTeX that can stand as one factor without breaking the formula around it.
    fn symbol(&self) -> Outcome<SmolStr> {
        let depth = self.tokens.iter().try_fold(0_usize, |depth, token| match token.text.as_str() {
            "{" => Some(depth + 1),
            "}" => depth.checked_sub(1),
            "$" | "&" | "#" | r"\\" | "\\" | "\u{fffd}" => None,
            "+" | "-" | "=" if depth == 0 => None,
            _ => Some(depth),
        });
        let starts_well =
            self.text.starts_with(|first: char| !first.is_ascii_digit() && !"^_".contains(first));
        self.name(
            depth == Some(0) && starts_well && self.text.len() <= 200,
            r"one symbol in LaTeX, such as g or \mathrm{i}",
        )
    }

    /// An empty value unsets the order.
    fn permutation(&self) -> Outcome<Option<Vec<usize>>> {
        let order: Vec<usize> =
            self.text.bytes().map(|digit| usize::from(digit.wrapping_sub(b'1'))).collect();
        if order.is_empty() {
            Ok(None)
        } else if (2..=3).contains(&order.len()) && (0..order.len()).all(|wanted| order.contains(&wanted)) {
            Ok(Some(order))
        } else {
            let message = format!("`order={}` is not a permutation of 12 or of 123", self.text);
            Err(Diagnostic::error(
                self.span,
                message,
                "order=312 pairs the first barred field with the third bilinear's field, and so on",
            ))
        }
    }
}
