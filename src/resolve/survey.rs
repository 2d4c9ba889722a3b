//! What the symbols of an expression are. Any use that shows a symbol to be a vector counts
//! for all its uses, so the whole expression and its options are read before anything else.

use foldhash::HashSet;
use smol_str::SmolStr;

use super::product::{Unit, units};
use super::reading::{Meaning, whole_label};
use super::tensor_symbols::could_be_coupling;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::options::Options;
use crate::render::Label;
use crate::syntax::{Height, Node, NodeKind, Operator, Symbol, vocabulary};

/// Whether a part of an expression is a vector written without an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Vector,
    /// Made of symbols that nothing has settled; such symbols end up as scalars.
    Open,
    /// A number, a matrix, or anything with an index.
    Other,
}

pub struct Survey<'a> {
    pub options: &'a Options,
    /// Named in the options `vectors` and `scalars`, which overrule every guess and refusal.
    pub declared_vectors: HashSet<Label>,
    pub declared_scalars: HashSet<Label>,
    /// Names under a slash. Their scripts are labels whatever they look like.
    pub slashed: HashSet<Label>,
    pub vectors: HashSet<Label>,
    /// The indices that sit on γ, σ, η or ε.
    pub lorentz_indices: HashSet<SmolStr>,
    /// The letters that occur as a barred field.
    pub field_heads: HashSet<SmolStr>,
    /// Whether a `\Gamma` stands in a denominator, where it can only be a width.
    pub gamma_is_width: bool,
    /// Whether anything shows that `g^{12}` is a component of the metric, not a power or a label.
    pub g_has_components: bool,
}

impl<'a> Survey<'a> {
    /// `equations` are the sides of the expression, then of each replacement.
    pub fn new(
        options: &'a Options,
        equations: &[&[Node]],
        vectors: &[Vec<Node>],
        scalars: &[Vec<Node>],
    ) -> Outcome<Self> {
        let mut survey = Self {
            options,
            declared_vectors: declared(vectors, "vectors")?,
            declared_scalars: declared(scalars, "scalars")?,
            slashed: HashSet::default(),
            vectors: HashSet::default(),
            lorentz_indices: HashSet::default(),
            field_heads: HashSet::default(),
            gamma_is_width: false,
            g_has_components: false,
        };
        if let Some(both) = scalars.iter().flatten().find(|node| {
            node.symbol().is_some_and(|symbol| survey.declared_vectors.contains(&whole_label(symbol)))
        }) {
            return Err(Diagnostic::error(
                both.span,
                "this symbol is among both the `vectors` and the `scalars`",
                "remove it from one",
            ));
        }
        survey.vectors = survey.declared_vectors.clone();
        let mut nodes = Vec::new();
        equations.iter().copied().flatten().for_each(|side| side.walk(&mut |node| nodes.push(node)));
        let shows_components = |symbol: &Symbol| match symbol.head.as_str() {
            "g" => survey.is_full_tensor(symbol) && !could_be_coupling(symbol),
            head => {
                matches!(head, r"\gamma" | r"\sigma")
                    && symbol.items().any(|(_, item)| matches!(item.text.as_str(), "0" | "1" | "2" | "3"))
            }
        };
        survey.g_has_components = options.metric.as_deref() == Some("g")
            || nodes.iter().filter_map(|node| node.symbol()).any(shows_components);
        // Tensors alone, as in the paper's language, leave nothing to settle.
        if nodes.iter().filter_map(|node| node.symbol()).all(|symbol| {
            matches!(symbol.head.as_str(), r"\gamma" | r"\gamma5" | r"\I") || survey.is_full_tensor(symbol)
        }) {
            return Ok(survey);
        }
        nodes.iter().for_each(|node| survey.note_slashes_and_widths(node));
        nodes.iter().filter_map(|node| node.symbol()).for_each(|symbol| survey.note_indices(symbol));
        survey.note_fields(&nodes);
        survey.settle_vectors(&nodes, equations);
        Ok(survey)
    }

    fn is_full_tensor(&self, symbol: &Symbol) -> bool {
        symbol.head != r"\delta" && self.tensor_head(symbol).is_some()
    }

    fn note_slashes_and_widths(&mut self, node: &Node) {
        let mut note_width = |below: &Node| {
            below.walk(&mut |node| {
                self.gamma_is_width |= node.symbol().is_some_and(|symbol| symbol.head == r"\Gamma")
            })
        };
        match &node.kind {
            NodeKind::Fraction(pair) => note_width(&pair[1]),
            NodeKind::Product(factors) => factors
                .iter()
                .filter(|factor| factor.operator == Operator::Divide)
                .for_each(|factor| note_width(&factor.node)),
            NodeKind::Slash(_, inner) => {
                let has_upper_index = |symbol: &&Symbol| {
                    symbol
                        .items()
                        .any(|(height, item)| height == Height::Upper && vocabulary::is_letter(&item.base))
                };
                self.slashed
                    .extend(inner.symbol().filter(|symbol| !has_upper_index(symbol)).map(whole_label));
            }
            _ => {}
        }
    }

    fn note_indices(&mut self, symbol: &Symbol) {
        let on_tensor = symbol.head == r"\gamma" || self.is_full_tensor(symbol);
        let beside_greek =
            symbol.head == r"\delta" && symbol.items().any(|(_, item)| vocabulary::is_greek(&item.base));
        let on_vector = self.declared_vectors.iter().any(|vector| vector.head == symbol.head);
        let indices = symbol
            .items()
            .filter(|&(height, _)| on_tensor || beside_greek || (on_vector && height == Height::Upper));
        self.lorentz_indices.extend(indices.map(|(_, item)| item.text.clone()));
    }

    /// A barred symbol is a field unless it is used as a vector, like the n̄ of a light cone.
    fn note_fields(&mut self, nodes: &[&Node]) {
        let mut not_fields: HashSet<&str> = HashSet::default();
        for node in nodes {
            match &node.kind {
                NodeKind::Slash(_, inner) => inner.walk(&mut |node| not_fields.extend(barred_head(node))),
                NodeKind::Product(factors) => {
                    let dotted =
                        factors.windows(2).filter(|pair| pair[1].operator == Operator::Dot).flatten();
                    let heads = dotted.filter_map(|factor| barred_head(&factor.node));
                    not_fields.extend(
                        heads.filter(|&head| {
                            !vocabulary::is_spinor_letter(head) && !matches!(head, "u" | "v")
                        }),
                    );
                }
                NodeKind::Symbol(symbol) => {
                    let has_index = symbol
                        .items()
                        .any(|(height, item)| height == Height::Upper && vocabulary::is_greek(&item.base));
                    let is_declared = || {
                        self.declared_scalars
                            .iter()
                            .chain(&self.declared_vectors)
                            .any(|label| label.head == symbol.head && label.accent.is_some())
                    };
                    let is_other = has_index
                        || matches!(symbol.head.as_str(), "m" | "M" | r"\gamma")
                        || !vocabulary::is_letter(&symbol.head);
                    not_fields.extend(barred_head(node).filter(|_| is_other || is_declared()));
                }
                _ => {}
            }
        }
        self.field_heads = nodes
            .iter()
            .filter_map(|node| barred_head(node))
            .filter(|head| !not_fields.contains(head))
            .map(SmolStr::from)
            .collect();
    }

    fn settle_vectors(&mut self, nodes: &[&Node], equations: &[&[Node]]) {
        let (mut required, mut squared): (Vec<&Node>, Vec<&Node>) = (Vec::new(), Vec::new());
        for node in nodes {
            match &node.kind {
                NodeKind::Symbol(symbol) => {
                    if let Ok((Meaning::Indexed(label, _), _)) = self.read(symbol, node.span) {
                        self.vectors.insert(label);
                    }
                }
                NodeKind::Slash(_, inner) => required.push(inner),
                NodeKind::Scripted(base, scripts)
                    if scripts.iter().all(|script| script.exponent().is_some()) =>
                {
                    squared.push(base)
                }
                NodeKind::Scripted(base, _) => required.push(base),
                NodeKind::Product(factors)
                    if factors.iter().any(|factor| factor.operator == Operator::Dot) =>
                {
                    for unit in units(factors, &mut factors.iter().map(|factor| self.nature(&factor.node))) {
                        required.extend(unit.dotted.map(|right| [unit.node, right]).into_iter().flatten());
                    }
                }
                _ => {}
            }
        }
        // Certain conclusions spread first. Only then is the last symbol of `xp` taken for
        // the vector. The bound keeps a long chain of conclusions from taking quadratic time.
        for guess in [false, true] {
            for _ in 0..=crate::algebra::Slot::VECTORS {
                let known = self.vectors.len();
                required.iter().for_each(|node| self.require_vector(node, guess));
                for sides in squared
                    .iter()
                    .map(|node| std::slice::from_ref(*node))
                    .chain(equations.iter().skip(1).copied())
                {
                    if sides.iter().any(|side| self.nature(side) == Nature::Vector) {
                        sides.iter().for_each(|side| self.require_vector(side, guess));
                    }
                }
                if self.vectors.len() == known || self.vectors.len() > crate::algebra::Slot::VECTORS {
                    break;
                }
            }
        }
    }

    fn require_vector(&mut self, node: &Node, guess: bool) {
        match &node.kind {
            NodeKind::Symbol(symbol) => {
                if let (Ok((Meaning::Named(label), _)), Nature::Open) =
                    (self.read(symbol, node.span), self.nature(node))
                {
                    self.vectors.insert(label);
                }
            }
            NodeKind::Sum(summands) => {
                summands.iter().for_each(|summand| self.require_vector(&summand.node, guess))
            }
            NodeKind::Group(_, inner) => self.require_vector(inner, guess),
            NodeKind::Fraction(pair) => self.require_vector(&pair[0], guess),
            NodeKind::Product(factors) => {
                let units = units(factors, &mut factors.iter().map(|factor| self.nature(&factor.node)));
                let having = |nature: Nature| units.iter().filter(move |unit| unit.bare_nature() == nature);
                let open =
                    having(Nature::Open).next_back().filter(|_| guess || having(Nature::Open).count() == 1);
                if let Some(unit) = having(Nature::Vector).next().or(open) {
                    self.require_vector(unit.node, guess);
                }
            }
            _ => {}
        }
    }

    pub fn nature(&self, node: &Node) -> Nature {
        match &node.kind {
            NodeKind::Symbol(symbol) => match self.read(symbol, node.span) {
                Ok((Meaning::BareGamma, None)) => Nature::Vector,
                Ok((Meaning::Named(label), None)) if self.vectors.contains(&label) => Nature::Vector,
                Ok((Meaning::Named(label), None))
                    if !self.is_surely_scalar(&label) && !vocabulary::is_spinor_letter(&label.head) =>
                {
                    Nature::Open
                }
                _ => Nature::Other,
            },
            NodeKind::Sum(summands) => {
                let natures: Vec<Nature> =
                    summands.iter().map(|summand| self.nature(&summand.node)).collect();
                [Nature::Vector, Nature::Other]
                    .into_iter()
                    .find(|nature| natures.contains(nature))
                    .unwrap_or(Nature::Open)
            }
            NodeKind::Group(_, inner) => self.nature(inner),
            NodeKind::Fraction(pair) => self.nature(&pair[0]),
            NodeKind::Product(factors)
                if !factors.iter().any(|factor| self.is_barred_field(&factor.node)) =>
            {
                let natures: Vec<Nature> =
                    units(factors, &mut factors.iter().map(|factor| self.nature(&factor.node)))
                        .iter()
                        .map(Unit::bare_nature)
                        .collect();
                let has_matrix = || factors.iter().any(|factor| self.is_plainly_matrix(&factor.node));
                [Nature::Vector, Nature::Open]
                    .into_iter()
                    .find(|nature| natures.contains(nature) && !has_matrix())
                    .unwrap_or(Nature::Other)
            }
            _ => Nature::Other,
        }
    }

    fn is_plainly_matrix(&self, node: &Node) -> bool {
        matches!(node.kind, NodeKind::Slash(..))
            || node.symbol().is_some_and(|symbol| {
                symbol.head == r"\gamma5" || (symbol.head == r"\gamma" && !symbol.scripts.is_empty())
            })
    }

    pub fn is_surely_scalar(&self, label: &Label) -> bool {
        let is_declared = self.declared_scalars.contains(label)
            || (label.argument.is_some()
                && self.declared_scalars.contains(&Label { argument: None, ..label.clone() }));
        is_declared || (matches!(label.head.as_str(), "m" | "M") && !self.declared_vectors.contains(label))
    }

    pub fn is_barred_field(&self, node: &Node) -> bool {
        barred_head(node).is_some_and(|head| self.field_heads.contains(head))
    }
}

fn barred_head(node: &Node) -> Option<&str> {
    node.symbol().filter(|symbol| symbol.is_barred()).map(|symbol| symbol.head.as_str())
}

fn declared(list: &[Vec<Node>], option: &str) -> Outcome<HashSet<Label>> {
    let label = |entry: &Vec<Node>| match entry.as_slice() {
        [only] if let Some(symbol) = only.symbol() => Ok(whole_label(symbol)),
        _ => Err(Diagnostic::error(
            entry[0].span,
            format!("the option `{option}` takes a list of symbols"),
            format!("write {option}={{p, q_1}}"),
        )),
    };
    list.iter().map(label).collect()
}
