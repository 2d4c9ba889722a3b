//! Sums over every dummy of a product, which leaves traces and chains of free generators.
//!
//! The product is drawn in double lines, by
//! - f^{abc} = −2i(Tr T^aT^bT^c − Tr T^cT^bT^a), d^{abc} = 2(Tr T^aT^bT^c + Tr T^cT^bT^a),
//! - δ^{ab} = 2 Tr T^aT^b,
//! - T^a_{ij}T^a_{kl} = (δ_{il}δ_{kj} − δ_{ij}δ_{kl}/N)/2.
//!
//! Each f, d and dummy is then a vertex with two ways to join its wires. The vertices are resolved
//! one by one, and terms merge when they join the loose wires alike. So the work grows with the
//! width of the diagram, and not with 2 to the number of its vertices.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use super::laurent::{Group, Laurent};
use super::product::Colour;
use super::tensor::{Chain, Leg, Letter, Tensor};
use crate::algebra::{Budget, Number, Overflow};

/// A sum of distinct structures, with non-zero coefficients.
pub type Expansion = Vec<(Colour, Laurent)>;

/// One end of a wire.
type Port = usize;

/// Steps for making and filing one term, beyond those that grow with its size.
const TERM_COST: usize = 16;

/// A term of a vertex: ±N^power times δ's.
struct Joining {
    pairs: SmallVec<[[Port; 2]; 3]>,
    sign: i32,
    power: i32,
}

struct Vertex([Joining; 2]);

impl Vertex {
    fn ports(&self) -> impl Iterator<Item = Port> {
        self.0[0].pairs.iter().flatten().copied()
    }
}

/// Where a wire leaves the diagram.
#[derive(Clone, Copy)]
enum Terminal {
    End(Leg),
    /// A free generator, as it is read on entering here, and the port at which to leave it.
    Generator(Letter, Port),
}

#[derive(Default)]
struct Network {
    /// The other end of each port's wire.
    wires: Vec<Port>,
    vertices: Vec<Vertex>,
    terminals: BTreeMap<Port, Terminal>,
    /// The row and the column of each generator that has a dummy.
    summed: Vec<(Leg, [Port; 2])>,
    /// The overall factor is 2^twos (−i)^f_count N^loops.
    twos: i64,
    f_count: usize,
    loops: i32,
}

/// The terms of a sum, by where the wire at each loose port leads.
type Terms = BTreeMap<Vec<u32>, Laurent>;

pub fn expand(colour: &Colour, group: Group, budget: &Budget) -> Result<Expansion, Overflow> {
    budget.spend(TERM_COST + 4 * colour.size())?;
    let mut network = Network::of(colour);
    let scale = network.scale(budget)?;
    let (loose, terms) = network.resolve(budget)?;
    let mut expansion = Vec::new();
    for (partners, coefficient) in terms {
        budget.spend(TERM_COST + 2 * network.terminals.len())?;
        loose.iter().zip(partners).for_each(|(&port, partner)| network.wires[port] = partner as Port);
        if let Some(structure) = network.structure() {
            let coefficient = coefficient.times(&scale).in_group(group, budget)?;
            coefficient.charge(budget)?;
            expansion.extend((!coefficient.is_zero()).then_some((structure, coefficient)));
        }
    }
    Ok(expansion)
}

/// Fuses the wires at each pair of ports, and counts the loops that this closes.
fn join(wires: &mut [Port], pairs: &[[Port; 2]]) -> i32 {
    let mut loops = 0;
    for &[a, b] in pairs {
        let (beyond_a, beyond_b) = (wires[a], wires[b]);
        loops += i32::from(beyond_a == b);
        wires[beyond_a] = beyond_b;
        wires[beyond_b] = beyond_a;
    }
    loops
}

impl Network {
    fn of(colour: &Colour) -> Self {
        let (mut network, mut on_f) = (Self::default(), BTreeSet::new());
        for tensor in colour.tensors() {
            match tensor {
                Tensor::Delta(legs) => {
                    network.twos += 1;
                    network.add_trace(&legs.map(Letter::from));
                }
                Tensor::D(legs) => network.add_two_traces(*legs, 1),
                Tensor::F(legs) => {
                    network.f_count += 1;
                    on_f.extend(*legs);
                    network.add_two_traces(*legs, -1);
                }
                Tensor::Trace(word) => network.add_trace(word),
                Tensor::Chain(chain) => {
                    let ends = network.add_word(&chain.word);
                    network.terminals.insert(ends[0], Terminal::End(chain.from));
                    network.terminals.insert(ends[1], Terminal::End(chain.to));
                }
            }
        }
        let mut summed = std::mem::take(&mut network.summed);
        summed.sort_unstable();
        for &[(dummy, [i, j]), (_, [k, l])] in summed.as_chunks().0 {
            network.twos -= 1;
            // The 1/N term puts the unit matrix in place of a generator, and f of that is zero.
            if on_f.contains(&dummy) {
                network.loops += join(&mut network.wires, &[[i, l], [k, j]]);
            } else {
                network.vertices.push(Vertex([
                    Joining { pairs: SmallVec::from_slice(&[[i, l], [k, j]]), sign: 1, power: 0 },
                    Joining { pairs: SmallVec::from_slice(&[[i, j], [k, l]]), sign: -1, power: -1 },
                ]));
            }
        }
        network
    }

    /// Lays the wires around and between the generators, and returns the two outermost ports.
    fn add_word(&mut self, word: &[Letter]) -> [Port; 2] {
        let first = self.wires.len();
        self.wires.extend((first..first + 2 * word.len() + 2).map(|port| port ^ 1));
        for (at, letter) in word.iter().enumerate() {
            let (before, after) = (first + 2 * at + 1, first + 2 * at + 2);
            let [row, column] = if letter.transposed { [after, before] } else { [before, after] };
            let leg = letter.leg;
            if leg.is_dummy() {
                self.summed.push((leg, [row, column]));
            } else {
                self.terminals.insert(row, Terminal::Generator(Letter { leg, transposed: false }, column));
                self.terminals.insert(column, Terminal::Generator(Letter { leg, transposed: true }, row));
            }
        }
        [first, self.wires.len() - 1]
    }

    fn add_trace(&mut self, word: &[Letter]) {
        let ends = self.add_word(word);
        self.loops += join(&mut self.wires, &[ends]);
    }

    fn add_two_traces(&mut self, legs: [Leg; 3], reversed_sign: i32) {
        let [a, b, c] = legs.map(|leg| self.add_word(&[leg.into()]));
        let cycle = |x: [Port; 2], y: [Port; 2], z: [Port; 2], sign| Joining {
            pairs: [[x[1], y[0]], [y[1], z[0]], [z[1], x[0]]].into(),
            sign,
            power: 0,
        };
        self.twos += 1;
        self.vertices.push(Vertex([cycle(a, b, c, 1), cycle(c, b, a, reversed_sign)]));
    }

    fn scale(&self, budget: &Budget) -> Result<Laurent, Overflow> {
        let mut scale = (0..self.f_count % 4).fold(Number::ONE, |scale, _| &scale * &-&Number::I);
        let step = if self.twos < 0 { Number::new(1, 0, 2) } else { Number::integer(2) };
        for _ in 0..self.twos.abs() {
            scale = &scale * &step;
            budget.spend_on(&scale)?;
        }
        Ok(Laurent::term(self.loops, scale))
    }

    /// Resolves every vertex. A port is loose if its wire comes from a resolved vertex.
    fn resolve(&self, budget: &Budget) -> Result<(Vec<Port>, Terms), Overflow> {
        let mut owners = vec![usize::MAX; self.wires.len()];
        for (at, vertex) in self.vertices.iter().enumerate() {
            vertex.ports().for_each(|port| owners[port] = at);
        }
        let mut waiting: BTreeSet<usize> = (0..self.vertices.len()).collect();
        let (mut loose, mut terms) = (Vec::new(), Terms::from([(Vec::new(), Laurent::one())]));
        let mut wires = self.wires.clone();
        while let Some(&first) = waiting.first() {
            let leads_on = |port: &Port| {
                let owner = owners[self.wires[*port]];
                owner == usize::MAX || waiting.contains(&owner)
            };
            let growth = |&at: &usize| {
                let change = |port| match leads_on(&port) {
                    true => i32::from(owners[self.wires[port]] != at),
                    false => -1,
                };
                self.vertices[at].ports().map(change).sum::<i32>()
            };
            let adjacent = loose.iter().map(|&port: &Port| owners[port]).filter(|&at| at != usize::MAX);
            let at = adjacent.min_by_key(growth).unwrap_or(first);
            let untouched: Vec<Port> = self.vertices[at].ports().filter(leads_on).collect();
            waiting.remove(&at);

            let reached = untouched.iter().map(|&port| self.wires[port]);
            let next_loose: Vec<Port> =
                loose.iter().copied().chain(reached).filter(|&port| owners[port] != at).collect();
            let mut next = Terms::new();
            budget.spend(loose.len() + 2 * terms.len() * (TERM_COST + loose.len() / 4))?;
            for (partners, coefficient) in &terms {
                for joining in &self.vertices[at].0 {
                    loose.iter().zip(partners).for_each(|(&port, &partner)| wires[port] = partner as Port);
                    for &port in &untouched {
                        wires[port] = self.wires[port];
                        wires[self.wires[port]] = port;
                    }
                    let power = joining.power + join(&mut wires, &joining.pairs);
                    let sum =
                        next.entry(next_loose.iter().map(|&port| wires[port] as u32).collect()).or_default();
                    sum.add_shifted(coefficient, power, &Number::integer(joining.sign));
                    sum.charge(budget)?;
                }
            }
            next.retain(|_, coefficient| !coefficient.is_zero());
            (loose, terms) = (next_loose, next);
        }
        Ok((loose, terms))
    }

    /// Follows the wires between the terminals. `None` if a generator is traced alone.
    fn structure(&self) -> Option<Colour> {
        let (mut tensors, mut seen) = (Vec::new(), BTreeSet::new());
        let is_end = |(_, terminal): &(&Port, &Terminal)| matches!(terminal, Terminal::End(_));
        // Chains come first, so that every generator that they leave lies in a trace.
        for (&start, &terminal) in self.terminals.iter().filter(is_end).chain(&self.terminals) {
            let (mut word, mut port) = (Vec::new(), start);
            while seen.insert(port) {
                let arrival = self.wires[port];
                seen.insert(arrival);
                match (terminal, self.terminals[&arrival]) {
                    (_, Terminal::Generator(letter, exit)) => {
                        word.push(letter);
                        port = exit;
                    }
                    (Terminal::End(from), Terminal::End(to)) => {
                        tensors.push(Tensor::Chain(Chain { from, word: std::mem::take(&mut word), to }));
                    }
                    (Terminal::Generator(..), Terminal::End(_)) => unreachable!("chains were followed first"),
                }
            }
            match word.len() {
                0 => {}
                1 => return None,
                _ => tensors.push(Tensor::Trace(word)),
            }
        }
        Some(Colour::ordered(tensors))
    }
}
