//! The files in `tests/cases`. A line is `MACRO`, `MACRO ==> EXPECTED` or
//! `MACRO ==> error: TEXT`, and `preamble: TEX` goes above every later case.

use dirac_tex::{Options, filter};

use crate::oracle::{Oracle, term_count};
use crate::support::{assert_contains, processed};

fn run(cases: &str) -> usize {
    let (mut preamble, mut count) = (String::new(), 0);
    for line in cases.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(latex) = line.strip_prefix("preamble:") {
            preamble += latex;
            continue;
        }
        count += 1;
        let (call, expected) =
            line.split_once(" ==> ").map_or((line, None), |(call, expected)| (call, Some(expected)));
        let document = format!("{preamble}${call}$");
        if let Some(part) = expected.and_then(|expected| expected.strip_prefix("error: ")) {
            let error = filter(&document, &Options::new()).expect_err(line);
            assert_contains(&format!("{} {}", error.faults()[0].message(), error.faults()[0].hint()), part);
            continue;
        }
        let result = processed(&document)[preamble.len()..].trim_matches('$').to_owned();
        let result = result
            .replace(r"\not\!", r"\slashed ")
            .replace(r"\fsl", r"\slashed")
            .replace(r"p\!\!\!/", r"\slashed p");
        let (options, source) = call.strip_suffix('>').and_then(|call| call.split_once('<')).unwrap();
        Oracle::for_options(options).assert_equal(expected.unwrap_or(source), &result);
        assert!(
            expected.is_none_or(|expected| term_count(&result) <= term_count(expected)),
            "{line} gives the longer {result}"
        );
        assert!(result == "0" || !Oracle::for_options(options).equal(&result, "0"), "{line} hides a zero");
    }
    count
}

#[test]
fn the_language_of_the_paper() {
    assert_eq!(run(include_str!("../cases/calculator.txt")), 39);
}

#[test]
fn the_275_products() {
    assert_eq!(run(include_str!("../cases/products275.txt")), 275);
}

#[test]
fn expressions_as_physicists_type_them() {
    assert_eq!(run(include_str!("../cases/physics.txt")), 38);
}

#[test]
fn bilinears_and_fierz_identities() {
    assert_eq!(run(include_str!("../cases/fierz.txt")), 16);
}
