//! Polynomials in N and 1/N as polynomials in C_A = N and C_F = (N − 1/N)/2.
//!
//! The form is not unique, since C_A² − 2C_AC_F = 1. C_A^i C_F^j spans the powers of N from i − j
//! to i + j, so the lowest power that is left fixes i − j, and the search is over j.

use foldhash::HashMap;

use super::laurent::{Laurent, power_of};
use crate::algebra::{Atom, Budget, Number, Overflow, Poly, multiply};

/// Bounds the choices that one search tries.
const STEPS: usize = 2_000;
/// A form with more terms is not searched for a shorter one.
const SEARCHED_TERMS: usize = 12;
/// The highest power of C_F. Its expansion has as many terms, with as many bits each.
const HIGHEST_POWER: i32 = 256;

/// A coefficient, and the powers of C_A and C_F.
type Form = Vec<(Number, i32, i32)>;

/// Replaces `n` by `c_f` and `c_a`, in few terms and with no negative power.
pub fn to_casimirs(poly: Poly, n: Atom, c_f: Atom, c_a: Atom, budget: &Budget) -> Result<Poly, Overflow> {
    if poly.terms.iter().all(|term| term.monomial.power_of(n) == 0) {
        return Ok(poly);
    }
    let mut search = Search { powers_of_c_f: vec![Laurent::one()], steps_left: 0, budget };
    let (mut known, mut summands) = (HashMap::<Laurent, Poly>::default(), Vec::new());
    for (monomial, coefficient) in Laurent::coefficients(&poly, n) {
        let scale = coefficient.terms()[0].1.clone();
        let monic = coefficient.times(&Laurent::term(0, scale.inverse().unwrap_or(Number::ONE)));
        if !known.contains_key(&monic) {
            let term = |(number, i, j)| {
                multiply(&power_of(c_a, i, number)?, &power_of(c_f, j, Number::ONE)?, budget)
            };
            let terms: Result<Vec<Poly>, _> = search.shortest(&monic)?.into_iter().map(term).collect();
            known.insert(monic.clone(), Poly::sum(terms?, budget)?);
        }
        summands.push(multiply(&Poly::term(scale, monomial), &known[&monic], budget)?);
    }
    Poly::sum(summands, budget)
}

struct Search<'a> {
    powers_of_c_f: Vec<Laurent>,
    steps_left: usize,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Even and odd powers of N never mix. Of forms equally long, one in C_A alone is preferred,
    /// and then the homogeneous one, as in the colour factors of diagrams.
    fn shortest(&mut self, value: &Laurent) -> Result<Form, Overflow> {
        let mut form = Form::new();
        for parity in 0..2 {
            let mut part = Laurent::default();
            for (power, number) in value.terms().iter().filter(|(power, _)| power & 1 == parity) {
                part.add_shifted(&Laurent::one(), *power, number);
            }
            let degree = part.terms().iter().map(|(power, _)| power.abs()).max().unwrap_or(0);
            let mut best = Form::new();
            if part.terms().iter().all(|(power, _)| *power >= 0) {
                best.extend(part.terms().iter().map(|(power, number)| (number.clone(), *power, 0)));
            } else {
                let mut rest = part.clone();
                while let Some(&(lowest, _)) = rest.terms().first() {
                    best.push(self.remove_lowest(&mut rest, (degree - lowest) / 2)?);
                }
            }
            if best.len() <= SEARCHED_TERMS {
                self.steps_left = STEPS;
                self.improve(&part, degree, &mut Form::new(), &mut best)?;
            }
            form.append(&mut best);
        }
        Ok(form)
    }

    fn improve(
        &mut self,
        rest: &Laurent,
        degree: i32,
        taken: &mut Form,
        best: &mut Form,
    ) -> Result<(), Overflow> {
        let Some(&(lowest, _)) = rest.terms().first() else {
            best.clone_from(taken);
            return Ok(());
        };
        for j in ((-lowest).max(0)..=((degree - lowest) / 2).min(2 * SEARCHED_TERMS as i32)).rev() {
            if taken.len() + 1 >= best.len() || self.steps_left == 0 {
                break;
            }
            self.steps_left -= 1;
            let mut rest = rest.clone();
            taken.push(self.remove_lowest(&mut rest, j)?);
            self.improve(&rest, degree, taken, best)?;
            taken.pop();
        }
        Ok(())
    }

    /// Subtracts the multiple of C_A^i C_F^j that cancels the lowest power of a non-zero `rest`.
    fn remove_lowest(&mut self, rest: &mut Laurent, j: i32) -> Result<(Number, i32, i32), Overflow> {
        if j > HIGHEST_POWER {
            return Err(Overflow::Exponent);
        }
        let mut c_f = Laurent::term(1, Number::new(1, 0, 2));
        c_f.add_shifted(&Laurent::one(), -1, &Number::new(-1, 0, 2));
        while self.powers_of_c_f.len() <= j as usize {
            let next = self.powers_of_c_f[self.powers_of_c_f.len() - 1].times(&c_f);
            next.charge(self.budget)?;
            self.powers_of_c_f.push(next);
        }
        let (lowest, number) = rest.terms()[0].clone();
        let number = (0..j).fold(number, |number, _| number.times(-2));
        rest.add_shifted(&self.powers_of_c_f[j as usize], lowest + j, &-&number);
        rest.charge(self.budget)?;
        Ok((number, lowest + j, j))
    }
}
