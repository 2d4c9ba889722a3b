//! Declared tensors against explicit random ones.

use proptest::prelude::*;

use crate::algebra::{filled, row};
use crate::judge::{assert_right_verdict, conventions, judge, slip};
use crate::support::{seeded, simplified};

const DECLARED: &str = r"tensors={F_{[\mu\nu]}, G_{[\mu\nu]}, h_{(\mu\nu)}, X_{\mu\nu}, H_{[\mu\nu\rho]}, Y_{\mu(\nu\rho)}, R_{[\mu\nu][\rho\sigma]}},";
/// The numbers come first, and what needs four dimensions or a scheme last.
const FACTORS: &[&str] = &[
    "F@{}@",
    "F@{}@",
    "G@{}@",
    "h@{}@",
    "X@{}@",
    "H@{}@{}@",
    "Y@{}@{}@",
    "R@{}@{}@{}@",
    "#@",
    r"\eta@{}@",
    r"\gamma@",
    r"\gamma@",
    r"\sigma@{}@",
    r"\slashed{#}",
    r"\gamma_5",
    r"\epsilon@{}@{}@{}@",
];

fn products(
    factors: &'static [&'static str],
    length: usize,
    indices: usize,
) -> impl Strategy<Value = String> {
    row(factors, 2..length + 1, indices).prop_flat_map(|row| filled(row, 2))
}

/// With each dummy renamed, and its two heights exchanged.
fn with_other_dummies(product: &str) -> String {
    let names = product.split('{').filter_map(|rest| rest.split_once('}')).map(|(name, _)| name);
    let dummies = names.filter(|name| {
        product.contains(&format!("_{{{name}}}")) && product.contains(&format!("^{{{name}}}"))
    });
    dummies.enumerate().fold(product.to_owned(), |text, (at, name)| {
        let new = format!(r"{{\zeta_{{{}}}}}", 40 - at);
        text.replace(&format!("_{{{name}}}"), &format!("^{new}"))
            .replace(&format!("^{{{name}}}"), &format!("_{new}"))
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn in_four_dimensions(expression in products(FACTORS, 5, 11), options in conventions(), slip in slip()) {
        judge(&format!("{DECLARED}{options}"), &expression, slip);
    }

    /// Few kinds of factor with many contractions, where the four-dimensional zeros are.
    #[test]
    fn field_strengths_beside_an_epsilon(expression in row(&FACTORS[..4], 2..5, 8).prop_flat_map(|row| filled(format!(r"\epsilon@{{}}@{{}}@{{}}@*{row}"), 2)), slip in slip()) {
        judge(DECLARED, &expression, slip);
    }

    #[test]
    fn renamed_dummies_and_permuted_factors_merge(
        (product, permuted) in products(&FACTORS[..9], 9, 22).prop_flat_map(|product| {
            let factors: Vec<String> = with_other_dummies(&product).split('*').map(String::from).collect();
            (Just(product), Just(factors).prop_shuffle())
        }),
    ) {
        // No test at points runs in D dimensions, so only the canonical order can find this zero.
        let difference = format!("{product} - {}", permuted.join("*"));
        prop_assert_eq!(simplified(&format!("{DECLARED}dimension=D"), &difference), "0");
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn in_d_dimensions(expression in products(&FACTORS[..14], 4, 7), options in conventions(), slip in slip()) {
        judge(&format!("{DECLARED}{options}dimension=D"), &expression, slip);
    }

    #[test]
    fn beside_a_four_dimensional_gamma5(expression in products(FACTORS, 4, 7), slip in slip()) {
        judge(&format!("{DECLARED}dimension=D,scheme=bmhv"), &expression, slip);
    }
}

/// Cayley–Hamilton for an antisymmetric 4×4 matrix, which has no ε to give it away.
#[test]
fn an_identity_of_four_dimensions_holds_only_there() {
    let closed = |count: usize, first: usize| -> String {
        (0..count)
            .map(|at| format!(r"F^{{\xi_{{{}}}}}{{}}_{{\xi_{{{}}}}}", first + at, first + (at + 1) % count))
            .collect()
    };
    let sum = format!(r"\frac34{}{} - \frac18({})^3", closed(4, 0), closed(2, 4), closed(2, 0));
    for dimension in ["", "dimension=D"] {
        assert_right_verdict(&format!("{DECLARED}{dimension}"), &closed(6, 0), &sum);
    }
    assert_eq!(simplified(DECLARED, &format!("{} - ({sum})", closed(6, 0))), "0");
    assert_eq!(simplified(DECLARED, &closed(11, 0)), "0");
}
