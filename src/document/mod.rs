//! Finds the macros of a LaTeX or Markdown document, and splices their results in.
//! Files are reached only through [`Files`], so this is a function from text to text.

mod answers;
mod assemble;
mod context;
mod encoding;
mod environments;
mod files;
mod findings;
pub mod front_matter;
mod lone;
mod marks;
mod mirror;
mod placement;
mod scan;
mod scanned;
mod splice;
mod tables;
mod written_formula;

pub use answers::{Answers, Progress, Stats};
pub use files::{Files, NoFiles, PACKAGE_FILE};
pub use findings::{Findings, Scrutiny};
pub use lone::{Lone, LoneAnswer, LoneRows};
pub use mirror::{Mirror, MirrorFile, UP};
pub use scan::{FoundFormula, scan, scan_formulas};
use scanned::{Call, Include, IncludeKind, Piece, Site, WrittenFormula};
pub use scanned::{Document, Format};
pub use splice::Spliced;
