//! A faster route for traces and for products with many contracted pairs.
//!
//! The factors are multiplied out into words of γ-matrices. Contracted pairs and repeated
//! vectors leave a word before any ε arises. What remains goes to the trace formula or to
//! the core.

use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::SmallVec;

use super::clifford::Clifford;
use super::pseudo_matrix::multiply;
use super::trace_formula;
use crate::algebra::term::poly::Collector;
use crate::algebra::term::slot::Links;
use crate::algebra::{
    Atom, Basis, Budget, DIMENSION, Factor, HeadKind, Monomial, Number, Overflow, Poly, Scheme, Slot,
    SlotSet, Space, Term, sort_with_sign,
};

/// Beyond this many words the core, which collects after every factor, is the better route.
const MOST_WORDS: usize = 1 << 18;
/// With fewer contracted pairs the core's column stays short.
const FEWEST_PAIRS: usize = 4;

type Letters = SmallVec<[Slot; 24]>;

/// γ⁵, if present, stands in front of the letters.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Word {
    /// First, so that the map of pending words yields the longest last.
    length: usize,
    gamma5: bool,
    letters: Letters,
}

impl Word {
    fn new(gamma5: bool, letters: Letters) -> Self {
        Self { length: letters.len(), gamma5, letters }
    }

    fn factors(&self, clifford: Clifford) -> Result<Vec<Poly>, Overflow> {
        let letters = self.letters.iter().map(|&slot| clifford.gamma(&[slot], Space::Whole));
        self.gamma5.then(|| Ok(clifford.gamma5())).into_iter().chain(letters).collect()
    }

    /// Names the contracted pairs in the order of their first letters, so that words merge.
    fn with_dummies_in_order(mut self) -> Self {
        let (written, mut count) = (self.letters.clone(), 0);
        for (at, slot) in written.iter().enumerate().filter(|(_, slot)| slot.contracts()) {
            if let Some(gap) = written[at + 1..].iter().position(|other| other == slot) {
                [self.letters[at], self.letters[at + 1 + gap]] = [Links::Word.at(count); 2];
                count += 1;
            }
        }
        self
    }

    /// The least word with the same trace under rotation and reversal, and the sign between them.
    fn least_in_trace(self) -> (Self, i32) {
        let mut best = (self.letters.clone(), 1);
        let smallest = self.letters.iter().min();
        for letters in [self.letters.clone(), self.letters.iter().rev().copied().collect()] {
            for start in (0..self.length).filter(|&start| Some(&letters[start]) == smallest) {
                let mut rotated = letters.clone();
                rotated.rotate_left(start);
                if rotated < best.0 {
                    best = (rotated, if self.gamma5 && start % 2 == 1 { -1 } else { 1 });
                }
            }
        }
        (Self::new(self.gamma5, best.0), best.1)
    }

    /// The closest two positions that hold the same slot, among slots that are `wanted`.
    fn closest_pair(&self, wanted: impl Fn(Slot, usize) -> bool) -> Option<(usize, usize)> {
        let pair_ending_at = |end: usize| {
            let start = self.letters[..end].iter().rposition(|&slot| slot == self.letters[end])?;
            wanted(self.letters[end], end - start - 1).then_some((start, end))
        };
        (1..self.length).filter_map(pair_ending_at).min_by_key(|(start, end)| end - start)
    }
}

/// A factor as a sum of words, or `None` if a matrix index is tied to an ε or a bilinear.
fn spell(factor: &Poly, clifford: Clifford) -> Option<Vec<(Word, Term)>> {
    let mut words = Vec::new();
    for Term { coefficient, monomial } in &factor.terms {
        let (basis, ports) = (monomial.matrix(), monomial.wedge(0));
        let open =
            (0..basis.rank()).map(|position| Slot::open(0, position)).chain(ports.clone().map(Slot::port));
        let letter = |slot| monomial.tie(slot).filter(|(_, space)| *space == clifford.space(Space::Whole));
        let letters: Letters = open.map(|slot| Some(letter(slot)?.0)).collect::<Option<_>>()?;
        let is_letter = |factor: Factor| match factor.atom.as_head() {
            Some(head) => head.kind() == HeadKind::Wedge(0),
            None => factor.atom.slots().is_some_and(|[_, last]| last.is_open()),
        };
        let (mut rest, _) = monomial.split(is_letter);
        rest.matrices = rest.matrices.with(0, Basis::One);
        // Words keep their coefficients apart, so those must not contract with anything.
        let is_foreign =
            ports.len() > 2 || (basis == Basis::Pseudo && clifford == Clifford::Symbolic(Scheme::Bmhv));
        if is_foreign || !rest.is_scalar() || letters.iter().any(|slot| slot.is_open() || slot.is_component())
        {
            return None;
        }
        let term = |factor: Number| Term { coefficient: coefficient * &factor, monomial: rest.clone() };
        let gamma5 = matches!(basis, Basis::Axial | Basis::Pseudo);
        if letters.len() == 2 {
            // σ^{ab} = iγ^{ab} = (i/2)(γ^aγ^b − γ^bγ^a)
            let half = if basis == Basis::Tensor { Number::new(0, 1, 2) } else { Number::new(1, 0, 2) };
            words.push((Word::new(gamma5, letters.iter().rev().copied().collect()), term(-&half)));
            words.push((Word::new(gamma5, letters), term(half)));
        } else {
            words.push((Word::new(gamma5, letters), term(Number::ONE)));
        }
    }
    Some(words)
}

/// How many distinct vectors and free indices, and how many contracted pairs, the factors hold.
fn census(factors: &[Poly]) -> (usize, usize) {
    let (mut once, mut twice) = (SlotSet::default(), SlotSet::default());
    let (mut distinct, mut pairs) = (0, 0);
    for factor in factors {
        let mut own = SlotSet::default();
        for slot in
            factor.monomials().flat_map(Monomial::slots).filter(|&slot| !slot.is_open() && own.insert(slot))
        {
            if once.insert(slot) {
                distinct += 1;
            } else if slot.contracts() && twice.insert(slot) {
                pairs += 1;
            }
        }
    }
    (distinct - pairs, pairs)
}

/// Words that wait to be shortened, each with the terms of its coefficient.
struct Pending<'a> {
    words: BTreeMap<Word, Vec<Term>>,
    in_trace: bool,
    clifford: Clifford,
    budget: &'a Budget,
}

impl<'a> Pending<'a> {
    fn expand(
        factors: &[Poly],
        in_trace: bool,
        clifford: Clifford,
        budget: &'a Budget,
    ) -> Result<Option<Self>, Overflow> {
        let Some(spelled) = factors.iter().map(|factor| spell(factor, clifford)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let count = spelled.iter().fold(1_usize, |count, words| count.saturating_mul(words.len()));
        if count > MOST_WORDS
            || count.saturating_mul(factors.len()) > 32 * MOST_WORDS
            || (clifford != Clifford::Four && factors.len() > Links::EACH)
        {
            return Ok(None);
        }
        let mut pending = Self { words: BTreeMap::new(), in_trace, clifford, budget };
        for mut choice in 0..count {
            let (mut gamma5, mut letters) = (false, Letters::new());
            let mut product = Term { coefficient: Number::ONE, monomial: Monomial::default() };
            for words in &spelled {
                let (word, term) = &words[choice % words.len()];
                choice /= words.len();
                let sign = if word.gamma5 && letters.len() % 2 == 1 { -1 } else { 1 };
                product.coefficient = &product.coefficient.times(sign) * &term.coefficient;
                budget.spend_on(&product.coefficient)?;
                term.monomial.factors.iter().try_for_each(|&factor| product.monomial.include(factor))?;
                gamma5 ^= word.gamma5;
                letters.extend_from_slice(&word.letters);
            }
            pending.push(Word::new(gamma5, letters), 1, &[product])?;
        }
        Ok(Some(pending))
    }

    fn push(&mut self, word: Word, weight: i32, coefficient: &[Term]) -> Result<(), Overflow> {
        if self.in_trace && word.length % 2 == 1 {
            return Ok(());
        }
        self.budget.spend(2 * coefficient.len() + word.length + word.length * word.length / 64)?;
        let (word, sign) = if self.in_trace { word.least_in_trace() } else { (word, 1) };
        let word = if self.clifford == Clifford::Four { word } else { word.with_dummies_in_order() };
        let weighted = |term: &Term| Term {
            coefficient: term.coefficient.times(weight * sign),
            monomial: term.monomial.clone(),
        };
        self.words.entry(word).or_default().extend(coefficient.iter().map(weighted));
        Ok(())
    }

    /// Shortens every word as far as the identities go.
    fn reduce(mut self) -> Result<Vec<(Word, Poly)>, Overflow> {
        let mut finished = Vec::new();
        while let Some((word, terms)) = self.words.pop_last() {
            let mut collector = Collector::new(self.budget);
            terms.into_iter().try_for_each(|term| collector.add(term.coefficient, term.monomial))?;
            let coefficient = collector.finish();
            if !coefficient.is_zero() && !self.shorten(&word, &coefficient)? {
                finished.push((word, coefficient));
            }
        }
        Ok(finished)
    }

    /// Applies one identity, the ones that give a single word first. `false` if none applies.
    fn shorten(&mut self, word: &Word, coefficient: &Poly) -> Result<bool, Overflow> {
        let in_four = self.clifford == Clifford::Four;
        let simple =
            |slot: Slot, between: usize| between == 0 || (in_four && slot.contracts() && between % 2 == 1);
        let anticommutes = self.in_trace && (distinct_letters(word) > DIMENSION || !in_four);
        let pair = word
            .closest_pair(simple)
            .or_else(|| word.closest_pair(|slot, _| slot.contracts()))
            .or_else(|| word.closest_pair(|_, _| anticommutes));
        let Some((start, end)) = pair else { return Ok(false) };
        let (slot, inside) = (word.letters[start], &word.letters[start + 1..end]);
        let with_inside = |pieces: &[&[Slot]]| {
            let mut letters = Letters::from_slice(&word.letters[..start]);
            pieces.iter().for_each(|piece| letters.extend_from_slice(piece));
            letters.extend_from_slice(&word.letters[end + 1..]);
            Word::new(word.gamma5, letters)
        };
        let reversed = |letters: &[Slot]| letters.iter().rev().copied().collect::<Letters>();
        if !slot.contracts() {
            // p̸a̸b̸…p̸ = 2(p·a) b̸…p̸ − 2(p·b) a̸…p̸ + … ± p² a̸b̸…
            let passed = &word.letters[start + 1..=end];
            for skipped in 0..passed.len() {
                let (other, weight) = inside.get(skipped).map_or((slot, 1), |&other| (other, 2));
                let scaled = multiply(
                    &Poly::metric_in(self.clifford.space(Space::Whole), slot, other),
                    coefficient,
                    self.budget,
                )?;
                let sign = if skipped % 2 == 0 { 1 } else { -1 };
                self.push(
                    with_inside(&[&passed[..skipped], &passed[skipped + 1..]]),
                    sign * weight,
                    &scaled.terms,
                )?;
            }
            return Ok(true);
        }
        if !in_four {
            return self
                .contract_in_any_dimension(with_inside(&[inside]), start..end - 1, coefficient)
                .map(|()| true);
        }
        match inside.split_last() {
            None => self.push(with_inside(&[]), DIMENSION as i32, &coefficient.terms)?,
            // Chisholm: γ^μ S γ_μ = −2 S reversed, for an odd word S.
            Some(_) if inside.len() % 2 == 1 => {
                self.push(with_inside(&[&reversed(inside)]), -2, &coefficient.terms)?
            }
            // γ^μ S a̸ γ_μ = 2 a̸ S + 2 (S reversed) a̸
            Some((&last, odd)) => {
                self.push(with_inside(&[&[last], odd]), 2, &coefficient.terms)?;
                self.push(with_inside(&[&reversed(odd), &[last]]), 2, &coefficient.terms)?;
            }
        }
        Ok(true)
    }

    /// γ^μ S γ_μ = (−1)ⁿ [(D − 2n) S + 4 Σ ± (aᵢ·aⱼ) S without aᵢ and aⱼ], for the n letters of S at
    /// `inside`. It follows from γ^μΓ⁽ᵏ⁾γ_μ = (−1)ᵏ(D − 2k)Γ⁽ᵏ⁾, and keeps the letters in their order.
    fn contract_in_any_dimension(
        &mut self,
        word: Word,
        inside: Range<usize>,
        coefficient: &Poly,
    ) -> Result<(), Overflow> {
        let parity = |count: usize| if count.is_multiple_of(2) { 1 } else { -1 };
        let times = |atom: Atom| {
            let mut terms = coefficient.terms.clone();
            terms.iter_mut().try_for_each(|term| term.monomial.include(atom.into())).map(|()| terms)
        };
        for (first, second) in
            inside.clone().flat_map(|second| (inside.start..second).map(move |first| (first, second)))
        {
            let mut letters = word.letters.clone();
            let (b, a) = (letters.remove(second), letters.remove(first));
            let weight = 4 * parity(inside.len() + second - first - 1);
            // The closest pair was chosen, so a and b are no pair. A dummy takes its partner's name.
            let twin = |own: Slot, other| {
                letters.iter().position(|&slot| slot == own && own.contracts()).map(|at| (at, other))
            };
            if let Some((at, name)) = twin(a, b).or(twin(b, a)) {
                letters[at] = name;
                self.push(Word::new(word.gamma5, letters), weight, &coefficient.terms)?;
            } else {
                self.push(
                    Word::new(word.gamma5, letters),
                    weight,
                    &times(Atom::metric_in(Space::Whole, a, b))?,
                )?;
            }
        }
        if !inside.is_empty() {
            self.push(word.clone(), -2 * inside.len() as i32 * parity(inside.len()), &coefficient.terms)?;
        }
        self.push(word, parity(inside.len()), &times(Atom::DIMENSION)?)
    }
}

fn letter_set(word: &Word) -> Letters {
    let mut letters = word.letters.clone();
    letters.sort_unstable();
    letters.dedup();
    letters
}

fn distinct_letters(word: &Word) -> usize {
    letter_set(word).len()
}

/// The product of matrix factors, or `None` where the core is the better route.
pub(in crate::algebra) fn product(
    factors: &[Poly],
    clifford: Clifford,
    budget: &Budget,
) -> Result<Option<Poly>, Overflow> {
    if factors.len() < 2 * FEWEST_PAIRS || census(factors).1 < FEWEST_PAIRS {
        return Ok(None);
    }
    let Some(pending) = Pending::expand(factors, false, clifford, budget)? else { return Ok(None) };
    let mut sum = Collector::new(budget);
    for (word, coefficient) in pending.reduce()? {
        sum.add_all(multiply(
            &coefficient,
            &clifford.multiply_all(word.factors(clifford)?, budget)?,
            budget,
        )?)?;
    }
    Ok(Some(sum.finish()))
}

/// The trace of matrix factors, or `None` where the core is the better route.
pub(in crate::algebra) fn trace(
    factors: &[Poly],
    clifford: Clifford,
    budget: &Budget,
) -> Result<Option<Poly>, Overflow> {
    let (distinct, pairs) = census(factors);
    let in_four = clifford == Clifford::Four;
    if in_four && distinct <= DIMENSION && pairs < FEWEST_PAIRS {
        return Ok(None);
    }
    let Some(pending) = Pending::expand(factors, true, clifford, budget)? else { return Ok(None) };
    let words = pending.reduce()?;
    let space = clifford.space(Space::Whole);
    let formula = |word: &Word| match clifford {
        Clifford::Four => trace_formula::formula(word.length, word.gamma5, budget),
        Clifford::Symbolic(_) => trace_formula::all_pairings(word.length, budget),
    };
    let has_formula = |word: &Word| distinct_letters(word) == word.length && (in_four || !word.gamma5);
    if words.iter().all(|(word, _)| has_formula(word)) && !like_terms_possible(&words) {
        let mut terms = Vec::new();
        for (word, coefficient) in &words {
            let formula = formula(word)?;
            let added = formula.len() * coefficient.terms.len();
            budget.allow_terms(terms.len() + added)?;
            budget.spend(added)?;
            terms.reserve(added);
            for scalar in &coefficient.terms {
                fill_formula(formula, space, word, scalar, |term| {
                    terms.push(term);
                    Ok(())
                })?;
            }
        }
        // Each word has its own vectors, and the trace of distinct matrices is not zero.
        return Ok(Some(Poly { terms, has_no_hidden_zero: true }));
    }
    let mut sum = Collector::new(budget);
    let one = Term { coefficient: Number::ONE, monomial: Monomial::default() };
    for (word, coefficient) in &words {
        if !has_formula(word) {
            sum.add_all(multiply(
                coefficient,
                &clifford.trace_all(&word.factors(clifford)?, budget)?,
                budget,
            )?)?;
            continue;
        }
        fill_formula(formula(word)?, space, word, &one, |term| {
            coefficient.terms.iter().try_for_each(|tensor| {
                // A coefficient shares no index with its word.
                let mut monomial = term.monomial.clone();
                tensor.monomial.factors.iter().try_for_each(|&factor| monomial.include(factor))?;
                sum.add(&term.coefficient * &tensor.coefficient, monomial)
            })
        })?;
    }
    Ok(Some(sum.finish()))
}

/// Words of different letters with coefficients made of symbols cannot yield like terms,
/// and then the terms need no hashing.
fn like_terms_possible(words: &[(Word, Poly)]) -> bool {
    let mut sets: Vec<_> = words.iter().map(|(word, _)| (word.gamma5, letter_set(word))).collect();
    let irregular = words.iter().zip(&sets).any(|((word, coefficient), (_, set))| {
        set.len() < word.length
            || coefficient
                .monomials()
                .any(|monomial| monomial.slots().next().is_some() || !monomial.denominators().is_empty())
    });
    sets.sort_unstable();
    irregular || sets.windows(2).any(|pair| pair[0] == pair[1])
}

/// Puts a word's distinct letters into its trace formula, times a product of symbols.
fn fill_formula(
    formula: &trace_formula::Formula,
    space: Space,
    word: &Word,
    symbols: &Term,
    mut emit: impl FnMut(Term) -> Result<(), Overflow>,
) -> Result<(), Overflow> {
    let scale = &if word.gamma5 { Number::new(0, 4, 1) } else { Number::integer(4) } * &symbols.coefficient;
    let letters = word.letters.as_slice();
    let rising = letters.is_sorted();
    for &(pairs, mut weight) in formula {
        let mut monomial = Monomial::default();
        let mut unpaired = pairs.unpack(letters.len(), |a, b| {
            monomial.factors.push(Factor::from(Atom::metric_in(space, letters[a], letters[b])))
        });
        if !rising {
            monomial.factors.sort_unstable_by_key(|factor| factor.atom);
        }
        // Symbols sort after all metrics.
        symbols.monomial.factors.iter().for_each(|&factor| monomial.factors.push(factor));
        if word.gamma5 {
            let mut slots = [(); 4].map(|()| {
                let position = unpaired.trailing_zeros() as usize;
                unpaired &= unpaired - 1;
                letters[position]
            });
            weight *= sort_with_sign(&mut slots);
            monomial.epsilon = Some(slots);
        }
        emit(Term { coefficient: scale.times(weight), monomial })?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::algebra::{Kinematics, Relations};

    /// A row of slashes, massive numerators, γ⁵, σ and γ, with contracted pairs among them.
    fn rows() -> impl Strategy<Value = Vec<Poly>> {
        let vector = |number: usize| Slot::vector(number).unwrap();
        let loose = (0..6_usize, 0..6_usize, 0..8_u8).prop_map(move |(p, q, shape)| match shape {
            0 => Poly::matrix(Basis::Pseudo, &[]),
            1 => Poly::matrix(Basis::Tensor, &[vector(p), vector(6)]),
            2 => Poly::matrix(Basis::Axial, &[vector(p)]),
            3 => {
                let parts = [Poly::matrix(Basis::Vector, &[vector(p)]), Poly::atom(Atom::symbol(q).unwrap())];
                Poly::sum(parts, &Budget::default()).unwrap()
            }
            _ => Poly::matrix(Basis::Vector, &[vector(p)]),
        });
        (prop::collection::vec(loose, 0..7), 0..6_usize, 0..3_usize).prop_flat_map(
            |(mut row, pairs, free)| {
                let gamma = |number: usize| Poly::matrix(Basis::Vector, &[Slot::index(number).unwrap()]);
                row.extend((0..pairs + free).chain(0..pairs).map(gamma));
                Just(row).prop_shuffle()
            },
        )
    }

    fn same(a: Poly, b: Poly) -> bool {
        let (budget, kinematics) = (Budget::default(), Kinematics::default());
        let difference = Poly::sum([a, b.negated()], &budget).unwrap();
        Relations::new(&Default::default(), &kinematics, &budget).drop_zeros(difference).unwrap().is_zero()
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

        #[test]
        fn words_agree_with_the_core(row in rows()) {
            let budget = Budget::default();
            if let Some(traced) = trace(&row, Clifford::Four, &budget).unwrap() {
                prop_assert!(same(traced, Clifford::Four.trace_all(&row, &budget).unwrap()));
            }
            if let Some(column) = product(&row, Clifford::Four, &budget).unwrap() {
                prop_assert!(same(column, Clifford::Four.multiply_all(row, &budget).unwrap()));
            }
        }
    }

    #[test]
    fn the_trace_formula_agrees_with_the_core() {
        let budget = Budget::default();
        for length in [6, 8, 10, 12] {
            for gamma5 in [false, true] {
                let letters = (0..length).map(|at| Slot::index(at * 7 % 13).unwrap());
                let row = Word::new(gamma5, letters.collect()).factors(Clifford::Four).unwrap();
                let traced =
                    trace(&row, Clifford::Four, &budget).unwrap().expect("distinct indices take this route");
                assert!(same(traced, Clifford::Four.trace_all(&row, &budget).unwrap()), "{length}, {gamma5}");
            }
        }
    }
}
