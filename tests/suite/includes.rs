//! Projects of several files: inlining, and `--out-dir`.

use crate::support::{Project, article, assert_contains};

#[test]
fn options_and_definitions_flow_in_reading_order() {
    let project = Project::new(&[
        (
            "main.tex",
            "\\usepackage{amsmath,local}\\input setup\n$\\diracsimplify<\\two i>$\n\\input{plain}\\input{absent}\n\\input{part.inc} $\\diracsimplify<i>$",
        ),
        ("local.sty", r"\newcommand{\two}{2}"),
        ("setup.tex", r"\diracset<imaginary=j>"),
        ("plain.tex", "no macro"),
        ("part.inc", "\\diracset<imaginary=k>% last\n"),
    ]);
    let expected = "\\usepackage{amsmath,local}%\n%\n%\n$2j$\n\\input{plain}\\input{absent}\n% last\n $k$";
    assert_eq!(project.run(&["dirac-tex", "main.tex"]).ok().stdout, expected);
}

#[test]
fn faults_name_the_included_file() {
    let project = Project::new(&[
        ("doc/main.tex", r"\input{parts/a}"),
        ("doc/parts/a.tex", "\n  \\diracsimplify<1/0>"),
    ]);
    project.run(&["dirac-tex", "doc/main.tex"]).fails(1, "doc/parts/a.tex:2:20: error: division by zero");
}

#[test]
fn a_cycle_is_an_error() {
    let project = Project::new(&[("a.tex", r"\input{b}"), ("b.tex", r"\include{./a}")]);
    project.run(&["dirac-tex", "a.tex"]).fails(1, "b.tex:1:1: error: include cycle");
}

fn every_kind_of_include() -> Project {
    let body = r"\input{in} \include{ch/one} \include{ch/two} \subfile{sub/part} \import{far/}{near} \[x = 2\input{term}\] \input{../outside}";
    let project = Project::new(&[
        ("doc/main.tex", &article(r"\usepackage{graphicx,import,subfiles}\includeonly{ch/one}", body)),
        ("doc/in.tex", "input \\diracsimplify<100+1>\n\\endinput\nunread \\diracsimplify<1/0>"),
        ("doc/ch/one.tex", r"include \diracsimplify<100+2>"),
        ("doc/ch/two.tex", r"excluded \diracsimplify<1/0>"),
        (
            "doc/sub/part.tex",
            "\\documentclass[../main]{subfiles}\n\\begin{document}\nsubfile \\diracsimplify<100+3>\n\\end{document}\n",
        ),
        (
            "doc/far/near.tex",
            r"import \diracsimplify<100+4> \input{sibling} \subimport{deep/}{last} \includegraphics[width=2cm]{dot}",
        ),
        ("doc/far/sibling.tex", "sibling"),
        ("doc/far/deep/last.tex", r"subimport \diracsimplify<100+5>"),
        ("doc/term.tex", "\\diracsimplify<a + b>\n"),
        ("outside.tex", r"outside \diracsimplify<100+6>"),
    ]);
    project.typeset(article("", "."));
    project.write("doc/far/dot.pdf", std::fs::read(project.path("typeset.pdf")).unwrap());
    project
}

#[track_caller]
fn assert_complete(text: &str) {
    for part in [
        "input 101",
        "include 102",
        "subfile 103",
        "import 104 sibling subimport 105",
        "2 (a + b)",
        "outside 106",
    ] {
        assert_contains(text, part);
    }
    assert!(!text.contains("unread") && !text.contains("excluded"), "{text}");
}

#[test]
fn the_inlined_document_compiles_without_the_program() {
    let project = every_kind_of_include();
    project.shell("cd doc; dirac-tex main.tex -o flat.tex; rm in.tex ch/one.tex far/near.tex; pdflatex -halt-on-error flat.tex").ok();
    assert_complete(&project.pdf_text("doc/flat.pdf"));
}

#[test]
fn the_hook_follows_every_kind_of_include() {
    let project = every_kind_of_include();
    project.run(&["dirac-tex", "--pdf", "doc/main.tex"]).ok();
    assert_complete(&project.pdf_text("doc/main.pdf"));
    assert_contains(&project.read("doc/main.fls"), "INPUT ../outside.tex");
}

#[test]
fn out_dir_keeps_names_and_line_numbers_and_stays_in_its_folder() {
    let project = every_kind_of_include();
    let outside = project.read("outside.tex");
    project.shell("dirac-tex doc/main.tex --out-dir out; cp doc/far/dot.pdf out/far; cd out; pdflatex -halt-on-error main.tex").ok();
    assert_complete(&project.pdf_text("out/main.pdf"));
    for name in ["main.tex", "in.tex", "ch/one.tex", "sub/part.tex", "far/sibling.tex"] {
        assert_eq!(
            project.read(&format!("out/{name}")).lines().count(),
            project.read(&format!("doc/{name}")).lines().count(),
            "{name}"
        );
    }
    assert_eq!(
        (project.read("outside.tex"), project.read("out/_up/outside.tex")),
        (outside, "outside $106$".into())
    );
}

#[test]
fn a_file_with_two_different_results_has_no_single_copy() {
    let project = Project::new(&[
        ("main.tex", r"\input{a}\diracset<imaginary=j>\input{a}"),
        ("a.tex", r"$\diracsimplify<i>$"),
    ]);
    assert_eq!(project.run(&["dirac-tex", "main.tex"]).ok().stdout.replace(['%', '\n'], ""), "$i$$j$");
    project.run(&["dirac-tex", "main.tex", "--out-dir", "out"]).fails(1, "included twice");
}

#[test]
fn a_subfile_built_alone_has_its_main_files_definitions() {
    let project = Project::new(&[
        ("main.tex", &article(r"\newcommand{\two}{2}", r"\subfile{part}")),
        ("part.tex", "\\documentclass[main]{subfiles}\\begin{document}\\diracsimplify<\\two>\\end{document}"),
    ]);
    assert_contains(&project.run(&["dirac-tex", "part.tex"]).ok().stdout, "$2$");
}

#[test]
fn a_macro_in_a_package_is_refused() {
    let project = Project::new(&[("main.tex", r"\usepackage{local}"), ("local.sty", r"\diracset<lhs>")]);
    project.run(&["dirac-tex", "main.tex"]).fails(1, "local.sty:1:1: error: a macro in a package");
}
