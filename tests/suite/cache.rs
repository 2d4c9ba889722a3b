//! The cache: what keeps a hit, and that nothing done to it changes the output.

use std::fs;

use crate::support::{Project, assert_contains};

const SOURCE: &str = "\\def\\g{\\gamma}\n$\\diracsimplify<\\g^a\\g^b\n\\g^c>$ text $\\diracsimplify[lhs]<1 + 1>$ \\diraccheck<1 = 1>\n";
const PACK: &str = ".dirac-tex/results.dirac-cache";

#[track_caller]
fn build(project: &Project, stats: &str) -> String {
    let run = project.run(&["dirac-tex", "--stats", "--set", "epsilon0123=-1", "a.tex"]).ok();
    assert_eq!(run.stderr, format!("{stats}\n"));
    run.stdout
}

/// A result that is too long for the pack.
fn long_source() -> String {
    format!(
        r"$\diracsimplify<\Tr[{}]>$",
        ('a'..='l').map(|index| format!(r"\gamma^{index}")).collect::<String>()
    )
}

#[test]
fn only_what_a_result_depends_on_costs_its_hit() {
    let project = Project::new(&[("a.tex", SOURCE)]);
    assert_eq!(
        build(&project, "macros=3 computed=3 cached=0"),
        build(&project, "macros=3 computed=0 cached=3")
    );
    project.write(
        "a.tex",
        format!("New prose.\n\\[\\diracsimplify[lhs]<1+1>\\]\n{SOURCE}").replace('\n', "\r\n"),
    );
    build(&project, "macros=4 computed=0 cached=4");
    project.edit("a.tex", r"\def\g{\gamma}", r"\def\g{2\gamma}");
    assert_contains(&build(&project, "macros=4 computed=1 cached=3"), r"8\eta");
    project.edit("a.tex", "[lhs]", "[lhs, mode=float]");
    build(&project, "macros=4 computed=1 cached=3");
}

#[test]
fn a_blank_that_changes_the_meaning_changes_the_key() {
    let project = Project::new(&[("a.tex", r"\diracsimplify<23>"), ("b.tex", r"\diracsimplify<2 3>")]);
    project.run(&["dirac-tex", "a.tex"]).ok();
    project.run(&["dirac-tex", "b.tex"]).fails(1, "side by side");
}

#[test]
fn a_damaged_cache_costs_time_and_never_changes_the_output() {
    let project = Project::new(&[("a.tex", &format!("{SOURCE}{}", long_source()))]);
    let expected = build(&project, "macros=4 computed=4 cached=0");
    let files: Vec<String> = project
        .names(".dirac-tex")
        .iter()
        .filter(|name| name.ends_with("cache"))
        .map(|name| format!(".dirac-tex/{name}"))
        .collect();
    assert_eq!(files.len(), 2);
    for name in &files {
        let whole = fs::read(project.path(name)).unwrap();
        for at in (0..whole.len()).step_by(whole.len() / 25) {
            let mut flipped = whole.clone();
            flipped[at] ^= 1;
            for damaged in [&flipped, &whole[..at]] {
                project.write(name, damaged);
                let run = project.run(&["dirac-tex", "--stats", "--set", "epsilon0123=-1", "a.tex"]).ok();
                assert!(
                    run.stdout == expected && !run.stderr.contains("computed=0"),
                    "{name} at {at}: {}",
                    run.stderr
                );
            }
        }
        build(&project, "macros=4 computed=0 cached=4");
    }
}

#[test]
fn a_cache_of_another_version_is_recomputed() {
    let project = Project::new(&[("a.tex", SOURCE)]);
    build(&project, "macros=3 computed=3 cached=0");
    let mut pack = fs::read(project.path(PACK)).unwrap();
    pack["dirac-tex cache ".len()..][..16].fill(b'0');
    project.write(PACK, pack);
    build(&project, "macros=3 computed=3 cached=0");
    build(&project, "macros=3 computed=0 cached=3");
}

#[test]
fn a_cache_that_cannot_be_written_is_no_failure() {
    let project = Project::new(&[("a.tex", SOURCE), (".dirac-tex", "a file in the folder's place")]);
    assert_eq!(
        build(&project, "macros=3 computed=3 cached=0"),
        build(&project, "macros=3 computed=3 cached=0")
    );
}

#[test]
fn builds_that_share_a_cache_do_not_disturb_each_other() {
    let project = Project::new(&[]);
    (0..8)
        .for_each(|at| project.write(&format!("{at}.tex"), format!(r"\diracsimplify<{at} + 100> {SOURCE}")));
    for _ in 0..3 {
        let running: Vec<_> = (0..8).map(|at| project.start(&["dirac-tex", &format!("{at}.tex")])).collect();
        running.into_iter().enumerate().for_each(|(at, process)| {
            assert!(process.finish().ok().stdout.starts_with(&format!("$10{at}$")))
        });
    }
}

#[test]
fn the_folder_appears_only_when_needed_and_ignores_itself() {
    let project = Project::new(&[("plain.tex", "text"), ("a.tex", SOURCE), ("mine/notes.txt", "")]);
    project.run(&["dirac-tex", "plain.tex"]).ok();
    project.run(&["dirac-tex", "--no-cache", "a.tex"]).ok();
    project.pipe(SOURCE, &["dirac-tex"]).ok();
    project.shell("DIRAC_TEX_CACHE_DIR=mine dirac-tex < a.tex").ok();
    assert_eq!(project.names(""), ["a.tex", "mine", "plain.tex"]);
    assert_eq!(project.names("mine"), ["notes.txt", "results.dirac-cache"]);
    project.run(&["dirac-tex", "a.tex"]).ok();
    assert_eq!(project.read(".dirac-tex/.gitignore"), "*\n");
}

#[test]
fn info_counts_and_clear_removes_only_the_cache() {
    let project = Project::new(&[("a.tex", SOURCE), ("store/notes.txt", "")]);
    project.run(&["dirac-tex", "--cache-dir", "store", "a.tex"]).ok();
    assert_contains(
        &project.run(&["dirac-tex", "cache", "info", "--cache-dir", "store"]).ok().stdout,
        "results: 3",
    );
    project.run(&["dirac-tex", "--cache-dir", "store", "cache", "clear"]).ok();
    assert_eq!(project.names("store"), ["notes.txt"]);
    assert_contains(&project.run(&["dirac-tex", "cache", "info"]).ok().stdout, "results: 0");
}

#[test]
fn results_that_are_no_longer_used_are_bounded_in_size() {
    let project = Project::new(&[]);
    for round in 0..4 {
        project.write(
            "a.tex",
            (0..400)
                .map(|at| format!("$\\diracsimplify<(a + {}b)^{{40}}>$\n", 1000 * round + at + 1000))
                .collect::<String>(),
        );
        build(&project, "macros=400 computed=400 cached=0");
    }
    assert!(
        (3 << 20..=4 << 20).contains(&fs::metadata(project.path(PACK)).unwrap().len().saturating_sub(100))
    );
    build(&project, "macros=400 computed=0 cached=400");
}
