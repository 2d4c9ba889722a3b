//! Writes one result for its place: its brackets, its rows, and TeX's limit on a line.

use super::context::{Context, Neighbour, Rows};
use super::environments::Layout;
use crate::render::{Row, Typeset};
use crate::rope::Rope;

/// TeX reads lines of up to 200,000 characters. The rest is for the author's own text.
const LONGEST_LINE: usize = 180_000;

/// Whether the formula would change its meaning, or show `+ -`, without brackets.
pub fn needs_brackets(result: &Typeset, left: Neighbour, right: Neighbour) -> bool {
    use Neighbour::*;
    let is_number = result.start().iter().all(|&byte| byte.is_ascii_digit() || byte == b'.');
    let starts_with_numeral =
        result.start().first().is_some_and(u8::is_ascii_digit) || result.start().starts_with(br"\frac");
    if result.is_sum() && !(matches!(left, Free | Plus) && matches!(right, Free | Plus | Minus)) {
        return true;
    }
    let on_the_left = match left {
        Free => false,
        _ if result.is_negative() => true,
        Factor | Numeral | OtherRow => starts_with_numeral,
        Operator => !is_number || matches!(right, Factor | Numeral),
        Plus | Minus | Times => false,
    };
    on_the_left
        || (right == Operator && !is_number)
        || (right == Numeral && (is_number || result.start().ends_with(b"}")))
}

/// What goes before the first row, between two rows and after the last.
#[derive(Clone, Debug, Default)]
pub struct Joints {
    pub start: String,
    /// After the first row, and after each later one.
    pub between: [String; 2],
    pub end: String,
}

impl Joints {
    fn same(start: &str, between: &str, end: &str) -> Self {
        Self { start: start.into(), between: [between.into(), between.into()], end: end.into() }
    }

    pub fn split() -> Self {
        Self::same("", r" \\ &\quad ", "")
    }

    /// `row_has_ampersand`: the author's row has an alignment point somewhere.
    pub fn of(context: &Context, row_has_ampersand: bool) -> Self {
        let Rows::Further { environment, ampersands } = context.rows else {
            return if context.rows == Rows::Split {
                Self::split()
            } else {
                Self::same(r"\begin{aligned}&", r" \\ &", r"\end{aligned}")
            };
        };
        let aligns = matches!(environment.layout, Layout::Align | Layout::Split);
        let adds_ampersand = aligns && !row_has_ampersand;
        let indent = match environment.layout {
            _ if adds_ampersand => "&".to_owned(),
            Layout::Align | Layout::Split if ampersands > 0 => "&".repeat(ampersands) + r"\quad ",
            _ => "&".repeat(ampersands) + "{}",
        };
        // One number stays: on the row that the author has labelled or tagged, else on the last.
        let unnumbered = if environment.numbers_rows { r" \nonumber" } else { "" };
        let between = format!(r"{unnumbered} \\ {indent}");
        let (first, end) = if context.numbered_before {
            (
                format!(r" \\ {indent}"),
                format!("{unnumbered}{}", if unnumbered.is_empty() { "" } else { " " }),
            )
        } else {
            (between.clone(), String::new())
        };
        Self {
            start: if adds_ampersand { "{}&".into() } else { String::new() },
            between: [first, between],
            end,
        }
    }
}

/// The replacement of one macro.
pub struct Writer<'a> {
    pub rope: Rope,
    /// The bytes that results have added to the current line of output.
    pub line_load: usize,
    /// What ends a line that grows too long; `None` in Markdown, where lines are not broken.
    pub line_break: Option<&'a str>,
}

impl Writer<'_> {
    pub fn push(&mut self, text: impl AsRef<[u8]>) {
        self.line_load += text.as_ref().len();
        self.rope.push(text);
    }

    /// `dummies` are the names for the result's dummy indices.
    pub fn rows(
        &mut self,
        result: &Typeset,
        rows: &[Row],
        joints: &Joints,
        bracketed: bool,
        dummies: &[String],
    ) {
        let is_broken = rows.len() > 1;
        let is_boxed = joints.end.starts_with(r"\end");
        let [open, close] = match (bracketed, is_broken && !is_boxed) {
            (false, _) => ["", ""],
            (true, false) => [r"\left(", r"\right)"],
            // These need no partner on their own row. Pandoc 2 cannot read the size between them.
            (true, true) if memchr::memmem::find(result.start(), br"\frac").is_some() => {
                [r"\biggl(", r"\biggr)"]
            }
            (true, true) => [r"\bigl(", r"\bigr)"],
        };
        let [start, end] = if is_broken { [joints.start.as_str(), &joints.end] } else { ["", ""] };
        for piece in if is_boxed { [open, start] } else { [start, open] } {
            self.push(piece);
        }
        // A dummy's name is at most this many times as long as its stand-in.
        let growth = dummies.iter().map(|name| name.len().div_ceil(3)).max().unwrap_or(1);
        for (number, row) in rows.iter().enumerate() {
            let [reopen, suspend] = result.bracket_ends(row);
            if number > 0 {
                self.push(&joints.between[usize::from(number > 1)]);
            }
            self.push(reopen);
            self.terms(result, row.clone(), dummies, growth);
            self.push(suspend);
        }
        for piece in if is_boxed { [end, close] } else { [close, end] } {
            self.push(piece);
        }
    }

    fn terms(&mut self, result: &Typeset, mut row: Row, dummies: &[String], growth: usize) {
        let first = row.start;
        while !row.is_empty() {
            if let Some(line_break) = self.line_break.filter(|_| self.line_load > LONGEST_LINE) {
                self.rope.push(line_break);
                self.line_load = 0;
            }
            let room = self.line_break.map_or(usize::MAX, |_| (LONGEST_LINE - self.line_load) / growth);
            let (part, before) = (result.fitting(row.clone(), room), self.rope.len());
            result.write_terms(part.clone(), part.start == first, dummies, &mut self.rope);
            self.line_load += self.rope.len() - before;
            row.start = part.end;
        }
    }
}
