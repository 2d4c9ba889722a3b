//! Bilinears and Fierz identities against explicit spinors.

use dirac_tex::Coefficient;
use proptest::prelude::*;

use crate::algebra::{check, filled, row};
use crate::oracle::Oracle;
use crate::support::{Project, assert_contains, refusal, result, seeded, simplified};

#[path = "../../examples/fierz_gen.rs"]
#[expect(dead_code, reason = "the example is tested without its own `main`")]
mod fierz_gen;

const INSIDE: &[&str] =
    &[r"\gamma@", r"\gamma@", r"\sigma@{}@", r"\gamma^5", r"\slashed{#}", "P_L", r"(a + \gamma_5)", "m"];

/// A product of bilinears. Each has a pair of labels from `labels`.
fn bilinears(labels: &'static [[u8; 2]], most_free: usize) -> impl Strategy<Value = String> {
    let line = |[barred, field]: [u8; 2]| {
        row(INSIDE, 0..3, 2).prop_map(move |inside| format!(r"(\bar\psi_{barred}*{inside}*\psi_{field})"))
    };
    labels
        .iter()
        .copied()
        .map(line)
        .collect::<Vec<_>>()
        .prop_flat_map(move |lines| filled(lines.concat(), most_free))
}

fn options() -> impl Strategy<Value = String> {
    prop::sample::subsequence(vec!["basis=chiral,", "statistics=commuting,", "epsilon0123=+1,"], 0..=2)
        .prop_map(|chosen| chosen.concat())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn products_of_bilinears_simplify(expression in bilinears(&[[1, 2], [3, 4], [5, 6]], 2), options in options()) {
        check(&options, &expression, &simplified(&options, &expression));
    }

    #[test]
    fn two_bilinears_exchange_their_fields(expression in bilinears(&[[1, 2], [3, 4]], 2), options in options()) {
        let rearranged = result(&format!(r"\diracfierz[{options}]<{expression}>"));
        check(&options, &expression, &rearranged);
        prop_assert_eq!(rearranged.matches(r"\psi_4)(\bar\psi_3").count(), rearranged.matches(r"\bar\psi_1").count());
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn three_bilinears_follow_their_order(
        expression in bilinears(&[[1, 2], [3, 4], [5, 6]], 0),
        order in prop::sample::select(&["132", "213", "231", "312", "321"][..]),
        options in options(),
    ) {
        let rearranged = result(&format!(r"\diracfierz[{options}order={order}]<{expression}>"));
        Oracle::for_options(&options).assert_equal(&expression, &rearranged);
        let first = format!(r"\psi_{})(\bar\psi_3", 2 * (order.as_bytes()[0] - b'0'));
        prop_assert_eq!(rearranged.matches(&first).count(), rearranged.matches(r"\bar\psi_1").count());
    }

    #[test]
    fn equal_fields_merge_and_are_proved_equal(expression in bilinears(&[[1, 1], [1, 1]], 2), options in options()) {
        let oracle = Oracle::for_options(&options).with_occurrences(2);
        let rearranged = result(&format!(r"\diracfierz[{options}]<{expression}>"));
        oracle.assert_equal(&expression, &simplified(&options, &expression));
        oracle.assert_equal(&expression, &rearranged);
        result(&format!(r"\diraccheck[{options}]<{expression} = {rearranged}>"));
        let claims_zero = dirac_tex::filter(&format!(r"\diraccheck[{options}]<{expression} = 0>"), &Default::default());
        prop_assert_eq!(claims_zero.is_ok(), oracle.equal(&expression, "0"));
    }
}

#[test]
fn a_field_that_occurs_several_times_makes_identities() {
    result(r"\diraccheck<(\bar\psi P_L\psi)^3 = 0>");
    result(r"\diraccheck<(\bar\psi P_L\psi)^3(\bar\psi\psi) = 0>");
    result(
        r"\diraccheck<(\bar\psi_1\gamma^\mu P_L\psi_2)(\bar\psi_1\gamma_\mu P_R\psi_2) = -2(\bar\psi_1 P_R\psi_2)(\bar\psi_1 P_L\psi_2)>",
    );
    result(
        r"\diraccheck<(\bar\chi\sigma^{\mu\nu}P_L\psi_1)(\bar\chi\sigma_{\mu\nu}P_L\psi_2) = -12(\bar\chi P_L\psi_1)(\bar\chi P_L\psi_2)>",
    );
    assert_contains(&refusal(r"\diraccheck<(\bar\psi P_L\psi)^2 = 0>"), "false");
    assert_contains(&refusal(r"\diraccheck[statistics=commuting]<(\bar\psi P_L\psi)^3 = 0>"), "false");
}

#[test]
fn chiral_tensors_with_free_indices_keep_their_chirality() {
    for (first, second) in [("P_L", "P_L"), ("P_L", "P_R"), ("P_R", "P_R")] {
        let product = format!(
            r"(\bar\psi_1\sigma^{{\mu\nu}}{first}\psi_2)(\bar\psi_3\sigma^{{\rho\tau}}{second}\psi_4)"
        );
        for expression in [product.clone(), format!(r"\epsilon^{{\alpha\beta\kappa}}{{}}_\mu{product}")] {
            Oracle::default()
                .assert_equal(&expression, &result(&format!(r"\diracfierz[basis=chiral]<{expression}>")));
        }
    }
}

#[test]
fn dummies_are_canonical_so_like_terms_merge() {
    let sum = r"(\bar\psi_1\sigma^{ab}\psi_2)(\bar\psi_3\sigma_{ab}\psi_4) + (\bar\psi_3\sigma^{\nu\mu}\psi_4)(\overline{\psi}_1\sigma_{\mu\nu}\psi_2)";
    assert_eq!(simplified("", sum), "0");
}

#[test]
fn fields_are_spelled_in_many_ways() {
    assert_eq!(
        simplified("", r"\bar u(p')\gamma^\mu\slashed p\gamma_\mu u(p,s)"),
        r"-2(\bar{u}(p')\slashed{p}u(p,s))"
    );
    assert_eq!(simplified("", r"\overline{q}\,m\slashed q\slashed q\,q"), r"mq^2(\overline{q}q)");
    assert_eq!(simplified("", r"\bar\psi_{i_1}\gamma_5\gamma_5\psi_{i_2}"), r"(\bar\psi_{i_1}\psi_{i_2})");
    assert_eq!(
        simplified("", r"\bar u\gamma^\mu(g_V - g_A\gamma_5)d"),
        r"g_V(\bar{u}\gamma^\mu d) + g_A(\bar{u}\gamma_5\gamma^\mu d)"
    );
    assert_eq!(simplified("", r"\slashed{\bar n}\slashed{\bar n}"), r"\bar{n}^2");
    let muon_decay =
        result(r"\diracfierz[basis=chiral]<\bar\nu_\mu\gamma^\alpha P_L\mu\,\bar e\gamma_\alpha P_L\nu_e>");
    assert_eq!(muon_decay, r"(\bar\nu_\mu\gamma^{\omega_{1}}P_L\nu_e)(\bar{e}\gamma_{\omega_{1}}P_L\mu)");
}

#[test]
fn unclosed_bilinears_and_wrong_orders_are_refused() {
    assert_contains(&refusal(r"\diracsimplify<\bar q\gamma^\mu>"), "never closed");
    assert_contains(&refusal(r"\diracfierz<\bar\psi_1\bar\psi_3\psi_4>"), "never closed");
    assert_contains(&refusal(r"\diracsimplify<\bar s\,t\,b>"), "cannot tell");
    for order in ["11", "13", "1234", "ab", "123"] {
        assert_contains(
            &refusal(&format!(r"\diracfierz[order={order}]<\bar\psi_1\psi_2\,\bar\psi_3\psi_4>")),
            "permutation",
        );
    }
    assert_contains(&refusal(r"\diracfierz<(\bar\psi\psi)^3>"), "`order` is needed");
}

/// Summing over colours makes an identity hold for the sum over all ways to name them.
fn assert_holds_summed_over_colours(form: &fierz_gen::Form, pairing: &str, singlets: &[&fierz_gen::Form]) {
    let namings: &[&str] =
        if pairing.len() == 2 { &["ab", "ba"] } else { &["abc", "acb", "bac", "bca", "cab", "cba"] };
    let coefficients = form.in_singlets(pairing, singlets).unwrap();
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for naming in namings {
        let renamed: String =
            pairing.bytes().map(|colour| naming.as_bytes()[usize::from(colour - b'a')] as char).collect();
        left.push(form.latex(naming, &renamed));
        let terms = singlets.iter().zip(&coefficients).filter(|(_, coefficient)| !coefficient.is_zero());
        right.extend(
            terms.map(|(singlet, coefficient)| format!("({coefficient}){}", singlet.latex(naming, naming))),
        );
    }
    Oracle::default()
        .assert_equal(&left.join(" + "), &if right.is_empty() { "0".into() } else { right.join(" + ") });
}

#[test]
fn every_identity_of_the_example_holds_for_explicit_spinors() {
    fierz_gen::QUARTIC
        .iter()
        .for_each(|form| assert_holds_summed_over_colours(form, "ba", &fierz_gen::QUARTIC.each_ref()));
    let [singlets, _] = fierz_gen::sextic_singlets().unwrap();
    for form in &fierz_gen::SEXTIC {
        fierz_gen::PAIRINGS
            .iter()
            .for_each(|pairing| assert_holds_summed_over_colours(form, pairing, &singlets));
    }
}

#[test]
fn the_example_reproduces_the_known_values() {
    let [singlets, vanishing] = fierz_gen::sextic_singlets().unwrap();
    assert_eq!(vanishing.iter().map(|form| form.name).collect::<Vec<_>>(), ["223", "443", "333"]);
    assert_eq!(
        singlets.iter().map(|form| form.name).collect::<Vec<_>>(),
        ["111", "122", "133", "144", "155", "524", "243", "533"]
    );
    let mut known =
        [4, 12, 6, -12, 12, 0, -12, -3].map(|numerator| Coefficient::ratio(numerator, 64).unwrap());
    known[7] = known[7].clone() * Coefficient::i();
    assert_eq!(fierz_gen::SEXTIC[0].in_singlets("bca", &singlets).unwrap(), known);

    // The matrix of arXiv:2301.09512, with row 2, column 1 corrected from −1/2.
    let (outer, inner) = (r"-\frac{N + 4}{8N}", r"\frac{N - 2}{4N}");
    let matrix = [
        [outer, "-1/2", "-3/2", "1/2", "-1/8"],
        ["-1/8", inner, "0", "1/4", "1/8"],
        ["-1/16", "0", inner, "0", "-1/16"],
        ["1/8", "1/4", "0", inner, "-1/8"],
        ["-1/8", "1/2", "-3/2", "-1/2", outer],
    ];
    for (computed, known) in fierz_gen::coupling_matrix().unwrap().concat().iter().zip(matrix.concat()) {
        Oracle::default().assert_equal(computed, known);
    }
}

#[test]
fn the_examples_document_compiles() {
    assert_contains(&Project::new(&[]).typeset(fierz_gen::document().unwrap()), "Sixth order");
}
