//! What the oracle reads an expression as.

use smol_str::SmolStr;

use super::tensor::Space;

/// The index of a vector that is written without one, and that of a vector under an arrow.
pub const BARE: &str = "·";
pub const ARROW: &str = "→";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Range {
    Lorentz,
    /// A Lorentz index whose height does not matter.
    Euclidean,
    Spatial,
    Adjoint,
    Fundamental,
    Spinor,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Index {
    pub name: SmolStr,
    pub upper: bool,
    pub range: Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Whole,
    Four,
    Extra,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Imaginary,
    /// That of ±.
    Sign,
    Scalar(String),
    Vector(String),
    Declared(String),
    Metric,
    Kronecker,
    Epsilon,
    Gamma,
    Gamma5,
    Charge,
    Generator,
    StructureF,
    StructureD,
    Field(String),
    /// The row or the column that picks an element of a matrix.
    Picker {
        space: Space,
        is_row: bool,
    },
    Wave(Wave),
    SpinDelta([String; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Particle {
    Fermion,
    Antifermion,
    Boson,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wave {
    pub particle: Particle,
    pub momentum: String,
    pub spin: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub head: Head,
    pub part: Part,
    pub indices: Vec<Index>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Trace,
    Power(i32),
    Star,
    Dagger,
    Transpose,
    Bar,
    SquaredModulus,
    /// Over these labels, or over all if there is none.
    SpinSum(Vec<String>),
    Function(String),
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(f64),
    Symbol(Symbol),
    Sum(Vec<Node>),
    Product(Vec<Node>),
    Apply(Operation, Box<Node>),
}

/// The spaces that a trace may cover.
pub const SPACES: [Space; 2] = [Space::Dirac, Space::Colour];

impl Node {
    pub fn symbol(head: Head, indices: Vec<Index>) -> Self {
        Self::Symbol(Symbol { head, part: Part::Whole, indices })
    }

    pub fn under(self, operation: Operation) -> Self {
        Self::Apply(operation, Box::new(self))
    }

    pub fn symbols(&self) -> Vec<&Symbol> {
        match self {
            Self::Number(_) => Vec::new(),
            Self::Symbol(symbol) => vec![symbol],
            Self::Sum(children) | Self::Product(children) => {
                children.iter().flat_map(Self::symbols).collect()
            }
            Self::Apply(_, inner) => inner.symbols(),
        }
    }

    /// Sorted, with a height only where it matters. Panics if a contraction of Lorentz indices
    /// does not have one upper and one lower, or if the terms of a sum differ.
    pub fn free_indices(&self) -> Vec<Index> {
        let all: Vec<Index> = match self {
            Self::Symbol(symbol) => (symbol.indices.iter())
                .filter(|index| ![BARE, ARROW].contains(&&*index.name) && index.name.parse::<u8>().is_err())
                .map(|index| Index { upper: index.upper && index.range == Range::Lorentz, ..index.clone() })
                .collect(),
            Self::Sum(terms) => {
                let mut lists: Vec<_> =
                    terms.iter().map(Self::free_indices).filter(|list| !list.is_empty()).collect();
                lists.dedup();
                assert!(lists.len() < 2, "terms differ in their free indices: {lists:?}");
                return lists.pop().unwrap_or_default();
            }
            Self::Product(factors) => factors.iter().flat_map(Self::free_indices).collect(),
            Self::Number(_) | Self::Apply(Operation::Power(_) | Operation::SquaredModulus, _) => {
                return Vec::new();
            }
            Self::Apply(_, inner) => return inner.free_indices(),
        };
        let count = |test: &dyn Fn(&Index) -> bool| all.iter().filter(|index| test(index)).count();
        for index in &all {
            let most = if index.range == Range::Lorentz { 1 } else { 2 };
            assert!(count(&|other| other == index) <= most, "an index is repeated at one height: {all:?}");
        }
        let mut free: Vec<Index> =
            all.iter().filter(|index| count(&|other| other.name == index.name) == 1).cloned().collect();
        free.sort();
        free
    }
}
