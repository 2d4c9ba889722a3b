//! A typeset result that does not yet know where it will stand: its rows and the names of its
//! dummies are chosen last, so that one cached result serves every place.

use std::ops::Range;
use std::sync::Arc;

use super::Width;
use crate::rope::Rope;

/// Dummy number `n` is this private-use character plus `n`, until it gets a name.
const FIRST_DUMMY: u32 = 0xe000;
/// The first byte of every such character in UTF-8.
const DUMMY_LEAD: u8 = 0xee;

pub(super) fn dummy(number: usize) -> char {
    char::from_u32(FIRST_DUMMY + number as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineTerms {
    /// As many as fit the text width.
    Auto,
    Count(usize),
    Unlimited,
}

/// The start of a term, where a row may begin. Every term but the first starts with a
/// blank and a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Break {
    pub start: u32,
    /// Of the text up to the next break.
    pub width: u16,
    /// Whether a `\left[` is open here.
    pub bracketed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch {
    /// Its offset in the whole text.
    pub start: usize,
    pub bytes: Arc<Vec<u8>>,
}

impl Stretch {
    pub fn new(start: usize, bytes: Vec<u8>) -> Self {
        Self { start, bytes: Arc::new(bytes) }
    }

    fn end(&self) -> usize {
        self.start + self.bytes.len()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typeset {
    /// The text in stretches of whole terms. Only a long result has more than one, and then
    /// they were rendered side by side.
    pub text: Vec<Stretch>,
    /// Never empty.
    pub breaks: Vec<Break>,
    /// The stand-ins for dummy indices that occur in the text, sorted.
    pub dummies: Vec<char>,
}

/// A run of terms, by their numbers.
pub type Row = Range<usize>;

impl Typeset {
    pub fn zero() -> Self {
        Self {
            text: vec![Stretch::new(0, b"0".into())],
            breaks: vec![Break { start: 0, width: super::width(b"0") as u16, bracketed: false }],
            dummies: Vec::new(),
        }
    }

    pub fn is_sum(&self) -> bool {
        self.breaks.iter().skip(1).any(|term| !term.bracketed)
    }

    pub fn is_negative(&self) -> bool {
        [&b"-"[..], br"\pm", br"\mp"].iter().any(|sign| self.start().starts_with(sign))
    }

    /// The first stretch, which for a single term is all.
    pub fn start(&self) -> &[u8] {
        self.text.first().map_or(&[], |stretch| &stretch.bytes)
    }

    pub fn len(&self) -> usize {
        self.text.last().map_or(0, Stretch::end)
    }

    pub fn whole(&self) -> Row {
        0..self.breaks.len()
    }

    pub fn width(&self, row: Row) -> Width {
        self.breaks[row].iter().fold(0, |sum: Width, term| sum.saturating_add(term.width.into()))
    }

    /// `room` is the width for the first row and for each later one.
    pub fn rows(&self, line_terms: LineTerms, room: [Width; 2]) -> Vec<Row> {
        let count = self.breaks.len();
        match line_terms {
            LineTerms::Unlimited => vec![self.whole()],
            LineTerms::Count(terms) => {
                (0..count).step_by(terms).map(|start| start..count.min(start.saturating_add(terms))).collect()
            }
            LineTerms::Auto => {
                let (mut rows, mut start, mut used) = (Vec::new(), 0, 0);
                for (at, term) in self.breaks.iter().enumerate() {
                    used += Width::from(term.width);
                    if at > start && used > room[usize::from(start > 0)] {
                        rows.push(start..at);
                        (start, used) = (at, term.width.into());
                    }
                }
                rows.push(start..count);
                rows
            }
        }
    }

    fn offset(&self, term: usize) -> usize {
        self.breaks.get(term).map_or_else(|| self.len(), |term| term.start as usize)
    }

    /// The terms from `row`'s start that take at most `bytes`, and at least one.
    pub fn fitting(&self, row: Row, bytes: usize) -> Row {
        let limit = self.offset(row.start).saturating_add(bytes);
        if self.offset(row.end) <= limit {
            return row;
        }
        let starts_inside = self.breaks[row.clone()].partition_point(|term| term.start as usize <= limit);
        row.start..row.start + (starts_inside - 1).max(1)
    }

    /// What reopens a bracket at the start of `row`, and what closes one at its end.
    pub fn bracket_ends(&self, row: &Row) -> [&'static str; 2] {
        let bracketed = |term: usize| self.breaks.get(term).is_some_and(|term| term.bracketed);
        [
            if bracketed(row.start) { r"\left.{}" } else { "" },
            if bracketed(row.end) { r"\right." } else { "" },
        ]
    }

    /// Writes terms as they are, with `names[k]` for the `k`th dummy. At the start of a row,
    /// `trim` drops the space before the sign.
    pub fn write_terms(&self, terms: Row, trim: bool, names: &[String], out: &mut Rope) {
        let (mut start, end) = (self.offset(terms.start), self.offset(terms.end));
        start += usize::from(trim && terms.start > 0);
        let first = self.text.partition_point(|stretch| stretch.end() <= start);
        for stretch in self.text[first..].iter().take_while(|stretch| stretch.start < end) {
            let own = start.saturating_sub(stretch.start)..end.min(stretch.end()) - stretch.start;
            if self.dummies.is_empty() {
                out.push_shared(&stretch.bytes, own);
            } else {
                self.write_with_dummies(&stretch.bytes[own], names, out);
            }
        }
    }

    fn write_with_dummies(&self, mut rest: &[u8], names: &[String], out: &mut Rope) {
        while let Some(at) = memchr::memchr(DUMMY_LEAD, rest) {
            let (letter, after) = rest[at..].split_at(3.min(rest.len() - at));
            let number = str::from_utf8(letter)
                .ok()
                .and_then(|letter| self.dummies.binary_search(&letter.chars().next()?).ok());
            out.push(&rest[..at]);
            out.push(number.and_then(|number| names.get(number)).map_or(letter, String::as_bytes));
            rest = after;
        }
        out.push(rest);
    }
}
