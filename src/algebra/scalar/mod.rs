//! Polynomials in scalars: division, gcd and factorisation.

mod modular;

pub(super) use modular::{Field, Points};

/// Every run tries the same cases. `DIRAC_TEX_ROUNDS=10` tries ten times as many, from another seed.
#[cfg(test)]
pub(super) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rounds: u32 = std::env::var("DIRAC_TEX_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    proptest::test_runner::Config {
        cases: cases * rounds,
        rng_seed: proptest::test_runner::RngSeed::Fixed(rounds.into()),
        failure_persistence: None,
        ..Default::default()
    }
}
