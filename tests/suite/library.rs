//! The public interface, which every later release keeps.

use dirac_tex::{CanonicalExpr, Coefficient, Error, GammaPolynomial, Index, Options, reduce_gamma};

fn parsed(latex: &str) -> GammaPolynomial {
    latex.parse().unwrap()
}

#[test]
fn constructors_and_operators_build_what_the_parser_reads() {
    let [mu, nu, rho, tau] = [r"\mu", r"\nu", r"\rho", r"\tau"].map(Index::upper);
    let gamma = |index: &Index| GammaPolynomial::gamma(index.clone());
    let i = || GammaPolynomial::from(Coefficient::i());
    let zeros = [
        gamma(&mu) * gamma(&nu) - GammaPolynomial::metric(mu.clone(), nu.clone())
            + i() * GammaPolynomial::sigma(mu.clone(), nu.clone()),
        (gamma(&mu) * gamma(&nu) * gamma(&rho) * gamma(&tau) * GammaPolynomial::gamma5()).trace()
            - i() * 4.into() * GammaPolynomial::epsilon([mu.clone(), nu, rho, tau]),
        -parsed("a - b % a comment") * parsed("2") + parsed("2a") - parsed("b + b"),
        parsed("a") + parsed(r"b + \text{h.c.}") - parsed("a + b + b^*"),
        gamma(&mu) * GammaPolynomial::gamma(Index::lower(r"\mu")) + (-4).into(),
    ];
    zeros.iter().for_each(|zero| assert!(reduce_gamma(zero).unwrap().is_zero(), "{zero}"));
}

#[test]
fn a_long_sum_does_not_nest() {
    let sum = (1..=2000).map(GammaPolynomial::from).reduce(|sum, next| sum + next).unwrap();
    assert_eq!(reduce_gamma(&sum).unwrap().to_string(), "2001000");
}

#[test]
fn coefficients_are_looked_up_by_term() {
    let reduced = reduce_gamma(&parsed(r"\gamma^\mu\slashed p\gamma_\mu + 3m\gamma^5")).unwrap();
    assert_eq!(reduced.coefficient_of(&parsed(r"2p_\nu\gamma^\nu")).unwrap(), Coefficient::from(-1));
    assert_eq!(reduced.coefficient_of(&parsed(r"\gamma^5 m")).unwrap(), Coefficient::from(3));
    assert!(reduced.coefficient_of(&parsed(r"\slashed q")).unwrap().is_zero());
    assert!(reduced.coefficient_of(&parsed("1 + m")).is_err());
    assert!(reduce_gamma(&parsed(r"\bar\psi_a\psi_b")).unwrap().sum_over_labels().is_err());
}

#[test]
fn faults_are_values() {
    assert_eq!("(a".parse::<GammaPolynomial>().unwrap_err().faults()[0].position(), Some((1, 1)));
    assert!(reduce_gamma(&GammaPolynomial::gamma(Index::upper("}"))).is_err());
    assert_eq!(Coefficient::ratio(1, 0), None);
}

#[test]
fn the_types_can_cross_threads() {
    fn shared<T: Send + Sync + Clone + std::fmt::Debug + 'static>(value: T) -> T {
        std::thread::spawn(move || value).join().unwrap()
    }
    let reduced: CanonicalExpr = shared(reduce_gamma(&shared(parsed("1 + 1"))).unwrap());
    let error: Error = shared(shared(Options::new()).with("", "").unwrap_err());
    assert_eq!((reduced.term_count(), error.faults().len()), (1, 1));
}

#[test]
fn options_reach_dimensions_colour_and_spin_sums() -> Result<(), Error> {
    for (key, value, expression, result) in [
        ("dimension", "D", r"\gamma^\mu\gamma_\mu", "D"),
        ("colour", "3", "f^{abc}f^{abc}", "24"),
        ("masses", "p=m", r"\sum_s\bar u^s(p)u^s(p)", "4m"),
        ("tensors", r"F_{[\mu\nu]}", r"F_{\mu\nu}\{\gamma^\mu,\gamma^\nu\}", "0"),
    ] {
        let reduced = dirac_tex::reduce_gamma_with(&parsed(expression), &Options::new().with(key, value)?)?;
        assert_eq!(reduced.to_string(), result);
    }
    Ok(())
}
