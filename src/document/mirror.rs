//! A processed copy of each file of a document, with its name and its line numbers.

use std::path::{Component, Path, PathBuf};

use super::assemble::{Change, beside, letter_at, tex_path};
use super::splice::{Spliced, line_breaks};
use super::{Include, IncludeKind};
use crate::diagnostic::Diagnostic;
use crate::rope::Rope;
use crate::source::{Source, Span};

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

impl Spliced<'_> {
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
        for (number, file) in
            self.document.sources.files().iter().enumerate().filter(|(_, file)| file.expanded_from.is_none())
        {
            let (name, mut content) = (inside(file), Rope::default());
            let include =
                includes.binary_search_by_key(&file.span, |include| include.file).ok().map(|at| includes[at]);
            if number > 0 && include.is_none() && (mirror == Mirror::Overlay || name.starts_with(UP)) {
                continue;
            }
            let mut changes = self.redirections(file, mirror, &inside);
            changes.extend(self.graphics_in(file.span).filter(|_| name.starts_with(UP)));
            // The class has set the search path to the folder of this copy.
            if let Some(main) =
                include.filter(|include| include.kind == IncludeKind::Preamble && mirror == Mirror::Overlay)
            {
                content.push(beside(&main.name));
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

    /// The changes that aim the includes of `file` at the copies, whose names `inside` gives.
    fn redirections(
        &self,
        file: &Source,
        mirror: Mirror,
        inside: &dyn Fn(&Source) -> PathBuf,
    ) -> Vec<(Span, Change<'_>)> {
        let redirection = |include: &Include| {
            let included = self.document.sources.file(include.file)?;
            let command = if include.kind == IncludeKind::Expansion {
                let (mut text, [before, after]) = (Rope::default(), letter_at(included));
                self.write(included, included.span, self.redirections(included, mirror, inside), &mut text);
                (!text.equals(&included.bytes))
                    .then(|| [before.as_bytes(), &text.to_vec(), after.as_bytes()].concat())?
            } else {
                let copy = inside(included);
                // TeX's search path does not apply to a name that starts with ./ or ../
                let is_found = include.name == copy
                    || (mirror == Mirror::Complete && include.name.strip_prefix(".") == Ok(&copy));
                (!is_found).then(|| aimed_at(include.kind, &copy).into_bytes())?
            };
            let breaks = line_breaks(self.document.sources.text(include.command));
            Some((include.command, Change::Text([breaks, command].concat())))
        };
        self.includes_in(file.span).iter().filter_map(redirection).collect()
    }
}

fn aimed_at(kind: IncludeKind, copy: &Path) -> String {
    let [folder, file] =
        [copy.parent(), copy.file_name().map(Path::new)].map(|part| tex_path(part.unwrap_or(Path::new(""))));
    match kind {
        IncludeKind::Input | IncludeKind::Expansion => format!(r"\input{{{}}}", tex_path(copy)),
        IncludeKind::Include => format!(r"\include{{{}}}", tex_path(&copy.with_extension(""))),
        IncludeKind::Subfile => format!(r"\subfile{{{}}}", tex_path(copy)),
        IncludeKind::Import => {
            format!(r"\import{{{folder}{}}}{{{file}}}", if folder.is_empty() { "" } else { "/" })
        }
        IncludeKind::Preamble => format!(r"\documentclass[{}]{{subfiles}}", tex_path(copy)),
    }
}
