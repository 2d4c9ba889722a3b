//! `dirac`, the paper's calculator.

use crate::support::{Project, assert_contains};

#[track_caller]
fn dirac(words: &[&str]) -> String {
    Project::new(&[]).run(&[&["dirac"], words].concat()).ok().stdout
}

#[test]
fn its_defaults_and_flags_are_those_of_the_paper() {
    let two = r"\gamma_\mu\gamma_\nu";
    assert_eq!(
        dirac(&["-e", two]).trim_end(),
        r"\eta_{\mu\nu} - I\eta_{\mu\omega_{1}}\eta_{\nu\omega_{2}}\sigma^{\omega_{1}\omega_{2}}"
    );
    assert_eq!(
        dirac(&["-d", r"\sigma", "-e", two]).trim_end(),
        r"\eta_{\mu\nu} - I\eta_{\mu\sigma_{1}}\eta_{\nu\sigma_{2}}\sigma^{\sigma_{1}\sigma_{2}}"
    );
    assert_eq!(
        dirac(&["-s", "false", "-e", two]).trim_end(),
        r"\eta_{\mu\nu} + \left[-\frac{I}{2}\eta_{\mu\omega_{1}}\eta_{\nu\omega_{2}} + \frac{I}{2}\eta_{\mu\omega_{2}}\eta_{\nu\omega_{1}}\right]\sigma^{\omega_{1}\omega_{2}}"
    );
    assert_contains(
        &dirac(&["-m", "float", "-e", r"\gamma5\sigma^{\mu\nu}"]),
        r"-0.500000I\epsilon^{\mu\nu}{}_{\omega_{1}\omega_{2}}",
    );
    assert_eq!(dirac(&["-e", r"-\gamma_\foo1\gamma^\foo1"]), "-4\n");
}

#[test]
fn rows_are_bare_and_fit_the_callers_split() {
    let four = r"\gamma_\kappa\gamma_\lambda\gamma_\mu\gamma_\nu";
    let rows = dirac(&["-l", "2", "-e", four]);
    assert!(rows.lines().count() == 5 && rows.lines().all(|row| row.starts_with('&')), "{rows}");
    Project::new(&[])
        .typeset(crate::support::article("", &format!("\\[\\begin{{split}}\n{rows}\\end{{split}}\\]")));
    assert_eq!(dirac(&["-l", "0", "-e", four]), dirac(&["-e", four]));
}

#[test]
fn the_shell_reads_piped_lines_and_goes_on_after_a_fault() {
    let run =
        Project::new(&[]).pipe("1/2\n#set mode float\n\n1/0\n#set mode x\n1/2\r\nquit\n3\n", &["dirac"]);
    assert_eq!(
        (run.code, run.stdout.as_str(), run.stderr.matches("error:").count()),
        (Some(1), "\\frac{1}{2}\n0.500000\n", 2)
    );
    assert_eq!(Project::new(&[]).pipe("1+1", &["dirac"]).ok().stdout, "2\n");
}

#[test]
#[cfg(target_os = "linux")]
fn on_a_terminal_it_has_a_prompt_and_a_history() {
    use std::io::Write;
    let project = Project::new(&[]);
    let mut shell = Project::spawn(
        project
            .command(&["script", "-qec", "dirac", "/dev/null"])
            .env("TERM", "xterm")
            .stdin(std::process::Stdio::piped()),
    );
    let mut keyboard = shell.child.stdin.take().unwrap();
    // The second line is the first again, by the up arrow, with a digit added.
    for (keys, awaited) in [("", "dirac:> "), ("700+7\r", "707"), ("\x1b[A0\r", "770")] {
        keyboard.write_all(keys.as_bytes()).unwrap();
        crate::support::wait_until(awaited, || {
            shell
                .stdout()
                .rsplit_once(awaited)
                .is_some_and(|(_, after)| keys.is_empty() || after.contains("dirac:> "))
        });
    }
    keyboard.write_all(b"\x04").unwrap();
    shell.finish().ok();
}
