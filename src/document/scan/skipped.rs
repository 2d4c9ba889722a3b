//! What TeX does not run: verbatim text, false conditionals, and commands taken as names.

use super::Scanner;
use super::cursor::Cursor;

/// Moves past the `\end` of a verbatim environment.
pub fn skip_environment(name: &str, cursor: &mut Cursor) {
    let end = format!(r"\end{{{name}}}");
    cursor.at = memchr::memmem::find(&cursor.text[cursor.at..], end.as_bytes())
        .map_or(cursor.text.len(), |at| cursor.at + at + end.len());
}

/// Moves past text between two equal signs, or in braces if `braces` allows, within one line.
fn skip_delimited(cursor: &mut Cursor, braces: bool) {
    let Some(open) = cursor.peek().filter(|byte| !matches!(byte, b'\n' | b'\r')) else { return };
    let (close, mut depth) = (if braces && open == b'{' { b'}' } else { open }, 1);
    cursor.at += 1;
    while let Some(byte) = cursor.peek().filter(|byte| depth > 0 && !matches!(byte, b'\n' | b'\r')) {
        depth += if byte == close { -1 } else { i64::from(byte == open) };
        cursor.at += 1;
    }
}

/// Whether a command needs a `\fi`. Those of `ifthen` and `etoolbox` take braces instead.
fn is_conditional(name: &str, rest: &[u8]) -> bool {
    let takes_braces = !matches!(name, r"\iftrue" | r"\iffalse" | r"\ifmmode") && rest.first() == Some(&b'{');
    let is_etoolbox = name == r"\ifundef" || (name.starts_with(r"\ifdef") && name != r"\ifdefined");
    name.starts_with(r"\if") && !matches!(name, r"\iff" | r"\ifthenelse") && !takes_braces && !is_etoolbox
}

/// Moves past a branch that is not taken. Returns whether it ended at `\else` rather than `\fi`.
fn skip_branch(cursor: &mut Cursor) -> bool {
    let mut depth = 0_usize;
    while let Some((_, name)) = cursor.next_command() {
        match name {
            r"\fi" if depth == 0 => return false,
            r"\else" if depth == 0 => return true,
            r"\fi" => depth -= 1,
            r"\newif" => cursor.skip(1, Cursor::command),
            name => depth += usize::from(is_conditional(name, &cursor.text[cursor.at..])),
        }
    }
    cursor.at = cursor.text.len();
    false
}

impl Scanner<'_> {
    /// Returns whether `name` is one of these commands.
    pub(super) fn skip(&mut self, name: &str, cursor: &mut Cursor) -> bool {
        match name {
            r"\verb" | r"\Verb" | r"\lstinline" | r"\mintinline" | r"\url" | r"\path" | r"\nolinkurl"
            | r"\href" => {
                let is_listing = matches!(name, r"\Verb" | r"\lstinline" | r"\mintinline");
                // TikZ has a \path of its own.
                if name == r"\path" && cursor.peek() != Some(b'{') {
                    return true;
                }
                while cursor.eat(b' ') {}
                cursor.eat(b'*');
                if is_listing && cursor.peek() == Some(b'[') {
                    cursor.optional();
                }
                if name == r"\mintinline" {
                    cursor.name();
                }
                skip_delimited(cursor, name != r"\verb");
            }
            r"\string" | r"\noexpand" | r"\meaning" | r"\show" | r"\newif" | r"\urlstyle" => {
                cursor.skip(1, Cursor::token)
            }
            // In \catcode`\$ or \char`\{ the sign is a number; the backslash forms skip themselves.
            r"\catcode" | r"\char" if cursor.eat(b'`') => {
                cursor.at = if cursor.peek() == Some(b'\\') {
                    cursor.at
                } else {
                    cursor.text.len().min(cursor.at + 1)
                }
            }
            r"\iffalse" => {
                if skip_branch(cursor) {
                    self.conditionals.push(true);
                }
            }
            r"\else" if self.conditionals.last() == Some(&true) => {
                skip_branch(cursor);
                self.conditionals.pop();
            }
            r"\fi" => self.undecided -= usize::from(self.conditionals.pop() == Some(false)),
            _ if is_conditional(name, &cursor.text[cursor.at..])
                && self.definitions.get(name).is_none_or(|known| !known.is_macro()) =>
            {
                let operands =
                    [r"\ifdefined", r"\ifx"].iter().position(|known| *known == name).map_or(0, |at| at + 1);
                cursor.skip(operands, Cursor::token);
                self.conditionals.push(name == r"\iftrue");
                self.undecided += usize::from(name != r"\iftrue");
            }
            _ => return false,
        }
        true
    }
}
