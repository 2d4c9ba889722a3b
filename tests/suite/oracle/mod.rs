//! Evaluates LaTeX with explicit 4×4 matrices in the Dirac representation. It shares no code
//! with the product, and reads only the spellings that results and test inputs use.
//!
//! Names that start with p, q or k are vectors, ψ and u are fields, and the rest are scalars.

mod numbers;
mod reader;

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use num_complex::Complex64;
use numbers::{BARE, Matrix, Tensor, Value};
use reader::{Index, Node, Symbol};

#[derive(Clone, Copy, Debug)]
pub struct Oracle {
    pub epsilon0123: f64,
    pub anticommuting: bool,
    /// How often one field may occur in a term. Each field is a sum of this many spinors, each
    /// with a Grassmann generator of its own.
    pub occurrences: usize,
    pub tolerance: f64,
}

impl Default for Oracle {
    fn default() -> Self {
        Self { epsilon0123: -1.0, anticommuting: true, occurrences: 1, tolerance: 1e-9 }
    }
}

impl Oracle {
    /// With the conventions that a list of options sets.
    pub fn for_options(options: &str) -> Self {
        Self {
            epsilon0123: if options.contains("epsilon0123=+1") { 1.0 } else { -1.0 },
            anticommuting: !options.contains("statistics=commuting"),
            tolerance: if options.contains("mode=float") { 1e-5 } else { 1e-9 },
            ..Self::default()
        }
    }

    pub fn equal(self, left: &str, right: &str) -> bool {
        let nodes = [left, right].map(reader::read);
        let [a, b] = nodes.each_ref().map(Node::free_indices);
        let mut world = World { oracle: self, seed: 0, generators: Vec::new() };
        let [x, y] = nodes.each_ref().map(|node| world.numbers(node));
        let entry = |values: &BTreeMap<_, Complex64>, key| values.get(key).copied().unwrap_or_default();
        let scale = x.values().map(|value| value.norm()).fold(1.0, f64::max);
        (a == b || left == "0" || right == "0")
            && x.keys()
                .chain(y.keys())
                .all(|key| (entry(&x, key) - entry(&y, key)).norm() < self.tolerance * scale)
    }

    #[track_caller]
    pub fn assert_equal(self, left: &str, right: &str) {
        assert!(self.equal(left, right), "explicit matrices tell these apart:\n  {left}\n  {right}");
    }

    /// Whether no term of a sum is a linear combination of the others.
    pub fn terms_are_independent(self, sum: &str) -> bool {
        let Node::Sum(terms) = reader::read(sum) else { return true };
        let mut rows = vec![Vec::new(); terms.len()];
        for seed in 0..terms.len() as u64 + 1 {
            let mut world = World { oracle: self, seed, generators: Vec::new() };
            for (row, term) in rows.iter_mut().zip(&terms) {
                row.extend(world.numbers(term).into_values());
            }
        }
        // Gram–Schmidt: each row must keep a part that the earlier ones do not reach.
        let mut basis: Vec<Vec<Complex64>> = Vec::new();
        let norm = |row: &[Complex64]| row.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
        rows.into_iter().all(|mut row| {
            let before = norm(&row);
            for unit in basis.iter().chain(&basis) {
                let overlap: Complex64 = unit.iter().zip(&row).map(|(a, b)| a.conj() * b).sum();
                row.iter_mut().zip(unit).for_each(|(entry, along)| *entry -= overlap * along);
            }
            let after = norm(&row);
            basis.push(row.iter().map(|entry| entry / after).collect());
            before > 1e-9 && after > 1e-8 * before
        })
    }
}

/// The number of terms, with every bracket outside a denominator multiplied out.
pub fn term_count(latex: &str) -> usize {
    fn count(node: &Node) -> usize {
        match node {
            Node::Sum(terms) => terms.iter().map(count).sum(),
            Node::Product(factors) => factors.iter().map(count).product(),
            _ => 1,
        }
    }
    count(&reader::read(latex))
}

/// One assignment of numbers to all names.
struct World {
    oracle: Oracle,
    seed: u64,
    generators: Vec<String>,
}

impl World {
    fn draw(&self, name: &str) -> [Complex64; 4] {
        std::array::from_fn(|axis| {
            let mut hasher = DefaultHasher::new();
            (self.seed, name, axis).hash(&mut hasher);
            let [size, angle] = [hasher.finish() as u32, (hasher.finish() >> 32) as u32]
                .map(|bits| f64::from(bits) / f64::from(u32::MAX));
            Complex64::from_polar(0.5 + size / 2.0, std::f64::consts::TAU * angle)
        })
    }

    /// The entries of the matrix beside each product of generators, with every free index
    /// contracted with a vector of its own.
    fn numbers(&mut self, node: &Node) -> BTreeMap<(u64, usize), Complex64> {
        let value = self.value(node, &node.free_indices());
        let entries = |(generators, tensor): (u64, Tensor)| {
            tensor.only().entries().enumerate().map(move |(at, entry)| ((generators, at), entry))
        };
        value.0.into_iter().flat_map(entries).collect()
    }

    fn value(&mut self, node: &Node, free: &[Index]) -> Value {
        let (anticommuting, own) = (self.oracle.anticommuting, node.free_indices());
        let free: Vec<Index> = free.iter().filter(|index| own.contains(index)).cloned().collect();
        match node {
            Node::Number(number) => Matrix::scalar(*number).into(),
            Node::Symbol(symbol) => self.symbol(symbol, &free),
            Node::Sum(terms) => terms.iter().map(|term| self.value(term, &free)).reduce(Value::plus).unwrap(),
            Node::Product(factors) => {
                let mut open = vec![Value::from(Matrix::scalar(1.0))];
                for factor in factors {
                    let field = if let Node::Symbol(symbol) = factor {
                        symbol.is_field().then_some(symbol.barred)
                    } else {
                        None
                    };
                    let mut value = self.value(factor, &free);
                    if field != Some(true) {
                        value = open.pop().unwrap().times(&value, anticommuting);
                    }
                    if field == Some(false) {
                        // A row times a column has its number in one corner.
                        value = open.pop().unwrap().times(&value.map(Matrix::trace), anticommuting);
                    }
                    open.push(value);
                }
                open.pop().filter(|_| open.is_empty()).expect("every bilinear is closed")
            }
            Node::Trace(inner) => self.value(inner, &free).map(Matrix::trace),
            Node::Dot(pair) => self.value(&pair[0], &free).times(&self.value(&pair[1], &free), anticommuting),
            Node::Power(base, exponent) => {
                let base = self.value(base, &[]);
                let base = if *exponent < 0 { base.map(Matrix::scalar_inverse) } else { base };
                (0..exponent.abs())
                    .fold(Matrix::scalar(1.0).into(), |power: Value, _| power.times(&base, anticommuting))
            }
        }
    }

    fn symbol(&mut self, symbol: &Symbol, free: &[Index]) -> Value {
        if symbol.is_field() {
            return self.field(symbol);
        }
        let (rank, epsilon, drawn) = (symbol.indices.len(), self.oracle.epsilon0123, self.draw(&symbol.name));
        let half = |sign: f64| (Matrix::scalar(1.0) + Matrix::gamma5() * sign) * 0.5;
        let entry = |at: &[usize]| match symbol.name.as_str() {
            "i" => Matrix::scalar(Complex64::I),
            "gamma5" => Matrix::gamma5(),
            "P_L" => half(-1.0),
            "P_R" => half(1.0),
            "gamma" => Matrix::antisymmetrised(at),
            "sigma" => Matrix::antisymmetrised(at) * Complex64::I,
            "eta" => Matrix::scalar(if at[0] == at[1] { numbers::metric(at[0]) } else { 0.0 }),
            "epsilon" => Matrix::scalar(epsilon * numbers::parity(at)),
            _ => Matrix::scalar(drawn[at.first().copied().unwrap_or(0)]),
        };
        let slot = |at: usize| format!("#{at}");
        let mut tensor = Tensor::new((0..rank).map(slot).collect(), entry);
        for (at, index) in symbol.indices.iter().enumerate() {
            let along =
                |vector: [Complex64; 4]| Tensor::new(vec![slot(at)], |axis| Matrix::scalar(vector[axis[0]]));
            tensor = match index.name.parse::<usize>() {
                Ok(axis) => tensor.times(&along(std::array::from_fn(|own| {
                    Complex64::from(if own != axis {
                        0.0
                    } else if index.upper {
                        numbers::metric(axis)
                    } else {
                        1.0
                    })
                }))),
                _ if index.name != BARE && free.contains(index) => {
                    tensor.times(&along(self.draw(&format!("index {}", index.name))))
                }
                _ => tensor.renamed(&slot(at), &index.name),
            };
        }
        tensor.into()
    }

    fn field(&mut self, symbol: &Symbol) -> Value {
        let mut value = Value::default();
        for copy in 0..self.oracle.occurrences {
            let name = format!("{} {} {copy}", symbol.name, symbol.barred);
            let spinor = self.draw(&name);
            let number = self.generators.iter().position(|known| *known == name).unwrap_or_else(|| {
                self.generators.push(name);
                self.generators.len() - 1
            });
            let entry = |row: usize, column: usize| match symbol.barred {
                true if row == 0 => spinor[column],
                false if column == 0 => spinor[row],
                _ => Complex64::ZERO,
            };
            value.0.insert(1 << number, Tensor::new(Vec::new(), |_| Matrix::from_fn(entry)));
        }
        value
    }
}

#[test]
fn the_oracle_tells_right_from_wrong() {
    let oracle = Oracle::default();
    oracle.assert_equal(r"\gamma^\mu\gamma^\nu + \gamma^\nu\gamma^\mu", r"2\eta^{\mu\nu}");
    oracle.assert_equal(
        r"\Tr[\gamma^\mu\gamma^\nu\gamma^\rho\gamma^\sigma\gamma^5]",
        r"4i\epsilon^{\mu\nu\rho\sigma}",
    );
    assert!(!oracle.equal(r"\gamma^\mu\gamma^\nu", r"\eta^{\mu\nu} + i\sigma^{\mu\nu}"));
    assert!(!oracle.equal(r"\gamma^\mu", r"\gamma_\mu"));
    assert!(!oracle.equal(r"\bar\psi_1\psi_2\,\bar\psi_3\psi_4", r"\bar\psi_1\psi_4\,\bar\psi_3\psi_2"));
    assert!(!oracle.terms_are_independent(r"\sigma^{\mu\nu} + \eta^{\mu\nu} + \gamma^\mu\gamma^\nu"));
}
