//! An expression as it was written.

use smol_str::SmolStr;

use super::{Gap, vocabulary};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum NodeKind {
    /// Digits, perhaps with a decimal point.
    Number(SmolStr),
    Symbol(Box<Symbol>),
    Sum(Vec<Summand>),
    /// Two factors or more.
    Product(Vec<Factor>),
    Group(Bracket, Box<Node>),
    /// `[A,B]`, or `\{A,B\}` for an anticommutator.
    Commutator(Bracket, Box<[Node; 2]>),
    Fraction(Box<[Node; 2]>),
    Trace(Box<Node>),
    /// The token that spelled the slash, and the vector.
    Slash(SmolStr, Box<Node>),
    /// A power or an index on something that is not a symbol.
    Scripted(Box<Node>, Vec<Script>),
}

#[derive(Clone, Debug)]
pub struct Summand {
    pub negative: bool,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub struct Factor {
    /// What joins this factor to the one before it.
    pub operator: Operator,
    pub node: Node,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Adjacent,
    Times,
    Divide,
    /// `\cdot`: a scalar product between vectors, and otherwise a plain product.
    Dot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// TeX's own braces, which the paper's language uses as brackets.
    Braces,
}

impl Bracket {
    pub fn opened_by(text: &str) -> Option<Self> {
        [Self::Round, Self::Square, Self::Curly, Self::Braces]
            .into_iter()
            .find(|bracket| bracket.signs()[0] == text)
    }

    pub fn signs(self) -> [&'static str; 2] {
        match self {
            Self::Round => ["(", ")"],
            Self::Square => ["[", "]"],
            Self::Curly => [r"\{", r"\}"],
            Self::Braces => ["{", "}"],
        }
    }
}

/// A letter or a command, with all that is attached to it.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub head: SmolStr,
    pub accent: Option<SmolStr>,
    pub scripts: Vec<Script>,
    /// The `p,s` of `u(p,s)`.
    pub argument: Option<SmolStr>,
}

impl Symbol {
    pub fn items(&self) -> impl Iterator<Item = (Height, &Item)> + Clone {
        self.scripts.iter().flat_map(|script| script.items.iter().map(|item| (script.height, item)))
    }

    pub fn is_barred(&self) -> bool {
        self.accent.as_deref().is_some_and(|accent| vocabulary::BARS.contains(&accent))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Height {
    Upper,
    Lower,
}

impl Height {
    pub fn mark(self) -> &'static str {
        if self == Self::Upper { "^" } else { "_" }
    }

    pub fn opposite(self) -> Self {
        if self == Self::Upper { Self::Lower } else { Self::Upper }
    }
}

/// One `^…`, `_…` or prime.
#[derive(Clone, Debug)]
pub struct Script {
    pub height: Height,
    pub items: Vec<Item>,
}

impl Script {
    /// The digits of an exponent with their sign, if the script is nothing else.
    pub fn exponent(&self) -> Option<String> {
        let text: String = self.items.iter().map(|item| item.text.as_str()).collect();
        let bare = text
            .strip_prefix("(-")
            .and_then(|rest| rest.strip_suffix(')'))
            .map_or(text.clone(), |rest| format!("-{rest}"));
        let digits = bare.strip_prefix('-').unwrap_or(&bare);
        let valid = self.height == Height::Upper
            && !digits.is_empty()
            && digits.bytes().all(|digit| digit.is_ascii_digit());
        valid.then_some(bare)
    }
}

/// One letter, digit or sign of a script.
#[derive(Clone, Debug)]
pub struct Item {
    /// The letter alone: the `\mu` of `\mu_1'`.
    pub base: SmolStr,
    /// With its own subscript and primes, in one fixed spelling.
    pub text: SmolStr,
    pub span: Span,
    pub gap: Gap,
    /// Whether the author always writes digits after this letter, as in `\mu1` and `\mu2`.
    pub numbered: bool,
}

impl Node {
    /// Visits this node, then all below it from left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        match &self.kind {
            NodeKind::Number(_) | NodeKind::Symbol(_) => {}
            NodeKind::Sum(summands) => summands.iter().for_each(|summand| summand.node.walk(visit)),
            NodeKind::Product(factors) => factors.iter().for_each(|factor| factor.node.walk(visit)),
            NodeKind::Commutator(_, pair) | NodeKind::Fraction(pair) => {
                pair.iter().for_each(|node| node.walk(visit))
            }
            NodeKind::Group(_, inner)
            | NodeKind::Trace(inner)
            | NodeKind::Slash(_, inner)
            | NodeKind::Scripted(inner, _) => inner.walk(visit),
        }
    }

    pub fn symbol(&self) -> Option<&Symbol> {
        match &self.kind {
            NodeKind::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The node inside any brackets around it.
    pub fn unbracketed(&self) -> &Self {
        let mut node = self;
        while let NodeKind::Group(_, inner) = &node.kind {
            node = inner;
        }
        node
    }
}
