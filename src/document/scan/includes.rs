//! Follows `\input` and its relatives, and reads local packages for their definitions.

use std::path::{Path, PathBuf};

use super::Scanner;
use super::cursor::Cursor;
use super::latex::Stop;
use crate::diagnostic::Diagnostic;
use crate::document::{Include, IncludeKind};
use crate::limits;
use crate::render::Width;
use crate::source::{Source, Span, next_line};
use crate::syntax::try_expand;

/// The room for a row in a column of a two-column page.
const COLUMN_WIDTH: Width = 1950;

#[derive(Default)]
pub struct State {
    /// The files being read, outermost first.
    chain: Vec<PathBuf>,
    /// The folder of each enclosing `\import`, from the document's own.
    imports: Vec<PathBuf>,
    packages: foldhash::HashSet<PathBuf>,
    only: Option<Vec<String>>,
    /// The `\endinput` of the current file.
    stop: Option<Span>,
    document_begun: bool,
    pub in_package: bool,
}

/// A file as TeX would find it.
struct Found {
    source: Source,
    identity: PathBuf,
    name: PathBuf,
    needs_import: bool,
}

impl Scanner<'_> {
    pub(super) fn main_file(&mut self, source: &Source) {
        self.includes
            .chain
            .push(source.path.as_ref().map_or_else(PathBuf::new, |path| self.files.identity(path)));
        let mut cursor = Cursor::new(&source.bytes, source.span, 0);
        while self.latex(&mut cursor) == Stop::BeginDocument {
            self.includes.document_begun = true;
        }
        self.close_to(0, cursor.span(cursor.at));
    }

    /// Returns whether `command` concerns files.
    pub(super) fn file_command(&mut self, command: &str, start: usize, cursor: &mut Cursor) -> bool {
        match command {
            r"\input" | r"\include" | r"\subfile" | r"\subfileinclude" | r"\import" | r"\subimport"
            | r"\inputfrom" | r"\subinputfrom" => {
                self.include(command, start, cursor);
            }
            r"\endinput" if self.undecided == 0 && !self.frames.mode().conditional => {
                self.includes.stop = Some(cursor.span(start));
                cursor.text = &cursor.text[..next_line(cursor.text, cursor.at)];
            }
            r"\includeonly" => {
                self.includes.only = self.file_name(cursor).map(|list| {
                    list.split(',').map(|name| name.trim().trim_end_matches(".tex").to_owned()).collect()
                })
            }
            r"\usepackage" | r"\RequirePackage" => {
                cursor.optional();
                for package in self.file_name(cursor).unwrap_or_default().split(',') {
                    self.read_definitions(&[format!("{}.sty", package.trim())], cursor.span(start));
                }
            }
            r"\documentclass" => {
                let options = cursor.optional().map_or("", |range| cursor.str(range));
                if options.split(',').any(|option| matches!(option.trim(), "twocolumn" | "reprint" | "5p")) {
                    self.document.narrow = Some(COLUMN_WIDTH);
                }
                // A subfile that is built alone borrows its main file's preamble.
                if self.file_name(cursor).as_deref() == Some("subfiles") && self.includes.chain.len() == 1 {
                    self.read_definitions(
                        &[format!("{options}.tex"), options.to_owned()],
                        cursor.span(start),
                    );
                }
            }
            r"\includegraphics" if !self.includes.imports.is_empty() => {
                self.graphic(cursor).unwrap_or_default()
            }
            _ => return false,
        }
        true
    }

    /// A name in braces, with the author's macros expanded; `None` if only TeX can tell it.
    fn file_name(&self, cursor: &mut Cursor) -> Option<String> {
        let range = cursor.name()?;
        let written = cursor.str(range.clone());
        let name = if written.contains(['\\', '%']) {
            let tokens = try_expand(cursor.tokens(range), &self.definitions, None)?;
            tokens.iter().map(|token| token.text.as_str()).collect()
        } else {
            written.to_owned()
        };
        (!name.contains(['\\', '\0', '#'])).then(|| name.replace('"', ""))
    }

    fn include(&mut self, command: &str, start: usize, cursor: &mut Cursor) -> Option<()> {
        let current = self.includes.imports.last().cloned().unwrap_or_default();
        let (kind, name, import) = match command {
            r"\input" if cursor.clone().name().is_none() => {
                (IncludeKind::Input, unbraced_name(cursor)?, None)
            }
            r"\input" => (IncludeKind::Input, self.file_name(cursor)?, None),
            r"\include" => (IncludeKind::Include, self.file_name(cursor)?, None),
            r"\subfile" | r"\subfileinclude" => {
                let name = self.file_name(cursor)?;
                let folder = current.join(Path::new(&name).parent()?);
                (IncludeKind::Subfile, name, Some(folder))
            }
            _ => {
                cursor.star();
                let (folder, name) = (self.file_name(cursor)?, self.file_name(cursor)?);
                let folder = if command.starts_with(r"\sub") { current.join(folder) } else { folder.into() };
                (IncludeKind::Import, folder.join(name).to_str()?.to_owned(), Some(folder))
            }
        };
        let is_excluded =
            |only: &Vec<String>| !only.iter().any(|listed| listed == name.trim_end_matches(".tex"));
        let names = if name.ends_with(".tex") {
            vec![name.clone()]
        } else {
            vec![format!("{name}.tex"), name.clone()]
        };
        let command = cursor.span(start);
        let mut found = self.find(&names, kind != IncludeKind::Import, command)?;
        found.needs_import |= kind == IncludeKind::Import && !current.as_os_str().is_empty();
        if (kind == IncludeKind::Include && self.includes.only.as_ref().is_some_and(is_excluded))
            || !self.may_enter(&found, command)
        {
            return None;
        }
        let depth = self.includes.imports.len();
        self.includes.imports.extend(import.filter(|folder| !folder.as_os_str().is_empty()));
        self.frames.pause(command);
        let (body, stop) = self.read_included(&found, kind);
        self.frames.resume(command.after());
        self.includes.imports.truncate(depth);
        let Found { source, name, needs_import, .. } = found;
        self.document.includes.extend((!self.includes.in_package).then_some(Include {
            kind,
            command,
            file: source.span,
            body,
            stop,
            name,
            needs_import,
        }));
        Some(())
    }

    /// Returns the part of the file that TeX typesets, and its `\endinput`. A file with a
    /// `document` environment of its own contributes just that.
    fn read_included(&mut self, found: &Found, kind: IncludeKind) -> (Span, Option<Span>) {
        let source = &found.source;
        let mut cursor = Cursor::new(&source.bytes, source.span, 0);
        let mut body = 0..source.bytes.len();
        if kind == IncludeKind::Subfile {
            cursor.at = after_begin_document(&source.bytes).unwrap_or(0);
            body.start = cursor.at;
            self.definitions.begin_group();
        }
        let (outer_stop, mut has_own_document) = (self.includes.stop.take(), body.start > 0);
        self.includes.chain.push(found.identity.clone());
        self.frames.resume(cursor.span(cursor.at));
        loop {
            match self.latex(&mut cursor) {
                Stop::BeginDocument if self.includes.in_package => break,
                // A preamble file may end in the \begin{document} of the main file.
                Stop::BeginDocument if self.includes.document_begun => {
                    (body.start, has_own_document) = (cursor.at, true)
                }
                Stop::BeginDocument => self.includes.document_begun = true,
                Stop::EndDocument(at) if has_own_document => break body.end = at,
                Stop::EndDocument(_) => break self.finished = true,
                Stop::End => break body.end = cursor.text.len(),
            }
        }
        self.frames.pause(source.span.part(body.end..body.end));
        self.includes.chain.pop();
        if kind == IncludeKind::Subfile {
            self.definitions.end_group();
        }
        (source.span.part(body), std::mem::replace(&mut self.includes.stop, outer_stop))
    }

    /// Reads a package or a preamble once. Its groups and conditionals end with it.
    fn read_definitions(&mut self, names: &[String], command: Span) {
        if !self.includes.packages.insert(names[0].clone().into()) {
            return;
        }
        let Some(found) = self.find(names, false, command).filter(|found| self.may_enter(found, command))
        else {
            return;
        };
        let outer = (
            std::mem::replace(&mut self.includes.in_package, true),
            self.frames.depth(),
            self.conditionals.clone(),
            self.undecided,
        );
        self.read_included(&found, IncludeKind::Input);
        self.close_to(outer.1, command.after());
        (self.includes.in_package, self.conditionals, self.undecided, self.finished) =
            (outer.0, outer.2, outer.3, false);
    }

    /// Looks in the folders of enclosing imports first, if `through_imports`.
    fn find(&mut self, names: &[String], through_imports: bool, command: Span) -> Option<Found> {
        let imports = self.includes.imports.iter().rev().filter(|_| through_imports).cloned();
        let prefixes: Vec<PathBuf> = imports.chain([PathBuf::new()]).collect();
        let folders = self.files.folders();
        for (prefix, folder, name) in prefixes.iter().flat_map(|prefix| {
            folders.iter().flat_map(move |folder| names.iter().map(move |name| (prefix, folder, name)))
        }) {
            let (name, needs_import) = (prefix.join(name), !prefix.as_os_str().is_empty());
            let path: PathBuf = folder
                .join(&name)
                .components()
                .filter(|part| *part != std::path::Component::CurDir)
                .collect();
            let (message, hint) = match self.files.read(&path) {
                Ok(None) => continue,
                Ok(Some(bytes))
                    if self.document.sources.files().len() <= limits::INCLUDED_FILES
                        && self.document.sources.total_bytes() + bytes.len() <= limits::DOCUMENT_BYTES =>
                {
                    let identity = self.files.identity(&path);
                    return Some(Found {
                        source: self.add_source(&path.to_string_lossy(), Some(path.clone()), bytes),
                        identity,
                        name,
                        needs_import,
                    });
                }
                Ok(Some(_)) => {
                    self.finished = true;
                    let message = format!(
                        "the includes are past the limit of {} files or {} MiB",
                        limits::INCLUDED_FILES,
                        limits::DOCUMENT_BYTES >> 20
                    );
                    (message, "look for files that each include the next more than once")
                }
                Err(error) => (
                    format!("cannot read `{}`: {error}", path.display()),
                    "it may hold macros, so it cannot be left to TeX",
                ),
            };
            self.document.faults.push(Diagnostic::error(command, message, hint));
            return None;
        }
        None
    }

    fn may_enter(&mut self, found: &Found, command: Span) -> bool {
        let (message, hint) = if self.includes.chain.contains(&found.identity) {
            (
                format!("include cycle: `{}` is included from within itself", found.source.name),
                "remove one of the includes",
            )
        } else if self.includes.chain.len() > limits::NESTED_INCLUDES {
            (
                format!("includes are nested past the limit of {}", limits::NESTED_INCLUDES),
                "include more of the files from the main one",
            )
        } else {
            return true;
        };
        self.document.faults.push(Diagnostic::error(command, message, hint));
        false
    }

    /// Notes where a picture of an imported file is, for when that file is inlined.
    fn graphic(&mut self, cursor: &mut Cursor) -> Option<()> {
        cursor.star();
        cursor.optional();
        let range = cursor.clone().name()?;
        let (name, folders) = (self.file_name(cursor)?, self.files.folders());
        let exists = |path: &String| {
            let candidates =
                ["", ".pdf", ".png", ".jpg", ".jpeg", ".eps"].map(|extension| format!("{path}{extension}"));
            folders
                .iter()
                .any(|folder| candidates.iter().any(|candidate| self.files.exists(&folder.join(candidate))))
        };
        let path = self
            .includes
            .imports
            .iter()
            .rev()
            .map(|folder| folder.join(&name).to_string_lossy().replace('\\', "/"))
            .find(exists)?;
        self.document.graphics.push((cursor.file.part(range), path));
        Some(())
    }
}

/// TeX's own form of `\input`, whose name runs to the next blank.
fn unbraced_name(cursor: &mut Cursor) -> Option<String> {
    cursor.attempt(|cursor| {
        let quoted = cursor.eat(b'"');
        let ends = |byte: &u8| {
            if quoted {
                b"\"\r\n".contains(byte)
            } else {
                byte.is_ascii_whitespace() || br"\%{}$".contains(byte)
            }
        };
        let start = cursor.at;
        cursor.at += cursor.text[start..].iter().take_while(|byte| !ends(byte)).count();
        let name = cursor.str(start..cursor.at);
        (!name.is_empty() && !name.contains('\0') && (!quoted || cursor.eat(b'"'))).then(|| name.to_owned())
    })
}

/// The position after the first `\begin{document}` outside a comment.
fn after_begin_document(text: &[u8]) -> Option<usize> {
    let mut cursor = Cursor::new(text, Span::NOWHERE, 0);
    while let Some((_, command)) = cursor.next_command() {
        if command == r"\begin" && cursor.name().is_some_and(|range| cursor.str(range) == "document") {
            return Some(cursor.at);
        }
    }
    None
}
