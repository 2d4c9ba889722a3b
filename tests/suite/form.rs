//! The real FORM, as a second opinion, and its results as LaTeX.

use regex::bytes::{Captures, Regex};

use crate::support::Project;

pub fn replaced(text: &str, pattern: &str, mut by: impl FnMut(&[&str]) -> String) -> String {
    let each = |found: &Captures| {
        let groups = found.iter().map(|group| group.map_or("", |group| &text[group.range()]));
        by(&groups.collect::<Vec<_>>())
    };
    String::from_utf8(
        Regex::new(&format!("(?-u){pattern}")).unwrap().replace_all(text.as_bytes(), each).into(),
    )
    .unwrap()
}

/// The sums that a program prints: its expressions, or else the brackets of the powers of `z`.
pub fn results(program: &str, count: usize) -> Vec<String> {
    let output = Project::new(&[("job.frm", program)]).run(&["form", "-q", "job.frm"]).ok().stdout;
    let output: String = output.split_whitespace().collect();
    let mut sums: Vec<String> =
        output.split(';').filter_map(|part| Some(part.split_once('=')?.1.into())).collect();
    if program.contains("Bracket z;") {
        let all = std::mem::replace(&mut sums, vec!["0".into(); count]).concat();
        for (power, sum) in all.split("+z").filter_map(|part| part.split_once('*')) {
            sums[power.trim_start_matches('^').parse().unwrap_or(1) - 1] = sum.into();
        }
    }
    assert_eq!(sums.len(), count, "{output}");
    sums
}

/// `mu1` is `\mu_1`, and `p1` is `p_1`.
fn name(word: &str) -> String {
    let letters = word.trim_end_matches(|last: char| last.is_ascii_digit());
    let label = if letters == word { String::new() } else { format!("_{{{}}}", &word[letters.len()..]) };
    format!("{}{letters}{label} ", if letters.len() > 1 { r"\" } else { "" })
}

/// Each free index is an upper one unless `lower` has it. FORM's `e_` is iε, and `Ring(n)` is a
/// closed chain of n field strengths.
pub fn latex(sum: &str, lower: &[String]) -> String {
    let is_index = |word: &str| name(word).starts_with('\\');
    let script = |word: &str| {
        let is_lower = lower.contains(&name(word).replace(['{', '}', ' '], ""));
        format!("{}{{{}}}", if is_lower { '_' } else { '^' }, name(word))
    };
    replaced(sum, r"(\w+)\(([\w,]*)\)|(\w+)\.(\w+)|\^(-?\d+)|[a-zA-Z]\w*", |found| {
        let arguments: Vec<&str> = found[2].split(',').collect();
        match *found {
            ["i_", ..] => "i".into(),
            [_, "d_", ..] => format!(r"\eta{}{}", script(arguments[0]), script(arguments[1])),
            [_, "e_", ..] => {
                let slot = |(at, word): (usize, &&str)| match is_index(word) {
                    true => (script(word), String::new()),
                    false => (format!(r"^{{\theta_{at}}}"), format!(r"{}_{{\theta_{at}}}", name(word))),
                };
                let (scripts, vectors): (String, String) = arguments.iter().enumerate().map(slot).unzip();
                format!(r"(i\epsilon{scripts}{vectors})")
            }
            [_, "Ring", count, ..] => {
                let count: usize = count.parse().unwrap();
                (0..count).map(|at| format!(r"F^{{\xi_{{{at}}}}}_{{\xi_{{{}}}}}", (at + 1) % count)).collect()
            }
            [word, "", _, "", _, ""] => name(word),
            [_, "", _, "", _, power] => format!("^{{{power}}}"),
            [_, "", _, a, b, _] => format!(r"({}\cdot {})", name(a), name(b)),
            _ => name(found[1]) + &script(found[2]),
        }
    })
}
