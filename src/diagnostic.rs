//! Faults and notes: plain data from wherever they arise, and their one rendering.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::source::{Source, Sources, Span, next_line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    pub hint: String,
}

pub type Outcome<T> = Result<T, Diagnostic>;

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { severity: Severity::Error, span, message: message.into(), hint: hint.into() }
    }

    pub fn warning(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message, hint) }
    }

    pub fn note(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { severity: Severity::Note, ..Self::error(span, message, hint) }
    }

    /// Gives a place to a fault that has none.
    pub fn or_at(self, span: Span) -> Self {
        if self.span == Span::NOWHERE { Self { span, ..self } } else { self }
    }
}

/// "did you mean …?" for the candidate closest to `word`, if one is close.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let short = word.len() < 40;
    let scored = candidates
        .into_iter()
        .filter(|_| short)
        .map(|known| (strsim::damerau_levenshtein(word, known), known));
    let (distance, closest) = scored.min_by_key(|&(distance, _)| distance)?;
    (distance <= word.len() / 4).then(|| format!("did you mean `{closest}`?"))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MessageFormat {
    /// With the source line and a hint.
    #[default]
    Full,
    /// One line per problem.
    Short,
}

/// A diagnostic with its place worked out, which no longer needs the sources.
#[derive(Clone, Debug)]
pub struct Message {
    pub diagnostic: Diagnostic,
    pub place: Option<Place>,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The source line near the fault: before, under and after the mark.
    excerpt: [String; 3],
}

/// How many bytes of a long line are shown on each side of a fault, and of the fault.
const CONTEXT: usize = 70;

/// Finds the places of `diagnostics` in one pass over each file, and keeps their order.
pub fn locate(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Message> {
    let mut messages: Vec<Message> =
        diagnostics.into_iter().map(|diagnostic| Message { diagnostic, place: None }).collect();
    let mut sorted: Vec<&mut Message> = messages.iter_mut().collect();
    sorted.sort_by_key(|message| message.diagnostic.span);
    let mut cursor: Option<Cursor> = None;
    for message in sorted {
        let span = message.diagnostic.span;
        let Some(file) = sources.file(span) else { continue };
        let mut own =
            cursor.take().filter(|cursor| cursor.file.span == file.span).unwrap_or_else(|| Cursor::new(file));
        message.place = Some(own.advance(span));
        cursor = Some(own);
    }
    messages
}

struct Cursor<'a> {
    file: &'a Source,
    line: usize,
    line_start: usize,
    next_line: usize,
    offset: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    fn new(file: &'a Source) -> Self {
        Self { file, line: 1, line_start: 0, next_line: next_line(&file.bytes, 0), offset: 0, column: 1 }
    }

    fn advance(&mut self, span: Span) -> Place {
        let (text, range) = (self.file.bytes.as_slice(), self.file.range(span));
        while self.next_line <= range.start && self.next_line < text.len() {
            self.line += 1;
            (self.line_start, self.offset, self.column) = (self.next_line, self.next_line, 1);
            self.next_line = next_line(text, self.next_line);
        }
        self.column += String::from_utf8_lossy(&text[self.offset..range.start]).chars().count();
        self.offset = range.start;
        let line_end = self.line_start + text[self.line_start..self.next_line].trim_ascii_end().len();
        let start = range.start.min(line_end);
        let end = range.end.min(line_end).min(start + CONTEXT).max(start);
        let (first, last) =
            (start.saturating_sub(CONTEXT).max(self.line_start), (end + CONTEXT).min(line_end));
        let mut excerpt = [first..start, start..end, end..last]
            .map(|part| printable(&String::from_utf8_lossy(&text[part])));
        if first > self.line_start {
            excerpt[0].insert(0, '…');
        }
        if last < line_end {
            excerpt[2].push('…');
        }
        Place { file: printable(&self.file.name), line: self.line, column: self.column, excerpt }
    }
}

/// Keeps a document's control characters away from the terminal, and each message on its line.
pub fn printable(text: &str) -> String {
    let shown = |letter: char| match letter {
        '\t' | '\n' | '\r' => ' ',
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    };
    text.chars().map(shown).collect()
}

impl Message {
    pub fn is_error(&self) -> bool {
        self.diagnostic.severity == Severity::Error
    }

    /// Ends in a line break.
    pub fn render(&self, format: MessageFormat) -> String {
        let (message, hint) = (printable(&self.diagnostic.message), printable(&self.diagnostic.hint));
        let mut text = self
            .place
            .as_ref()
            .map_or(String::new(), |place| format!("{}:{}:{}: ", place.file, place.line, place.column));
        let _ = write!(text, "{}: {message}", if self.is_error() { "error" } else { "note" });
        if format == MessageFormat::Short {
            return if hint.is_empty() { text + "\n" } else { format!("{text} ({hint})\n") };
        }
        let mut gutter = String::new();
        if let Some(Place { line, excerpt: [before, marked, after], .. }) = &self.place {
            gutter = " ".repeat(line.to_string().len() + 1);
            let (indent, carets) = (" ".repeat(before.width()), "^".repeat(marked.width().max(1)));
            let _ = write!(text, "\n {line} | {before}{marked}{after}\n{gutter} | {indent}{carets}");
        }
        if !hint.is_empty() {
            let _ = write!(text, "\n{gutter} = hint: {hint}");
        }
        text + "\n"
    }
}
