//! `--watch`, as a real process.
#![cfg(unix)]

use std::fs;

use crate::support::{Process, Project, article, assert_contains, wait_until};

fn call(number: usize) -> String {
    format!("\\diracsimplify<{number}*1000>\n")
}

#[track_caller]
fn wait_for_result(project: &Project, number: usize) {
    wait_until(&format!("the output has {number}000"), || {
        project.read("out.tex").contains(&format!("${number}000$"))
    });
}

fn builds(watcher: &Process) -> usize {
    watcher.stderr().lines().filter(|line| line.starts_with("dirac-tex: ")).count()
}

fn survives_every_kind_of_save(flags: &[&str]) {
    let project = Project::new(&[("main.tex", "\\input{part}\\input{later/new}\n"), ("part.tex", &call(1))]);
    let watcher = project.start(&[&["dirac-tex", "--watch", "main.tex", "-o", "out.tex"], flags].concat());
    wait_for_result(&project, 1);

    project.write("part.tex", call(2));
    wait_for_result(&project, 2);

    project.write("part.tmp", call(3));
    fs::rename(project.path("part.tmp"), project.path("part.tex")).unwrap();
    wait_for_result(&project, 3);

    project.write("later/new.tex", call(4));
    wait_for_result(&project, 4);
    fs::remove_dir_all(project.path("later")).unwrap();
    project.write("later/new.tex", call(5));
    wait_for_result(&project, 5);
    project.write("later/new.tex", call(6));
    wait_for_result(&project, 6);

    project.write("part.tex", r"\diracsimplify<1/0>");
    wait_until("the fault is reported", || watcher.stderr().contains("failed: 1 error"));
    assert_contains(&project.read("out.tex"), "$3000$");

    fs::remove_file(project.path("main.tex")).unwrap();
    wait_until("the missing file is reported", || watcher.stderr().contains("cannot read `main.tex`"));
    project.write("other/added.tex", call(7));
    project.write("main.tex", r"\input{other/added}");
    wait_for_result(&project, 7);
    project.write("other/added.tex", call(8));
    wait_for_result(&project, 8);
    watcher.interrupt().ok();
}

#[test]
fn it_survives_every_kind_of_save() {
    survives_every_kind_of_save(&[]);
}

#[test]
fn polling_survives_them_too() {
    survives_every_kind_of_save(&["--poll"]);
}

#[test]
fn it_builds_once_per_change_and_writes_only_what_changed() {
    let project =
        Project::new(&[("main.tex", "\\input{a}\\input{b}"), ("a.tex", &call(1)), ("b.tex", &call(1))]);
    let watcher = project.start(&["dirac-tex", "--watch", "main.tex", "--out-dir", "out"]);
    wait_until("the first build ends", || builds(&watcher) == 1);
    // None of these is a change. A build for one of them would come before the next real one.
    project.read("a.tex");
    project.write("unrelated.txt", "x");
    project.write("same.tmp", call(1));
    fs::rename(project.path("same.tmp"), project.path("a.tex")).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(200));
    project.write("b.tmp", call(2));
    fs::rename(project.path("b.tmp"), project.path("b.tex")).unwrap();
    wait_until("the second build ends", || watcher.stderr().contains("wrote out/b.tex"));
    assert_eq!(builds(&watcher), 2, "{}", watcher.stderr());

    (3..=100).for_each(|number| project.write("b.tex", call(number)));
    wait_until("the burst is built", || project.read("out/b.tex").contains("$100000$"));
    assert!(builds(&watcher) < 30, "{}", watcher.stderr());
}

#[test]
fn by_default_it_builds_the_pdf_and_follows_the_bibliography() {
    let body = r"\diracsimplify<1>\cite{a}\bibliographystyle{plain}\bibliography{refs}";
    let project = Project::new(&[("a.tex", &article("", body)), ("refs.bib", "@misc{a, title={First}}")]);
    let watcher = project.start(&["dirac-tex", "--watch", "a.tex"]);
    wait_until("the first build ends", || builds(&watcher) == 1);
    project.edit("refs.bib", "First", "Second edition");
    wait_until("the second build ends", || builds(&watcher) == 2);
    assert_contains(&project.pdf_text("a.pdf"), "Second edition");
    watcher.interrupt().ok();
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_leaves_no_child() {
    let project =
        Project::new(&[("a.tex", &article("", r"\diracsimplify<1>\def\forever{\forever}\forever"))]);
    let folder = project.path("").canonicalize().unwrap();
    let running_here = |name: &str| {
        let is_here =
            |process: &std::path::PathBuf| fs::read_link(process.join("cwd")).is_ok_and(|own| own == folder);
        let mut processes =
            fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path()).filter(is_here);
        processes.any(|process| fs::read_to_string(process.join("comm")).is_ok_and(|own| own.contains(name)))
    };
    let watcher = project.start(&["dirac-tex", "--watch", "a.tex"]);
    wait_until("TeX runs", || running_here("pdflatex"));
    watcher.interrupt().ok();
    wait_until("no child is left", || !running_here(""));
}

#[test]
fn it_follows_a_missing_picture_and_a_bibliography_beside_an_auxiliary_folder() {
    let body = r"\diracsimplify<1>\includegraphics[width=1cm]{pic}\cite{a}\bibliographystyle{plain}\bibliography{refs}";
    let project = Project::new(&[
        ("a.tex", &article(r"\usepackage{graphicx}\graphicspath{{figures/}}", body)),
        ("refs.bib", "@misc{a, title={First}}"),
        (".latexmkrc", "$aux_dir = 'build';"),
    ]);
    project.typeset(article("", "."));
    project.shell("pdftoppm -png -r 10 -singlefile typeset.pdf made; mkdir figures").ok();
    let watcher = project.start(&["dirac-tex", "--watch", "a.tex"]);
    wait_until("the first build ends", || builds(&watcher) == 1);
    assert_contains(&watcher.stderr(), "File `pic' not found");
    fs::rename(project.path("made.png"), project.path("figures/pic.png")).unwrap();
    wait_until("the second build ends", || builds(&watcher) == 2);
    assert_contains(&project.pdf_text("a.pdf"), "First");
    project.edit("refs.bib", "First", "Second edition");
    wait_until("the third build ends", || builds(&watcher) == 3);
    assert_contains(&project.pdf_text("a.pdf"), "Second edition");
    watcher.interrupt().ok();
}
