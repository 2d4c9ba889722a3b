//! Documents that are timed without FORM.

use crate::workloads::{display, gammas, products};

const SENTENCE: &str = "The amplitude factorises into one trace for each fermion line, and the sum over spins $s$ leaves a polynomial in the invariants. ";

fn article(body: &str) -> String {
    format!(
        "\\documentclass{{article}}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )
}

/// About `megabytes` of prose, with 1,000 distinct macros per megabyte.
pub fn long_document(megabytes: usize) -> String {
    let prose = SENTENCE.repeat(7);
    let products = products();
    let paragraph = |at: usize| {
        let call = format!(r"\diracsimplify<{}*{}>", at / products.len() + 1, products[at % products.len()]);
        format!("{prose}\n\\begin{{equation}}\n  X_{{{at}}} = {call}\n\\end{{equation}}\n\n")
    };
    let body: String = (0..1000 * megabytes).map(paragraph).collect();
    article(&format!("\\diracset<epsilon0123=-1>\n{body}"))
}

/// Each page has 450 words, and five formulas from the textbooks of the reader's tests. None of
/// their options is given, and a rotation of the indices keeps the pages distinct.
pub fn thesis(pages: usize) -> String {
    const INDICES: [&str; 10] =
        ["mu", "xi", "zeta", "kappa", "chi", "phi", "omega", "upsilon", "iota", "varphi"];
    let is_formula = |line: &&str| {
        !(line.is_empty()
            || line.starts_with('#')
            || line.ends_with(']') && line.starts_with('[') && !line.starts_with(r"[\"))
    };
    let formulas: Vec<&str> =
        include_str!("../../tests/suite/textbooks.txt").lines().filter(is_formula).collect();
    let paragraph = |at: usize| {
        let index = format!(r"\{}", INDICES[at / formulas.len() % INDICES.len()]);
        let formula = formulas[at % formulas.len()].replace(r"\mu", &index);
        format!("{}\n\\begin{{equation}}\n  {formula}\n\\end{{equation}}\n\n", SENTENCE.repeat(4))
    };
    article(&(0..5 * pages).map(paragraph).collect::<String>())
}

/// Results for the textbook style, the longer ones with close to 200 terms in the basis.
pub fn to_shorten() -> [(&'static str, String); 5] {
    let numerators = |count| -> String { (1..=count).map(|at| format!(r"(\slashed p_{at}+m)")).collect() };
    let vertex = r"\bar u(p')\gamma^\nu P_L(\slashed l+(1-y)\slashed p'-z\slashed p+m)\gamma^\mu(a+b\gamma_5)(\slashed l-y\slashed p'+(1-z)\slashed p+m)\gamma_\nu u(p)";
    let polynomial = r"(a+b+c)^4(x-y+2z)^3\gamma^\mu\gamma_\mu";
    [
        ("a chiral vertex", format!("\\diracset<masses={{p=m, p'=M}}>\n{}", display(vertex))),
        ("a trace of 8", display(&format!(r"\Tr[{}]", gammas(8).0))),
        ("5 massive numerators", display(&numerators(5))),
        (
            "a trace with 6 numerators",
            display(&format!(r"\Tr[\gamma^\mu{}\gamma_\mu(1-\gamma_5)]", numerators(6))),
        ),
        ("a polynomial to factorise", display(polynomial)),
    ]
}

/// Documents that run into a limit.
pub fn refused() -> Vec<(&'static str, String)> {
    let with = |options: &str, expression: &str| format!("\\diracset<{options}>\n{}", display(expression));
    let slashes: String = (1..=30).map(|at| format!(r"\slashed p_{{{at}}}")).collect();
    let pairs = format!(r"\Tr[{}{}]", gammas(60).0, gammas(60).0.replace('^', "_"));
    vec![
        ("an open product of 40", display(&gammas(40).0)),
        ("the same in D dimensions", with("dimension=D", &gammas(40).0)),
        ("a trace of 40", display(&format!(r"\Tr[{}]", gammas(40).0))),
        ("60 crossed pairs in D dimensions", with("dimension=D", &pairs)),
        (
            "a spin sum with 30 slashes",
            with("masses={p=m, k=m}", &format!(r"\sum|\bar u(k){slashes}u(p)|^2")),
        ),
        ("2,000 field strengths", with(r"tensors={F_{[\mu\nu]}}", r"(F^{\mu\nu}F_{\mu\nu})^{1000}")),
        ("a circular definition", with(r"define={A=\gamma_5B, B=A+1}", "A")),
        ("(a/7 + b/11 + 1/13)^1000", display("(a/7 + b/11 + 1/13)^{1000}")),
        ("a tower of powers", display("((9^{1000})^{1000})^{1000}")),
        ("100,000 nested brackets", display(&"(".repeat(100_000))),
        ("a self-doubling macro", format!(r"\def\a{{\a\a}}{}", display(r"\a"))),
        ("50,000 unclosed macros", r"\diracsimplify<".repeat(50_000)),
    ]
}
