//! Snapshots of what a user sees for bad input.

use crate::support::Project;

const FAULTS: &str = "\\documentclass{article}
\\diracset<line_term=2, basis=weyl>
Größe: $\\diracsimplify<\\gama^\\mu>$ and $\\diracsimplify<\\gamma^\\mu\\gamma^\\mu>$
\\[ \\diracsimplify<\\gamma^\\mu
\t+ \\gamma^\\nu> \\]
$\\diracsimplify<(1 + \\gamma^5>$ $\\diracsimplify<0.5>$
$\\diracsimplify<\\gamma^\\mu$ \\diracfierz is a macro.
\\diraccheck<\\gamma^\\mu\\gamma^\\nu = \\eta^{\\mu\\nu} + i\\sigma^{\\mu\\nu}>
\\diracsimplify<> \\diracsimplify<a = b> \\diracsimplify<a,>
";

#[test]
fn all_faults_of_a_document_come_in_one_run() {
    let project = Project::new(&[("paper.tex", FAULTS)]);
    insta::assert_snapshot!("full", project.run(&["dirac-tex", "paper.tex"]).fails(1, "").stderr);
    insta::assert_snapshot!(
        "short",
        project.run(&["dirac-tex", "--message-format", "short", "paper.tex"]).fails(1, "").stderr
    );
}

#[test]
fn a_long_line_is_cut_and_control_characters_do_not_reach_the_terminal() {
    let line = format!("{0}\x1b[2J\\diracsimplify<\x07>{0}", "x".repeat(5000));
    let stderr = Project::new(&[]).pipe(line, &["dirac-tex"]).fails(1, "<stdin>:1:5020: error").stderr;
    assert!(stderr.len() < 600 && !stderr.contains(['\x1b', '\x07']), "{stderr}");
}

#[test]
fn json_gives_one_object_per_diagnostic() {
    let project = Project::new(&[("paper.tex", FAULTS), ("odd.tex", "\\diracset<\u{9b}\x1b=1>")]);
    let stderr =
        |format: &str, name: &str| project.run(&["dirac-tex", "--message-format", format, name]).stderr;
    let objects = |name: &str| -> Vec<serde_json::Value> {
        stderr("json", name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let as_short = |object: &serde_json::Value| {
        let [file, severity, message, hint] =
            ["file", "severity", "message", "hint"].map(|key| object[key].as_str().unwrap());
        format!("{file}:{}:{}: {severity}: {message} ({hint})\n", object["line"], object["column"])
    };
    assert_eq!(objects("paper.tex").iter().map(as_short).collect::<String>(), stderr("short", "paper.tex"));
    let unread = &objects("absent.tex")[0];
    assert!(unread["line"].is_null() && unread["message"].as_str().unwrap().starts_with("cannot read"));
    assert!(objects("odd.tex").len() == 1 && !stderr("json", "odd.tex").contains(['\u{9b}', '\x1b']));
}
