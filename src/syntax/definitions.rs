//! The author's own macros, as they stand at one point of a document.

use std::sync::Arc;

use smol_str::SmolStr;

use super::lexer::Token;

#[derive(Debug, Default)]
pub struct Macro {
    pub parameters: usize,
    /// Whether a `*` after the name belongs to the macro, and is dropped.
    pub starred: bool,
    /// The value of an optional first argument that is left out.
    pub default: Option<Vec<Token>>,
    pub body: Vec<Token>,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Macro(Arc<Macro>),
    /// `\let` to a token that had no definition of the author's. It is never expanded again.
    Alias(SmolStr),
    /// A definition that cannot be followed, and why.
    Opaque(&'static str),
}

impl Definition {
    pub fn is_macro(&self) -> bool {
        matches!(self, Self::Macro(_))
    }

    fn same_as(&self, other: &Self) -> bool {
        let same = |a: &[Token], b: &[Token]| {
            a.iter().map(|token| &token.text).eq(b.iter().map(|token| &token.text))
        };
        match (self, other) {
            (Self::Macro(a), Self::Macro(b)) => {
                let default = |definition: &'_ Macro| definition.default.clone().unwrap_or_default();
                (a.parameters, a.starred) == (b.parameters, b.starred)
                    && same(&a.body, &b.body)
                    && same(&default(a), &default(b))
            }
            (Self::Alias(a), Self::Alias(b)) => a == b,
            _ => false,
        }
    }
}

/// How long a definition lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// To the end of the current group.
    Local,
    Global,
}

/// A definition with the depth of the group that made it; 0 for a global one.
type Scoped = (Definition, usize);

#[derive(Debug, Default)]
pub struct Definitions {
    known: foldhash::HashMap<SmolStr, Scoped>,
    /// What to put back, and at the end of which depth.
    shadowed: Vec<(usize, SmolStr, Option<Scoped>)>,
    depth: usize,
}

impl Definitions {
    pub fn get(&self, name: &str) -> Option<&Definition> {
        self.known.get(name).map(|(definition, _)| definition)
    }

    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    /// Whether any of `tokens` has a definition.
    pub fn apply_to(&self, tokens: &[Token]) -> bool {
        !self.known.is_empty()
            && tokens.iter().any(|token| token.text.starts_with('\\') && self.known.contains_key(&token.text))
    }

    /// `certain` is false where only TeX can tell whether the definition takes effect. If it
    /// would change an earlier one, the macro's meaning is unknown from then on.
    pub fn define(&mut self, name: &str, mut definition: Definition, scope: Scope, certain: bool) {
        if !certain && self.get(name).is_some_and(|earlier| !earlier.same_as(&definition)) {
            definition = Definition::Opaque("it is redefined under a condition that only TeX can decide");
        }
        let depth = if scope == Scope::Global { 0 } else { self.depth };
        let earlier = self.known.insert(name.into(), (definition, depth));
        if depth > 0 {
            self.shadowed.push((depth, name.into(), earlier));
        }
    }

    pub fn begin_group(&mut self) {
        self.depth += 1;
    }

    pub fn end_group(&mut self) {
        while let Some((_, name, earlier)) = self.shadowed.pop_if(|(depth, ..)| *depth == self.depth) {
            if self.known.get(&name).is_some_and(|&(_, depth)| depth > 0) {
                match earlier {
                    Some(earlier) => self.known.insert(name, earlier),
                    None => self.known.remove(&name),
                };
            }
        }
        self.depth = self.depth.saturating_sub(1);
    }
}
