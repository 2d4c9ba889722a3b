//! `cargo bench`: dirac-tex against FORM and pdflatex, as whole processes in one run.
//! It prints the tables of `docs/performance.md`. Words after `--` choose rows by name.

#[path = "../../examples/fierz_gen.rs"]
#[expect(dead_code, reason = "the example is timed without its own `main`")]
mod fierz_gen;
mod measure;
mod workloads;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use measure::{PEAK_FLAG, Run, median, medians};

const PROGRAM: &str = env!("CARGO_BIN_EXE_dirac-tex");
const FIERZ_FLAG: &str = "--fierz-gen";
const ROUNDS: usize = 21;

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match words.first().map(String::as_str) {
        Some(PEAK_FLAG) => return measure::report_peak(&words[1..]),
        Some(FIERZ_FLAG) => return print!("{}", fierz_gen::document().expect("the example works")),
        _ => {}
    }
    let scratch = tempfile::tempdir().expect("there is a temporary folder");
    let chosen = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word.as_str()));
    println!(
        "| workload | FORM, ms | dirac-tex, ms | speed-up | cold cache, ms | warm cache, ms | terms: FORM | dirac-tex | MiB: FORM | dirac-tex |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    workloads::all()
        .iter()
        .filter(|workload| chosen(workload.name))
        .for_each(|workload| against_form(workload, scratch.path()));
    println!();
    let others =
        [("documents", documents as fn(&Path)), ("fierz", fierz), ("watch", watch), ("refusals", refusals)];
    others.iter().filter(|(name, _)| chosen(name)).for_each(|(_, measure)| measure(scratch.path()));
}

fn write(folder: &Path, name: &str, text: &str) {
    fs::write(folder.join(name), text).expect("the scratch folder is writable");
}

fn run<'a>(folder: &'a Path, words: &'a [&'a str]) -> Run<'a> {
    Run { folder, words, cleared: None, status: 0 }
}

fn against_form(workload: &workloads::Workload, folder: &Path) {
    write(folder, "job.tex", &workload.latex);
    write(folder, "job.frm", &workload.form);
    write(folder, "count.frm", &workload.form.replace("Print;", "Print +s;"));
    let (form, plain) =
        (run(folder, &["form", "-q", "job.frm"]), run(folder, &[PROGRAM, "--no-cache", "job.tex"]));
    let cold = Run { cleared: Some("cold"), ..run(folder, &[PROGRAM, "--cache-dir", "cold", "job.tex"]) };
    let warm = run(folder, &[PROGRAM, "--cache-dir", "warm", "job.tex"]);
    let [form_time, time, cold_time, warm_time] = medians([form, plain, cold, warm], ROUNDS);
    let form_terms = run(folder, &["form", "-q", "count.frm"])
        .output()
        .lines()
        .filter(|line| line.trim_start().starts_with(['+', '-']))
        .count();
    let results = run(folder, &[PROGRAM, "--no-cache", "-l", "inf", "job.tex"]).output().replace("%\n", "");
    let count = |line: &str| 1 + line.matches(" + ").count() + line.matches(" - ").count();
    let terms: usize =
        results.lines().filter(|line| line.starts_with(r"\[") && *line != r"\[ 0 \]").map(count).sum();
    println!(
        "| {} | {form_time:.1} | {time:.1} | {:.1}× | {cold_time:.1} | {warm_time:.1} | {form_terms} | {terms} | {:.0} | {:.0} |",
        workload.name,
        form_time / time,
        form.peak_mebibytes(),
        plain.peak_mebibytes(),
    );
}

fn documents(folder: &Path) {
    write(folder, "one.tex", &workloads::long_document(1));
    write(folder, "ten.tex", &workloads::long_document(10));
    let warm = [[PROGRAM, "--cache-dir", "one", "one.tex"], [PROGRAM, "--cache-dir", "ten", "ten.tex"]];
    write(folder, "result.tex", &run(folder, &warm[0]).output());
    let [tex, own] = medians(
        [run(folder, &["pdflatex", "-interaction=batchmode", "result.tex"]), run(folder, &warm[0])],
        ROUNDS,
    );
    println!(
        "- warm build of 1 MB with 1,000 macros: {own:.1} ms, {:.2}% of pdflatex's {tex:.0} ms",
        100.0 * own / tex
    );
    for (kind, words) in [
        ("warm", warm.each_ref().map(|words| &words[..])),
        ("no cache", [&[PROGRAM, "--no-cache", "one.tex"][..], &[PROGRAM, "--no-cache", "ten.tex"]]),
    ] {
        let runs = words.map(|words| run(folder, words));
        let ([one, ten], [small, large]) = (medians(runs, ROUNDS), runs.map(|run| run.peak_mebibytes()));
        println!(
            "- ten times the document, {kind}: {:.1}× the time ({one:.1} to {ten:.1} ms), {:.1}× the memory ({small:.0} to {large:.0} MiB)",
            ten / one,
            large / small
        );
    }
}

fn fierz(folder: &Path) {
    let own = std::env::current_exe().expect("this program has a path");
    let [time] = medians([run(folder, &[&own.to_string_lossy(), FIERZ_FLAG])], ROUNDS);
    println!("- the code of examples/fierz_gen.rs, as a process: {time:.1} ms");
}

fn refusals(folder: &Path) {
    for (name, latex) in workloads::refused() {
        write(folder, "job.tex", &latex);
        let refusal = Run { status: 1, ..run(folder, &[PROGRAM, "--no-cache", "job.tex"]) };
        println!(
            "- refusing {name}: {:.2} s, {:.0} MiB",
            refusal.milliseconds() / 1000.0,
            refusal.peak_mebibytes()
        );
    }
}

/// From the end of a save to the moment that the new output is in place.
fn watch(folder: &Path) {
    for name in ["paper.tex", "qed.tex", "products275.tex", "note.md"] {
        let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name))
            .expect("the example exists");
        write(folder, name, &text);
        let mut watcher = Command::new(PROGRAM)
            .args(["--watch", name, "-o", "watched"])
            .current_dir(folder)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .expect("the program starts");
        let save = |round: usize| {
            let (expression, result) =
                (format!("$\\diracsimplify[lhs=false]<{round}+1000>$\n\n"), format!("${}$\n", round + 1000));
            let at = text.rfind(r"\end{document}").unwrap_or(text.len());
            write(folder, name, &[&text[..at], &expression, &text[at..]].concat());
            let start = Instant::now();
            while !fs::read_to_string(folder.join("watched")).is_ok_and(|output| output.contains(&result)) {
                assert!(start.elapsed() < Duration::from_secs(10), "the watcher missed a save");
                std::thread::sleep(Duration::from_micros(500));
            }
            let time = start.elapsed().as_secs_f64() * 1000.0;
            std::thread::sleep(Duration::from_millis(50));
            time
        };
        let time = median((0..=ROUNDS).map(save).skip(1).collect());
        watcher.kill().and_then(|()| watcher.wait()).expect("the watcher ends");
        println!("- --watch, from save to new output, {name}: {time:.0} ms");
    }
}
