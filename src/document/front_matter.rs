//! The little that is needed of a Markdown document's YAML header.

use std::ops::Range;

use crate::source::{line_end, next_line};

/// The value of a top-level key: the rest of its line, and the lines that continue it.
pub fn entry(text: &[u8], key: &str) -> Option<Range<usize>> {
    let mut at = text.len() - text.trim_ascii_start().len();
    if text[at..line_end(text, at)].trim_ascii_end() != b"---" {
        return None;
    }
    let mut start = None;
    loop {
        at = next_line(text, at);
        let line = text[at..line_end(text, at)].trim_ascii_end();
        if matches!(line, b"---" | b"...") {
            return Some(start?..at);
        }
        match start {
            _ if at == text.len() => return None,
            Some(start) if line.first().is_some_and(|first| !b" \t-#".contains(first)) => {
                return Some(start..at);
            }
            None if line.strip_prefix(key.as_bytes()).is_some_and(|rest| rest.starts_with(b":")) => {
                start = Some(at + key.len() + 1)
            }
            _ => {}
        }
    }
}

/// A key's one plain value, or the items of its list.
pub fn values(text: &[u8], key: &str) -> Vec<String> {
    let value = String::from_utf8_lossy(&text[entry(text, key).unwrap_or_default()]);
    let items = value.split(['\n', ',', '[', ']']).map(|item| item.trim().trim_start_matches("- "));
    items.map(|item| item.trim_matches([' ', '"', '\'']).to_owned()).filter(|item| !item.is_empty()).collect()
}

/// The text up to the end of `value`, in which each string in double quotes has lost its
/// escapes. Every line keeps its place.
pub fn unescaped(text: &[u8], value: Range<usize>) -> Vec<u8> {
    let (mut plain, mut at) = (text[..value.start].to_vec(), value.start);
    while at < value.end {
        let line = &text[at..next_line(text, at).min(value.end)];
        let is_quoted = line.iter().find(|byte| !b" \t-[".contains(byte)) == Some(&b'"');
        let mut bytes = line.iter().copied().peekable();
        while let Some(byte) = bytes.next() {
            plain.push(byte);
            bytes.next_if(|&next| is_quoted && byte == b'\\' && next == b'\\');
        }
        at += line.len();
        plain.resize(at, b' ');
    }
    plain
}
