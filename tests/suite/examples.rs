//! Every example builds to a PDF with real TeX.

use crate::support::{Project, assert_contains};

#[test]
fn the_articles_go_through_the_pipe_with_no_overfull_line() {
    let project = Project::copy_of("examples");
    for (name, passage) in [
        ("paper.tex", "Fierz rearrangement"),
        ("products275.tex", "(275)"),
        ("qed.tex", "Klein–Nishina"),
        ("loops.tex", "The axial anomaly"),
        ("standard_model.tex", "Annihilation into gluons"),
    ] {
        let run = project.run(&["dirac-tex", name]).ok();
        assert_eq!(run.stderr, "");
        assert_contains(&project.typeset(run.bytes), passage);
    }
    project.shell("dirac-tex paper.tex | pdflatex").ok();
    assert_contains(&project.pdf_text("texput.pdf"), "Products of Dirac matrices");
}

#[test]
fn a_slip_in_the_textbook_form_of_compton_scattering_is_caught() {
    let project = Project::copy_of("examples");
    project.edit("qed.tex", r"+ 2m^2\left(", r"- 2m^2\left(");
    project.run(&["dirac-tex", "--check", "qed.tex"]).fails(1, "this equation is false");
}

#[test]
fn a_lost_sign_in_a_loop_or_a_diagram_is_caught() {
    for (name, right, wrong) in [
        ("loops.tex", r"+ (4 - D)\bigl[xy", r"- (4 - D)\bigl[xy"),
        ("standard_model.tex", r"- \frac{if^{abc}", r"+ \frac{if^{abc}"),
        ("standard_model.tex", r"- \frac{T^a_{li}", r"+ \frac{T^a_{li}"),
    ] {
        let project = Project::copy_of("examples");
        project.edit(name, right, wrong);
        project.run(&["dirac-tex", "--check", name]).fails(1, "this equation is false");
    }
}

#[test]
fn the_thesis_builds_with_its_own_latexmkrc() {
    let project = Project::copy_of("examples/thesis");
    assert_eq!(project.read(".latexmkrc"), project.run(&["dirac-tex", "latexmkrc"]).ok().stdout);
    project.run(&["latexmk", "-pdf", "thesis.tex"]).ok();
    ["64G2F (k · q)(p · k", "Fierz [1]", "Appendix A lists"]
        .iter()
        .for_each(|passage| assert_contains(&project.pdf_text("thesis.pdf"), passage));
    assert!(!project.read("thesis.log").contains("Overfull"));
}

#[test]
fn the_note_builds_with_pandoc() {
    let project = Project::copy_of("examples");
    project.run(&["dirac-tex", "--pdf", "note.md"]).ok();
    assert_contains(&project.pdf_text("note.pdf"), "the axial current, 2");
}

#[test]
fn a_document_without_macros_passes_through_unchanged() {
    let project = Project::copy_of("examples");
    for name in ["paper.tex", "qed.tex", "products275.tex"] {
        let plain = project.run(&["dirac-tex", name]).ok().bytes;
        assert_eq!(project.pipe(&plain, &["dirac-tex"]).ok().bytes, plain);
    }
}
