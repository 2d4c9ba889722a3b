//! Documents that are timed without FORM.

use crate::workloads::{display, gammas, products};

/// About `megabytes` of prose, with 1,000 distinct macros per megabyte.
pub fn long_document(megabytes: usize) -> String {
    let prose = "The amplitude factorises into one trace for each fermion line, and the sum over spins $s$ leaves a polynomial in the invariants. ".repeat(7);
    let products = products();
    let paragraph = |at: usize| {
        let call = format!(r"\diracsimplify<{}*{}>", at / products.len() + 1, products[at % products.len()]);
        format!("{prose}\n\\begin{{equation}}\n  X_{{{at}}} = {call}\n\\end{{equation}}\n\n")
    };
    let body: String = (0..1000 * megabytes).map(paragraph).collect();
    format!(
        "\\documentclass{{article}}\n\\usepackage{{amsmath}}\n\\diracset<epsilon0123=-1>\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )
}

/// Documents that run into a limit.
pub fn refused() -> [(&'static str, String); 7] {
    [
        ("an open product of 40", display(&gammas(40).0)),
        ("a trace of 40", display(&format!(r"\Tr[{}]", gammas(40).0))),
        ("(a/7 + b/11 + 1/13)^1000", display("(a/7 + b/11 + 1/13)^{1000}")),
        ("a tower of powers", display("((9^{1000})^{1000})^{1000}")),
        ("100,000 nested brackets", display(&"(".repeat(100_000))),
        ("a self-doubling macro", format!(r"\def\a{{\a\a}}{}", display(r"\a"))),
        ("50,000 unclosed macros", r"\diracsimplify<".repeat(50_000)),
    ]
}
