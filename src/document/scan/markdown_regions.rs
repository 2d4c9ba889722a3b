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

/// The length of a marker that starts a list item or a definition for Pandoc only: `(a)`, `iv.`,
/// `#.`, `(@name)`, `:` or `~`.
fn pandoc_marker(line: &str) -> Option<usize> {
    let marker = &line[..line.find([' ', '\t'])?];
    let label = match marker.strip_prefix('(') {
        _ if matches!(marker, ":" | "~") => return Some(1),
        Some(rest) => rest.strip_suffix(')')?,
        None => marker.strip_suffix(['.', ')']).filter(|label| label.parse::<u32>().is_err())?,
    };
    let is_roman = |letters: &str| label.chars().all(|letter| letters.contains(letter));
    let is_label = label.starts_with('@')
        || label.parse::<u32>().is_ok()
        || matches!(label.as_bytes(), [b'#' | b'a'..=b'z' | b'A'..=b'Z'])
        || (!label.is_empty() && (is_roman("ivxlcdm") || is_roman("IVXLCDM")));
    // "B. Russell" is a name, unless two blanks follow.
    let is_initial = matches!(marker.as_bytes(), [b'A'..=b'Z', b'.'])
        && !line[2..].starts_with(['\t'])
        && !line[2..].starts_with("  ");
    (is_label && !is_initial).then_some(marker.len())
}

/// ASCII text in which each of Pandoc's own markers has become one of CommonMark, with the same
/// indent for what belongs to its item. Every offset stays.
fn with_common_lists(text: &str) -> String {
    let mut common = String::with_capacity(text.len());
    for mut line in text.split_inclusive('\n') {
        loop {
            let content = line.trim_start_matches([' ', '\t', '>']);
            let indent = &line[..line.len() - content.len()];
            common.push_str(indent);
            line = content;
            let word = &line[..line.find([' ', '\t']).unwrap_or(0)];
            let is_common = matches!(word, "-" | "+" | "*")
                || word.strip_suffix(['.', ')']).is_some_and(|number| number.parse::<u32>().is_ok());
            let marker = match pandoc_marker(line) {
                _ if is_common => word.to_owned(),
                // Definitions and examples go on at an indent of four, however long their marker is.
                Some(length) if length == 1 || word.contains('@') => {
                    let is_writable =
                        line.bytes().take_while(|byte| !b"`\t\r\n".contains(byte)).count() > length.max(4);
                    let is_in_place = length == 1
                        && (indent.trim_start_matches("> ").len() % 4 != 0 || line[1..].starts_with("   "));
                    if is_writable && !is_in_place {
                        format!("01. {}", "x".repeat(length.max(4) - 3))
                    } else {
                        format!("{:length$}", "-")
                    }
                }
                Some(length) if length < 10 => format!("{:0>1$}.", 1, length - 1),
                _ => break,
            };
            common.push_str(&marker);
            line = &line[marker.len()..];
            if marker.ends_with('x') {
                break;
            }
        }
        common.push_str(line);
    }
    common
}
