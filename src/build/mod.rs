//! Files on disk and other programs: one build, the latexmk hook, and watching.

mod audit;
mod disk;
mod engine;
mod latexmk;
mod logs;
pub mod main_file;
mod mapping;
mod pandoc;
mod process;
mod setup;
mod watch;
mod write;

use std::borrow::Cow;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use disk::{Disk, Stamp};
pub use engine::{Step, run_engine};
pub use latexmk::{NO_CACHE_VARIABLE, SETTINGS_VARIABLE};
pub use setup::{PACKAGE, hook, init};
pub use watch::watch;

use crate::cache::{self, Cache};
use crate::diagnostic::{Diagnostic, Message, locate};
use crate::document::{Answers, Document, Format, Mirror, Progress, Scrutiny, Spliced, Stats, scan};
use crate::engine::Options;
use crate::rope::Rope;
use crate::source::Span;

pub const CACHE_VARIABLE: &str = "DIRAC_TEX_CACHE_DIR";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Stdout,
    File(PathBuf),
    Folder(PathBuf),
    Pdf,
    Check,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CacheChoice {
    Off,
    BesideDocument,
    In(PathBuf),
}

/// All that the command line says about a build.
#[derive(Clone, Debug)]
pub struct Job {
    /// `None` for standard input.
    pub input: Option<PathBuf>,
    pub format: Format,
    pub options: Options,
    /// The options again as `key=value`, to hand on to the hook.
    pub settings: Vec<String>,
    pub cache: CacheChoice,
    pub target: Target,
    /// For latexmk or pandoc.
    pub arguments: Vec<OsString>,
    pub scrutiny: Scrutiny,
    /// Whether the job is run again and again.
    pub repeats: bool,
}

#[derive(Debug)]
pub enum Failure {
    /// The report's messages say which.
    Faults,
    /// TeX or pandoc rejected the document, with these words.
    Typesetting(String),
    /// A file or a program is out of reach.
    Io(String),
    /// Standard output was closed, as by `head`. The run ends, but not as a failure.
    ReaderLeft,
    Interrupted,
}

impl Failure {
    fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        Self::Io(format!("cannot {action} `{}`: {error}", path.display()))
    }
}

#[derive(Debug)]
pub struct Report {
    pub messages: Vec<Message>,
    pub stats: Stats,
    /// The files that were written.
    pub outcome: Result<Vec<PathBuf>, Failure>,
    /// Every file that was looked for, and what was found.
    inputs: Vec<(PathBuf, Stamp)>,
}

impl Job {
    /// The document's folder; empty for the current one.
    fn folder(&self) -> &Path {
        self.input.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    pub fn cache(&self) -> Option<Cache> {
        let folder = match &self.cache {
            CacheChoice::In(folder) => folder.clone(),
            // A pipe such as <(…) has no folder of its own.
            CacheChoice::BesideDocument if self.input.as_ref().is_some_and(|path| path.is_file()) => {
                self.folder().join(cache::FOLDER)
            }
            CacheChoice::BesideDocument | CacheChoice::Off => return None,
        };
        Some(Cache { folder })
    }

    pub fn run(&self, progress: &Progress) -> Report {
        self.process(Disk::new(self.folder()), progress, |document, spliced, disk| {
            self.deliver(document, spliced, disk)
        })
    }

    /// What messages call the document.
    fn name(&self) -> Cow<'_, str> {
        self.input.as_ref().map_or("<stdin>".into(), |path| path.to_string_lossy())
    }

    fn read_main(&self, disk: &mut Disk, messages: &mut Vec<Message>) -> Result<Vec<u8>, Failure> {
        disk.read_main(self.input.as_deref()).map_err(|error| {
            if error.kind() != io::ErrorKind::FileTooLarge {
                return Failure::io("read", Path::new(&*self.name()), &error);
            }
            let message = format!("cannot read `{}`: {error}", self.name());
            messages.push(Message::unplaced(Diagnostic::error(
                Span::NOWHERE,
                message,
                "split it into several files",
            )));
            Failure::Faults
        })
    }

    /// Reads and evaluates the document, and hands it to `deliver` if it has no fault.
    fn process(
        &self,
        mut disk: Disk,
        progress: &Progress,
        deliver: impl FnOnce(&Document, &Spliced, &mut Disk) -> Result<Vec<PathBuf>, Stopped>,
    ) -> Report {
        let name = self.name();
        let (mut messages, mut stats) = (Vec::new(), Stats::default());
        let outcome = match self.read_main(&mut disk, &mut messages) {
            Ok(bytes) => {
                let document =
                    scan(&name, self.input.clone(), bytes, self.format, self.options.clone(), &mut disk);
                let Answers { spliced, mut diagnostics, stats: counted } =
                    document.answer_with(self.scrutiny, self.cache().as_ref(), progress);
                let outcome = match spliced.map(|spliced| deliver(&document, &spliced, &mut disk)) {
                    Some(Ok(written)) => Ok(written),
                    Some(Err(Stopped::Failure(failure))) => Err(failure),
                    Some(Err(Stopped::Fault(fault))) => {
                        diagnostics.retain(|earlier| earlier.message != fault.message);
                        diagnostics.push(fault);
                        Err(Failure::Faults)
                    }
                    None if disk.has_failed => Err(Failure::Io("an included file cannot be read".into())),
                    None => Err(Failure::Faults),
                };
                (messages, stats) = (locate(diagnostics, &document.sources), counted);
                if !self.repeats {
                    // The process is about to end, and freeing a long document takes a tenth of its time.
                    std::mem::forget(document);
                }
                outcome
            }
            Err(failure) => Err(failure),
        };
        Report { messages, stats, outcome, inputs: disk.inputs }
    }

    fn deliver(
        &self,
        document: &Document,
        spliced: &Spliced,
        disk: &mut Disk,
    ) -> Result<Vec<PathBuf>, Stopped> {
        Ok(match &self.target {
            Target::Check => Vec::new(),
            Target::Stdout => print(&spliced.inlined()).map(|()| Vec::new())?,
            Target::File(path) => write::file(path, spliced.inlined(), disk)?,
            Target::Folder(folder) => write::folder(
                folder,
                spliced.mirrored(Mirror::Complete, |source| disk.relative_name(source))?,
                disk,
            )?,
            Target::Pdf if self.format == Format::Markdown => pandoc::build(self, &spliced.inlined(), disk)?,
            Target::Pdf => latexmk::build(self, document, disk)?,
        })
    }

    /// Sends a result that comes from no document to the job's target.
    pub fn deliver_text(&self, text: Rope) -> Result<(), Failure> {
        match &self.target {
            Target::File(path) => write::file(path, text, &Disk::new(self.folder())).map(drop),
            Target::Check => Ok(()),
            _ => print(&text),
        }
    }
}

/// Why a document without faults was not delivered.
enum Stopped {
    Failure(Failure),
    Fault(Diagnostic),
}

impl From<Failure> for Stopped {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

impl From<Diagnostic> for Stopped {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(fault)
    }
}

pub fn print(text: &Rope) -> Result<(), Failure> {
    text.write_to(&mut io::stdout().lock()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ReaderLeft,
        _ => Failure::Io(format!("cannot write to standard output: {error}")),
    })
}
