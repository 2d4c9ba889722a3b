//! `--pdf` for Markdown.

use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::disk::Disk;
use super::{Failure, Job, process, write};
use crate::rope::Rope;

pub fn build(job: &Job, markdown: &Rope, disk: &Disk) -> Result<Vec<PathBuf>, Failure> {
    let pdf = job.input.as_deref().unwrap_or(Path::new("")).with_extension("pdf");
    write::refuse_source(&pdf, disk)?;
    if let Some(program) =
        ["pandoc", "pdflatex"].into_iter().find(|program| process::find_on_path(program).is_none())
    {
        return Err(process::missing(program.as_ref()));
    }
    let failed = |error: io::Error| Failure::io("build", &pdf, &error);
    let (scratch, mut input) = (tempfile::tempdir().map_err(failed)?, tempfile::tempfile().map_err(failed)?);
    markdown.write_to(&mut input).and_then(|()| input.rewind()).map_err(failed)?;
    let output = std::path::absolute(scratch.path().join("out.pdf")).map_err(failed)?;
    let mut command = Command::new("pandoc");
    // The scanner takes \(…\) and \[…\] for math, so pandoc has to as well.
    command
        .args(["--from", "markdown+tex_math_single_backslash", "--output"])
        .arg(&output)
        .stdin(input)
        .current_dir(Path::new(".").join(job.folder()));
    let (status, printed) = process::capture(&mut command)?;
    if !status.success() {
        return Err(Failure::Typesetting(format!("pandoc failed:\n{}", printed.trim_end())));
    }
    write::file(&pdf, std::fs::read(&output).map_err(failed)?.into(), disk)
}
