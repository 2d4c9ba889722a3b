//! Multiplies an expression out at one point.

use std::collections::BTreeMap;

use foldhash::HashMap;
use num_complex::Complex64;

use super::leaves::{Binding, Leaves};
use super::tensor::{Axis, Role, Space, Tensor, place};
use super::tree::{Head, Node, Operation, Part, Particle, Range, SPACES, Symbol, Wave};

pub struct World<'a> {
    leaves: Leaves<'a>,
    occurrences: usize,
    /// The names of the Grassmann generators, each of which has a conjugate.
    generators: Vec<String>,
    /// The state of each spin that is being summed.
    spins: BTreeMap<String, usize>,
    known: HashMap<(Symbol, Vec<Binding>), Tensor>,
}

impl<'a> World<'a> {
    pub fn new(leaves: Leaves<'a>, occurrences: usize) -> Self {
        Self {
            leaves,
            occurrences,
            generators: Vec::new(),
            spins: BTreeMap::new(),
            known: HashMap::default(),
        }
    }

    /// With every free index contracted with a vector of its own.
    pub fn probed(&mut self, node: &Node) -> Tensor {
        let probe = |name: smol_str::SmolStr| (name.clone(), format!("probe {name}").into());
        let bindings: Vec<Binding> = node.free_indices().into_iter().map(|index| probe(index.name)).collect();
        self.value(node, &bindings)
    }

    fn times(&self, left: &Tensor, right: &Tensor) -> Tensor {
        left.times(right, self.leaves.setup.anticommuting)
    }

    fn value(&mut self, node: &Node, bindings: &[Binding]) -> Tensor {
        let free = if bindings.is_empty() { Vec::new() } else { node.free_indices() };
        let is_free = |binding: &&Binding| free.iter().any(|index| index.name == binding.0);
        let bindings: Vec<Binding> = bindings.iter().filter(is_free).cloned().collect();
        match node {
            Node::Number(number) => Tensor::number(*number),
            Node::Symbol(symbol) => self.symbol(symbol, bindings),
            Node::Sum(terms) => {
                terms.iter().map(|term| self.value(term, &bindings)).reduce(Tensor::plus).unwrap()
            }
            Node::Product(factors) => self.product(factors, bindings),
            Node::Apply(Operation::SpinSum(labels), inner) => self.spin_sum(labels, inner, &bindings),
            Node::Apply(operation, inner) => {
                let value = self.value(inner, &bindings);
                self.apply(operation, value, inner)
            }
        }
    }

    fn product(&mut self, factors: &[Node], mut bindings: Vec<Binding>) -> Tensor {
        // A vector goes straight into the index that it is contracted with, which saves an axis.
        let mut rest = Vec::new();
        for (at, factor) in factors.iter().enumerate() {
            if let Node::Symbol(Symbol { head: Head::Vector(name), part: Part::Whole, indices }) = factor
                && let [index] = &indices[..]
                && index.range != Range::Spatial
                && index.name.starts_with('\\')
                && bindings.iter().all(|binding| binding.0 != index.name)
                && (factors.iter().enumerate()).any(|(other, node)| {
                    other != at && node.free_indices().iter().any(|own| own.name == index.name)
                })
            {
                bindings.push((index.name.clone(), name.into()));
            } else {
                rest.push(factor);
            }
        }
        // A row starts a chain of its own, which is a number to the outer one once a column ends it.
        let is_row =
            |value: &Tensor| value.has(Role::Column(Space::Dirac)) && !value.has(Role::Row(Space::Dirac));
        let mut chains = vec![Tensor::number(1.0)];
        for factor in rest {
            let mut value = self.value(factor, &bindings);
            if !is_row(&value) {
                value = self.times(&chains.pop().unwrap(), &value);
                if !is_row(&value) && !chains.is_empty() {
                    value = self.times(&chains.pop().unwrap(), &value);
                }
            }
            chains.push(value);
        }
        chains.into_iter().reduce(|left, right| self.times(&left, &right)).unwrap()
    }

    fn apply(&self, operation: &Operation, value: Tensor, inner: &Node) -> Tensor {
        let (anticommuting, algebra) = (self.leaves.setup.anticommuting, self.leaves.algebra);
        match operation {
            Operation::Trace => {
                let is_spinor = |symbol: &&Symbol| {
                    matches!(symbol.head, Head::Field(_) | Head::Wave(_)) && symbol.indices.is_empty()
                };
                // Tr 1 is 4 in every dimension.
                let factor = match SPACES.map(|space| value.has(Role::Row(space))) {
                    [true, _] => 4.0 / algebra.size() as f64,
                    [false, false] if !inner.symbols().iter().any(is_spinor) => 4.0,
                    _ => 1.0,
                };
                SPACES.into_iter().fold(value, Tensor::trace).scaled(factor)
            }
            Operation::Power(exponent) => {
                let power =
                    (0..exponent.abs()).fold(Tensor::number(1.0), |power, _| self.times(&power, &value));
                if *exponent < 0 { power.inverse() } else { power }
            }
            Operation::Star => value.conjugated(anticommuting),
            Operation::Transpose => value.transposed(),
            Operation::Dagger => value.conjugated(anticommuting).transposed(),
            Operation::Bar => {
                let (dagger, time) =
                    (value.conjugated(anticommuting).transposed(), algebra.gammas[0].tensor());
                let left =
                    if dagger.has(Role::Row(Space::Dirac)) { self.times(&time, &dagger) } else { dagger };
                if left.has(Role::Column(Space::Dirac)) { self.times(&left, &time) } else { left }
            }
            Operation::SquaredModulus => self.times(&value, &value.clone().conjugated(anticommuting)),
            Operation::Function(name) => Tensor::number(match name.as_str() {
                r"\sqrt" => value.get([]).sqrt(),
                r"\sin" => value.get([]).sin(),
                _ => value.get([]).cos(),
            }),
            Operation::SpinSum(_) => unreachable!("a sum evaluates its content itself"),
        }
    }

    fn spin_sum(&mut self, labels: &[String], inner: &Node, bindings: &[Binding]) -> Tensor {
        let mut summed: BTreeMap<&str, &Wave> = BTreeMap::new();
        for symbol in inner.symbols() {
            if let Head::Wave(wave) = &symbol.head
                && (labels.is_empty() || labels.contains(&wave.spin))
            {
                summed.insert(&wave.spin, wave);
            }
        }
        let counts: Vec<usize> = summed.values().map(|wave| self.leaves.states(wave).len()).collect();
        let (outer, mut sum) = (self.spins.clone(), Tensor::number(0.0));
        for mut choice in 0..counts.iter().product() {
            for (label, count) in summed.keys().zip(&counts) {
                self.spins.insert(label.to_string(), choice % count);
                choice /= count;
            }
            sum = sum.plus(self.value(inner, bindings));
        }
        self.spins = outer;
        // Explicit spinors give Tr 1 their own size, where the convention is 4.
        let fermions = summed.values().filter(|wave| wave.particle != Particle::Boson).count();
        let size = self.leaves.algebra.size();
        assert!(size == 4 || fermions <= 2, "away from four dimensions, the oracle sums over one line only");
        sum.scaled(if fermions == 2 { 4.0 / size as f64 } else { 1.0 })
    }

    /// A spin that is not summed is in one of two states, by its label and the seed.
    fn spin(&self, label: &str) -> usize {
        self.spins
            .get(label)
            .copied()
            .unwrap_or_else(|| usize::from(self.leaves.point.draw(("spin", label)) > 0.0))
    }

    fn column(&self, entries: impl Iterator<Item = Complex64>) -> Tensor {
        let axis = Axis::plain(Role::Row(Space::Dirac), self.leaves.algebra.size());
        Tensor::new(vec![axis], entries.enumerate().map(|(row, entry)| (place([row]), entry)))
    }

    fn symbol(&mut self, symbol: &Symbol, bindings: Vec<Binding>) -> Tensor {
        match &symbol.head {
            Head::Field(name) => (0..self.occurrences)
                .map(|copy| self.field(format!("{name} {copy}")))
                .reduce(Tensor::plus)
                .unwrap(),
            Head::SpinDelta([a, b]) => Tensor::number(f64::from(self.spin(a) == self.spin(b))),
            Head::Wave(wave) => {
                let state = self.leaves.states(wave).swap_remove(self.spin(&wave.spin));
                match wave.particle {
                    Particle::Boson => self.leaves.value(symbol, &bindings, &state),
                    _ => self.column(state.into_iter()),
                }
            }
            _ => {
                let entry = self.known.entry((symbol.clone(), bindings));
                entry
                    .or_insert_with_key(|(symbol, bindings)| self.leaves.value(symbol, bindings, &[]))
                    .clone()
            }
        }
    }

    /// A random spinor times a generator.
    fn field(&mut self, name: String) -> Tensor {
        let mut spinor =
            self.column((0..self.leaves.algebra.size()).map(|row| self.leaves.complex(&name, row)));
        let number = self.generators.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.generators.push(name);
            self.generators.len() - 1
        });
        spinor.entries =
            spinor.entries.into_iter().map(|((_, at), entry)| ((1 << (2 * number), at), entry)).collect();
        spinor
    }
}
