//! Markdown: where macros are expanded, and that pandoc reads the results as math.

use dirac_tex::{Options, filter_markdown};

use crate::support::{Project, assert_contains};

#[track_caller]
fn processed(markdown: &str) -> String {
    filter_markdown(markdown, &Options::new()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn macros_are_expanded_in_math_and_in_text() {
    let math = [
        "$@$",
        "$$@$$",
        "$$\n@\n$$",
        "```math\n@\n```",
        "\\begin{equation}\n@\n\\end{equation}",
        "- $@$\n  1. $x = @$",
        "> $$\n> x =\n> @\n> $$",
        "| a |\n|---|\n| $@$ |",
        "$$\nx\n+ @\n$$",
        "$$\nx\n=\n    @\n$$",
        r"\(@\)",
        "<div>$@$</div>",
        "é ü $@$\r\n",
    ];
    math.iter().for_each(|source| {
        assert_eq!(processed(&source.replace('@', r"\diracsimplify<a + b>")), source.replace('@', "a + b"))
    });
    let text = [
        "@",
        "*so* @.",
        "# @",
        "- @",
        "> @",
        "| a |\n|---|\n| @ |",
        "$5 or $6: @",
        "100% @",
        "```{=latex}\n@\n```",
        "a\n\n---\n\n@\n\n---\n",
    ];
    text.iter().for_each(|source| {
        assert_eq!(processed(&source.replace('@', r"\diracsimplify<a + b>")), source.replace('@', "$a + b$"))
    });
}

#[test]
fn code_comments_and_front_matter_are_left_alone() {
    let hidden = [
        "`@`",
        "``a ` @``",
        "```tex\n$@$\n```",
        "~~~\n@\n~~~",
        "a\n\n    @",
        "<!-- @ -->",
        "a <!-- \n\n@ -->",
        "---\ntitle: $@$\n---",
        "+++\nt = '@'\n+++",
        "> ```\n> @\n> ```",
        "<pre>@</pre>",
        "```{r}\n@\n```",
    ];
    for source in hidden.map(|source| source.replace('@', r"\diracsimplify<1/0>")) {
        assert_eq!(processed(&format!("{source}\n\n\\diracsimplify<2>")), format!("{source}\n\n$2$"));
    }
}

#[test]
fn a_macros_own_lines_may_start_like_markdown() {
    assert_eq!(processed("$$\n\\diracsimplify<a\n+ b\n- 2a\n>\n$$"), "$$\n{}-a + b\n$$");
    assert_eq!(processed("> so \\diracsimplify<a\n> + b\n> > holds"), "> so $a + b$ holds");
    assert_eq!(processed("$$\\diraccheck<a % why\n+ a\n= 2a>$$"), "$$a + a = 2a$$");
    assert_eq!(processed("> $$x -\n> \\diracsimplify<a + b>$$"), "> $$x -\n> \\left(a + b\\right)$$");
}

#[test]
fn diracset_and_definitions_apply_without_parting_a_paragraph() {
    assert_eq!(processed("a\n\\diracset<imaginary=j>\nb \\diracsimplify<i>"), "a\nb $j$");
    assert_eq!(processed("a\n\n\\diracset<lhs>\n\nb"), "a\n\n\n\nb");
    assert_contains(
        &processed("$$\\newcommand{\\two}{2}$$\n\n\\def\\three{3}\n\n\\diracsimplify<\\two + \\three>"),
        "$5$",
    );
}

#[test]
fn the_format_follows_the_extension_unless_overridden() {
    let source = r"% \diracsimplify<2>";
    let project = Project::new(&["a.md", "a.markdown", "a.qmd", "a.Rmd", "a.txt"].map(|name| (name, source)));
    ["a.md", "a.markdown", "a.qmd", "a.Rmd"]
        .iter()
        .for_each(|name| assert_eq!(project.run(&["dirac-tex", name]).ok().stdout, "% $2$"));
    assert_eq!(project.run(&["dirac-tex", "a.txt"]).ok().stdout, source);
    assert_eq!(project.run(&["dirac-tex", "--format", "tex", "a.md"]).ok().stdout, source);
    assert_eq!(project.pipe(source, &["dirac-tex", "--format", "md"]).ok().stdout, "% $2$");
}

#[test]
fn pandoc_reads_every_result_as_math() {
    let long = r"\diracsimplify[line_terms=3]<\gamma_\kappa\gamma_\lambda\gamma_\mu\gamma_\nu>";
    let source = format!(
        "Text {long} text.\n\n$$\nx = -{long}\n$$\n\n- \\diracsimplify<-a>2\n\n$$\\frac{{{long}}}{{2}}$$\n"
    );
    let project = Project::new(&[("a.md", &processed(&source))]);
    let html = project.run(&["pandoc", "--mathml", "--fail-if-warnings", "a.md"]).ok().stdout;
    assert_eq!(html.matches("<math").count(), 4, "{html}");
    project.run(&["dirac-tex", "--pdf", "a.md"]).ok();
    assert_contains(&project.pdf_text("a.pdf"), "Text");
}
