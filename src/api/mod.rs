//! The public interface. Everything here is kept in every later release.

mod canonical;
mod coefficient;
mod error;
mod polynomial;

pub use canonical::{CanonicalExpr, fierz, reduce_gamma, reduce_gamma_with};
pub use coefficient::Coefficient;
pub use error::{Error, Fault};
pub use polynomial::{GammaPolynomial, Index};

use crate::diagnostic::locate;
use crate::document::{Format, NoFiles, Progress, scan};
use crate::{engine, limits};

/// Defaults for the options that a macro takes in square brackets.
///
/// ```
/// use dirac_tex::Options;
///
/// let options = Options::new().with("basis", "chiral")?.with("where", r"p^2=m^2, p\cdot k=0")?;
/// assert!(options.with("basis", "weyl").is_err());
/// # Ok::<(), dirac_tex::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(engine::Options);

impl Options {
    /// The defaults of the `dirac-tex` program.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one option, with the key and the value that a document would use.
    pub fn with(mut self, key: &str, value: &str) -> Result<Self, Error> {
        self.0.set(key, Some(value)).map_err(Error::unplaced)?;
        Ok(self)
    }
}

/// Replaces the macros of a LaTeX document.
///
/// No file is read or written: includes are left to TeX, and there is no cache. The error
/// lists every fault of the document.
///
/// ```
/// use dirac_tex::{Options, filter};
///
/// let error = filter("a\n$\\diracsimplify<\\gama^\\mu>$", &Options::new()).unwrap_err();
/// assert_eq!(error.faults()[0].position(), Some((2, 17)));
/// ```
pub fn filter(latex: &str, options: &Options) -> Result<String, Error> {
    filter_as(Format::Latex, latex, options)
}

/// Replaces the macros of a Markdown document, as [`filter`] does for LaTeX.
///
/// ```
/// use dirac_tex::{Options, filter_markdown};
///
/// let output = filter_markdown(r"`\diracsimplify<1+1>` gives \diracsimplify<1+1>", &Options::new())?;
/// assert_eq!(output, r"`\diracsimplify<1+1>` gives $2$");
/// # Ok::<(), dirac_tex::Error>(())
/// ```
pub fn filter_markdown(markdown: &str, options: &Options) -> Result<String, Error> {
    filter_as(Format::Markdown, markdown, options)
}

fn filter_as(format: Format, text: &str, options: &Options) -> Result<String, Error> {
    check_length(text)?;
    let document = scan("<input>", None, text.into(), format, options.0.clone(), &mut NoFiles);
    let answers = document.answer(None, &Progress::default());
    answers
        .spliced
        .map(|spliced| spliced.inlined().to_text())
        .ok_or_else(|| Error::placed(locate(answers.diagnostics, &document.sources)))
}

fn check_length(text: &str) -> Result<(), Error> {
    if text.len() as u64 <= limits::FILE_BYTES {
        return Ok(());
    }
    Err(Error::new(format!("the text is past the limit of {} MiB", limits::FILE_BYTES >> 20), "split it"))
}
