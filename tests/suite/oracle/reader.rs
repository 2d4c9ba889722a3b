//! The oracle's own reading of LaTeX: tokens and grammar.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::letters::{Meaning, Script, Written};
use super::setup::{Setup, plain};
use super::tree::{BARE, Head, Node, Operation};

/// Patterns, and what replaces them before reading.
const RESPELLINGS: [(&str, &str); 8] = [
    (
        r"\\(begin|end|label)\{[^}]*\}|\\(left|right)\.?|\\[bB]igg?[lr]|\\(quad|nonumber|[,!\\])|&|\{\}|%\n",
        " ",
    ),
    (r"\\operatorname\{Tr\}", r"\Tr"),
    (r"\\text\{h\.c\.\}", r"\hc "),
    (r"\\sum_\{\\text\{\w+\}\}", r"\sum "),
    (r"\\(mathbf|boldsymbol)", r"\vec"),
    (r"\\(bar|hat|vec|overline)\{(\\[a-zA-Z]+|[a-zA-Z])\}", r"\$1 $2 "),
    (r"\\overline\s*(\\psi|\\chi|[uv])", r"\bar $1"),
    (r"\\slashed\{\s*((\\bar|\\hat)?\s*(\\[a-zA-Z]+|[a-zA-Z]))\s*\}", r"\slashed $1 "),
];

fn pattern(text: &str) -> Regex {
    Regex::new(&format!("(?-u){text}")).unwrap()
}

fn tokens(latex: &str) -> Vec<String> {
    static RULES: LazyLock<[(Regex, &str); 8]> =
        LazyLock::new(|| RESPELLINGS.map(|(from, to)| (pattern(from), to)));
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| pattern(r"\\gamma5|\\[a-zA-Z]+|\\[{}]|\S"));
    let text = (RULES.iter()).fold(latex.as_bytes().to_vec(), |text, (from, to)| {
        from.replace_all(&text, to.as_bytes()).into_owned()
    });
    TOKEN.find_iter(&text).map(|token| String::from_utf8_lossy(token.as_bytes()).into_owned()).collect()
}

/// The letters that stand alone under a slash.
pub fn slashed_letters(latex: &str) -> Vec<String> {
    let tokens = if latex.contains(r"\slashed") { tokens(latex) } else { Vec::new() };
    let is_letter = |token: &str| token.bytes().all(|letter| letter.is_ascii_alphabetic());
    tokens
        .windows(2)
        .filter(|pair| pair[0] == r"\slashed" && is_letter(&pair[1]))
        .map(|pair| pair[1].clone())
        .collect()
}

pub fn read(latex: &str, setup: &Setup) -> Node {
    let mut reader = Reader { tokens: tokens(latex), setup, in_modulus: false };
    reader.tokens.reverse();
    let node = reader.sum();
    assert!(reader.tokens.is_empty(), "cannot read all of {latex}");
    node
}

struct Reader<'a> {
    /// Those that are left, last first.
    tokens: Vec<String>,
    setup: &'a Setup,
    in_modulus: bool,
}

const COMMANDS: [&str; 9] =
    [r"\frac", r"\Tr", r"\sum", r"\overline", r"\sqrt", r"\sin", r"\cos", r"\gamma5", r"\slashed"];

fn signed(sign: f64, factors: Vec<Node>) -> Node {
    Node::Product([vec![Node::Number(sign)], factors].concat())
}

impl Reader<'_> {
    fn ahead(&self, by: usize) -> &str {
        self.tokens.iter().rev().nth(by).map_or("", String::as_str)
    }

    fn next(&mut self) -> String {
        self.tokens.pop().expect("the expression goes on")
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    fn at_sign(&self) -> bool {
        matches!(self.ahead(0), "+" | "-" | r"\pm" | r"\mp")
    }

    fn sum(&mut self) -> Node {
        let mut terms = Vec::new();
        while terms.is_empty() || self.at_sign() {
            let sign = if self.at_sign() { self.next() } else { String::new() };
            let mut factors = match self.eat(r"\hc") {
                true => vec![Node::Sum(terms.clone()).under(Operation::Dagger)],
                false => self.factors(),
            };
            factors.extend(sign.starts_with('\\').then(|| Node::symbol(Head::Sign, Vec::new())));
            terms.push(signed(if sign == "-" || sign == r"\mp" { -1.0 } else { 1.0 }, factors));
        }
        Node::Sum(terms)
    }

    fn factors(&mut self) -> Vec<Node> {
        let mut factors = vec![self.factor()];
        let closers = ["", ",", ")", "]", "}", r"\}", if self.in_modulus { "|" } else { "" }];
        while !self.at_sign() && !closers.contains(&self.ahead(0)) {
            let next = if self.eat("/") {
                self.factor().under(Operation::Power(-1))
            } else if self.eat(r"\cdot") {
                Node::Product(vec![factors.pop().unwrap(), self.factor()])
            } else {
                let _ = self.eat("*") || self.eat(r"\times");
                self.factor()
            };
            factors.push(next);
        }
        factors
    }

    fn at_symbol(&self) -> bool {
        // The braces of {\sigma_\mu}^\nu only stagger the indices.
        let staggers = self.ahead(0) == "{" && matches!(self.ahead(1), r"\sigma" | r"\epsilon") && {
            let mut depth = 0;
            let closes = |token: &String| {
                depth += i32::from(token == "{") - i32::from(token == "}");
                depth == 0
            };
            let end = self.tokens.iter().rev().position(closes).unwrap();
            matches!(self.ahead(2), "^" | "_") && matches!(self.ahead(end + 1), "^" | "_")
        };
        staggers
            || self.ahead(0).ends_with(|last: char| last.is_ascii_alphabetic())
                && !COMMANDS.contains(&self.ahead(0))
    }

    fn factor(&mut self) -> Node {
        let is_slashed = self.eat(r"\slashed");
        let Meaning { mut node, operations } = if self.at_symbol() {
            self.written().meaning(self.setup)
        } else {
            let atom = self.atom(false);
            Meaning::of_bracket(atom, self.scripts(), self.setup)
        };
        if is_slashed {
            node = Node::Product(vec![Node::symbol(Head::Gamma, vec![self.setup.index(BARE, true)]), node]);
        }
        operations.into_iter().fold(node, Node::under)
    }

    /// A sum and the bracket that closes it.
    fn enclosed(&mut self, opener: &str) -> Node {
        let outer = std::mem::replace(&mut self.in_modulus, opener == "|");
        let mut node = self.sum();
        if self.eat(",") {
            let other = self.sum();
            node = Node::Sum(vec![
                signed(1.0, vec![node.clone(), other.clone()]),
                signed(if opener == "[" { -1.0 } else { 1.0 }, vec![other, node]),
            ]);
        }
        self.next();
        self.in_modulus = outer;
        node
    }

    fn atom(&mut self, one_digit: bool) -> Node {
        let mut token = self.next();
        match token.as_str() {
            r"\gamma5" => Node::symbol(Head::Gamma5, Vec::new()),
            r"\frac" => Node::Product(vec![self.atom(true), self.atom(true).under(Operation::Power(-1))]),
            r"\Tr" => self.atom(false).under(Operation::Trace),
            r"\overline" => self.atom(false).under(Operation::Bar),
            r"\sqrt" => self.atom(true).under(Operation::Function(token)),
            r"\sin" | r"\cos" => {
                let power = if self.eat("^") { self.script().concat().parse().unwrap() } else { 1 };
                self.factor().under(Operation::Function(token)).under(Operation::Power(power))
            }
            r"\sum" => {
                let labels =
                    self.scripts().iter().map(|item| plain(&item.text)).filter(|text| text != ",").collect();
                Node::Product(self.factors()).under(Operation::SpinSum(labels))
            }
            "|" => {
                let square = self.enclosed("|").under(Operation::SquaredModulus);
                let power: i32 =
                    self.scripts().iter().map(|item| &*item.text).collect::<String>().parse().unwrap();
                assert!(power % 2 == 0, "the oracle reads only even powers of a modulus");
                square.under(Operation::Power(power / 2))
            }
            "(" | "[" | "{" | r"\{" => self.enclosed(&token),
            _ => {
                while !one_digit
                    && self.ahead(0).starts_with(|next: char| next.is_ascii_digit() || next == '.')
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

    fn scripts(&mut self) -> Vec<Script> {
        let mut items = Vec::new();
        while matches!(self.ahead(0), "^" | "_" | "'") {
            let mark = self.next();
            let texts = if mark == "'" { vec![mark.clone()] } else { self.script() };
            items.extend(texts.into_iter().map(|text| Script { text, upper: mark != "_" }));
        }
        items
    }

    fn written(&mut self) -> Written {
        let accent =
            if matches!(self.ahead(0), r"\bar" | r"\hat" | r"\vec") { self.next() } else { String::new() };
        let is_braced = self.eat("{");
        let mut written = Written { accent, letter: self.next(), scripts: self.scripts(), argument: None };
        if is_braced && self.eat("}") {
            written.scripts.extend(self.scripts());
        }
        if self.ahead(0) == "(" {
            let inside = self.tokens.iter().rev().skip(1).take_while(|token| *token != ")");
            let inside: Vec<&str> = inside.map(String::as_str).collect();
            if written.takes(&inside, self.setup) {
                written.argument = Some(plain(&inside.concat()));
                self.tokens.truncate(self.tokens.len() - inside.len() - 2);
            }
        }
        written
    }
}
