//! Polynomials in scalars: division, gcd and factorisation.
