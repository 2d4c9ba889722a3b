//! The latexmk hook and `--pdf`, with real engines.

mod setups;

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::support::{Project, article, assert_contains};

/// Line 4 of the chapter is the one with the word "marker".
fn project() -> Project {
    let project = Project::new(&[
        ("my paper.tex", &article("", "Main \\diracsimplify<100+1>.\n\\include{ch/one}\n\\input{./plain}")),
        ("ch/one.tex", "Chapter \\diracsimplify<100\n+2>.\n\nThe marker is here.\n"),
        ("plain.tex", "Plain."),
        (".latexmkrc", "$bibtex_use = 1;"),
    ]);
    project.shell("dirac-tex latexmkrc >> .latexmkrc").ok();
    project
}

fn latexmk(project: &Project, options: &[&str]) -> crate::support::Run {
    project.run(&[&["latexmk", "-interaction=nonstopmode"], options, &["my paper.tex"]].concat())
}

#[test]
fn it_rebuilds_when_a_source_changes_and_rests_otherwise() {
    let project = project();
    latexmk(&project, &["-pdf"]).ok();
    assert_contains(&project.pdf_text("my paper.pdf"), "Main 101. 1 Chapter 102.");
    assert_contains(&latexmk(&project, &["-pdf"]).ok().stdout, "Nothing to do");
    for (name, from, to, seen) in [
        ("ch/one.tex", "+2", "+30", "Chapter 130."),
        ("plain.tex", "Plain", r"Now \diracsimplify<7*7>", "Now 49."),
        ("plain.tex", r"\diracsimplify<7*7>", "plain", "Now plain."),
    ] {
        project.edit(name, from, to);
        latexmk(&project, &["-pdf"]).ok();
        assert_contains(&project.pdf_text("my paper.pdf"), seen);
    }
}

#[test]
fn it_works_with_each_engine_and_output_folder() {
    let cases: [(&[&str], &str); 5] = [
        (&["-lualatex"], "my paper.pdf"),
        (&["-xelatex"], "my paper.pdf"),
        (&["-pdf", "-outdir=build dir"], "build dir/my paper.pdf"),
        (&["-pdf", "-outdir=."], "my paper.pdf"),
        (&["-pdf", "-jobname=other"], "other.pdf"),
    ];
    for (options, pdf) in cases {
        let project = project();
        latexmk(&project, options).ok();
        assert_contains(&project.pdf_text(pdf), "Chapter 102.");
        assert_contains(&latexmk(&project, options).ok().stdout, "Nothing to do");
        assert!(!project.read(&pdf.replace(".pdf", ".fls")).contains(".dirac-tex"), "{options:?}");
    }
}

#[test]
fn a_fault_in_a_macro_stops_the_build_until_it_is_mended() {
    let project = project();
    project.edit("ch/one.tex", "+2", "/0");
    let run = latexmk(&project, &["-pdf"]);
    assert!(run.code != Some(0) && !project.path("my paper.pdf").exists());
    assert_contains(&run.stderr, "ch/one.tex:2:2: error: division by zero");
    // latexmk can miss a second save within one second, unless the size changes.
    project.edit("ch/one.tex", "/0", "+50");
    latexmk(&project, &["-pdf"]).ok();
    assert_contains(&project.pdf_text("my paper.pdf"), "Chapter 150.");
}

#[test]
fn texs_errors_name_the_authors_file_and_line() {
    let project = project();
    project.edit("ch/one.tex", "marker", r"\marker");
    let run = latexmk(&project, &["-pdf", "-file-line-error"]);
    for text in [run.stdout, project.read("my paper.log")] {
        assert_contains(&text, "\n./ch/one.tex:4: Undefined control sequence");
        assert!(!text.contains(".dirac-tex"), "{text}");
    }
}

#[test]
fn synctex_jumps_both_ways_reach_the_authors_line() {
    let project = project();
    latexmk(&project, &["-pdf", "-synctex=1"]).ok();
    let forward = project.run(&["synctex", "view", "-i", "4:1:ch/one.tex", "-o", "my paper.pdf"]).ok().stdout;
    let field = |name: &str| {
        forward.lines().find_map(|line| line.strip_prefix(name)).unwrap_or_else(|| panic!("{forward}"))
    };
    let back = project
        .run(&[
            "synctex",
            "edit",
            "-o",
            &format!("{}:{}:{}:my paper.pdf", field("Page:"), field("x:"), field("y:")),
        ])
        .ok()
        .stdout;
    let input = back.lines().find_map(|line| line.strip_prefix("Input:")).unwrap();
    assert_eq!(
        project.path(input).canonicalize().unwrap(),
        project.path("ch/one.tex").canonicalize().unwrap()
    );
    assert_contains(&back, "Line:4\n");
}

#[test]
#[cfg(unix)]
fn preview_mode_follows_edits_and_recovers_from_a_fault() {
    use crate::support::wait_until;
    let project = project();
    project.edit("ch/one.tex", "+2", "/0");
    let preview = project.start(&[
        "latexmk",
        "-pdf",
        "-pvc",
        "-view=none",
        "-e",
        "$sleep_time = 1; $| = 1",
        "-interaction=nonstopmode",
        "my paper.tex",
    ]);
    for (round, (from, to, seen)) in
        [("/0", "+30", "Chapter 130."), ("+30", "+400", "Chapter 500.")].into_iter().enumerate()
    {
        let rests = |times: usize| preview.stdout().matches("Watching for updated files").count() > times;
        wait_until("latexmk rests", || rests(round));
        project.edit("ch/one.tex", from, to);
        wait_until("latexmk has built again", || rests(round + 1));
        assert_contains(&project.pdf_text("my paper.pdf"), seen);
    }
}

#[test]
fn pdf_needs_no_set_up_and_notices_changed_options() {
    let project = project();
    fs::remove_file(project.path(".latexmkrc")).unwrap();
    let modified = || fs::metadata(project.path("my paper.pdf")).unwrap().modified().unwrap();
    assert_eq!(project.run(&["dirac-tex", "--pdf", "my paper.tex"]).ok().stdout, "");
    let first = modified();
    project.run(&["dirac-tex", "--pdf", "my paper.tex"]).ok();
    assert_eq!(modified(), first);
    project.run(&["dirac-tex", "--pdf", "-m", "float", "my paper.tex"]).ok();
    assert_contains(&project.pdf_text("my paper.pdf"), "Chapter 102.000000.");
}

#[test]
fn pdf_notices_an_edit_that_keeps_a_files_size_and_time() {
    let project = project();
    let saved = SystemTime::now() - Duration::from_secs(60);
    for (name, from, to, seen) in [
        ("ch/one.tex", "+2", "+3", "Chapter 103."),
        ("ch/one.tex", "+3", "-3", "Chapter 97."),
        ("my paper.tex", "+1", "-1", "Main 99."),
        ("plain.tex", "Plain", "Prose", "Prose."),
    ] {
        project.edit(name, from, to);
        for name in ["my paper.tex", "ch/one.tex", "plain.tex"] {
            File::options().write(true).open(project.path(name)).unwrap().set_modified(saved).unwrap();
        }
        project.run(&["dirac-tex", "--pdf", "my paper.tex"]).ok();
        assert_contains(&project.pdf_text("my paper.pdf"), seen);
    }
}

#[test]
fn pdf_keeps_the_last_good_one_when_tex_fails() {
    let project = project();
    project.run(&["dirac-tex", "--pdf", "my paper.tex"]).ok();
    project.edit("ch/one.tex", "marker", r"\marker");
    for _ in 0..2 {
        project
            .run(&["dirac-tex", "--pdf", "my paper.tex"])
            .fails(1, "./ch/one.tex:4: Undefined control sequence");
        assert_contains(&project.pdf_text("my paper.pdf"), "The marker is here.");
    }
}

#[test]
fn pdf_follows_the_documents_choice_of_engine() {
    let project = Project::new(&[(
        "a.tex",
        &format!("% !TEX program = lualatex\n{}", article("", r"\diracsimplify<1>")),
    )]);
    project.run(&["dirac-tex", "--pdf", "a.tex"]).ok();
    assert_contains(&project.read("a.log"), "This is Lua");
    for (settings, engine) in [("", "This is pdfTeX"), ("$pdf_mode = 5;", "This is XeTeX")] {
        let project =
            Project::new(&[("a.tex", &article("", r"\diracsimplify<1>")), (".latexmkrc", settings)]);
        project.run(&["dirac-tex", "--pdf", "a.tex"]).ok();
        assert_contains(&project.read("a.log"), engine);
    }
}

#[test]
#[cfg(unix)]
fn a_file_name_never_reaches_a_shell_as_code() {
    let project = Project::new(&[("a`touch ran`.tex", &article("", "a"))]);
    project.run(&["dirac-tex", "--pdf", "a`touch ran`.tex"]).fails(2, "cannot take the name");
    assert!(!project.path("ran").exists());
}
