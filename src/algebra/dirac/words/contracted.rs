//! Takes all contracted pairs out of one word in D dimensions, in machine integers.
//!
//! For the n letters of S, γ^μ S γ_μ = (−1)ⁿ [(D − 2n) S + 4 Σ ± (aᵢ·aⱼ) S without aᵢ and aⱼ]. That
//! follows from γ^μΓ⁽ᵏ⁾γ_μ = (−1)ᵏ(D − 2k)Γ⁽ᵏ⁾. Like words merge after every pair.

use smallvec::SmallVec;

use super::word::{Letters, Word};
use crate::algebra::dirac::trace_formula::{LONGEST, Pairs};
use crate::algebra::{Budget, Overflow};

/// A letter below this is the number of a vector or a free index, and any other is a dummy.
const FIRST_DUMMY: u8 = LONGEST as u8;

type Row = SmallVec<[u8; 32]>;
/// The coefficient of each power of D.
type Polynomial = SmallVec<[i64; 6]>;

pub struct Contracted {
    /// The letters that are not contracted, by their numbers.
    pub letters: Letters,
    /// The letters that are left in a word, the metrics between others, and the coefficient.
    pub terms: Vec<(Row, Pairs, Polynomial)>,
}

/// The words of one length, each with its coefficients. Both are in the order of arrival.
#[derive(Default)]
struct Level {
    words: Vec<(Row, Vec<(Pairs, Polynomial)>)>,
    word_numbers: foldhash::HashMap<Row, u32>,
    positions: foldhash::HashMap<(u32, Pairs), u32>,
}

impl Level {
    /// Adds `weight` times D^`power` times a metric, if any, times `terms` to a word.
    fn add(
        &mut self,
        word: Row,
        terms: &[(Pairs, Polynomial)],
        metric: Option<[u8; 2]>,
        weight: i64,
        power: usize,
    ) -> Option<()> {
        let number = *self.word_numbers.entry(word).or_insert_with_key(|word| {
            self.words.push((word.clone(), Vec::new()));
            self.words.len() as u32 - 1
        });
        let sums = &mut self.words[number as usize].1;
        for (pairs, polynomial) in terms {
            let pairs = metric.map_or(*pairs, |[a, b]| pairs.with(a, b));
            let at = *self.positions.entry((number, pairs)).or_insert_with(|| {
                sums.push((pairs, Polynomial::new()));
                sums.len() as u32 - 1
            });
            let sum = &mut sums[at as usize].1;
            if sum.len() < polynomial.len() + power {
                sum.resize(polynomial.len() + power, 0);
            }
            for (sum, coefficient) in sum[power..].iter_mut().zip(polynomial) {
                *sum = sum.checked_add(coefficient.checked_mul(weight)?)?;
            }
        }
        Some(())
    }
}

fn parity(count: usize) -> i64 {
    if count.is_multiple_of(2) { 1 } else { -1 }
}

/// A trace starts with its least letter, and dummies are named in the order that they come.
fn normal(mut row: Row, is_cyclic: bool) -> Row {
    if is_cyclic && let Some(least) = (0..row.len()).min_by_key(|&at| row[at]) {
        row.rotate_left(least);
        // It may also be read backwards.
        let mut others = row[1..].iter().filter(|&&letter| letter < FIRST_DUMMY);
        if others.next() > others.next_back() {
            row[1..].reverse();
        }
    }
    let mut names = Row::new();
    for letter in row.iter_mut().filter(|letter| **letter >= FIRST_DUMMY) {
        let at = names.iter().position(|known| known == letter).unwrap_or(names.len());
        names.extend((at == names.len()).then_some(*letter));
        *letter = FIRST_DUMMY + at as u8;
    }
    row
}

/// The word without its closest pair, and where the letters that stood between them are.
fn without_closest_pair(row: &Row, is_cyclic: bool) -> Option<(Row, std::ops::Range<usize>)> {
    let twins = (0..row.len()).filter(|&at| row[at] >= FIRST_DUMMY).flat_map(|start| {
        let reach = if is_cyclic { row.len() } else { row.len() - start };
        (1..reach).find(|gap| row[(start + gap) % row.len()] == row[start]).map(|gap| (gap, start))
    });
    let ((gap, mut start), mut row) = (twins.min()?, row.clone());
    if is_cyclic {
        row.rotate_left(std::mem::take(&mut start));
    }
    row.remove(start + gap);
    row.remove(start);
    Some((row, start..start + gap - 1))
}

/// With `to_the_end`, a trace also loses all its other letters, and Tr 1 is left. `None` if the
/// word has no contracted pair.
pub fn contracted(
    word: &Word,
    in_trace: bool,
    to_the_end: bool,
    budget: &Budget,
) -> Result<Option<Contracted>, Overflow> {
    let (mut letters, mut dummies) = (Letters::new(), Letters::new());
    let mut row = Row::new();
    for &slot in &word.letters {
        let is_dummy = slot.contracts() && word.letters.iter().filter(|&&other| other == slot).count() == 2;
        let known = dummies.iter().position(|&known| known == slot);
        let list = if is_dummy { &mut dummies } else { &mut letters };
        list.extend(known.is_none().then_some(slot));
        let number = known.unwrap_or(list.len() - 1) + if is_dummy { LONGEST } else { 0 };
        row.push(number.try_into().map_err(|_| Overflow::Work)?);
    }
    if dummies.is_empty() {
        return Ok(None);
    } else if letters.len() > LONGEST {
        return Err(Overflow::Terms);
    }
    // A γ₅ in front gives a sign to each letter that passes it.
    let is_cyclic = in_trace && !word.gamma5;
    let mut levels: Vec<Level> = (0..=row.len()).map(|_| Level::default()).collect();
    levels[row.len()].add(row, &[(Pairs::default(), [1].into_iter().collect())], None, 1, 0);
    let mut finished = Vec::new();
    while let Some(level) = levels.pop() {
        for (row, terms) in level.words {
            let mut add = |row: Row, metric, weight, power| {
                budget.spend(2 + row.len() * row.len() / 64 + terms.len())?;
                let level = &mut levels[row.len()];
                level.add(normal(row, is_cyclic), &terms, metric, weight, power).ok_or(Overflow::Work)?;
                // Each entry takes the memory of a few terms.
                budget.allow_terms(4 * level.positions.len())
            };
            if let Some((rest, inside)) = without_closest_pair(&row, is_cyclic) {
                for (first, second) in
                    inside.clone().flat_map(|second| (inside.start..second).map(move |first| (first, second)))
                {
                    let mut shorter = rest.clone();
                    let (b, a) = (shorter.remove(second), shorter.remove(first));
                    // The closest pair was chosen, so a and b are none. A dummy takes the other's name.
                    let twin = shorter.iter_mut().find(|letter| **letter == a.max(b));
                    let metric = twin.map_or(Some([a, b]), |twin| {
                        *twin = a.min(b);
                        None
                    });
                    add(shorter, metric, 4 * parity(inside.len() + second - first - 1), 0)?;
                }
                if !inside.is_empty() {
                    add(rest.clone(), None, -2 * inside.len() as i64 * parity(inside.len()), 0)?;
                }
                add(rest, None, parity(inside.len()), 1)?;
            } else if is_cyclic && to_the_end && !row.is_empty() {
                for at in 1..row.len() {
                    let shorter = row[1..at].iter().chain(&row[at + 1..]).copied().collect();
                    add(shorter, Some([row[0], row[at]]), -parity(at), 0)?;
                }
            } else {
                finished
                    .extend(terms.into_iter().map(|(pairs, polynomial)| (row.clone(), pairs, polynomial)));
            }
        }
    }
    Ok(Some(Contracted { letters, terms: finished }))
}
