//! Applies the edits: to give one document with its includes inlined, or a copy of each file.

use std::path::{Component, Path, PathBuf};

use super::splice::{Edit, Replacement, Spliced, line_breaks};
use super::{Format, Include, IncludeKind};
use crate::diagnostic::Diagnostic;
use crate::rope::Rope;
use crate::source::{Source, Span, line_end, line_start, next_line};

/// In a folder of copies, this stands for `..`, so that nothing is written outside it.
pub const UP: &str = "_up";

/// Who will compile the copies of a document's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mirror {
    /// TeX, started in the folder of copies, which must therefore hold every source.
    Complete,
    /// TeX, started beside the sources, with the folder of copies first on its search path.
    Overlay,
}

#[derive(Debug)]
pub struct MirrorFile {
    /// Relative, and without `..`.
    pub name: PathBuf,
    pub content: Rope,
}

/// One change to a file, from any origin.
enum Change<'a> {
    Edit(&'a Edit),
    Text(String),
    Inline(&'a Include),
}

/// The items of a list sorted by position that start within `span`.
fn within<T>(items: &[T], span: Span, position: impl Fn(&T) -> Span) -> &[T] {
    let first = items.partition_point(|item| position(item).start < span.start);
    &items[first..first + items[first..].partition_point(|item| position(item).start <= span.end)]
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// Whether only blanks stand between `at` and the end of its line.
fn ends_line(text: &[u8], at: usize) -> bool {
    text[at..].iter().find(|&&byte| !is_blank(byte)).is_none_or(|byte| matches!(byte, b'\n' | b'\r'))
}

/// Whether the output's current line holds only bytes that are `ignored`.
fn starts_line(out: &Rope, ignored: impl Fn(u8) -> bool) -> bool {
    out.backwards()
        .take(200)
        .find(|&byte| !ignored(byte))
        .map_or(out.len() < 200, |byte| matches!(byte, b'\n' | b'\r'))
}

fn ends_in_command(out: &Rope) -> bool {
    let mut bytes = out.backwards().take(100).peekable();
    bytes.peek().is_some_and(u8::is_ascii_alphabetic)
        && bytes.find(|byte| !byte.is_ascii_alphabetic()) == Some(b'\\')
}

fn tex_path(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

impl Spliced<'_> {
    fn includes_in(&self, span: Span) -> &[Include] {
        within(&self.document.includes, span, |include| include.command)
    }

    /// Whether a file, or one that it includes, holds a macro.
    fn is_changed(&self, file: Span) -> bool {
        !within(&self.edits, file, |edit| edit.span).is_empty()
            || self.includes_in(file).iter().any(|include| self.is_changed(include.file))
    }

    fn graphics_in(&self, span: Span) -> impl Iterator<Item = (Span, Change<'_>)> {
        within(&self.document.graphics, span, |(span, _)| *span)
            .iter()
            .map(|(span, path)| (*span, Change::Text(path.clone())))
    }

    /// The whole document, which compiles without this program.
    pub fn inlined(&self) -> Rope {
        let (mut out, main) = (Rope::default(), &self.document.sources.files()[0]);
        self.write_inlined(main, main.span, None, &mut out);
        out
    }

    fn write_inlined(&self, file: &Source, body: Span, stop: Option<Span>, out: &mut Rope) {
        let inlined = self
            .includes_in(body)
            .iter()
            .filter(|include| include.needs_import || self.is_changed(include.file));
        let mut changes: Vec<(Span, Change)> =
            inlined.map(|include| (include.command, Change::Inline(include))).collect();
        changes.extend(self.graphics_in(body).chain(stop.map(|span| (span, Change::Text(r"\relax".into())))));
        self.write(file, body, changes, out);
    }

    fn write_include(&self, include: &Include, rest: &[u8], out: &mut Rope) {
        let Some(file) = self.document.sources.file(include.file) else { return };
        let [before, after] = match include.kind {
            IncludeKind::Include => [r"\clearpage ", r"\clearpage{}"],
            IncludeKind::Subfile => [r"\begingroup ", r"\endgroup{}"],
            IncludeKind::Input | IncludeKind::Import => ["", ""],
        };
        out.push(before);
        // The file starts on a line of its own, as it does for TeX.
        if !starts_line(out, is_blank) {
            out.push("%\n");
        }
        let start = out.len();
        self.write_inlined(file, include.body, include.stop, out);
        if out.len() > start && !starts_line(out, is_blank) {
            out.push("\n");
        }
        out.push(if after.is_empty() && ends_line(rest, 0) { "%" } else { after });
    }

    /// A copy of each file, with its line numbers. `name_of` gives a file's path from the
    /// folder that the copies stand for.
    pub fn mirrored(
        &self,
        mirror: Mirror,
        name_of: impl Fn(&Source) -> PathBuf,
    ) -> Result<Vec<MirrorFile>, Diagnostic> {
        let inside = |source: &Source| {
            name_of(source)
                .components()
                .map(|part| if let Component::Normal(part) = part { part } else { UP.as_ref() })
                .collect::<PathBuf>()
        };
        let mut copies: Vec<MirrorFile> = Vec::new();
        let mut numbers: foldhash::HashMap<PathBuf, (usize, bool)> = Default::default();
        let mut includes: Vec<&Include> = self.document.includes.iter().collect();
        includes.sort_by_key(|include| include.file);
        for (number, file) in self.document.sources.files().iter().enumerate() {
            let (name, mut content) = (inside(file), Rope::default());
            let include =
                includes.binary_search_by_key(&file.span, |include| include.file).ok().map(|at| includes[at]);
            if number > 0 && include.is_none() && (mirror == Mirror::Overlay || name.starts_with(UP)) {
                continue;
            }
            let mut changes: Vec<(Span, Change)> =
                self.graphics_in(file.span).filter(|_| name.starts_with(UP)).collect();
            for include in self.includes_in(file.span) {
                let Some(target) = self.document.sources.file(include.file).map(&inside) else { continue };
                // TeX's search path does not apply to a name that starts with ./ or ../
                let is_found = include.name == target
                    || (mirror == Mirror::Complete && include.name.strip_prefix(".") == Ok(&target));
                if !is_found {
                    changes.push((include.command, Change::Text(self.redirected(include, &target))));
                }
            }
            self.write(file, file.span, changes, &mut content);
            let is_needed = mirror == Mirror::Complete
                || number == 0
                || !content.equals(&file.bytes)
                || name.starts_with(UP)
                || include.is_some_and(|include| include.name != name);
            match numbers.get_mut(&name) {
                Some((at, needed)) if copies[*at].content.equals(&content.to_vec()) => *needed |= is_needed,
                Some(_) => {
                    let message = format!(
                        "`{}` is included twice with different results, but can have only one copy",
                        file.name
                    );
                    return Err(Diagnostic::error(
                        include.map_or(Span::NOWHERE, |include| include.command),
                        message,
                        "use the same options and definitions both times, or write to standard output",
                    ));
                }
                None => {
                    numbers.insert(name.clone(), (copies.len(), is_needed));
                    copies.push(MirrorFile { name, content });
                }
            }
        }
        copies.retain(|copy| numbers[&copy.name].1);
        Ok(copies)
    }

    /// The same include, aimed at the copy.
    fn redirected(&self, include: &Include, copy: &Path) -> String {
        let breaks =
            String::from_utf8_lossy(&line_breaks(self.document.sources.text(include.command))).into_owned();
        let [folder, file] = [copy.parent(), copy.file_name().map(Path::new)]
            .map(|part| tex_path(part.unwrap_or(Path::new(""))));
        breaks
            + &match include.kind {
                IncludeKind::Input => format!(r"\input{{{}}}", tex_path(copy)),
                IncludeKind::Include => format!(r"\include{{{}}}", tex_path(&copy.with_extension(""))),
                IncludeKind::Subfile => format!(r"\subfile{{{}}}", tex_path(copy)),
                IncludeKind::Import => {
                    format!(r"\import{{{folder}{}}}{{{file}}}", if folder.is_empty() { "" } else { "/" })
                }
            }
    }

    /// Writes the part `body` of a file with its edits and further `changes`.
    fn write<'a>(&'a self, file: &Source, body: Span, mut changes: Vec<(Span, Change<'a>)>, out: &mut Rope) {
        changes.extend(
            within(&self.edits, body, |edit| edit.span).iter().map(|edit| (edit.span, Change::Edit(edit))),
        );
        changes.sort_by_key(|(span, _)| *span);
        let (text, end) = (&file.bytes[..file.range(body).end], file.range(body).end);
        let mut at = file.range(body).start;
        for (span, change) in changes {
            let range = file.range(span);
            if range.start < at || range.end > end {
                continue;
            }
            let mut kept = at..range.start;
            at = range.end;
            let is_nothing = matches!(change, Change::Edit(Edit { replacement: Replacement::Nothing, .. }));
            if let Some(line) = lone_markdown_line(text, range.clone(), kept.start)
                .filter(|_| is_nothing && self.document.format == Format::Markdown)
            {
                (kept.end, at) = (line.start, line.end);
            }
            out.push_shared(&file.bytes, kept);
            match change {
                Change::Inline(include) => self.write_include(include, &text[at..], out),
                Change::Text(replacement) => out.push(replacement),
                Change::Edit(Edit { replacement: Replacement::Text(rope), .. }) => {
                    self.write_result(rope, &text[at..], out)
                }
                Change::Edit(_) if self.document.format == Format::Markdown => {}
                Change::Edit(_) => write_nothing(&text[range], &text[at..], out),
            }
            if text.get(at).is_some_and(u8::is_ascii_alphabetic) && ends_in_command(out) {
                out.push(" ");
            }
        }
        out.push_shared(&file.bytes, at..end);
    }

    fn write_result(&self, result: &Rope, rest: &[u8], out: &mut Rope) {
        let first = result.pieces().find_map(|piece| piece.first().copied());
        let is_markdown = self.document.format == Format::Markdown;
        if first.is_some_and(|first| first.is_ascii_alphabetic()) && ends_in_command(out) {
            out.push(" ");
        } else if is_markdown
            && matches!(first, Some(b'+' | b'-' | b'='))
            && starts_line(out, |byte| b" \t>".contains(&byte))
        {
            // The line would start a list or underline a heading.
            out.push("{}");
        } else if first == Some(b'[')
            && out.backwards().filter(|byte| !byte.is_ascii_whitespace()).take(2).eq(*br"\\")
        {
            // A row break would take the bracket for its option.
            out.push("{}");
        }
        out.append(result);
        // Pandoc does not end a formula at a $ that a digit follows.
        if is_markdown
            && result.backwards().next() == Some(b'$')
            && rest.first().is_some_and(|next| next.is_ascii_digit() || *next == b'$')
        {
            out.push("<!---->");
        }
    }
}

/// Replaces a `\diracset` in LaTeX, where a line left empty would end the paragraph.
fn write_nothing(setting: &[u8], rest: &[u8], out: &mut Rope) {
    let (breaks, after_blank) =
        (line_breaks(setting), out.backwards().next().is_none_or(|byte| byte.is_ascii_whitespace()));
    out.push(&breaks);
    let is_empty_line = starts_line(out, is_blank);
    if is_empty_line && !after_blank {
        // The space after the macro would be lost at the start of a line.
        out.push("{}");
    } else if is_empty_line && ends_line(rest, 0) {
        out.push("%");
    }
}

/// The line, with its end, of a `\diracset` that is all there is on it and that has text
/// above and below. Left empty, it would part them. The line starts no earlier than `from`.
fn lone_markdown_line(
    text: &[u8],
    setting: std::ops::Range<usize>,
    from: usize,
) -> Option<std::ops::Range<usize>> {
    let is_prefix = |line: &[u8]| line.iter().all(|byte| b" \t>".contains(byte));
    if !ends_line(text, setting.end) {
        return None;
    }
    let (start, end) = (line_start(text, setting.start), next_line(text, setting.end));
    let above = text[..start].strip_suffix(b"\r\n").or(text[..start].split_last().map(|(_, above)| above))?;
    let has_text = |line: &[u8]| !is_prefix(line);
    let is_between =
        has_text(&above[line_start(above, above.len())..]) && has_text(&text[end..line_end(text, end)]);
    (start >= from && is_prefix(&text[start..setting.start]) && is_between).then_some(start..end)
}
