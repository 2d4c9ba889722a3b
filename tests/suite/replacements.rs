//! Random `where` systems and definitions, and near misses of true equations.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::algebra::{MATRICES, PHYSICS, filled, row};
use crate::form::replaced;
use crate::judge::{is_proved, judge, slip, some_of};
use crate::oracle::Oracle;
use crate::support::{seeded, simplified};

/// Any of these can hold together.
const EQUATIONS: &[&str] = &[
    "p+k=p'+q",
    "(p+k)^2=s",
    "(p-p')^2=t",
    "u=(p-q)^2",
    "p^2=m^2",
    "p'^2=m^2",
    "k^2=0",
    "q^2=M^2",
    "k_2=2p-k",
    r"2p_1\cdot p=a",
    r"p_1\cdot(k+q)=b",
    "a=m^2+b",
    "E^2=s+m^2",
    "x+t=2b",
    "p_1^2=x",
];
const KINEMATICS: &[&str] = &[
    r"\gamma@",
    r"\slashed{#}",
    r"\slashed{#}",
    r"(\slashed{#} + m)",
    r"(#\cdot #)",
    r"\frac{1}{#\cdot # + 3m^2}",
    r"\frac{E - m}{E + m}",
    r"\frac{1}{E^2}",
    "E^3",
    "(s + t + u)",
    "(a - x)",
    r"\gamma_5",
    r"\Tr[\slashed{#}\slashed{#}\slashed{#}\slashed{#}P_L]",
];
const SIGNS_AND_INVERSES: &[&str] = &[
    r"\gamma@",
    r"\slashed{#}",
    r"(1\pm\gamma_5)",
    r"(\slashed{#}\mp m)",
    r"\frac{i}{\slashed{#} - m}",
    r"(\slashed{#} + \slashed{#} + a\gamma_5)^{-1}",
    r"\frac{1}{2 + \slashed{#}\slashed{#}}",
    r"(\cos\theta + i\gamma_5\sin\theta)",
    r"\frac{1}{\sqrt{2}}",
    r"(\sqrt{3} + \slashed{#})",
];
const VECTORS: &str = "vectors={p,q,k,p_1,k_2,p'}";

fn systems() -> impl Strategy<Value = Vec<&'static str>> {
    subsequence(EQUATIONS, 1..=EQUATIONS.len()).prop_shuffle()
}

#[test]
fn a_mass_shell_spares_the_products_that_the_author_keeps() {
    let compton = |rules: &str, expression| {
        crate::support::simplified(
            &format!("masses={{p=m, p'=m, k=0, k'=0}}, where={{p'=p+k-k'{rules}}}"),
            expression,
        )
    };
    assert_eq!(
        compton(r", k\cdot k'=p\cdot k-p\cdot k'", r"p\cdot k'+2k\cdot k'"),
        r"-p\cdot k' + 2p\cdot k"
    );
    assert_eq!(
        compton("", r"\frac{k\cdot k'}{(p\cdot k)(p\cdot k')}"),
        r"-\frac{1}{k\cdot p} + \frac{1}{k'\cdot p}"
    );
}

fn with(system: &[&str]) -> String {
    format!("{VECTORS},where={{{}}}", system.join(", "))
}

/// `A` and `B` stand for the two indices of the defined name, and `Z` for a dummy.
const BODIES: &[&str] = &[
    r"[\gamma A, \gamma B]",
    r"\gamma^Z\gamma A\slashed p\gamma B\gamma_Z",
    r"p A\gamma B\gamma_5",
    r"\epsilon A{}B{}^Z{}^\tau k_Z\gamma_\tau",
    r"\eta A{}B(\slashed q + m)",
    r"\sigma A{}^Z\sigma_Z{}B",
    r"k B q A",
];

/// The body with these two scripts, and a dummy of this name.
fn instance(body: &str, [a, b]: [&str; 2], dummy: &str) -> String {
    body.replace(" A", a).replace('B', b).replace('Z', &format!("{{{dummy}}}"))
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn results_hold_where_the_system_does(system in systems(), expression in row(KINEMATICS, 1..5, 2).prop_flat_map(|row| filled(row, 2)), slip in slip()) {
        let result = judge(&with(&system), &expression, slip);
        let reversed: Vec<&str> = system.iter().rev().copied().collect();
        let other = simplified(&with(&reversed), &expression);
        prop_assert!(is_proved(VECTORS, &result, &other), "[{}] {expression} gives {result}, but {other} in reverse order", with(&system));
    }

    #[test]
    fn a_check_knows_every_linear_consequence(
        system in systems(),
        weights in prop::collection::vec(select(&["0", "1", "(-2)", "m", "E", "t", r"(p\cdot q)", r"\slashed k", r"\frac{1}{E + s}"][..]), EQUATIONS.len()),
    ) {
        let term = |(equation, weight): (&&str, &&str)| {
            let (left, right) = equation.split_once('=').unwrap();
            let is_vector = ["p+k", "k_2"].contains(&left);
            format!("{weight}*({left} - ({right})){}", if is_vector { r"\cdot p_1" } else { "" })
        };
        let sum = system.iter().zip(&weights).map(term).collect::<Vec<_>>().join(" + ");
        prop_assert!(is_proved(&with(&system), &sum, "0"), "{} does not give {sum} = 0", with(&system));
        prop_assert!(!is_proved(&with(&system), &sum, r"p\cdot k_2 - m"), "a false proof");
    }

    #[test]
    fn a_defined_name_is_its_body(
        bodies in subsequence(BODIES, 1..3),
        heights in select(&[[r"^\mu", r"^\nu"], [r"_\mu", r"_\nu"], [r"^\nu", r"_\mu"]][..]),
        expression in row(&["S@{}@", "S@{}@", "W", r"\gamma@", r"\slashed{#}", "P_L"], 1..4, 6).prop_flat_map(|row| filled(row, 3)),
        options in some_of(&["signature=-+++", "clifford=-1", "basis=chiral"]),
    ) {
        // The dummy of the definition is one that the expression uses too.
        let body = bodies.join(" - 2").replace(r"\tau", r"\theta");
        let contracted = r"\gamma_\alpha S^{\alpha\beta}p_\beta";
        let define = format!("define={{S{}={}, W={contracted}}}", heights.join("{}"), instance(&body, heights, r"\rho"));
        let in_full = expression.replace('W', r"(\gamma_\phi S^{\phi}{}^{\xi}p_\xi)");
        let written_out = replaced(&in_full, r"S([_^]\{[^}]*\})\{\}([_^]\{[^}]*\})", |found| {
            format!("({})", instance(&body, [found[1], found[2]], r"\zeta"))
        });
        let result = simplified(&format!("{options}{define}"), &expression);
        Oracle::for_options(&options).assert_equal(&written_out, &result);
        let options = format!("{options}{VECTORS},{define}");
        prop_assert!(is_proved(&options, &expression, &result));
        prop_assert_eq!(is_proved(&options, &format!("-{expression}"), &result), result == "0");
    }

    #[test]
    fn signs_inverses_and_functions(expression in row(SIGNS_AND_INVERSES, 1..4, 3).prop_flat_map(|row| filled(row, 2)), options in some_of(&["signature=-+++", "clifford=-1"]), slip in slip()) {
        judge(&options, &expression, slip);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn one_changed_sign_index_or_factor_fails(expression in prop_oneof![row(MATRICES, 1..7, 9), row(PHYSICS, 1..4, 6)].prop_flat_map(|row| filled(row, 4)), slip in slip()) {
        judge("", &expression, slip);
    }
}
