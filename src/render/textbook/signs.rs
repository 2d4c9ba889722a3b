//! Counts the signs that a reader sees.

use crate::syntax::vocabulary;

/// Letters, digits, operators, brackets and fraction bars. A slash and a bar belong to their letter.
pub fn signs(latex: &str) -> u32 {
    let (mut count, mut rest) = (0, latex);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if first == '\\' {
            let letters = rest[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
            length += letters.max(rest[1..].chars().next().map_or(0, char::len_utf8));
        }
        let token;
        (token, rest) = rest.split_at(length);
        let is_silent = matches!(token, " " | "{" | "}" | "^" | "_" | "/" | r"\left" | r"\right")
            || (first == '\\'
                && (vocabulary::is_size(token)
                    || vocabulary::is_space(token)
                    || vocabulary::is_slash(token, None)
                    || vocabulary::BARS.contains(&token)));
        count += u32::from(!is_silent);
    }
    count
}
