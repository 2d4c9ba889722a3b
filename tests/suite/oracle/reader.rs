//! The oracle's own reading of LaTeX.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::numbers::BARE;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Index {
    pub name: String,
    pub upper: bool,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub barred: bool,
    pub indices: Vec<Index>,
}

impl Symbol {
    pub fn is_field(&self) -> bool {
        self.name.starts_with("psi") || self.name.starts_with("u_")
    }
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(f64),
    Symbol(Symbol),
    Sum(Vec<Node>),
    Product(Vec<Node>),
    Dot(Box<[Node; 2]>),
    Trace(Box<Node>),
    Power(Box<Node>, i32),
}

impl Node {
    /// Sorted. Panics if a contraction does not have one upper and one lower index.
    pub fn free_indices(&self) -> Vec<Index> {
        let all: Vec<Index> = match self {
            Self::Symbol(symbol) => symbol
                .indices
                .iter()
                .filter(|index| index.name != BARE && index.name.parse::<u8>().is_err())
                .cloned()
                .collect(),
            Self::Sum(terms) => return terms.iter().map(Self::free_indices).max_by_key(Vec::len).unwrap(),
            Self::Product(factors) => factors.iter().flat_map(Self::free_indices).collect(),
            Self::Trace(inner) => return inner.free_indices(),
            Self::Number(_) | Self::Dot(_) | Self::Power(..) => return Vec::new(),
        };
        assert!(
            all.iter().all(|index| all.iter().filter(|other| *other == index).count() == 1),
            "an index is repeated at one height: {all:?}"
        );
        let mut free: Vec<Index> = all
            .iter()
            .filter(|index| all.iter().filter(|other| other.name == index.name).count() == 1)
            .cloned()
            .collect();
        free.sort();
        free
    }
}

pub fn read(latex: &str) -> Node {
    static LAYOUT: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?-u)\\(begin|end|label)\{[^}]*\}|\\(left|right)\.?|\\bigg?[lr]|\\(quad|nonumber|[,!\\])|&|\{\}|%\n").unwrap()
    });
    static TOKEN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?-u)\\gamma5|\\[a-zA-Z]+|\\[{}]|\S").unwrap());
    let plain = LAYOUT.replace_all(latex.as_bytes(), b" ");
    let mut tokens: Vec<String> =
        TOKEN.find_iter(&plain).map(|token| String::from_utf8_lossy(token.as_bytes()).into_owned()).collect();
    tokens.reverse();
    let mut reader = Reader(tokens);
    let node = reader.sum();
    assert!(reader.0.is_empty(), "cannot read all of {latex}");
    node
}

/// The tokens that are left, last first.
struct Reader(Vec<String>);

fn signed(sign: f64, factors: Vec<Node>) -> Node {
    Node::Product([vec![Node::Number(sign)], factors].concat())
}

fn bare_gamma() -> Node {
    Node::Symbol(Symbol {
        name: "gamma".into(),
        barred: false,
        indices: vec![Index { name: BARE.into(), upper: true }],
    })
}

impl Reader {
    fn peek(&self) -> &str {
        self.0.last().map_or("", String::as_str)
    }

    fn next(&mut self) -> String {
        self.0.pop().expect("the expression goes on")
    }

    fn eat(&mut self, token: &str) -> bool {
        self.0.pop_if(|next| next == token).is_some()
    }

    fn sum(&mut self) -> Node {
        let mut terms = Vec::new();
        while terms.is_empty() || matches!(self.peek(), "+" | "-") {
            let sign = if self.eat("-") { -1.0 } else { 1.0 };
            assert!(sign > 0.0 || self.peek() != "+");
            self.eat("+");
            terms.push(signed(sign, self.factors()));
        }
        Node::Sum(terms)
    }

    fn factors(&mut self) -> Vec<Node> {
        let mut factors = vec![self.factor()];
        while !matches!(self.peek(), "" | "+" | "-" | "," | ")" | "]" | "}" | r"\}") {
            let next = if self.eat("/") {
                Node::Power(Box::new(self.factor()), -1)
            } else if self.eat(r"\cdot") {
                Node::Dot(Box::new([factors.pop().unwrap(), self.factor()]))
            } else {
                let _ = self.eat("*") || self.eat(r"\times");
                self.factor()
            };
            factors.push(next);
        }
        factors
    }

    fn factor(&mut self) -> Node {
        // The braces of {\sigma_\mu}^\nu only stagger the indices.
        let staggers =
            self.peek() == "{" && matches!(self.0[self.0.len() - 2].as_str(), r"\sigma" | r"\epsilon");
        if self.peek().ends_with(|last: char| last.is_ascii_alphabetic())
            && !matches!(self.peek(), r"\frac" | r"\Tr" | r"\slashed")
            || staggers
        {
            return self.symbol();
        }
        let atom = self.atom(false);
        if self.eat("^") {
            Node::Power(Box::new(atom), self.script().concat().parse().unwrap())
        } else {
            atom
        }
    }

    fn atom(&mut self, one_digit: bool) -> Node {
        let mut token = self.next();
        match token.as_str() {
            r"\gamma5" => Node::Symbol(Symbol { name: "gamma5".into(), barred: false, indices: Vec::new() }),
            r"\frac" => Node::Product(vec![self.atom(true), Node::Power(Box::new(self.atom(true)), -1)]),
            r"\Tr" => Node::Trace(Box::new(self.atom(false))),
            r"\slashed" => {
                // In \slashed{p}_1 the label belongs inside.
                if self.peek() == "{" && self.0[self.0.len() - 3] == "}" {
                    self.0.remove(self.0.len() - 3);
                    self.next();
                }
                Node::Dot(Box::new([bare_gamma(), self.factor()]))
            }
            "(" | "[" | "{" | r"\{" => {
                let mut node = self.sum();
                if self.eat(",") {
                    let other = self.sum();
                    node = Node::Sum(vec![
                        signed(1.0, vec![node.clone(), other.clone()]),
                        signed(if token == "[" { -1.0 } else { 1.0 }, vec![other, node]),
                    ]);
                }
                self.next();
                node
            }
            _ => {
                while !one_digit && self.peek().starts_with(|next: char| next.is_ascii_digit() || next == '.')
                {
                    token += &self.next();
                }
                Node::Number(token.parse().unwrap_or_else(|_| panic!("cannot read {token}")))
            }
        }
    }

    /// The items of one script. A subscript or prime within it stays with its letter.
    fn script(&mut self) -> Vec<String> {
        if !self.eat("{") {
            return vec![self.next()];
        }
        let mut items: Vec<String> = Vec::new();
        while !self.eat("}") {
            match (self.next(), items.last_mut()) {
                (token, Some(last)) if token == "_" => *last += &format!("_{}", self.script().concat()),
                (token, Some(last)) if token == "'" => *last += "'",
                (token, _) => items.push(token),
            }
        }
        items
    }

    fn symbol(&mut self) -> Node {
        let barred = self.eat(r"\bar");
        let mut braced = self.eat("{");
        let (head, mut items, mut primes) = (self.next(), Vec::new(), String::new());
        loop {
            if self.eat("'") {
                primes.push('\'');
            } else if matches!(self.peek(), "^" | "_") {
                let upper = self.next() == "^";
                items.extend(self.script().into_iter().map(|name| Index { name, upper }));
            } else if !(std::mem::take(&mut braced) && self.eat("}")) {
                break;
            }
        }
        let symbol = |name: &str, indices| Node::Symbol(Symbol { name: name.into(), barred, indices });
        match (head.as_str(), items.len()) {
            ("i" | "I" | r"\I", 0) => return symbol("i", items),
            (r"\gamma", 0) => return bare_gamma(),
            (r"\gamma", 1) if items[0].name == "5" => return symbol("gamma5", Vec::new()),
            (r"\gamma" | r"\sigma" | r"\epsilon", _) => return symbol(&head[1..], items),
            (r"\varepsilon", 4) => return symbol("epsilon", items),
            (r"\eta" | r"\delta" | "g", 2)
                if items[0].name.starts_with('\\') || items[0].upper == items[1].upper || head != "g" =>
            {
                return symbol("eta", items);
            }
            _ => {}
        }
        let is_vector = matches!(head.as_str(), "p" | "q" | "k");
        let (mut name, mut indices, mut power) =
            (head.trim_start_matches('\\').to_owned(), Vec::new(), String::new());
        for item in items {
            if is_vector && (item.name.starts_with('\\') || (item.upper && item.name == "0")) {
                indices.push(item);
            } else if item.upper {
                power += &item.name;
            } else {
                name += &format!("_{}", item.name);
            }
        }
        if is_vector && indices.is_empty() {
            indices.push(Index { name: BARE.into(), upper: true });
        }
        let node = symbol(&(name + &primes), indices);
        if power.is_empty() { node } else { Node::Power(Box::new(node), power.parse().unwrap()) }
    }
}
