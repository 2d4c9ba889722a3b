//! What the oracle takes each letter for.

use super::setup::{Setup, plain};
use super::tensor::Space;
use super::tree::{ARROW, BARE, Head, Index, Node, Operation, Part, Particle, Range, Symbol, Wave};

/// One item of a subscript or a superscript, or a prime.
pub struct Script {
    pub text: String,
    pub upper: bool,
}

pub struct Written {
    pub accent: String,
    pub letter: String,
    pub scripts: Vec<Script>,
    pub argument: Option<String>,
}

/// The operations act after a slash.
pub struct Meaning {
    pub node: Node,
    pub operations: Vec<Operation>,
}

impl Setup {
    /// An index of space or of space-time.
    pub fn index(&self, name: &str, upper: bool) -> Index {
        let range = match name == ARROW || self.spatial.contains(&plain(name)) {
            true => Range::Spatial,
            false if self.is_euclidean() => Range::Euclidean,
            false => Range::Lorentz,
        };
        Index { name: name.into(), upper, range }
    }

    fn indices(&self, scripts: &[Script]) -> Vec<Index> {
        scripts.iter().map(|item| self.index(&item.text, item.upper)).collect()
    }
}

impl Script {
    fn index(&self, range: Range) -> Index {
        Index { name: self.text.as_str().into(), upper: self.upper, range }
    }

    fn is_number(&self) -> bool {
        self.text == "-" || self.text.parse::<u8>().is_ok()
    }

    fn is_latin(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_lowercase())
    }
}

fn take(scripts: &mut Vec<Script>, test: impl Fn(&Script) -> bool) -> Vec<Script> {
    scripts.extract_if(.., |item| test(item)).collect()
}

fn joined(scripts: &[Script]) -> String {
    scripts.iter().map(|item| item.text.as_str()).collect()
}

fn conjugations(scripts: &mut Vec<Script>) -> Vec<Operation> {
    let operation = |item: &Script| match item.text.as_str() {
        "*" => Some(Operation::Star),
        r"\dagger" => Some(Operation::Dagger),
        "T" if item.upper => Some(Operation::Transpose),
        _ => None,
    };
    take(scripts, |item| operation(item).is_some()).iter().filter_map(operation).collect()
}

fn power(scripts: &mut Vec<Script>) -> Option<Operation> {
    joined(&take(scripts, |item| item.upper && item.is_number())).parse().ok().map(Operation::Power)
}

fn projector(chirality: &str) -> Node {
    let gamma5 = Node::symbol(Head::Gamma5, Vec::new());
    let half = Node::Product(vec![Node::Number(if chirality == "L" { -0.5 } else { 0.5 }), gamma5]);
    // The power keeps a projector one term.
    Node::Sum(vec![Node::Number(0.5), half]).under(Operation::Power(1))
}

impl Meaning {
    /// A bracket may carry the index of the vector in it, or the row and column of a matrix.
    pub fn of_bracket(node: Node, mut scripts: Vec<Script>, setup: &Setup) -> Self {
        let mut operations = conjugations(&mut scripts);
        operations.extend(power(&mut scripts));
        let space = if setup.colour.is_some() { Space::Colour } else { Space::Dirac };
        let range = if setup.colour.is_some() { Range::Fundamental } else { Range::Spinor };
        let picker =
            |item: &Script, is_row| Node::symbol(Head::Picker { space, is_row }, vec![item.index(range)]);
        let node = match &scripts[..] {
            [] => node,
            [item] => {
                let indices = vec![setup.index(BARE, true), setup.index(&item.text, item.upper)];
                Node::Product(vec![node, Node::symbol(Head::Metric, indices)])
            }
            [row, column] => Node::Product(vec![picker(row, true), node, picker(column, false)]),
            _ => panic!("a bracket has the scripts {}", joined(&scripts)),
        };
        Self { node, operations }
    }
}

impl Written {
    /// The letter with what is left of its scripts.
    fn name(&self) -> String {
        let (primes, label): (Vec<&str>, Vec<&str>) =
            self.scripts.iter().map(|item| item.text.as_str()).partition(|text| *text == "'");
        let argument = self.argument.as_ref().map_or(String::new(), |argument| format!("({argument})"));
        let mark = if label.is_empty() { "" } else { "_" };
        plain(&[&self.letter, mark, &label.concat(), &primes.concat(), &argument].concat())
    }

    /// Whether a round bracket with these tokens is an argument, and not a factor.
    pub fn takes(&self, inside: &[&str], setup: &Setup) -> bool {
        let is_momentum = setup.vectors.iter().any(|letter| letter == inside[0])
            && !inside.iter().any(|token| ["+", "-", "^", r"\cdot"].contains(token));
        is_momentum && matches!(&*self.letter, "u" | "v" | r"\epsilon")
            || setup.functions.contains(&self.name())
    }

    pub fn meaning(mut self, setup: &Setup) -> Meaning {
        let mut operations = conjugations(&mut self.scripts);
        let is_spinor = matches!(&*self.letter, r"\psi" | r"\chi")
            || matches!(&*self.letter, "u" | "v")
                && (self.argument.is_some() || self.scripts.iter().any(|item| !item.upper));
        if is_spinor {
            return Meaning { node: self.spinor(setup), operations };
        }
        let part = match &*self.accent {
            r"\bar" => Part::Four,
            r"\hat" => Part::Extra,
            _ => Part::Whole,
        };
        let (head, indices) = (self.colour(setup).or_else(|| self.tensor(setup))).unwrap_or_else(|| {
            if self.letter == r"\gamma" {
                self.scripts.remove(0);
            }
            let indices = self.vector_indices(setup);
            operations.extend(power(&mut self.scripts));
            (self.named(setup, !indices.is_empty()), indices)
        });
        let mut node = match (&head, &*self.letter) {
            (Head::Scalar(name), _) if name == "P_L" || name == "P_R" => projector(&name[2..]),
            (Head::Gamma, r"\sigma") => {
                let gamma = Node::Symbol(Symbol { head, part, indices });
                Node::Product(vec![Node::symbol(Head::Imaginary, Vec::new()), gamma])
            }
            _ => Node::Symbol(Symbol { head, part, indices }),
        };
        // The star of a polarisation is the vector's, not its slash's.
        if self.letter == r"\epsilon" && operations.first() == Some(&Operation::Star) {
            node = node.under(operations.remove(0));
        }
        Meaning { node, operations }
    }

    fn wave(&self, particle: Particle, setup: &Setup) -> Option<Head> {
        let (momentum, label) =
            self.argument.as_ref().map(|text| text.split_once(',').unwrap_or((text, "")))?;
        let spin = plain(&(joined(&self.scripts) + label));
        let spin = if spin.is_empty() { self.name() } else { spin };
        setup.mass(momentum).map(|_| Head::Wave(Wave { particle, momentum: momentum.into(), spin }))
    }

    fn spinor(mut self, setup: &Setup) -> Node {
        let chirality = take(&mut self.scripts, |item| item.text == "L" || item.text == "R");
        let is_conjugate = !take(&mut self.scripts, |item| item.upper && item.text == "c").is_empty();
        let particle = if self.letter == "u" { Particle::Fermion } else { Particle::Antifermion };
        let mut node =
            Node::symbol(self.wave(particle, setup).unwrap_or(Head::Field(self.name())), Vec::new());
        if let [side] = &chirality[..] {
            node = Node::Product(vec![projector(&side.text), node]);
        }
        if is_conjugate {
            let column = node.under(Operation::Bar).under(Operation::Transpose);
            node = Node::Product(vec![Node::symbol(Head::Charge, Vec::new()), column]);
        }
        if self.accent == r"\bar" { node.under(Operation::Bar) } else { node }
    }

    /// The letters from i on are the indices of quarks.
    fn colour(&self, setup: &Setup) -> Option<(Head, Vec<Index>)> {
        setup.colour.as_ref().filter(|_| self.scripts.iter().all(Script::is_latin))?;
        let head = match (&*self.letter, self.scripts.len()) {
            ("T" | "t", 1 | 3) => Head::Generator,
            ("f", 3) => Head::StructureF,
            ("d", 3) => Head::StructureD,
            (r"\delta", 2) => Head::Kronecker,
            _ => return None,
        };
        let range =
            |item: &Script| if item.text.as_str() < "i" { Range::Adjoint } else { Range::Fundamental };
        let mut indices: Vec<Index> = self.scripts.iter().map(|item| item.index(range(item))).collect();
        indices.sort_by_key(|index| index.range);
        Some((head, indices))
    }

    /// A symbol whose scripts are all indices.
    fn tensor(&self, setup: &Setup) -> Option<(Head, Vec<Index>)> {
        let indices = setup.indices(&self.scripts);
        let is_spatial = |index: &Index| index.range == Range::Spatial;
        let head = match (&*self.letter, &self.scripts[..]) {
            (r"\gamma", []) => {
                let name = if self.accent == r"\vec" { ARROW } else { BARE };
                return Some((Head::Gamma, vec![setup.index(name, true)]));
            }
            (r"\gamma", [first, ..]) if first.text == "5" => return None,
            (r"\gamma", _) | (r"\sigma", [_, _]) => Head::Gamma,
            (r"\epsilon" | r"\varepsilon", [_, _, _, ..]) => Head::Epsilon,
            (r"\delta", [_, _])
                if indices.iter().any(is_spatial)
                    && self.scripts.iter().all(|item| !item.text.starts_with('\\')) =>
            {
                Head::Kronecker
            }
            (r"\delta", [a, b]) if a.is_latin() && b.is_latin() && !setup.masses.is_empty() => {
                return Some((Head::SpinDelta([a, b].map(|item| plain(&item.text))), Vec::new()));
            }
            (r"\delta", [a, b]) if a.is_latin() && b.is_latin() => {
                return Some((Head::Kronecker, [a, b].map(|item| item.index(Range::Spinor)).to_vec()));
            }
            (r"\eta" | r"\delta", [_, _]) => Head::Metric,
            ("g", [a, b])
                if a.text.starts_with('\\') || a.is_latin() && !b.is_number() || a.upper == b.upper =>
            {
                Head::Metric
            }
            (letter, [_, ..]) if setup.tensors.iter().any(|tensor| tensor.0 == letter) => {
                Head::Declared(letter.into())
            }
            _ => return None,
        };
        Some((head, indices))
    }

    /// The one index of a vector, which it takes from the scripts; none for any other symbol.
    fn vector_indices(&mut self, setup: &Setup) -> Vec<Index> {
        if !(setup.vectors.contains(&self.letter) || self.letter == r"\epsilon" && self.argument.is_some()) {
            return Vec::new();
        }
        let is_index = |item: &Script| {
            item.text.starts_with('\\') || item.text == "0" || setup.spatial.contains(&item.text)
        };
        let indices = setup.indices(&take(&mut self.scripts, is_index));
        let unwritten = setup.index(if self.accent == r"\vec" { ARROW } else { BARE }, true);
        if indices.is_empty() { vec![unwritten] } else { indices }
    }

    fn named(&self, setup: &Setup, is_vector: bool) -> Head {
        match self.name().as_str() {
            name if is_vector => self.wave(Particle::Boson, setup).unwrap_or(Head::Vector(name.into())),
            "i" | "I" => Head::Imaginary,
            "C" => Head::Charge,
            "gamma" => Head::Gamma5,
            name => Head::Scalar(name.into()),
        }
    }
}
