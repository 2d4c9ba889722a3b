//! The part of a term that needs dummy indices: its ε, its matrices and their bilinears.

use super::names::push_script;
use super::rows::dummy;
use super::{Appearance, Style};
use crate::algebra::{Atom, Basis, Bilinear, Chirality, Monomial, Slot, SlotKind};
use crate::syntax::{Height, append, vocabulary};

#[derive(Clone, Debug)]
pub struct Index {
    pub name: String,
    pub height: Height,
}

impl Index {
    fn flipped(&self) -> Self {
        Self { name: self.name.clone(), height: self.height.opposite() }
    }
}

impl Appearance<'_> {
    /// A free index or a component, at the author's height.
    pub(super) fn index(&self, slot: Slot) -> Option<Index> {
        match slot.kind() {
            SlotKind::Index(number) => {
                let (name, height) = &self.names.indices[number];
                Some(Index { name: name.to_string(), height: *height })
            }
            SlotKind::Component(axis) => Some(Index {
                name: axis.to_string(),
                height: self.names.components[axis].unwrap_or(Height::Upper),
            }),
            _ => None,
        }
    }

    pub(super) fn metric(&self, a: Index, b: Index) -> String {
        // δ^a_b would read as a colour or flavour δ.
        if a.height == b.height
            || [&a, &b].iter().all(|index| vocabulary::is_latin(index.name.get(..1).unwrap_or_default()))
        {
            return tensor(self.spelling.metric(), &[a, b]);
        }
        let mut latex = r"\delta".to_owned();
        for index in if a.height == Height::Upper { [a, b] } else { [b, a] } {
            push_script(&mut latex, index.height, &index.name);
        }
        latex
    }
}

/// Indices in their order, staggered where the height changes.
fn tensor(head: &str, indices: &[Index]) -> String {
    let mut latex = head.to_owned();
    for (run, indices) in indices.chunk_by(|a, b| a.height == b.height).enumerate() {
        let mut names = String::new();
        indices.iter().for_each(|index| append(&mut names, &index.name));
        latex.push_str(if run > 0 { "{}" } else { "" });
        push_script(&mut latex, indices[0].height, &names);
    }
    latex
}

/// What fills an index of a basis matrix.
enum Filling {
    Index(Index),
    Slash(usize),
}

pub struct Tensors {
    /// ε, and the vectors and metrics that carry dummies.
    pub coefficient: String,
    pub matrices: String,
    pub dummies: usize,
}

struct Builder<'a> {
    look: &'a Appearance<'a>,
    fillings: Vec<(Slot, Filling)>,
    /// What follows ε.
    carriers: String,
    dummies: usize,
}

/// `links` are the monomial's metrics that hold an open slot.
pub fn tensors(look: &Appearance, pairing: &[Bilinear], monomial: &Monomial, links: &[Atom]) -> Tensors {
    let mut builder = Builder { look, fillings: Vec::new(), carriers: String::new(), dummies: 0 };
    if look.style == Style::Factored {
        for line in 0..=pairing.len() {
            for position in 0..monomial.matrices.on(line).rank() {
                let index = builder.dummy(Height::Upper);
                builder.fillings.push((Slot::open(line, position), Filling::Index(index)));
            }
        }
    }
    let mut coefficient = monomial.epsilon.map_or(String::new(), |slots| builder.epsilon(slots));
    for [partner, open] in links.iter().filter_map(|atom| atom.slots()) {
        builder.link(partner, open, monomial);
    }
    append(&mut coefficient, &builder.carriers);
    let mut matrices = String::new();
    for (at, bilinear) in pairing.iter().enumerate() {
        matrices.push('(');
        let inside = builder.matrix(at + 1, monomial.matrices.on(at + 1), false);
        for part in
            [look.names.barred[bilinear.barred].latex(), inside, look.names.fields[bilinear.field].latex()]
        {
            append(&mut matrices, &part);
        }
        matrices.push(')');
    }
    matrices +=
        &builder.matrix(0, monomial.matrix(), monomial.factors.len() == 1 && monomial.epsilon.is_none());
    Tensors { coefficient, matrices, dummies: builder.dummies }
}

impl Builder<'_> {
    fn dummy(&mut self, height: Height) -> Index {
        self.dummies += 1;
        Index { name: dummy(self.dummies - 1).into(), height }
    }

    fn filling(&self, open: Slot) -> Option<&Filling> {
        self.fillings.iter().find(|(slot, _)| *slot == open).map(|(_, filling)| filling)
    }

    fn index_of(&self, open: Slot) -> Option<Index> {
        match self.filling(open)? {
            Filling::Index(index) => Some(index.clone()),
            Filling::Slash(_) => None,
        }
    }

    /// The index by which something refers to `slot`. A new dummy gets `height`, and its twin
    /// goes to the vector or the matrix that `slot` stands for.
    fn refer_to(&mut self, slot: Slot, height: Height) -> Index {
        if let Some(index) =
            self.look.index(slot).or_else(|| self.index_of(slot).map(|index| index.flipped()))
        {
            return index;
        }
        let index = self.dummy(height);
        match slot.kind() {
            SlotKind::Vector(number) => self.carry(number, &index.flipped()),
            _ => self.fillings.push((slot, Filling::Index(index.flipped()))),
        }
        index
    }

    fn carry(&mut self, vector: usize, index: &Index) {
        append(&mut self.carriers, &self.look.names.vectors[vector].with_index(index.height, &index.name));
    }

    /// Dummies take the height of the free index before them, so that ε is not staggered.
    fn epsilon(&mut self, slots: [Slot; 4]) -> String {
        let mut height = Height::Lower;
        let indices = slots.map(|slot| {
            let index = self.refer_to(slot, height);
            height = index.height;
            index
        });
        tensor(self.look.spelling.epsilon(), &indices)
    }

    /// Writes out the metric between `partner` and a matrix index.
    fn link(&mut self, partner: Slot, open: Slot, monomial: &Monomial) {
        let SlotKind::Open { line, position } = open.kind() else { return };
        match (self.index_of(open), partner.kind()) {
            (Some(own), SlotKind::Vector(number)) => self.carry(number, &own.flipped()),
            (Some(own), _) => {
                let index = self.refer_to(partner, Height::Lower);
                self.carriers += &self.look.metric(index, own.flipped());
            }
            (None, SlotKind::Vector(number)) if monomial.matrices.on(line).rank() == 1 => {
                self.fillings.push((open, Filling::Slash(number)))
            }
            (None, kind) => {
                let beside = self.index_of(Slot::open(line, 1 - position)).map(|index| index.height);
                let usual = if matches!(kind, SlotKind::Open { .. }) { Height::Lower } else { Height::Upper };
                let index = self.refer_to(partner, beside.unwrap_or(usual));
                self.fillings.push((open, Filling::Index(index)));
            }
        }
    }

    fn matrix(&self, line: usize, basis: Basis, alone: bool) -> String {
        let spelling = self.look.spelling;
        let mut latex = if matches!(basis, Basis::Axial | Basis::Pseudo) {
            spelling.gamma5().to_owned()
        } else {
            String::new()
        };
        let indices: Vec<Index> =
            (0..basis.rank()).filter_map(|position| self.index_of(Slot::open(line, position))).collect();
        if let Some(&Filling::Slash(number)) = self.filling(Slot::open(line, 0)) {
            let vector = &self.look.names.vectors[number];
            let mut dotted = r"\gamma\cdot".to_owned();
            append(&mut dotted, &vector.latex());
            latex += &match &spelling.slash {
                Some(token) => vector.slashed(token),
                None if alone && basis == Basis::Vector => dotted,
                None => format!("({dotted})"),
            };
        } else if !indices.is_empty() {
            latex += &tensor(if indices.len() == 1 { r"\gamma" } else { r"\sigma" }, &indices);
        }
        if let Some(chirality) = basis.chirality() {
            append(&mut latex, if chirality == Chirality::Left { "P_L" } else { "P_R" });
        }
        latex
    }
}
