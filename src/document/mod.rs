//! Finds the macros of a LaTeX or Markdown document, and splices their results in.
//! Files are reached only through [`Files`], so this is a function from text to text.

mod answers;
mod assemble;
mod context;
mod encoding;
mod environments;
mod findings;
pub mod front_matter;
mod lone;
mod marks;
mod mirror;
mod placement;
mod scan;
mod splice;
mod tables;
mod written_formula;

use std::io;
use std::path::{Path, PathBuf};

pub use answers::{Answers, Progress, Stats};
pub use findings::{Findings, Scrutiny};
pub use lone::{Lone, LoneAnswer, LoneRows};
pub use mirror::{Mirror, MirrorFile, UP};
pub use scan::{FoundFormula, scan, scan_formulas};
pub use splice::Spliced;

use crate::diagnostic::Diagnostic;
use crate::engine::Request;
use crate::render::Width;
use crate::source::{Sources, Span};

/// The package that stands in for the macros where this program is missing.
pub const PACKAGE_FILE: &str = "dirac-tex.sty";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Latex,
    Markdown,
}

impl Format {
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default();
        let is_markdown =
            ["md", "markdown", "qmd", "rmd"].iter().any(|known| extension.eq_ignore_ascii_case(known));
        if is_markdown { Self::Markdown } else { Self::Latex }
    }
}

/// Where included files come from.
pub trait Files {
    /// The folders in which TeX would look for a name, the document's own first.
    fn folders(&self) -> Vec<PathBuf>;
    /// `None` if there is no such file.
    fn read(&mut self, path: &Path) -> io::Result<Option<Vec<u8>>>;
    fn exists(&self, path: &Path) -> bool;
    /// One name for all the ways to reach a file.
    fn identity(&self, path: &Path) -> PathBuf;
}

/// For text that stands alone: every include is left to TeX.
pub struct NoFiles;

impl Files for NoFiles {
    fn folders(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    fn read(&mut self, _: &Path) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    fn exists(&self, _: &Path) -> bool {
        false
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

/// A scanned document. The first of its sources is the main file.
#[derive(Debug, Default)]
pub struct Document {
    pub sources: Sources,
    /// What the scan found wrong or worth a note.
    faults: Vec<Diagnostic>,
    /// A warning for each include that may hide macros.
    unfollowed: Vec<Diagnostic>,
    format: Format,
    /// The macros that have a result, in reading order.
    calls: Vec<Call>,
    /// Each `\diracset`.
    settings: Vec<Span>,
    /// The formulas that hold a call.
    formulas: Vec<written_formula::WrittenFormula>,
    environments: environments::Environments,
    includes: Vec<Include>,
    /// Each picture of an imported file, and its path from the document's folder.
    graphics: Vec<(Span, String)>,
    /// The folders of `\graphicspath` and of imports, from the document's own.
    pub picture_folders: Vec<PathBuf>,
    tables: Vec<tables::Table>,
    /// Whether the preamble is known well enough to say that it does not load amsmath.
    lacks_amsmath: bool,
    /// The room for a row, if it is not the usual one.
    narrow: Option<Width>,
    sets_epsilon: bool,
}

impl Document {
    pub fn has_macros(&self) -> bool {
        self.macro_count() > 0
    }

    /// What the scan found wrong, and each include that it could not follow.
    pub fn remarks(&self) -> Vec<Diagnostic> {
        [&self.faults[..], &self.unfollowed].concat()
    }

    fn macro_count(&self) -> usize {
        self.calls.len() + self.settings.len()
    }
}

#[derive(Debug)]
struct Call {
    request: Request,
    /// A checked equation on one line, where Markdown would misread its line breaks.
    joined: Option<Vec<u8>>,
    site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Site {
    /// In a formula, whose entry in [`Document::formulas`] lists the call.
    Math,
    /// In running text. `boxed` where no display can stand, as in a heading or a table.
    Text { boxed: bool },
    /// Where only TeX can tell the mode: in a definition, or in a table with math columns.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum IncludeKind {
    Input,
    Include,
    Subfile,
    Import,
    /// The `\documentclass` of a subfile that is built alone, which reads its main file's preamble.
    Preamble,
    /// A macro that stands for text with an include in it. That text takes the place of a file.
    Expansion,
}

#[derive(Debug)]
struct Include {
    kind: IncludeKind,
    /// The command with its arguments.
    command: Span,
    /// The included file, and the part of it that TeX reads.
    file: Span,
    body: Span,
    /// An `\endinput` within the body.
    stop: Option<Span>,
    /// The path that TeX is given, folders of enclosing imports included.
    name: PathBuf,
    /// Whether TeX finds the file only while an enclosing import is in force.
    needs_import: bool,
}
