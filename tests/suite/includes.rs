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

/// Preambles and uses that each include `sec/a.tex`.
const HIDDEN: [(&str, &str); 9] = [
    (r"\newcommand{\chap}[1]{\input{sec/#1}}", r"\chap{a}"),
    (r"\def\twice#1{\chap#1}\newcommand{\chap}[2][sec]{\input{./#1/#2}}", r"\twice a"),
    ("\\newcommand{\\chap}[1]{%\n  \\@firstofone{\\input{./sec/#1}}% why\n}", "\\chap{%\na}"),
    (r"\let\chap\input", r"\chap{sec/a}"),
    (r"\def\chap{\input sec/a }", r"\chap{}"),
    ("", r"\InputIfFileExists{sec/a}{}{no}\InputIfFileExists{absent}{\diraccheck<1=2>}{}"),
    (r"\def\input@path{{other/}{sec/}}", r"\input{a}"),
    (r"\providecommand*{\input@path}{}\g@addto@macro\input@path{{./sec/}}", r"\input{a}"),
    (r"\def\input@path{{sec/}}\edef\input@path{{other/}\input@path}", r"\input{a}"),
];

#[test]
fn includes_behind_macros_and_search_paths_are_checked_and_built() {
    for (preamble, usage) in HIDDEN {
        let source =
            article(&format!(r"\makeatletter{preamble}\makeatother"), &format!("Before {usage} after."));
        let project = Project::new(&[("main.tex", &source), ("sec/a.tex", "\\diraccheck<100+1=102>\n")]);
        project.run(&["dirac-tex", "--check", "main.tex"]).fails(1, "sec/a.tex:1:13: error");
        project.write("sec/a.tex", "\\diracsimplify<100+1>\n");
        project.run(&["dirac-tex", "--check", "--strict", "main.tex"]).ok();
        let script = "dirac-tex main.tex -o flat.tex; dirac-tex main.tex --out-dir out
            dirac-tex run-engine main.tex -- pdflatex -halt-on-error main.tex; rm -r sec
            pdflatex -halt-on-error flat.tex; cd out; pdflatex -halt-on-error main.tex";
        project.shell(script).ok();
        for pdf in ["main.pdf", "flat.pdf", "out/main.pdf"] {
            assert_contains(&project.pdf_text(pdf), "Before 101 after.");
        }
        assert_eq!(project.read("out/main.tex").lines().count(), source.lines().count());
    }
}

#[test]
fn a_macro_that_includes_may_take_macros_and_stays_if_nothing_changes() {
    let source =
        "\\newcommand{\\chap}[2]{#1: \\input{#2}}\n\\chap{A}{plain}\n\\chap{\\diracsimplify<1+1>}{plain}.";
    let project = Project::new(&[("main.tex", source), ("plain.tex", "text")]);
    assert_contains(
        &project.run(&["dirac-tex", "main.tex"]).ok().stdout,
        "\n\\chap{A}{plain}\n$2$: \\input{plain}.",
    );
    project.edit("main.tex", "1+1", "1/0");
    project.run(&["dirac-tex", "main.tex"]).fails(1, "main.tex:3:1: error: division by zero");
}

#[test]
fn check_warns_of_each_include_that_it_cannot_follow() {
    let unfollowed = [
        ("a.tex", r"\input{absent}"),
        ("a.tex", r"\foreach\x in {a,b}{\input{\x}}"),
        ("a.tex", r"\def\chap#1.{\input{#1}}\chap b."),
        ("a.tex", r"\NewDocumentCommand\chap{o}{\input{#1}}\newcommand\all{\chap[b]}\all"),
        ("a.tex", r"\newenvironment{chap}{\input{b}}{}\begin{chap}\end{chap}"),
        ("a.tex", r"\def\again{\input{b}\ifmore\again\fi}\again"),
        ("a.tex", r"\includestandalone{b}"),
        ("a.md", r"\input{b}"),
        ("a.md", "{{< include b.qmd >}}"),
    ];
    for (name, source) in unfollowed {
        let project = Project::new(&[(name, source), ("b.tex", "")]);
        let warned = project.run(&["dirac-tex", "--check", name]).ok().stderr;
        assert_eq!(warned.matches("warning: this include is not followed").count(), 1, "{source}: {warned}");
        project.run(&["dirac-tex", "--check", "--strict", name]).fails(1, "error: this include");
        project.run(&["dirac-tex", "--check", "--set", "strict", name]).fails(1, "error: this include");
        assert_eq!(project.run(&["dirac-tex", name]).ok().stderr, "");
    }
    let harmless = r"\input{glyphtounicode}\input{\jobname.bbl}\IfFileExists{x.tex}{\input{x}}{}
        \includeonly{}\include{absent}\def\unused#1.{\input{#1}}";
    assert_eq!(Project::new(&[]).pipe(harmless, &["dirac-tex", "--check"]).ok().stderr, "");
}

#[test]
fn a_subfile_built_alone_has_its_main_files_settings() {
    let preamble = r"\usepackage{local,subfiles}\diracset<where={a=100}>\input{defs}\input{plain}";
    let body = r"\word{} \diracsimplify<a+1> \stored{} \input{beside} \ifSubfilesClassLoaded{alone}{}";
    for (folder, main) in [("sub", "../main"), (".", "main.tex")] {
        let part =
            format!("\\documentclass[{main}]{{subfiles}}\n\\begin{{document}}\n{body}\n\\end{{document}}\n");
        let project = Project::new(&[
            ("main.tex", &article(preamble, r"Main \diracsimplify<1/0>")),
            ("local.sty", r"\newcommand{\local}{Part}"),
            ("plain.tex", r"\newcommand{\word}{\local}"),
            ("defs.tex", r"\newcommand{\stored}{\diracsimplify<a+2>}"),
            ("beside.tex", r"\diracsimplify<a+3>"),
            (&format!("{folder}/part.tex"), &part),
        ]);
        project.run(&["dirac-tex", "--pdf", &format!("{folder}/part.tex")]).ok();
        project.shell(&format!("cd {folder}; dirac-tex part.tex | pdflatex -halt-on-error")).ok();
        for pdf in ["part.pdf", "texput.pdf"] {
            assert_contains(&project.pdf_text(&format!("{folder}/{pdf}")), "Part 101 (102) 103 alone");
        }
    }
}

#[test]
fn a_local_class_and_what_it_loads_are_read_for_definitions() {
    let project = Project::new(&[
        ("main.tex", r"\documentclass{mine}\begin{math}\diracsimplify<\two + \three>\end{math}"),
        ("mine.cls", r"\LoadClass{base}\newcommand{\two}{2}\input{size10.clo}\ifopen{"),
        (
            "base.cls",
            r"\def\begin#1{\csname#1\endcsname}\newrobustcmd*{\three}{3}\providerobustcmd{\three}{4}",
        ),
    ]);
    assert_eq!(
        project.run(&["dirac-tex", "main.tex"]).ok().stdout,
        r"\documentclass{mine}\begin{math}5\end{math}"
    );
    assert_eq!(project.run(&["dirac-tex", "--check", "main.tex"]).ok().stderr, "");
}
