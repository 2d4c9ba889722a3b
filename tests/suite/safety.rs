//! Nothing is lost: sources and the last good output stay whole, whatever happens.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Project, wait_until};

const MAIN: &str = r"\diracsimplify<1>\input{sub/part}\usepackage{local}";

fn project() -> Project {
    Project::new(&[
        ("main.tex", MAIN),
        ("sub/part.tex", r"\diracsimplify<2>"),
        ("local.sty", "% mine"),
        ("out.tex", "last good"),
    ])
}

#[track_caller]
fn assert_whole(project: &Project) {
    let contents = ["main.tex", "sub/part.tex", "local.sty", "out.tex"].map(|name| project.read(name));
    assert_eq!(contents, [MAIN, r"\diracsimplify<2>", "% mine", "last good"]);
}

#[test]
fn no_output_goes_over_a_source_by_any_name() {
    let project = project();
    symlink("main.tex", project.path("soft.tex")).unwrap();
    symlink(".", project.path("here")).unwrap();
    fs::hard_link(project.path("sub/part.tex"), project.path("hard.tex")).unwrap();
    for target in [
        "main.tex",
        "./sub/../main.tex",
        "sub/part.tex",
        "local.sty",
        "soft.tex",
        "hard.tex",
        "here/main.tex",
    ] {
        project.run(&["dirac-tex", "main.tex", "-o", target]).fails(2, "it is a source");
    }
    for folder in [".", "here", "sub/.."] {
        project.run(&["dirac-tex", "main.tex", "--out-dir", folder]).fails(2, "it is a source");
    }
    project.shell("dirac-tex -o main.tex < main.tex").fails(2, "it is a source");
    assert_whole(&project);
}

#[test]
fn out_dir_follows_no_link_out_of_its_folder() {
    let project = project();
    project.write("elsewhere/notes.txt", "mine");
    fs::create_dir(project.path("copies")).unwrap();
    symlink("../elsewhere", project.path("copies/sub")).unwrap();
    project.run(&["dirac-tex", "main.tex", "--out-dir", "copies"]).fails(2, "a link leads out");
    fs::remove_file(project.path("copies/sub")).unwrap();
    symlink("../elsewhere/notes.txt", project.path("copies/main.tex")).unwrap();
    project.run(&["dirac-tex", "main.tex", "--out-dir", "copies"]).ok();
    assert_eq!(
        (project.names("elsewhere"), project.read("elsewhere/notes.txt")),
        (vec!["notes.txt".to_owned()], "mine".into())
    );
}

#[test]
fn a_write_that_fails_or_is_killed_half_way_leaves_the_last_good_output() {
    let project = project();
    project.write("long.tex", format!("{MAIN}{}", "text ".repeat(10_000)));
    // Past the limit on a file's size, a write fails as on a full disk, or else kills the process.
    project
        .shell("trap '' XFSZ; ulimit -f 8; dirac-tex --no-cache long.tex -o out.tex")
        .fails(2, "cannot write `out.tex`");
    assert_eq!(project.names(""), ["local.sty", "long.tex", "main.tex", "out.tex", "sub"]);
    assert_eq!(project.shell("ulimit -c 0 -f 8; exec dirac-tex --no-cache long.tex -o out.tex").code, None);
    assert_whole(&project);
}

#[test]
fn out_dir_changes_no_file_unless_it_can_change_all() {
    let project = project();
    project.write("copies/main.tex", "last good");
    project.write("copies/sub/part.tex/in the way", "");
    project.run(&["dirac-tex", "main.tex", "--out-dir", "copies"]).fails(2, "cannot write");
    assert_eq!(project.read("copies/main.tex"), "last good");
}

#[test]
fn a_read_only_output_is_kept_and_a_mode_is_preserved() {
    let project = project();
    let set_mode =
        |mode| fs::set_permissions(project.path("out.tex"), fs::Permissions::from_mode(mode)).unwrap();
    set_mode(0o444);
    project.run(&["dirac-tex", "main.tex", "-o", "out.tex"]).fails(2, "read-only");
    assert_whole(&project);
    set_mode(0o640);
    project.run(&["dirac-tex", "main.tex", "-o", "out.tex"]).ok();
    assert_eq!(fs::metadata(project.path("out.tex")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_read_only_folder_stops_an_output_but_not_the_cache() {
    use std::os::unix::fs::MetadataExt;
    use std::os::unix::process::CommandExt;
    let project = project();
    // Root may write anywhere, so it hands over to a user who needs a copy of the program.
    project.shell("cp \"$(command -v dirac-tex)\" program; chmod -R a+rX .; chmod a-w .").ok();
    let is_root = fs::metadata(project.path("")).unwrap().uid() == 0;
    let run = |words: &[&str]| {
        let mut command = project.command(&[&["./program", "main.tex"], words].concat());
        Project::spawn(if is_root { command.uid(65534) } else { &mut command }).finish()
    };
    let (printed, written) = (run(&[]), run(&["-o", "out.tex"]));
    project.shell("chmod u+w .").ok();
    assert!(printed.ok().stdout.starts_with("$1$"));
    written.fails(2, "cannot write `out.tex`");
    assert_whole(&project);
}

#[test]
fn a_reader_sees_one_whole_output_while_builds_race() {
    let project =
        Project::new(&[("a.tex", &"a".repeat(2 << 20)), ("b.tex", &"b".repeat(1 << 20)), ("out.tex", "b")]);
    let wholes = [project.read("a.tex"), project.read("b.tex"), "b".into()];
    let mut builds = ["a.tex", "b.tex"]
        .repeat(6)
        .into_iter()
        .map(|name| project.start(&["dirac-tex", name, "-o", "out.tex"]))
        .collect::<Vec<_>>();
    wait_until("all builds end", || {
        assert!(wholes.contains(&project.read("out.tex")));
        builds.iter_mut().all(|build| build.child.try_wait().unwrap().is_some())
    });
    builds.into_iter().for_each(|build| drop(build.finish().ok()));
}

#[test]
fn a_document_can_neither_run_a_program_nor_make_the_build_wait() {
    let source =
        r#"\input{|touch ran}\input|"touch ran" \write18{touch ran}\input{pipe}\input{/dev/zero}\input{.}"#;
    let project = Project::new(&[("a.tex", source)]);
    assert_eq!(project.shell("mkfifo pipe.tex; dirac-tex a.tex").ok().stdout, source);
    assert_eq!(project.names(""), ["a.tex", "pipe.tex"]);
}
