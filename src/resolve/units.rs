//! The factors of a product, with each scalar product as one.

use crate::syntax::{Factor, Node, Operator};

/// Whether a part of an expression is a vector written without an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Vector,
    /// The spatial part of one.
    Spatial,
    /// Made of symbols that nothing has settled; such symbols end up as scalars.
    Open,
    /// A number, a matrix, or anything with an index.
    Other,
}

impl Nature {
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Vector | Self::Spatial)
    }
}

/// A factor, or two that a dot joins into a scalar product.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub operator: Operator,
    pub spaced: bool,
    pub node: &'a Node,
    pub dotted: Option<&'a Node>,
    pub nature: Nature,
}

impl Unit<'_> {
    /// Whether the unit could make its product a vector.
    pub fn bare_nature(&self) -> Nature {
        if self.is_plain() { self.nature } else { Nature::Other }
    }

    pub fn is_plain(&self) -> bool {
        self.dotted.is_none() && self.operator != Operator::Divide
    }
}

/// A dot is a scalar product if both its neighbours can be vectors.
pub fn units<'a>(factors: &'a [Factor], nature: impl Fn(&Node) -> Nature) -> Vec<Unit<'a>> {
    let mut units: Vec<Unit> = Vec::with_capacity(factors.len());
    for &Factor { operator, spaced, ref node } in factors {
        let nature = nature(node);
        match units.last_mut() {
            Some(last)
                if operator == Operator::Dot
                    && last.dotted.is_none()
                    && last.nature != Nature::Other
                    && nature != Nature::Other =>
            {
                last.dotted = Some(node);
            }
            _ => units.push(Unit { operator, spaced, node, dotted: None, nature }),
        }
    }
    units
}
