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
