//! The bound on the work of one call.

use std::cell::Cell;

use crate::algebra::Number;

/// The steps ran out.
#[derive(Debug)]
pub struct Exhausted;

pub type Bounded<T> = Result<T, Exhausted>;

/// A step takes about as long as a product modulo a prime. Work is paid for before it is done.
pub struct Steps(Cell<usize>);

impl Steps {
    /// For making and filing one term, or one short polynomial.
    pub const TERM: usize = 24;

    pub fn new(steps: usize) -> Self {
        Self(Cell::new(steps))
    }

    pub fn left(&self) -> usize {
        self.0.get()
    }

    pub fn spend(&self, steps: usize) -> Bounded<()> {
        let left = self.0.get().checked_sub(steps);
        self.0.set(left.unwrap_or(0));
        left.map(drop).ok_or(Exhausted)
    }

    /// Pays for arithmetic on `number`. A big one may need a gcd, which takes a pass per bit.
    pub fn spend_on(&self, number: &Number) -> Bounded<()> {
        match number.big_bits() as usize {
            0 => self.spend(Self::TERM),
            bits => self.spend(10 * Self::TERM + bits.saturating_mul(2 + bits / 64)),
        }
    }
}
