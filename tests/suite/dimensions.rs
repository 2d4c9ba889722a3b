//! D dimensions, the schemes for γ₅ and the signatures, against explicit matrices and FORM.

use proptest::prelude::*;
use proptest::sample::select;

use crate::algebra::{MATRICES, PHYSICS, filled, row};
use crate::form;
use crate::judge::{conventions, is_proved, judge, paired, slip, some_of};
use crate::oracle::Oracle;
use crate::support::{result, seeded, simplified};

const PLAIN: &[&str] = &[
    r"\gamma@",
    r"\gamma@",
    r"\gamma@",
    r"\slashed{#}",
    r"(\slashed{#} + m)",
    r"(\slashed{#} - 2\slashed{#})",
    r"\sigma@{}@",
    r"\gamma@{}@{}@",
    r"\eta@{}@",
    "#@",
    r"[\gamma@, \slashed{#}]",
    r"\frac{1}{\slashed{#} - m}",
];
const NAIVE: &[&str] = &[
    r"\gamma@",
    r"\gamma@",
    r"\slashed{#}",
    r"(\slashed{#} + m)",
    r"\sigma@{}@",
    r"\gamma_5",
    "P_L",
    r"(a + \gamma_5)",
];
const SPLIT: &[&str] = &[
    r"\gamma@",
    r"\gamma@",
    r"\slashed{#}",
    r"(\slashed{#} + m)",
    r"\gamma_5",
    r"\gamma_5",
    "P_R",
    r"\sigma@{}@",
    r"\hat\gamma@",
    r"\bar\gamma@",
    r"\hat\eta@{}@",
    r"\bar\eta@{}@",
    r"\slashed{\hat p}",
    r"\slashed{\bar k}",
    r"\hat q@",
    r"\epsilon@{}@{}@{}@",
];
/// The digits that every signature has.
const COMPONENTS: &[&str] = &[
    r"\gamma^1",
    r"\gamma_2",
    r"\gamma_3",
    r"\gamma@",
    r"\sigma^1{}@",
    r"\slashed{#}",
    r"\gamma_5",
    r"\epsilon_{12}{}@{}@",
    r"\eta_3{}@",
];
const SPATIAL: &[&str] = &[
    r"\gamma^{~}",
    r"\gamma_{~}",
    r"\gamma^0",
    r"\gamma_5",
    r"\gamma@",
    r"\slashed{#}",
    r"\sigma^{~~}",
    r"\sigma^0{}_{~}",
    r"\delta^{~~}",
    r"\eta^{~~}",
    r"\epsilon^{~~~}",
    r"\epsilon_{0~~~}",
    "p^{~}",
    "q_{~}",
    r"(\vec\gamma\cdot\vec p)",
];

fn chains(factors: &'static [&'static str], length: usize, indices: usize) -> impl Strategy<Value = String> {
    row(factors, 1..length + 1, indices).prop_flat_map(|row| filled(row, 3))
}

fn traces(factors: &'static [&'static str], length: usize) -> impl Strategy<Value = String> {
    row(factors, 2..length + 1, 6).prop_flat_map(|row| filled(format!(r"\Tr[{row}]"), 3))
}

fn two_lines(factors: &'static [&'static str]) -> impl Strategy<Value = String> {
    [row(factors, 0..4, 3), row(factors, 0..4, 3)]
        .prop_flat_map(|[a, b]| filled(format!(r"(\bar\psi_1*{a}*\psi_2)(\bar\psi_3*{b}*\psi_4)"), 1))
}

fn in_d(scheme: &'static str) -> impl Strategy<Value = String> {
    (select(&["D", "d", r"4-2\epsilon"][..]), conventions())
        .prop_map(move |(dimension, conventions)| format!("{conventions}dimension={dimension},{scheme}"))
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn chains_traces_and_bilinears(expression in prop_oneof![chains(PLAIN, 5, 6), traces(PLAIN, 6), two_lines(&PLAIN[..8])], options in in_d(""), slip in slip()) {
        judge(&options, &expression, slip);
    }

    #[test]
    fn an_anticommuting_gamma5(expression in prop_oneof![chains(NAIVE, 6, 6), two_lines(NAIVE)], options in in_d("scheme=ndr"), basis in some_of(&["basis=chiral"]), slip in slip()) {
        judge(&(basis + &options), &expression, slip);
    }

    #[test]
    fn a_four_dimensional_gamma5(expression in prop_oneof![chains(SPLIT, 5, 6), traces(SPLIT, 7), two_lines(SPLIT)], options in in_d("scheme=bmhv"), basis in some_of(&["basis=chiral"]), slip in slip()) {
        judge(&(basis + &options), &expression, slip);
    }

    #[test]
    fn four_is_a_value_of_d(expression in prop_oneof![chains(PLAIN, 6, 8), traces(PLAIN, 8), two_lines(&PLAIN[..8])], options in conventions()) {
        let at_four = simplified(&format!("{options}dimension=D"), &expression).replace('D', "(4)");
        let in_four = simplified(&options, &expression);
        Oracle::for_options(&options).assert_equal(&at_four, &in_four);
        let options = options + "vectors={p,q,k,p_1,k_2,p'}";
        prop_assert!(is_proved(&options, &at_four, &in_four));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn signatures_in_four_dimensions(
        expression in prop_oneof![chains(MATRICES, 6, 8), chains(PHYSICS, 3, 6), chains(COMPONENTS, 5, 5), traces(NAIVE, 8), two_lines(NAIVE)],
        options in conventions(),
        form in some_of(&["basis=chiral", "style=factored"]),
        slip in slip(),
    ) {
        judge(&(options + &form), &expression, slip);
    }

    #[test]
    fn fierz_identities_in_every_signature(expression in two_lines(NAIVE), options in conventions(), form in some_of(&["basis=chiral", "statistics=commuting"])) {
        let options = format!("{options}{form}vectors={{p,q,k,p_1,k_2,p'}}");
        let rearranged = result(&format!(r"\diracfierz[{options}]<{expression}>"));
        Oracle::for_options(&options).assert_equal(&expression, &rearranged);
        prop_assert!(is_proved(&options, &expression, &rearranged));
    }

    #[test]
    fn spatial_indices(
        expression in row(SPATIAL, 1..5, 2).prop_flat_map(|row| filled(row, 1)).prop_flat_map(|row| paired(row, '~', &["a", "b", "c", "d", "e", "f", "h", "j", "r", "s"], 2)),
        options in some_of(&["signature=-+++", "clifford=-1", "epsilon0123=+1"]),
        slip in slip(),
    ) {
        judge(&format!("{options}spatial={{a,b,c,d,e,f,h,j,r,s}}"), &expression, slip);
    }

    /// The comparison is exact in D, which explicit matrices cannot be.
    #[test]
    fn traces_agree_with_forms_tracen(slots in (2..8_usize).prop_flat_map(|pairs| prop::collection::vec(0..14_usize, 2 * pairs))) {
        let (mut latex, mut word, mut uses) = (String::new(), String::from("gi_(1)"), [0; 5]);
        for (at, slot) in slots.into_iter().enumerate() {
            // Each index goes up and then down. A third use becomes a vector.
            let height = uses.get_mut(slot / 2).and_then(|used| ["^", "_"].get(std::mem::replace(used, *used + 1)));
            let (ours, theirs) = match (height, (slot + at) % 5) {
                (Some(height), _) => (format!(r"\gamma{height}{{\mu_{}}}", slot / 2), format!("g_(1,mu{})", slot / 2)),
                (None, 0) => (r"(\slashed p_5 + m)".into(), "(g_(1,p5) + m*gi_(1))".into()),
                (None, vector) => (format!(r"\slashed p_{vector}"), format!("g_(1,p{vector})")),
            };
            latex += &ours;
            word += &format!("*{theirs}");
        }
        let program = format!(
            "Off statistics;\nSymbols D,m;\nDimension D;\nIndices mu0,...,mu4;\nVectors p1,...,p5;\nLocal F = {word};\ntracen,1;\nPrint;\n.end\n"
        );
        let theirs = form::latex(&form::results(&program, 1)[0], &[]);
        let (options, trace) = ("dimension=D,vectors={p_1,p_2,p_3,p_4,p_5}", format!(r"\Tr[{latex}]"));
        prop_assert!(is_proved(options, &simplified(options, &trace), &theirs), "{trace} is {theirs}");
        prop_assert_eq!(is_proved(options, &format!("D{trace}/4"), &theirs), theirs == "0");
    }
}

#[test]
fn evanescent_terms_survive() {
    for (options, term) in [
        ("", r"\gamma^{\mu\nu\rho\sigma\tau}"),
        ("", r"\gamma^{\mu\nu\rho\sigma\tau}p_\mu q_\nu k_\rho l_\sigma n_\tau"),
        ("", r"\Tr[\gamma^{\mu\nu\rho\sigma\tau}\slashed p\slashed q\slashed k\slashed l\slashed n]"),
        ("scheme=ndr", r"(\bar\psi_1\sigma^{\mu\nu}P_L\psi_2)(\bar\psi_3\sigma_{\mu\nu}P_R\psi_4)"),
        ("scheme=ndr", r"(\bar\psi P_L\psi)^3"),
        ("scheme=bmhv", r"P_L\gamma^\mu P_L"),
        ("scheme=bmhv", r"\hat\gamma^{\mu}\hat\gamma^{\nu} - \hat\gamma^{\nu}\hat\gamma^{\mu}"),
        ("scheme=bmhv", r"\eta^{\alpha[\mu}\epsilon^{\nu\rho\sigma\tau]}"),
    ] {
        assert!(!is_proved(&format!("dimension=D,{options}"), term, "0"), "{term}");
    }
}
