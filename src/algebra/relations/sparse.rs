//! Finds a short way to write a vector, given the linear relations among its terms.

use crate::algebra::Number;

/// A vector written in a basis of terms, and every other term in that basis.
#[derive(Clone)]
pub struct Tableau {
    /// The term and its coefficient, for each member of the basis.
    pub basis: Vec<(usize, Number)>,
    /// Each term outside the basis, with its weight on each member.
    pub others: Vec<(usize, Vec<Number>)>,
}

impl Tableau {
    /// In a tableau with no more entries than this, a step that gains nothing is tried too.
    const SMALL: usize = 200;

    /// Lowers the number of non-zero coefficients. The shortest form is NP-hard to find; this
    /// is a greedy descent that can cross one level step.
    pub fn shorten(&mut self) {
        self.descend();
        let is_small = self.basis.len() * self.others.len() <= Self::SMALL;
        for other in (0..self.others.len()).filter(|_| is_small) {
            let Some((_, member)) = self.best_exchange_for(other, 0) else { continue };
            let mut trial = self.clone();
            trial.exchange(other, member);
            trial.descend();
            if trial.length() < self.length() {
                *self = trial;
            }
        }
    }

    fn length(&self) -> usize {
        self.basis.iter().filter(|(_, coefficient)| !coefficient.is_zero()).count()
    }

    fn descend(&mut self) {
        let best = |tableau: &Self| {
            (0..tableau.others.len())
                .rev()
                .filter_map(|other| Some((tableau.best_exchange_for(other, 1)?, other)))
                .max_by_key(|((gain, _), _)| *gain)
        };
        while let Some(((_, member), other)) = best(self) {
            self.exchange(other, member);
        }
    }

    /// The most terms, and at least `least`, that bringing in `other` can save, and the member
    /// that leaves. It cancels all the members whose coefficients are in one proportion to its
    /// weights, and revives those that were zero.
    fn best_exchange_for(&self, other: usize, least: usize) -> Option<(usize, usize)> {
        let weights = &self.others[other].1;
        let touched = (0..weights.len()).filter(|&member| !weights[member].is_zero());
        let (revived, live): (Vec<usize>, Vec<usize>) =
            touched.partition(|&member| self.basis[member].1.is_zero());
        let cost = revived.len() + 1;
        let gain = |first: usize| {
            let member = live[first];
            let alike = |&&peer: &&usize| {
                &self.basis[member].1 * &weights[peer] == &self.basis[peer].1 * &weights[member]
            };
            Some((live[first..].iter().filter(alike).count().checked_sub(cost)?, member))
        };
        (0..(live.len() + 1).saturating_sub(cost + least))
            .filter_map(gain)
            .filter(|&(gain, _)| gain >= least)
            .max_by_key(|&(gain, _)| gain)
    }

    fn exchange(&mut self, other: usize, member: usize) {
        // The leaving member in the new basis.
        let mut leaving = self.others[other].1.clone();
        let inverse = leaving[member].inverse().expect("an exchange has a non-zero weight");
        leaving.iter_mut().for_each(|weight| *weight = -&(&*weight * &inverse));
        leaving[member] = inverse;
        let rewrite = |weights: &mut Vec<&mut Number>| {
            let amount = std::mem::replace(&mut *weights[member], Number::ZERO);
            weights
                .iter_mut()
                .zip(&leaving)
                .for_each(|(weight, share)| **weight = &**weight + &(&amount * share));
        };
        rewrite(&mut self.basis.iter_mut().map(|(_, coefficient)| coefficient).collect());
        self.others.iter_mut().for_each(|(_, weights)| rewrite(&mut weights.iter_mut().collect()));
        std::mem::swap(&mut self.basis[member].0, &mut self.others[other].0);
        self.others[other].1 = leaving;
    }
}
