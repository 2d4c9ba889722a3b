//! Reads the commands and arguments of LaTeX source, byte by byte.

use std::ops::Range;

use crate::source::{Span, line_end};
use crate::syntax::{Token, lex};

/// An argument that is looked for in vain is given up after this many bytes.
const NEAR: usize = 2048;

#[derive(Clone)]
pub struct Cursor<'a> {
    /// The file, up to where reading stops.
    pub text: &'a [u8],
    pub file: Span,
    pub at: usize,
    /// Whether a `{` has been found open to the end. Looking that far again and again would
    /// take quadratic time.
    pub unbalanced: bool,
}

/// The end of the command whose backslash is at `start`.
pub fn command_end(text: &[u8], start: usize) -> usize {
    let letters =
        text[start + 1..].iter().take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b'@').count();
    let symbol = text.get(start + 1).is_some_and(|&byte| byte.is_ascii() && byte != b'\n' && byte != b'\r');
    start + 1 + letters.max(usize::from(symbol))
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], file: Span, at: usize) -> Self {
        Self { text, file, at, unbalanced: false }
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    /// From `start` to here.
    pub fn span(&self, start: usize) -> Span {
        self.file.part(start..self.at)
    }

    pub fn tokens(&self, range: Range<usize>) -> Vec<Token> {
        lex(&self.text[range.clone()], self.file.part(range))
    }

    /// Empty if the bytes are not UTF-8.
    pub fn str(&self, range: Range<usize>) -> &'a str {
        str::from_utf8(&self.text[range]).unwrap_or_default().trim()
    }

    /// Skips white space and comments.
    pub fn skip_blanks(&mut self) {
        while let Some(byte) = self.peek() {
            match byte {
                b'%' => self.at = line_end(self.text, self.at),
                _ if byte.is_ascii_whitespace() => self.at += 1,
                _ => break,
            }
        }
    }

    /// Runs `read` after any blanks, and goes back if it finds nothing.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        self.skip_blanks();
        let found = read(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    /// The command that stands here, with its backslash.
    pub fn command(&mut self) -> Option<&'a str> {
        self.attempt(|cursor| {
            let start = cursor.at;
            cursor.at =
                cursor.peek().filter(|&byte| byte == b'\\').map(|_| command_end(cursor.text, start))?;
            str::from_utf8(&cursor.text[start..cursor.at]).ok()
        })
    }

    /// Moves past the next command outside a comment, and returns its start and its name.
    pub fn next_command(&mut self) -> Option<(usize, &'a str)> {
        loop {
            let start = self.at + memchr::memchr2(b'\\', b'%', &self.text[self.at..])?;
            if self.text[start] == b'\\' {
                self.at = command_end(self.text, start);
                return Some((start, str::from_utf8(&self.text[start..self.at]).unwrap_or_default()));
            }
            self.at = line_end(self.text, start);
        }
    }

    /// A command or a single byte.
    pub fn token(&mut self) -> Option<&'a str> {
        self.command().or_else(|| {
            self.attempt(|cursor| {
                cursor.peek().filter(|byte| !matches!(byte, b'{' | b'}'))?;
                cursor.at += 1;
                Some(cursor.str(cursor.at - 1..cursor.at))
            })
        })
    }

    /// Skips up to `count` of what `read` reads.
    pub fn skip<T>(&mut self, count: usize, read: impl Fn(&mut Self) -> Option<T>) {
        for _ in 0..count {
            read(self);
        }
    }

    pub fn star(&mut self) -> bool {
        self.attempt(|cursor| cursor.eat(b'*').then_some(())).is_some()
    }

    /// What stands inside the braces here.
    pub fn group(&mut self) -> Option<Range<usize>> {
        let reach = if self.unbalanced { NEAR } else { usize::MAX };
        self.attempt(|cursor| {
            let opened = cursor.eat(b'{');
            let found = opened.then(|| cursor.until(b'}', reach)).flatten();
            cursor.unbalanced |= opened && found.is_none();
            found
        })
    }

    /// The text of a short argument in braces, such as a name.
    pub fn name(&mut self) -> Option<Range<usize>> {
        self.attempt(|cursor| cursor.eat(b'{').then(|| cursor.until(b'}', NEAR)).flatten())
    }

    /// What stands inside the square brackets here.
    pub fn optional(&mut self) -> Option<Range<usize>> {
        self.attempt(|cursor| cursor.eat(b'[').then(|| cursor.until(b']', NEAR)).flatten())
    }

    /// Moves past a `closer` that stands outside all braces, and returns what was before it.
    fn until(&mut self, closer: u8, reach: usize) -> Option<Range<usize>> {
        let (start, mut depth) = (self.at, 0_usize);
        let text = &self.text[..self.text.len().min(start.saturating_add(reach))];
        while let Some(&byte) = text.get(self.at) {
            match byte {
                _ if byte == closer && depth == 0 => {
                    self.at += 1;
                    return Some(start..self.at - 1);
                }
                b'\\' => self.at += 1,
                b'%' => self.at = line_end(text, self.at),
                b'{' => depth += 1,
                b'}' => depth = depth.checked_sub(1)?,
                _ => {}
            }
            self.at += 1;
        }
        None
    }
}
