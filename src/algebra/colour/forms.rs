//! The forms in which a colour structure may be printed.

use super::laurent::Laurent;
use super::network::Expansion;
use super::product::Colour;
use super::tensor::{Chain, Leg, Letter, Tensor};
use crate::algebra::{Budget, Number, Overflow};

/// Which line to straighten first. The others are left with fewer generators.
#[derive(Clone, Copy)]
pub enum Start {
    FirstLine,
    LastLine,
}

/// A structure as a sum that can be printed: Tr T^aT^b is δ^{ab}/2, and no chain crosses from one
/// line to another, by δ_{il}δ_{kj} = 2T^a_{ij}T^a_{kl} + δ_{ij}δ_{kl}/N.
pub fn printable(structure: &Colour, start: Start, budget: &Budget) -> Result<Expansion, Overflow> {
    let (mut tensors, mut scale) = (structure.tensors().to_vec(), Number::ONE);
    for tensor in &mut tensors {
        if let Some(delta) = closed(tensor) {
            (*tensor, scale) = (delta, &scale * &Number::new(1, 0, 2));
        }
    }
    let (mut waiting, mut done) = (vec![(Colour::new(tensors), Laurent::term(0, scale))], Vec::new());
    while let Some((colour, coefficient)) = waiting.pop() {
        budget.spend(8 * colour.size())?;
        let crossing = colour.chains().filter(|chain| chain.crosses());
        let lines = crossing.flat_map(|chain| [chain.from.line(), chain.to.line()]).flatten();
        let line = match start {
            Start::FirstLine => lines.min(),
            Start::LastLine => lines.max(),
        };
        match line.and_then(|line| straightened(&colour, line as u8)) {
            Some([octet, singlet]) => {
                waiting.push((singlet, coefficient.times(&Laurent::term(-1, Number::ONE))));
                waiting.push((octet, coefficient.times(&Laurent::term(0, Number::integer(2)))));
            }
            None => done.push((colour, coefficient)),
        }
    }
    Ok(done)
}

/// δ^{ab} in place of Tr T^aT^b.
fn closed(tensor: &Tensor) -> Option<Tensor> {
    match (tensor, tensor.word()) {
        (Tensor::Trace(_), [a, b]) if a.transposed == b.transposed => Some(Tensor::Delta([a.leg, b.leg])),
        _ => None,
    }
}

/// Joins the two chains at the ends of `line`, and their far ends: with a summed generator in
/// each, and without.
fn straightened(colour: &Colour, line: u8) -> Option<[Colour; 2]> {
    let mut rest = colour.tensors().to_vec();
    let mut take = |end: Leg| {
        let has_end = |chain: &Chain| chain.from == end || chain.to == end;
        let at = rest.iter().position(|tensor| tensor.as_chain().is_some_and(has_end))?;
        rest.swap_remove(at).as_chain().map(|chain| chain.clone().starting_at(end))
    };
    let (left, mut right) = (take(Leg::Row(line))?, take(Leg::Column(line))?);
    right.reverse();
    let dummy = [Letter::from(Leg::Dummy(colour.dummies()))];
    Some([&dummy[..], &[]].map(|inserted| {
        let near =
            Chain { from: left.from, word: [&left.word, inserted, &right.word].concat(), to: right.to };
        let far = Chain { from: right.from, word: inserted.to_vec(), to: left.to };
        Colour::new([&rest[..], &[Tensor::Chain(near), Tensor::Chain(far)]].concat())
    }))
}

/// The structures that T^aT^b = δ^{ab}/2N + (d^{abe} + if^{abe})T^e/2 makes of each pair of
/// neighbours, without their coefficients.
pub fn merged(colour: &Colour) -> impl Iterator<Item = Colour> {
    let tensors = colour.tensors().iter().enumerate();
    let pairs = tensors.flat_map(|(at, tensor)| {
        let length = tensor.word().len();
        let count = match tensor {
            Tensor::Trace(_) if length > 3 => length,
            Tensor::Trace(_) => usize::from(length == 3),
            _ => length.saturating_sub(1),
        };
        (0..count).map(move |first| (at, first))
    });
    pairs.flat_map(|(at, first)| merged_pair(colour, at, first))
}

fn merged_pair(colour: &Colour, at: usize, first: usize) -> Vec<Colour> {
    let tensor = &colour.tensors()[at];
    let mut word = tensor.word().to_vec();
    let first = if first + 1 == word.len() {
        word.rotate_left(1);
        first - 1
    } else {
        first
    };
    let (a, b, dummy) = (word[first], word[first + 1], Leg::Dummy(colour.dummies()));
    if a.transposed != b.transposed {
        return Vec::new();
    }
    let letter = [Letter { leg: dummy, ..a }];
    let legs = [a.leg, b.leg, dummy];
    let vertices =
        [(Tensor::F(legs), &letter[..]), (Tensor::D(legs), &letter), (Tensor::Delta([a.leg, b.leg]), &[])];
    let with_vertex = |(vertex, inserted): (Tensor, &[Letter])| {
        let word = [&word[..first], inserted, &word[first + 2..]].concat();
        let shorter = match tensor {
            Tensor::Chain(chain) => Tensor::Chain(Chain { word, ..*chain }),
            _ => Tensor::Trace(word),
        };
        let mut tensors = colour.tensors().to_vec();
        tensors[at] = closed(&shorter).unwrap_or(shorter);
        tensors.push(vertex);
        with_sorted_f(&Colour::new(tensors))
    };
    vertices.into_iter().map(with_vertex).collect()
}

/// The same up to a sign. Each f has its dummies last, in the order in which they occur again.
fn with_sorted_f(colour: &Colour) -> Colour {
    let mut tensors = colour.tensors().to_vec();
    let legs: Vec<Leg> = tensors.iter().flat_map(Tensor::adjoint_legs).collect();
    for leg in tensors.iter_mut().flat_map(Tensor::adjoint_legs_mut).filter(|leg| leg.is_dummy()) {
        *leg = Leg::Dummy(legs.iter().rposition(|known| known == leg).unwrap_or_default() as u32);
    }
    for tensor in &mut tensors {
        if let Tensor::F(legs) = tensor {
            legs.sort_unstable();
        }
    }
    Colour::ordered(tensors)
}

/// With up to this many adjoint indices, physicists write δ, f and d rather than traces.
const SHORT: usize = 4;

pub fn is_short(colour: &Colour) -> bool {
    colour.free_adjoint_legs().count() <= SHORT
}

/// The weight of the plainest term.
pub const TERM: u64 = 32;

/// What one term with this structure costs the reader. The number of terms decides, and the small
/// charges break ties. A short trace weighs just more than its two or five terms in δ, f and d.
pub fn weight(colour: &Colour) -> u64 {
    let short = is_short(colour);
    let charge = |tensor: &Tensor| match (tensor, tensor.word().len()) {
        (Tensor::F(_) | Tensor::D(_), _) => 1,
        (Tensor::Trace(_), 3) if short => 3 * TERM / 2,
        (Tensor::Trace(_), 4) if short => 5 * TERM,
        (_, 0 | 1) => 0,
        _ => 2,
    };
    TERM + colour.tensors().iter().map(charge).sum::<u64>()
}
