//! SU(N) against explicit generators.

use proptest::prelude::*;
use proptest::sample::select;

use crate::algebra::{filled, row};
use crate::judge::{assert_right_verdict, judge, paired, slip, some_of};
use crate::support::seeded;

/// Each `?` becomes an adjoint index.
const FACTORS: &[&str] = &[
    "f^{???}",
    "d^{???}",
    r"\delta^{??}",
    r"\Tr[T^{?}T^{?}T^{?}]",
    r"\Tr[T^{?}T^{?}T^{?}T^{?}]",
    "T^{?}",
    "T^{?}",
    "T^{?}",
    "T^{?}",
    "[T^{?}, T^{?}]",
    r"\{T^{?}, T^{?}\}",
    "C_F",
    r"\gamma@",
    r"\gamma@T^{?}",
    r"(\slashed{#} + m)",
];
const ADJOINT: &[&str] = &["a", "b", "c", "d", "e", "g", "h", "a_1", "b_1"];

/// At most `most` adjoint indices, of which up to five are free.
fn coloured(rows: impl Strategy<Value = String>, most: usize) -> impl Strategy<Value = String> {
    rows.prop_filter("too many indices", move |row| row.matches('?').count() <= most)
        .prop_flat_map(|row| filled(row, 1))
        .prop_flat_map(|row| paired(row, '?', ADJOINT, 4))
}

/// Generators with their row and column. A column is free, or is summed with the row of any.
fn elements() -> impl Strategy<Value = String> {
    let rows = (1..5_usize).prop_flat_map(|count| {
        (Just((0..count).collect::<Vec<_>>()).prop_shuffle(), any::<[(bool, u8); 4]>())
    });
    rows.prop_map(|(rows, choices)| {
        let element = |(at, (row, (is_summed, kind))): (usize, (usize, (bool, u8)))| {
            let head = if kind % 4 == 0 { r"\delta" } else { "T^{?}" };
            format!("{head}_{{i_{at}{}_{row}}}", if is_summed { 'i' } else { 'j' })
        };
        rows.into_iter().zip(choices).enumerate().map(element).collect()
    })
}

fn groups() -> impl Strategy<Value = String> {
    (select(&["N", "N", "N_c", "2", "3", "4", "5"][..]), some_of(&["casimirs"]))
        .prop_map(|(colours, casimirs)| format!("{casimirs}colour={colours}"))
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn products_with_dirac_matrices(expression in coloured(row(FACTORS, 1..6, 3), 8), options in groups(), slip in slip()) {
        judge(&options, &expression, slip);
    }

    #[test]
    fn structure_constants(expression in coloured(row(&FACTORS[..5], 2..5, 0), 10), options in groups(), slip in slip()) {
        judge(&options, &expression, slip);
    }

    #[test]
    fn traces_over_one_space_or_both(expression in coloured(row(&FACTORS[5..], 1..7, 4).prop_map(|row| format!(r"\Tr[T^{{?}}*{row}]")), 7), options in groups(), slip in slip()) {
        judge(&options, &expression, slip);
    }

    #[test]
    fn generators_with_their_indices(expression in coloured((elements(), row(&FACTORS[..3], 0..2, 0)).prop_map(|(a, b)| format!("{b}*{a}")), 7), options in groups(), slip in slip()) {
        judge(&options, &expression, slip);
    }
}

#[test]
fn identities_of_small_groups_hold_only_there() {
    let orders = ["abcd", "abdc", "acbd", "acdb", "adbc", "adcb"];
    let trace = |order: &str| {
        format!(r"\Tr[{}]", order.chars().map(|index| format!("T^{index}")).collect::<String>())
    };
    let symmetric = orders.map(trace).join(" + ");
    for colours in ["2", "3", "4", "N"] {
        for (left, right) in [
            ("d^{abc}", "0"),
            (r"\{T^a, T^b\}", r"\frac12\delta^{ab}"),
            ("f^{abe}f^{cde}", r"\delta^{ac}\delta^{bd} - \delta^{ad}\delta^{bc}"),
            (
                &symmetric,
                r"\frac14(\delta^{ab}\delta^{cd} + \delta^{ac}\delta^{bd} + \delta^{ad}\delta^{bc})",
            ),
            ("f^{abe}d^{ecd} + f^{ace}d^{bed} + f^{ade}d^{bce}", "0"),
        ] {
            assert_right_verdict(&format!("colour={colours}"), left, right);
        }
    }
}
