//! What the latexmk hook runs in the place of TeX.
//!
//! It writes line-preserving copies of the files that hold macros, runs the engine with those
//! first on `TEXINPUTS`, and maps their paths back in all that the engine reports. latexmk,
//! editors and viewers then see only the author's files.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use regex::bytes::{Captures, Regex};

use super::disk::{Disk, Stamp};
use super::{Failure, Job, Report, Stopped, process, write};
use crate::cache;
use crate::diagnostic::MessageFormat;
use crate::document::{Mirror, MirrorFile, Progress, UP};

/// In the folder of copies: what they were made from.
const ORIGIN_FILE: &str = "origin.txt";

/// The folder of copies, from where TeX runs. Its name is safe in a search path.
fn overlay(source: &Path) -> String {
    format!("{}/tex-{:08x}", cache::FOLDER, crc32fast::hash(source.as_os_str().as_encoded_bytes()))
}

/// Leaves out paths and missing files, since `--pdf` and the hook search from different folders.
fn origin(job: &Job, disk: &Disk) -> String {
    let contents: Vec<_> = disk
        .inputs
        .iter()
        .map(|(_, stamp)| stamp)
        .filter(|stamp| matches!(stamp, Stamp::Content(..)))
        .collect();
    format!("{}\n{contents:?}\n{}\n", env!("DIRAC_TEX_ENGINE"), job.settings.join("\n"))
}

/// Whether the last run on `source` had the text that `disk` read, this job's settings and this version.
pub fn is_current(job: &Job, source: &Path, disk: &Disk) -> bool {
    fs::read_to_string(job.folder().join(overlay(source)).join(ORIGIN_FILE))
        .is_ok_and(|last| last == origin(job, disk))
}

/// Runs `command`, an engine and its arguments, on the job's document. Returns the report of
/// the preprocessing, and the engine's exit code if it ran.
pub fn run_engine(job: &Job, command: &[OsString], progress: &Progress) -> (Report, Option<i32>) {
    let source = job.input.as_deref().unwrap_or(Path::new(""));
    let (folder, outputs, mut code) = (overlay(source), output_stem(source, command), None);
    // TeX resolves every name from the current folder, wherever the main file is.
    let report = job.process(Disk::new(Path::new("")), progress, |document, spliced, disk| {
        let copies = if document.has_macros() {
            spliced.mirrored(Mirror::Overlay, |source| disk.relative_name(source))?
        } else {
            Vec::new()
        };
        let main = copies.first().map(|copy| Path::new(&folder).join(&copy.name));
        if main.is_some() {
            write_overlay(job, Path::new(&folder), copies, disk)?;
        }
        let mapping = Mapping::new(&folder)?;
        code = Some(typeset(command, source, main.as_deref(), &folder, &mapping)?);
        main.iter().try_for_each(|_| mapping.restore_files(&outputs))?;
        Ok::<_, Stopped>(Vec::new())
    });
    if matches!(report.outcome, Err(Failure::Faults)) {
        record_faults(&report, &outputs);
    }
    (report, code)
}

/// Starts afresh, since the copy of a file that no longer holds a macro would hide the file.
fn write_overlay(job: &Job, folder: &Path, mut copies: Vec<MirrorFile>, disk: &Disk) -> Result<(), Failure> {
    let parent = Path::new(cache::FOLDER);
    cache::create_folder(parent).map_err(|error| Failure::io("create", parent, &error))?;
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            return Err(Failure::io("clear", folder, &error));
        }
        _ => copies
            .push(MirrorFile { name: ORIGIN_FILE.into(), content: origin(job, disk).into_bytes().into() }),
    }
    write::folder(folder, copies, disk).map(drop)
}

/// The path of the engine's log, without its extension.
fn output_stem(source: &Path, command: &[OsString]) -> OsString {
    let words: Vec<_> = command.iter().map(|word| word.to_string_lossy()).collect();
    let option = |name: &str| {
        words.iter().enumerate().rev().filter(|(_, word)| word.starts_with('-')).find_map(|(at, word)| {
            match word.trim_start_matches('-').strip_prefix(name)? {
                "" => words.get(at + 1).map(|value| PathBuf::from(&**value)),
                rest => rest.strip_prefix('=').map(|value| PathBuf::from(value.trim_matches('"'))),
            }
        })
    };
    let job = option("jobname").unwrap_or_else(|| source.file_stem().unwrap_or_default().into());
    option("output-directory").unwrap_or_default().join(job).into()
}

fn with_extension(stem: &OsString, extension: &str) -> PathBuf {
    [stem.as_os_str(), extension.as_ref()].into_iter().collect::<OsString>().into()
}

fn typeset(
    command: &[OsString],
    source: &Path,
    copy: Option<&Path>,
    folder: &str,
    mapping: &Mapping,
) -> Result<i32, Failure> {
    let (program, arguments) =
        command.split_first().ok_or_else(|| Failure::Io("the hook names no engine".into()))?;
    let failed = |error: io::Error| Failure::io("run", Path::new(program), &error);
    let mut engine = Command::new(program);
    let Some(copy) = copy else {
        return process::spawn(engine.args(arguments))?
            .wait()
            .map(|status| status.code().unwrap_or(1))
            .map_err(failed);
    };
    // With -usepretex the name stands inside TeX code.
    let [input, redirected] = [source, copy].map(|path| format!(r"\input{{{}}}", path.display()));
    engine.args(arguments.iter().map(|word| match word.to_str() {
        _ if word == source => copy.into(),
        Some(code) => code.replace(&input, &redirected).into(),
        None => word.clone(),
    }));
    // An empty entry stands for TeX's own path.
    let separator = if cfg!(windows) { ";" } else { ":" };
    let search_path: OsString =
        [folder.into(), separator.into(), std::env::var_os("TEXINPUTS").unwrap_or_default()]
            .into_iter()
            .collect::<Vec<OsString>>()
            .join("".as_ref());
    // A path that TeX wraps at column 79 could not be mapped back.
    engine.env("TEXINPUTS", search_path).env("max_print_line", "100000").stdout(Stdio::piped());
    let mut child = process::spawn(&mut engine)?;
    if let Some(printed) = child.stdout.take() {
        mapping.relay(printed).map_err(failed)?;
    }
    child.wait().map(|status| status.code().unwrap_or(1)).map_err(failed)
}

/// From the path of a copy to that of its source.
struct Mapping<'a> {
    folder: &'a str,
    copy: Regex,
}

impl<'a> Mapping<'a> {
    fn new(folder: &'a str) -> Result<Self, Failure> {
        let pattern = format!(r"(?-u)(?:\./)?{}/((?:{UP}/)*)", regex::escape(folder));
        Ok(Self { folder, copy: Regex::new(&pattern).map_err(|error| Failure::Io(error.to_string()))? })
    }

    fn restore(&self, text: &[u8]) -> Vec<u8> {
        let original = |found: &Captures| {
            if found[1].is_empty() { "./".into() } else { "../".repeat(found[1].len() / (UP.len() + 1)) }
        };
        self.copy.replace_all(text, original).into_owned()
    }

    /// Passes the engine's output on as it comes, since TeX may stop at a prompt. Only a last
    /// word that may be part of a copy's path is held back.
    fn relay(&self, mut printed: impl Read) -> io::Result<()> {
        let (mut held, mut chunk) = (Vec::new(), [0; 8192]);
        loop {
            let count = printed.read(&mut chunk)?;
            held.extend(&chunk[..count]);
            let word = held.iter().rposition(|byte| b" \n(<{\"".contains(byte)).map_or(0, |at| at + 1);
            let may_be_path = count > 0
                && (held[word..].starts_with(b".")
                    || memchr::memmem::find(&held[word..], self.folder.as_bytes()).is_some());
            let ready: Vec<u8> = held.drain(..if may_be_path { word } else { held.len() }).collect();
            // The engine has to finish even if nobody reads on.
            let _ = io::stdout().write_all(&self.restore(&ready)).and_then(|()| io::stdout().flush());
            if count == 0 {
                return Ok(());
            }
        }
    }

    fn restore_files(&self, stem: &OsString) -> Result<(), Failure> {
        let mut files = Vec::new();
        for extension in [".log", ".fls", ".synctex", ".synctex.gz"] {
            let path = with_extension(stem, extension);
            let Ok(bytes) = fs::read(&path) else { continue };
            // A compressed file that an aborted run left unfinished is of no use anyway.
            let restored = if extension.ends_with(".gz") {
                self.restore_compressed(&bytes).unwrap_or(bytes)
            } else {
                self.restore(&bytes)
            };
            files.push((path, restored.into()));
        }
        write::replace(files).map(drop)
    }

    fn restore_compressed(&self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        let (mut plain, mut packed) = (Vec::new(), GzEncoder::new(Vec::new(), Compression::fast()));
        GzDecoder::new(bytes).read_to_end(&mut plain)?;
        packed.write_all(&self.restore(&plain))?;
        packed.finish()
    }
}

/// Leaves the log and the list of inputs that the engine would have, so that editors show the
/// faults and `latexmk -pvc` waits for a change in any source.
fn record_faults(report: &Report, stem: &OsString) {
    let log: String =
        report.messages.iter().map(|message| format!("! {}", message.render(MessageFormat::Short))).collect();
    let read = report
        .inputs
        .iter()
        .filter(|(_, stamp)| *stamp != Stamp::Missing)
        .map(|(path, _)| format!("INPUT {}\n", path.display()));
    let folder = std::env::current_dir().unwrap_or_default();
    let inputs = format!(
        "PWD {}\n{}OUTPUT {}\n",
        folder.display(),
        read.collect::<String>(),
        with_extension(stem, ".log").display()
    );
    let files = [
        (
            ".log",
            format!("This is dirac-tex, Version {}\n{log}\nNo pages of output.\n", env!("CARGO_PKG_VERSION")),
        ),
        (".fls", inputs),
    ];
    // The faults are on standard error too, so nothing is lost if this fails.
    let _ = write::replace(
        files.map(|(extension, text)| (with_extension(stem, extension), text.into_bytes().into())).into(),
    );
}
