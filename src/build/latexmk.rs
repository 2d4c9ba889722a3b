//! The latexmk hook, and `--pdf`, which runs latexmk with it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use regex::bytes::Regex;

use super::disk::{Disk, Stamp};
use super::{CACHE_VARIABLE, CacheChoice, Failure, Job, engine, process, write};
use crate::document::Document;

/// How `--pdf` hands its options and `--no-cache` to the hook.
pub const SETTINGS_VARIABLE: &str = "DIRAC_TEX_HOOK_SETTINGS";
pub const NO_CACHE_VARIABLE: &str = "DIRAC_TEX_HOOK_NO_CACHE";
const PROGRAM_VARIABLE: &str = "DIRAC_TEX";

/// Perl for a `.latexmkrc`. It wraps each engine command as it stands at that point, once.
pub fn hook() -> String {
    let own = std::env::current_exe().ok();
    let on_path = own
        .as_ref()
        .zip(process::find_on_path("dirac-tex"))
        .is_some_and(|(own, found)| same_file::is_same_file(own, found).unwrap_or(false));
    let program =
        own.filter(|_| !on_path).map_or("dirac-tex".into(), |path| path.to_string_lossy().into_owned());
    let program = program.replace('\\', r"\\").replace('\'', r"\'");
    // It starts with a line break, in case the file that it is appended to lacks its last one.
    format!(
        r#"
# dirac-tex: run TeX on copies in which the \dirac… macros are replaced.
# Keep this below any line that sets $pdflatex, $lualatex, $xelatex or $latex.
for my $command ($pdflatex, $lualatex, $xelatex, $latex) {{
    next if $command =~ /\brun-engine\b|^\s*internal\b/;
    my $program = $ENV{{{PROGRAM_VARIABLE}}} || '{program}';
    $program =~ s/(["\$`\\])/\\$1/g unless $^O eq 'MSWin32';
    $command .= ' %O %S' unless $command =~ /%/;
    $command = "\"$program\" run-engine %S -- $command";
}}
"#
    )
}

/// The latexmk mode for a `% !TEX program = …` line, which many editors know.
fn chosen_mode(main: &[u8]) -> Option<u8> {
    let line = Regex::new(r"(?im-u)^%\s*!\s*TEX\s+(?:TS-)?program\s*=\s*(pdf|lua|xe)latex\b").ok()?;
    let engine = line.captures(&main[..main.len().min(4096)])?[1].to_ascii_lowercase();
    [(&b"pdf"[..], 1), (b"lua", 4), (b"xe", 5)]
        .into_iter()
        .find(|(name, _)| *name == engine)
        .map(|(_, mode)| mode)
}

/// Whether the author's own settings choose an engine. The system's do not count: Debian's
/// choose LuaTeX, where `--pdf` promises what `latexmk -pdf` gives.
fn sets_mode(folder: &Path) -> bool {
    let home = std::env::home_dir().unwrap_or_default();
    let files = [
        folder.join("latexmkrc"),
        folder.join(".latexmkrc"),
        home.join(".latexmkrc"),
        home.join(".config/latexmk/latexmkrc"),
    ];
    let sets = |text: Vec<u8>| {
        text.split(|&byte| byte == b'\n').any(|line| line.trim_ascii().starts_with(b"$pdf_mode"))
    };
    files.iter().any(|file| fs::read(file).is_ok_and(sets))
}

pub fn build(job: &Job, document: &Document, disk: &mut Disk) -> Result<Vec<PathBuf>, Failure> {
    let input = job.input.as_deref().unwrap_or(Path::new(""));
    let (pdf, name) = (input.with_extension("pdf"), input.file_name().unwrap_or_default());
    write::refuse_source(&pdf, disk)?;
    // latexmk passes the name to a shell.
    if name.to_string_lossy().contains(['`', '$', '"', '\\', '%', '\n']) {
        return Err(Failure::Io(format!(
            "latexmk cannot take the name `{}`; rename the file without ` $ \" \\ and %",
            input.display()
        )));
    }
    let source =
        if name.to_string_lossy().starts_with('-') { Path::new(".").join(name) } else { name.into() };
    let mode = match chosen_mode(&document.sources.files()[0].bytes) {
        None if sets_mode(job.folder()) => "$pdf_mode ||= 1".into(),
        mode => format!("$pdf_mode = {}", mode.unwrap_or(1)),
    };
    let mut command = Command::new("latexmk");
    command.args([
        "-e",
        &format!("{}{mode}; $out_dir = '';", hook()),
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-file-line-error",
        "-synctex=1",
    ]);
    // latexmk sees no change of options, and can miss a save during its run or one that keeps
    // a file's size and its time in seconds. After a failure, only a new run shows why.
    if (document.has_macros() && !engine::is_current(job, &source, disk)) || !pdf.exists() {
        command.arg("-g");
    }
    command.arg(&source).current_dir(Path::new(".").join(job.folder())).stdin(Stdio::null());
    command
        .env(SETTINGS_VARIABLE, job.settings.join("\n"))
        .envs(std::env::current_exe().map(|own| (PROGRAM_VARIABLE, own)));
    match &job.cache {
        CacheChoice::Off => command.env(NO_CACHE_VARIABLE, "1"),
        CacheChoice::In(folder) => {
            command.env(CACHE_VARIABLE, std::path::absolute(folder).unwrap_or_else(|_| folder.clone()))
        }
        CacheChoice::BesideDocument => &mut command,
    };
    let last_good = fs::read(&pdf).ok();
    let outcome = process::capture(&mut command)
        .and_then(|(status, printed)| if status.success() { Ok(()) } else { Err(explain(&printed, input)) });
    note_other_sources(job, input, disk);
    match (outcome, last_good) {
        (Ok(()), last_good) => Ok(if last_good == fs::read(&pdf).ok() { Vec::new() } else { vec![pdf] }),
        // TeX removes or truncates the PDF of a run that fails.
        (Err(failure), Some(last_good)) => write::replace(vec![(pdf, last_good.into())]).and(Err(failure)),
        (Err(failure), None) => {
            let _ = fs::remove_file(&pdf);
            Err(failure)
        }
    }
}

/// TeX's first error, out of all that latexmk printed or else from the last run's log.
fn explain(printed: &str, input: &Path) -> Failure {
    if let Some(start) = printed.find(process::MISSING) {
        return Failure::Io(printed[start..].lines().next().unwrap_or_default().to_owned());
    }
    let log = input.with_extension("log");
    let first_error = |text: &[u8]| {
        let found =
            Regex::new(r"(?m-u)^(?:! |[^\s:][^:\n]*:\d+: )[^\n]*(?:\n[^\n]*){0,7}").ok()?.find(text)?;
        Some(String::from_utf8_lossy(found.as_bytes()).into_owned())
    };
    let tail =
        || printed.lines().skip(printed.lines().count().saturating_sub(12)).collect::<Vec<_>>().join("\n");
    let excerpt =
        first_error(printed.as_bytes()).or_else(|| first_error(&fs::read(&log).ok()?)).unwrap_or_else(tail);
    Failure::Typesetting(format!(
        "latexmk failed; `{}` has the details:\n{}",
        log.display(),
        excerpt.trim_end()
    ))
}

/// Adds the pictures, bibliographies and classes that latexmk lists, so that `--watch`
/// follows them too. Files of the TeX installation and generated ones are left out.
fn note_other_sources(job: &Job, input: &Path, disk: &mut Disk) {
    let Ok(list) = fs::read_to_string(input.with_extension("fdb_latexmk")) else { return };
    let generated: Vec<&str> = list
        .lines()
        .filter_map(|line| line.trim().strip_prefix('"')?.strip_suffix('"'))
        .filter(|name| !name.contains('"'))
        .collect();
    let sources = list
        .lines()
        .filter(|line| line.ends_with(r#" """#))
        .filter_map(|line| line.trim().strip_prefix('"')?.split('"').next());
    for name in sources.filter(|name| Path::new(name).is_relative() && !generated.contains(name)) {
        let path = job.folder().join(name.trim_start_matches("./"));
        if disk.inputs.iter().all(|(known, _)| *known != path) {
            disk.inputs.push((path.clone(), Stamp::of_metadata(&path)));
        }
    }
}
