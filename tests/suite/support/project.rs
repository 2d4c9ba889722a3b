//! A scratch folder in which the real programs run.

use std::fs::{self, File};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub struct Project(TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts the exit status, a part of the message, and an empty standard output.
    #[track_caller]
    pub fn fails(self, code: i32, part: &str) -> Self {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), ""), "{}", self.stderr);
        super::assert_contains(&self.stderr, part);
        self
    }
}

/// A running program, which does not outlive its test.
pub struct Process {
    pub child: Child,
    outputs: [tempfile::NamedTempFile; 2],
}

impl Process {
    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.outputs[1]).unwrap()).into_owned()
    }

    pub fn stdout(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.outputs[0]).unwrap()).into_owned()
    }

    #[track_caller]
    pub fn finish(mut self) -> Run {
        wait_until("the program ends", || self.child.try_wait().unwrap().is_some());
        Run {
            code: self.child.wait().unwrap().code(),
            bytes: fs::read(&self.outputs[0]).unwrap(),
            stdout: self.stdout(),
            stderr: self.stderr(),
        }
    }

    #[cfg(unix)]
    fn signal(&self, signal: nix::sys::signal::Signal) {
        let _ = nix::sys::signal::kill(nix::unistd::Pid::from_raw(self.child.id() as i32), signal);
    }

    #[cfg(unix)]
    pub fn interrupt(self) -> Run {
        self.signal(nix::sys::signal::SIGINT);
        self.finish()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // A watcher ends its own children if it is asked rather than killed.
        #[cfg(unix)]
        if matches!(self.child.try_wait(), Ok(None)) {
            self.signal(nix::sys::signal::SIGTERM);
            std::thread::sleep(Duration::from_millis(200));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::Builder::new().prefix("project").tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    /// A copy of a folder of the repository.
    pub fn copy_of(folder: &str) -> Self {
        let project = Self::new(&[]);
        project.copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), Path::new(""));
        project
    }

    fn copy(&self, from: &Path, to: &Path) {
        for entry in
            fs::read_dir(from).unwrap().map(Result::unwrap).filter(|entry| entry.file_name() != ".dirac-tex")
        {
            let (path, name) = (entry.path(), to.join(entry.file_name()));
            let is_source = path
                .extension()
                .is_none_or(|extension| ["tex", "sty", "bib", "md"].iter().any(|known| extension == *known));
            if path.is_dir() {
                self.copy(&path, &name);
            } else if is_source {
                self.write(name.to_str().unwrap(), fs::read(path).unwrap());
            }
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Empty if there is no such file.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap_or_default()).into_owned()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        super::assert_contains(&self.read(name), from);
        self.write(name, self.read(name).replacen(from, to, 1));
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The programs under test come first on its `PATH`.
    pub fn command(&self, words: &[&str]) -> Command {
        let built = Path::new(env!("CARGO_BIN_EXE_dirac-tex")).parent().unwrap();
        let path = std::env::var_os("PATH").unwrap_or_default();
        let path =
            std::env::join_paths([built.to_owned()].into_iter().chain(std::env::split_paths(&path))).unwrap();
        let mut command =
            Command::new(if words[0].starts_with("dirac") { built.join(words[0]) } else { words[0].into() });
        command
            .args(&words[1..])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env_remove("DIRAC_TEX_CACHE_DIR")
            .env_remove("TEXINPUTS")
            .stdin(Stdio::null());
        command
    }

    pub fn spawn(command: &mut Command) -> Process {
        let outputs = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        let [stdout, stderr] =
            outputs.each_ref().map(|file| File::options().append(true).open(file).unwrap());
        let child = command.stdout(stdout).stderr(stderr).spawn();
        Process {
            child: child.unwrap_or_else(|error| {
                panic!(
                    "cannot start {:?}: {error}; .ci/setup installs what the tests need",
                    command.get_program()
                )
            }),
            outputs,
        }
    }

    pub fn start(&self, words: &[&str]) -> Process {
        Self::spawn(&mut self.command(words))
    }

    #[track_caller]
    pub fn run(&self, words: &[&str]) -> Run {
        self.start(words).finish()
    }

    #[track_caller]
    pub fn pipe(&self, input: impl AsRef<[u8]>, words: &[&str]) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).and_then(|()| file.rewind()).unwrap();
        Self::spawn(self.command(words).stdin(file)).finish()
    }

    #[track_caller]
    pub fn shell(&self, script: &str) -> Run {
        self.run(&["bash", "-eo", "pipefail", "-c", script])
    }

    /// Pipes LaTeX through pdflatex, demands a clean log, and returns the text of the PDF.
    #[track_caller]
    pub fn typeset(&self, latex: impl AsRef<[u8]>) -> String {
        self.pipe(latex, &["pdflatex", "-jobname=typeset", "-halt-on-error"]).ok();
        let log = self.read("typeset.log");
        assert!(!log.contains("Overfull") && !log.contains("amsmath Warning"), "{log}");
        self.pdf_text("typeset.pdf")
    }

    /// With runs of white space as one blank.
    #[track_caller]
    pub fn pdf_text(&self, name: &str) -> String {
        self.run(&["pdftotext", "-layout", name, "-"])
            .ok()
            .stdout
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }
}
