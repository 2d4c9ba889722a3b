//! The single tensors of which colour structures are made.

/// What fills one index of a tensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Leg {
    /// The barred end of a line.
    Row(u8),
    /// The other end of a line.
    Column(u8),
    Named(u16),
    Dummy(u32),
}

impl Leg {
    pub(super) fn is_dummy(self) -> bool {
        matches!(self, Self::Dummy(_))
    }

    pub(super) fn line(self) -> Option<usize> {
        match self {
            Self::Row(line) | Self::Column(line) => Some(line.into()),
            _ => None,
        }
    }

    pub(super) fn replaced(self, from: Self, to: Self) -> Self {
        if self == from { to } else { self }
    }
}

/// A generator in a matrix product. It is transposed where two rows or two columns were summed,
/// as in T^a_{ij}T^b_{kj}.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter {
    pub leg: Leg,
    pub transposed: bool,
}

impl From<Leg> for Letter {
    fn from(leg: Leg) -> Self {
        Self { leg, transposed: false }
    }
}

/// An element of a product of generators; δ if there are none.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Chain {
    pub from: Leg,
    pub word: Vec<Letter>,
    pub to: Leg,
}

impl Chain {
    /// The same element, read from its other end.
    pub(super) fn reverse(&mut self) {
        (self.from, self.to) = (self.to, self.from);
        transpose(&mut self.word);
    }

    /// The same element, read from `end`, which is one of its two.
    pub fn starting_at(mut self, end: Leg) -> Self {
        if self.from != end {
            self.reverse();
        }
        self
    }

    /// The line of which this chain joins the two ends.
    pub fn line(&self) -> Option<usize> {
        self.from.line().filter(|&line| self.to.line() == Some(line))
    }

    /// Whether the chain leads from an end of a line to anywhere but its other end.
    pub fn crosses(&self) -> bool {
        self.from.line() != self.to.line()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tensor {
    /// δ^{ab}.
    Delta([Leg; 2]),
    D([Leg; 3]),
    F([Leg; 3]),
    Trace(Vec<Letter>),
    Chain(Chain),
}

impl Tensor {
    pub(super) fn as_chain(&self) -> Option<&Chain> {
        if let Self::Chain(chain) = self { Some(chain) } else { None }
    }

    /// The generators of a trace or a chain.
    pub(super) fn word(&self) -> &[Letter] {
        if let Self::Trace(word) | Self::Chain(Chain { word, .. }) = self { word } else { &[] }
    }

    pub(super) fn adjoint_legs(&self) -> impl Iterator<Item = Leg> {
        let legs: &[Leg] = match self {
            Self::Delta(legs) => legs,
            Self::D(legs) | Self::F(legs) => legs,
            Self::Trace(_) | Self::Chain(_) => &[],
        };
        legs.iter().copied().chain(self.word().iter().map(|letter| letter.leg))
    }

    pub(super) fn adjoint_legs_mut(&mut self) -> impl Iterator<Item = &mut Leg> {
        let (legs, word): (&mut [Leg], &mut [Letter]) = match self {
            Self::Delta(legs) => (legs, &mut []),
            Self::D(legs) | Self::F(legs) => (legs, &mut []),
            Self::Trace(word) | Self::Chain(Chain { word, .. }) => (&mut [], word),
        };
        legs.iter_mut().chain(word.iter_mut().map(|letter| &mut letter.leg))
    }

    /// Picks one of the equal ways to write the tensor, with the fewest transposes. The choice is
    /// canonical for a trace or a chain that has no dummy.
    pub(super) fn orient(&mut self) {
        match self {
            Self::Delta(legs) => legs.sort_unstable(),
            Self::D(legs) => legs.sort_unstable(),
            Self::F(legs) => start_at_least(legs),
            Self::Trace(word) => {
                start_at_least(word);
                if prefers_transpose(word, word.first().is_some_and(|first| first.transposed)) {
                    transpose(word);
                    start_at_least(word);
                }
            }
            Self::Chain(chain) => {
                if prefers_transpose(&chain.word, chain.to < chain.from) {
                    chain.reverse();
                }
            }
        }
    }
}

fn transpose(word: &mut [Letter]) {
    word.reverse();
    word.iter_mut().for_each(|letter| letter.transposed ^= true);
}

fn prefers_transpose(word: &[Letter], on_a_tie: bool) -> bool {
    2 * word.iter().filter(|letter| letter.transposed).count() + usize::from(on_a_tie) > word.len()
}

fn start_at_least<T: Ord>(cycle: &mut [T]) {
    let least = (0..cycle.len()).min_by_key(|&at| &cycle[at]);
    cycle.rotate_left(least.unwrap_or(0));
}
