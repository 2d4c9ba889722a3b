//! The oracle against textbook facts, and against near misses of them.

use super::Oracle;

/// Options, an expression, what it equals, and what it does not.
const FACTS: &[[&str; 4]] = &[
    ["", r"\gamma^\mu\gamma^\nu", r"\eta^{\mu\nu} - i\sigma^{\mu\nu}", r"\eta^{\mu\nu} + i\sigma^{\mu\nu}"],
    ["", r"\gamma^\mu", r"\eta^{\mu\nu}\gamma_\nu", r"\gamma_\mu"],
    ["", r"\Tr[\gamma^\mu\gamma^\nu\gamma^\rho\gamma^\sigma\gamma^5]", r"4i\epsilon^{\mu\nu\rho\sigma}", "0"],
    [
        "",
        r"\bar\psi_1\psi_2\,\bar\psi_3\psi_4",
        r"\bar\psi_3\psi_4\,\bar\psi_1\psi_2",
        r"\bar\psi_1\psi_4\,\bar\psi_3\psi_2",
    ],
    [
        "",
        r"\frac{1}{\slashed p - m}",
        r"\frac{\slashed p + m}{p^2 - m^2}",
        r"\frac{\slashed p - m}{p^2 - m^2}",
    ],
    ["", r"(1\pm\gamma_5)^2", r"2\pm2\gamma_5", r"2 + 2\gamma_5"],
    ["", r"\slashed p", r"\gamma^0p^0 - \vec\gamma\cdot\vec p", r"\gamma^0p^0 + \vec\gamma\cdot\vec p"],
    [
        "spatial={i,j,k}",
        r"\sigma^{ij}",
        r"\epsilon^{ijk}\gamma^0\gamma^k\gamma^5",
        r"\epsilon^{ijk}\gamma^0\gamma_k\gamma^5",
    ],
    [r"where={(p+k)^2=s, p^2=m^2, k^2=0}", r"2p\cdot k", "s - m^2", "s"],
    ["dimension=D", r"\gamma^\mu\gamma^{\nu\rho}\gamma_\mu", r"(D - 4)\gamma^{\nu\rho}", "0"],
    [r"dimension=4-2\epsilon", r"\Tr[\gamma^\mu\gamma_\mu]", r"16 - 8\epsilon", "16"],
    ["dimension=D, scheme=ndr", r"\gamma^\mu\gamma_5\gamma_\mu\gamma_5", "-D", "D - 8"],
    [
        "dimension=D, scheme=bmhv",
        r"\slashed p\gamma_5\slashed p\gamma_5",
        r"2\hat{p}^2 - p^2 + 2\slashed{\bar p}\slashed{\hat{p}}",
        "-p^2",
    ],
    ["signature=-+++", r"\gamma^0\gamma^0", "-1", "1"],
    ["signature=-+++, clifford=-1", r"\slashed p\slashed p", "-p^2", "p^2"],
    [
        "signature=++++",
        r"\Tr[\gamma_5\gamma_\mu\gamma_\nu\gamma_\rho\gamma_\sigma]",
        r"4\epsilon_{\mu\nu\rho\sigma}",
        "0",
    ],
    [
        r"tensors={F_{[\mu\nu]}, h_{(\mu\nu)}}",
        r"\gamma^\mu\gamma^\nu(F_{\mu\nu} + h_{\mu\nu})",
        r"h^\mu{}_\mu - i\sigma^{\mu\nu}F_{\mu\nu}",
        r"h^\mu{}_\mu",
    ],
    ["colour=N", "[T^a, T^b]", "if^{abc}T^c", "if^{bac}T^c"],
    [
        "colour=N",
        "T^a_{ij}T^a_{kl}",
        r"\frac12\delta_{il}\delta_{kj} - \frac{1}{2N}\delta_{ij}\delta_{kl}",
        r"\frac12\delta_{il}\delta_{kj} - \frac16\delta_{ij}\delta_{kl}",
    ],
    ["colour=N", "d^{abc}d^{abc}", "(N^2 - 1)(N^2 - 4)/N", "0"],
    ["", r"C\gamma^\mu C^{-1}", r"-(\gamma^\mu)^T", r"\gamma^{\mu T}"],
    [
        "",
        r"(y\bar\psi\gamma^\mu P_L\chi)^\dagger",
        r"y^*\bar\chi\gamma^\mu P_L\psi",
        r"y\bar\chi\gamma^\mu P_L\psi",
    ],
    ["", r"\overline{\psi^c}\chi^c", r"\bar\chi\psi", r"-\bar\chi\psi"],
    ["", r"(\gamma^\mu P_L)_{ab}(\gamma_\mu P_R)_{cd}", "2(P_R)_{ad}(P_L)_{cb}", "2(P_L)_{ad}(P_R)_{cb}"],
    ["masses={p=m}", r"\bar v^r(p)v^s(p)", r"-2m\delta^{rs}", "-2m"],
    ["masses={p=m}", r"\sum_sv^s(p)\bar v^s(p)", r"\slashed p - m", r"\slashed p + m"],
    [
        "masses={k=M}, dimension=D",
        r"\sum\epsilon^\mu(k)\epsilon^{*\nu}(k)",
        r"k^\mu k^\nu/M^2 - \eta^{\mu\nu}",
        r"-\eta^{\mu\nu}",
    ],
    [
        "masses={k=0}, gauge={k=n}",
        r"\sum|n\cdot\epsilon(k)|^2 + \sum\epsilon(k)\cdot\epsilon^*(k)",
        "-2",
        "-4",
    ],
    ["masses={p=m, k=M}, dimension=D", r"\sum|\bar u(k)v(p)|^2", r"4p\cdot k - 4mM", r"4p\cdot k + 4mM"],
];

#[test]
fn the_oracle_tells_right_from_wrong() {
    for [options, expression, right, wrong] in FACTS {
        let oracle = Oracle::for_options(options);
        oracle.assert_equal(expression, right);
        assert!(!oracle.equal(expression, wrong), "{expression} passes for {wrong}");
    }
    assert!(Oracle::default().terms_are_independent(r"\sigma^{\mu\nu} + \eta^{\mu\nu}"));
    assert!(
        !Oracle::default().terms_are_independent(r"\sigma^{\mu\nu} + \eta^{\mu\nu} + \gamma^\mu\gamma^\nu")
    );
}
