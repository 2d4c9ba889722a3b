//! Any input gives a result or a fault, and text without macros comes back unchanged.

use dirac_tex::{Options, filter, filter_markdown};
use proptest::prelude::*;

use crate::support::{Project, seeded};

/// The pieces that the scanners and the parser treat specially. The fuzzers use them too.
fn soup(most: usize) -> impl Strategy<Value = String> {
    let pieces: Vec<String> = include_str!("../pieces.txt")
        .split_whitespace()
        .map(|piece| piece.replace('␣', " ").replace('⏎', "\n").replace('␍', "\r"))
        .collect();
    prop::collection::vec(prop::sample::select(pieces), 0..most).prop_map(|pieces| pieces.concat())
}

#[rustfmt::skip]
const SETTINGS: [&str; 12] = [
    "spatial={i,j}", "masses={p=m,k=0}", r"tensors={F_{[\mu\nu]}}", "colour=N", "dimension=D,scheme=bmhv", "signature=++++",
    "signature=-+++", r"define={S^\mu=\gamma^\mu\slashed k,P_\pm=1\pm\gamma_5}", "basis=chiral", "real={g}", "scalars={G}",
    "gauge=feynman",
];

/// Mostly well-formed, in every notation.
fn formula() -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    let leaves = prop::sample::select(&[
        r"\gamma^\mu ", r"\gamma_\mu ", r"\gamma_5", r"\gamma^0", r"\gamma_2", r"\gamma^i", r"\gamma_j", r"\slashed p", r"\slashed k",
        "P_L", "P_+", r"S^\nu ", "C", "g", "g^*", "m", "i", "G(0)", r"\sqrt2", r"\cos\theta ", r"e^{ix}", r"3\cdot2^n", "|g|",
        r"(p\cdot k)", r"(\vec\gamma\cdot\vec p)", r"F_{\mu\nu}", "T^a", "T^a_{kl}", r"\hat\gamma^\nu ", r"\slashed\epsilon(k)",
        r"\psi ", r"\bar\psi ", r"(\bar\psi_L\chi^c)", "u(p)", r"\bar u(p)", r"(\bar u^r(p)\gamma^\rho v(k))",
    ][..]);
    leaves.prop_map(str::to_owned).prop_recursive(3, 8, 3, |inner| {
        #[rustfmt::skip]
        let frames = prop::sample::select(&[
            "AB", "AB", "AB", "(A+B)", r"(A\pm B)", "[A,B]", r"\frac{A}{B}", r"\Tr[AB]", r"(AB)^\dagger ", "(A)^T", "(A)^*", "(A)^2",
            r"\overline{AB}", r"(A+\text{h.c.})", r"\sum\left|AB\right|^2", "(AB)_{cd}",
        ][..]);
        let filled = |(frame, a, b): (&str, String, String)| frame.split('A').map(|part| part.replace('B', &b)).collect::<Vec<_>>().join(&a);
        (frames, inner.clone(), inner).prop_map(filled)
    })
}

fn line_count(text: &str) -> usize {
    text.replace("\r\n", "\n").matches(['\n', '\r']).count()
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn an_expression_gives_a_result_or_a_fault_with_a_place(expression in soup(12)) {
        if let Err(error) = filter(&format!(r"$\diracsimplify<{expression}>$"), &Options::new()) {
            prop_assert!(error.faults().iter().all(|fault| fault.position().is_some() && !fault.hint().is_empty()), "{error}");
        }
    }

    #[test]
    fn a_formula_under_any_options_gives_an_answer_or_a_fault(left in formula(), right in formula(), options in prop::sample::subsequence(&SETTINGS[..], 0..4)) {
        let options = options.join(",");
        for call in [format!(r"\diracsimplify[{options}]<{left}>"), format!(r"\diraccheck[{options}]<{left}={right}>")] {
            if let Err(error) = filter(&format!("${call}$"), &Options::new()) {
                prop_assert!(error.faults().iter().all(|fault| fault.position().is_some() && !fault.hint().is_empty()), "{error}");
            }
        }
    }

    #[test]
    fn a_result_reads_back_as_what_it_came_from(input in formula(), options in prop::sample::subsequence(&SETTINGS[..], 0..3)) {
        let options = options.join(",");
        if let Ok(output) = filter(&format!(r"$\diracsimplify[{options}]<{input}>$"), &Options::new()) {
            let call = format!(r"$\diraccheck[{options}]<{input}={}>$", output.trim_matches('$'));
            let checked = filter(&call, &Options::new());
            prop_assert!(checked.is_ok(), "{call}: {}", checked.unwrap_err());
        }
    }

    #[test]
    fn a_document_keeps_its_lines(before in soup(12), after in soup(12)) {
        let source = format!("{before}\\diracsimplify[line_terms=1]<a +\n b>{after}");
        if let Ok(output) = filter(&source, &Options::new()) {
            prop_assert_eq!(line_count(&output), line_count(&source));
        }
        let _ = filter_markdown(&source, &Options::new());
    }

    #[test]
    fn text_without_macros_is_unchanged(text in soup(40)) {
        let text = text.replace("dirac", "pauli");
        prop_assert_eq!(&filter(&text, &Options::new()).unwrap(), &text);
        let mention = format!(r"{text}\diracs");
        prop_assert_eq!(filter_markdown(&mention, &Options::new()).unwrap(), mention);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_bytes_without_a_mark_are_unchanged(bytes in prop::collection::vec(any::<u8>(), 0..2000), format in prop::sample::select(&["tex", "md"][..])) {
        let bytes = [b"a", &bytes[..], br"\diracs"].concat();
        prop_assert_eq!(Project::new(&[]).pipe(&bytes, &["dirac-tex", "--format", format]).ok().bytes, bytes);
    }
}
