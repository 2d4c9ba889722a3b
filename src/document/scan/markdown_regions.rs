//! Where a Markdown document has code, front matter, tables and headings.
//!
//! pulldown-cmark reads CommonMark. Where that takes for code what Pandoc typesets, Pandoc counts.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

use crate::document::tables::{self, Table};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Code,
    /// Code by its indent alone.
    Indented,
    /// A `math` fence.
    Math,
    /// A `{=latex}` fence.
    Latex,
}

#[derive(Default)]
pub struct Regions {
    /// Sorted, and apart from one another.
    special: Vec<(Range<usize>, Region)>,
    /// Tables and headings, which cannot hold a display.
    boxed: Vec<Range<usize>>,
    pub tables: Vec<Table>,
}

impl Regions {
    pub fn of(bytes: &[u8]) -> Self {
        // Only ASCII matters to the structure, and this keeps every offset.
        let plain = |(at, &byte): (usize, &u8)| match byte {
            b'\r' if bytes.get(at + 1) != Some(&b'\n') => '\n',
            1..0x80 => char::from(byte),
            _ => 'x',
        };
        let (text, mut regions) = (bytes.iter().enumerate().map(plain).collect::<String>(), Self::default());
        let metadata =
            Options::ENABLE_YAML_STYLE_METADATA_BLOCKS | Options::ENABLE_PLUSES_DELIMITED_METADATA_BLOCKS;
        let start = text.len() - text.trim_start().len();
        let first = ["---", "+++"]
            .iter()
            .any(|fence| text[start..].starts_with(fence))
            .then(|| Parser::new_ext(&text, metadata).into_offset_iter().next());
        let body =
            if let Some(Some((Event::Start(Tag::MetadataBlock(_)), range))) = first { range.end } else { 0 };
        regions.special.push((0..body, Region::Code));
        let blocks = with_common_lists(&text[body..]);
        for (event, range) in
            Parser::new_ext(&blocks, Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES).into_offset_iter()
        {
            let range = body + range.start..body + range.end;
            match event {
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                    let region = match info.trim() {
                        "math" | "{math}" | "{.math}" => Region::Math,
                        "{=latex}" | "{=tex}" => Region::Latex,
                        _ => Region::Code,
                    };
                    regions.special.push((range, region));
                }
                Event::Start(Tag::CodeBlock(_)) => regions.special.push((range, Region::Indented)),
                Event::Code(_) => regions.special.push((range, Region::Code)),
                Event::Start(Tag::Table(_)) => regions.boxed.push(range),
                Event::Start(Tag::Heading { .. }) if text[range.clone()].starts_with('#') => {
                    regions.boxed.push(range)
                }
                _ => {}
            }
        }
        regions.tables = tables::find(bytes, |at| regions.special_at(at).is_some());
        regions.boxed.extend(regions.tables.iter().map(Table::range));
        regions.boxed.sort_by_key(|range| range.start);
        regions.reclaim_indented(&text);
        regions
    }

    /// An indent makes no code in a table, in a LaTeX environment or right inside an HTML element.
    fn reclaim_indented(&mut self, text: &str) {
        let mut open: foldhash::HashMap<&str, Vec<usize>> = Default::default();
        let mut containers: Vec<Range<usize>> = self.tables.iter().map(Table::range).collect();
        let mut line_start = 0;
        for line in text.split_inclusive('\n') {
            let (content, start) = (line.trim_start_matches([' ', '\t', '>']), line_start);
            line_start += line.len();
            let name =
                |opening: &str| content.strip_prefix(opening)?.split(['}', '>', ' ', '\n', '\r']).next();
            // Pandoc takes the indent of an element's first line for that of all, except in a div.
            let indents = || text[line_start..].starts_with([' ', '\t']);
            if self.special_at(line_start - 1).is_some() {
                continue;
            } else if let Some(name) = name(r"\end{").or_else(|| name("</")) {
                containers.extend(open.get_mut(name).and_then(Vec::pop).map(|from| from..start));
            } else if let Some(name) =
                name(r"\begin{").or_else(|| name("<").filter(|&name| name != "div" && indents()))
            {
                open.entry(name).or_default().push(start);
            }
        }
        containers.sort_by_key(|range| range.start);
        let (mut containers, mut reach) = (containers.into_iter().peekable(), 0);
        self.special.retain(|(range, region)| {
            while let Some(container) = containers.next_if(|container| container.start <= range.start) {
                reach = reach.max(container.end);
            }
            *region != Region::Indented || range.start >= reach
        });
    }

    pub fn special_at(&self, at: usize) -> Option<&(Range<usize>, Region)> {
        self.special
            .get(self.special.partition_point(|(range, _)| range.end <= at))
            .filter(|(range, _)| range.start <= at)
    }

    pub fn is_boxed(&self, at: usize) -> bool {
        self.boxed
            .get(self.boxed.partition_point(|range| range.end <= at))
            .is_some_and(|range| range.start <= at)
    }
}

/// Whether a line starts with `word` as a list item, a definition or an example does for Pandoc:
/// `-`, `2.`, `(a)`, `iv.`, `#.`, `(@name)`, `:` or `~`.
fn is_marker(word: &str, line: &str) -> bool {
    let label = match word.strip_prefix('(') {
        Some(rest) => rest.strip_suffix(')'),
        None => word.strip_suffix(['.', ')']),
    };
    let Some(label) = label.filter(|label| !label.is_empty()) else {
        return matches!(word, "-" | "+" | "*" | ":" | "~");
    };
    let is_of = |signs: &str| label.len() < 8 && label.chars().all(|sign| signs.contains(sign));
    // "B. Russell" is a name, unless two blanks follow.
    let is_initial = matches!(line.as_bytes(), [b'A'..=b'Z', b'.', b' ', next, ..] if *next != b' ');
    label.starts_with('@')
        || ["0123456789", "ivxlcdm", "IVXLCDM"].into_iter().any(is_of) && !is_initial
        || matches!(label.as_bytes(), [b'#' | b'a'..=b'z' | b'A'..=b'Z']) && !is_initial
}

/// A marker of CommonMark to write over the start of `line`, whose item goes on at the same
/// indent. It counts from 1, since no other list may follow a line of text.
fn common_marker(word: &str, line: &str, indent: &str) -> String {
    let length = word.len();
    if matches!(word, "-" | "+" | "*") {
        return word.to_owned();
    } else if length > 1 && !word.contains('@') {
        return format!("{:0>1$}.", 1, length - 1);
    }
    // Definitions and examples go on at an indent of four, wherever their text starts.
    let is_writable = line.bytes().take_while(|byte| !b"`\t\r\n".contains(byte)).count() > length.max(4);
    match indent.trim_start_matches("> ").len() % 4 {
        _ if !is_writable || line[1..].starts_with("   ") => format!("{:length$}", "-"),
        0 => format!("01. {}", "x".repeat(length.max(4) - 3)),
        _ => format!("- {}", "x".repeat(length.max(3) - 2)),
    }
}

/// Whether an HTML tag starts the line, and Pandoc reads Markdown after it where CommonMark does not.
fn is_open_html(line: &str) -> bool {
    let is_closed = |rest: &str| {
        ["!", "?", "pre", "script", "style", "textarea"].iter().any(|name| rest.starts_with(name))
    };
    line.strip_prefix('<').is_some_and(|rest| !is_closed(rest))
}

/// ASCII text with the same offsets, in which CommonMark finds the lists that Pandoc finds in `text`.
fn with_common_lists(text: &str) -> String {
    let (mut common, mut in_item) = (String::with_capacity(text.len()), false);
    for mut line in text.split_inclusive('\n') {
        in_item &= !line.trim_matches([' ', '\t', '>', '\r', '\n']).is_empty();
        loop {
            let content = line.trim_start_matches([' ', '\t', '>']);
            let indent = &line[..line.len() - content.len()];
            let word = &content[..content.find([' ', '\t']).unwrap_or(0)];
            let start = if is_marker(word, content) {
                in_item = true;
                common_marker(word, content, indent)
            } else {
                // For Pandoc, a heading does not end an item without a blank line.
                let is_text =
                    is_open_html(content) || (in_item && content.starts_with('#') && common.ends_with('\n'));
                "x".repeat(usize::from(is_text))
            };
            common.extend([indent, &start]);
            line = &content[start.len()..];
            if start.is_empty() || start.ends_with('x') {
                break;
            }
        }
        common.push_str(line);
    }
    common
}
