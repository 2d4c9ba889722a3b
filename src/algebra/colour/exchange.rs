//! The search for a basis in which given vectors have few terms, by exchanging one basis vector
//! at a time. Only single terms serve as pivots, so nothing but N is ever divided by.

use std::cell::Cell;

use super::laurent::Laurent;

/// The non-zero coordinates of a vector, in rising order of their axes.
pub type Vector = Vec<(usize, Laurent)>;

/// A vector with a weight: for a candidate the cost of a term, for a target how often it occurs.
pub type Weighted = (Vector, u64);

/// The weight of an axis that no candidate has taken, and that cannot be printed.
const UNTAKEN: u64 = 1 << 24;
/// Bounds the products of two coefficients in one search.
const STEPS: usize = 200_000;
/// How many bases a search starts from, besides the first.
const RESTARTS: usize = 6;

/// A candidate takes an axis. A vector's coordinate there is cleared, and that much of `image`,
/// the old basis vector in the new basis, is added.
#[derive(Clone)]
pub struct Exchange {
    pub candidate: usize,
    pub axis: usize,
    pub image: Vector,
}

#[derive(Clone)]
struct Tableau<'a> {
    candidates: Vec<Weighted>,
    targets: Vec<Weighted>,
    weights: Vec<u64>,
    history: Vec<Exchange>,
    steps_left: &'a Cell<usize>,
}

/// The exchanges that lead to the cheapest basis found. The search starts from the first
/// candidates, and again from those of `plain` in several orders.
pub fn search(
    axes: usize,
    candidates: Vec<Weighted>,
    plain: &[usize],
    targets: Vec<Weighted>,
) -> Vec<Exchange> {
    let steps_left = Cell::new(STEPS);
    let all = 0..candidates.len();
    let start = Tableau {
        candidates,
        targets,
        weights: vec![UNTAKEN; axes],
        history: Vec::new(),
        steps_left: &steps_left,
    };
    let descend_from = |first: &[usize]| {
        let mut tableau = start.clone();
        first.iter().copied().chain(all.clone()).for_each(|candidate| tableau.adopt(candidate));
        while let Some(exchange) = tableau.best_exchange() {
            tableau.apply(exchange);
        }
        (tableau.cost(), tableau.history)
    };
    let mut best = descend_from(&[]);
    for offset in (0..plain.len()).step_by(plain.len().div_ceil(RESTARTS).max(1)) {
        if steps_left.get() > 0 {
            let found = descend_from(&[&plain[offset..], &plain[..offset]].concat());
            best = if found.0 < best.0 { found } else { best };
        }
    }
    best.1
}

fn coordinate(vector: &Vector, axis: usize) -> Option<usize> {
    vector.binary_search_by_key(&axis, |entry| entry.0).ok()
}

/// Adds `factor` times `added` to `sum`.
pub fn add_multiple(sum: &mut Vector, factor: &Laurent, added: &[(usize, Laurent)]) {
    for (axis, entry) in added {
        match sum.binary_search_by_key(axis, |entry| entry.0) {
            Ok(at) => sum[at].1.add_product(entry, factor),
            Err(at) => sum.insert(at, (*axis, entry.times(factor))),
        }
    }
    sum.retain(|(_, entry)| !entry.is_zero());
}

impl Exchange {
    /// Rewrites a vector in the new basis, and returns the steps taken.
    fn apply(&self, vector: &mut Vector) -> usize {
        let Some(at) = coordinate(vector, self.axis) else { return 0 };
        let (_, factor) = vector.remove(at);
        add_multiple(vector, &factor, &self.image);
        let size = factor.terms().iter().map(|(_, number)| 1 + number.big_bits() as usize).sum::<usize>();
        self.image.len() * size + vector.len() / 4
    }
}

impl Tableau<'_> {
    /// Whether steps were left.
    fn spend(&self, steps: usize) -> bool {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        self.steps_left.get() > 0
    }

    fn cost(&self) -> u64 {
        self.targets.iter().map(|(vector, count)| count * cost(vector, |axis| self.weights[axis])).sum()
    }

    fn exchange(&self, candidate: usize, axis: usize) -> Option<Exchange> {
        let vector = &self.candidates[candidate].0;
        let pivot = &vector[coordinate(vector, axis)?].1;
        if pivot.terms().len() > 1 || !self.spend(4 + vector.len()) {
            return None;
        }
        let inverse = pivot.inverse_of_lowest()?;
        let negative = inverse.negated();
        let entry = |(at, entry): &(usize, Laurent)| {
            (*at, if *at == axis { inverse.clone() } else { entry.times(&negative) })
        };
        Some(Exchange { candidate, axis, image: vector.iter().map(entry).collect() })
    }

    fn apply(&mut self, exchange: Exchange) {
        let vectors = self.candidates.iter_mut().chain(&mut self.targets);
        let steps: usize = vectors.map(|(vector, _)| exchange.apply(vector)).sum();
        self.spend(steps + self.candidates.len() / 8);
        self.weights[exchange.axis] = self.candidates[exchange.candidate].1;
        self.history.push(exchange);
    }

    /// Gives the candidate the last of its axes that none has taken.
    fn adopt(&mut self, candidate: usize) {
        let axes = self.candidates[candidate].0.iter().rev().map(|entry| entry.0);
        let mut untaken = axes.filter(|&axis| self.weights[axis] == UNTAKEN);
        if let Some(exchange) = untaken.find_map(|axis| self.exchange(candidate, axis)) {
            self.apply(exchange);
        }
    }

    /// The exchange that lowers the cost most, if one does.
    fn best_exchange(&self) -> Option<Exchange> {
        let (mut lowest, mut best) = (self.cost(), None);
        let mut used = vec![false; self.weights.len()];
        self.targets.iter().flat_map(|(vector, _)| vector).for_each(|(axis, _)| used[*axis] = true);
        for (candidate, (vector, weight)) in self.candidates.iter().enumerate() {
            let axes = vector.iter().map(|entry| entry.0).filter(|&axis| used[axis]);
            for exchange in axes.filter_map(|axis| self.exchange(candidate, axis)) {
                let weight = |axis| if axis == exchange.axis { *weight } else { self.weights[axis] };
                let cost_after = |(target, count): &Weighted| {
                    let mut target = target.clone();
                    self.spend(exchange.apply(&mut target) + target.len() / 2);
                    count * cost(&target, weight)
                };
                let cost: u64 = self.targets.iter().map(cost_after).sum();
                if cost < lowest {
                    (lowest, best) = (cost, Some(exchange));
                }
            }
        }
        best
    }
}

fn cost(vector: &Vector, weight: impl Fn(usize) -> u64) -> u64 {
    vector.iter().map(|(axis, entry)| weight(*axis) * entry.terms().len() as u64).sum()
}
