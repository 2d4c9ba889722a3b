//! Evaluates terms at as many points as a question needs.

use super::field::{Field, Random, Residue};
use super::point::Point;
use super::{Relations, has_chiral_sigma};
use crate::algebra::{Matrices, Monomial, Overflow, Term};

/// Fixed scalar products can split the points into branches, such as the two signs of
/// ε(p,q,r,s). This many points miss one of two branches with probability 2⁻³⁹.
const POINTS_FOR_BRANCHES: usize = 40;

/// The points drawn so far in one field, for the matrices that they were drawn for.
pub struct Points<'r, 'a> {
    relations: &'r Relations<'a>,
    pub field: Field,
    pub random: Random,
    drawn: Vec<(Matrices, Vec<Point<'a>>)>,
}

impl<'r, 'a> Points<'r, 'a> {
    /// The seed chooses the prime and all the points.
    pub fn new(relations: &'r Relations<'a>, seed: u64) -> Self {
        let mut random = Random(seed);
        Self { relations, field: Field::draw(&mut random), random, drawn: Vec::new() }
    }

    fn take(&mut self, matrices: Matrices, count: usize) -> &mut [Point<'a>] {
        // Only a chiral σ needs points of its own.
        let matrices = if has_chiral_sigma(matrices) { matrices } else { Matrices::default() };
        let at = self.drawn.iter().position(|(own, _)| *own == matrices).unwrap_or_else(|| {
            self.drawn.push((matrices, Vec::new()));
            self.drawn.len() - 1
        });
        let (points, relations) = (&mut self.drawn[at].1, self.relations);
        while points.len() < count {
            points.push(Point::draw(
                self.field,
                &mut self.random,
                matrices,
                relations.kinematics,
                relations.constrained,
            ));
        }
        &mut points[..count]
    }

    /// The images of a monomial whose sum has the symmetries of its matrices; `None` if it
    /// has none.
    fn images(relations: &Relations, monomial: &Monomial) -> Result<Option<Vec<(Monomial, i32)>>, Overflow> {
        let has_sigma = || (0..Matrices::LINES).any(|line| monomial.matrices.on(line).rank() == 2);
        if monomial.matrices.is_trivial() || !(relations.symmetry.exchanges_lines() || has_sigma()) {
            return Ok(None);
        }
        let mut images = relations.symmetry.images(monomial);
        relations.budget.spend(images.len())?;
        images.retain(|(image, _)| image.matrices == monomial.matrices);
        Ok(Some(images))
    }

    #[inline]
    fn value(
        field: Field,
        point: &mut Point,
        scale: Residue,
        monomial: &Monomial,
        images: Option<&[(Monomial, i32)]>,
    ) -> Residue {
        let Some(images) = images else { return point.monomial(scale, monomial) };
        images.iter().fold(Residue::ZERO, |sum, (image, sign)| {
            field.add(sum, field.signed(point.monomial(scale, image), *sign))
        })
    }

    /// Whether terms with the same matrices add up to zero.
    pub fn vanishes<'t>(&mut self, terms: impl Iterator<Item = &'t Term> + Clone) -> Result<bool, Overflow> {
        let Some(first) = terms.clone().next() else { return Ok(true) };
        let (f, relations) = (self.field, self.relations);
        for count in 1..=if relations.constrained { POINTS_FOR_BRANCHES } else { 2 } {
            let point = &mut self.take(first.monomial.matrices, count)[count - 1];
            // The sum is kept as a fraction, which spares an inversion per term.
            let (mut above, mut below) = (Residue::ZERO, f.integer(1));
            for term in terms.clone() {
                let (numerator, denominator) = f.fraction(&term.coefficient);
                let images = Self::images(relations, &term.monomial)?;
                let value = Self::value(f, point, numerator, &term.monomial, images.as_deref());
                (above, below) = if denominator == below {
                    (f.add(above, value), below)
                } else {
                    (f.add(f.mul(above, denominator), f.mul(value, below)), f.mul(below, denominator))
                };
            }
            if above != Residue::ZERO || below == Residue::ZERO {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// One row per point and one column per monomial, with more rows than columns.
    pub fn table(&mut self, monomials: &[Monomial]) -> Result<Vec<Vec<Residue>>, Overflow> {
        let (f, relations) = (self.field, self.relations);
        let images: Vec<_> =
            monomials.iter().map(|monomial| Self::images(relations, monomial)).collect::<Result<_, _>>()?;
        let count = monomials.len() + if relations.constrained { POINTS_FOR_BRANCHES } else { 1 };
        let row = |point: &mut Point| {
            monomials
                .iter()
                .zip(&images)
                .map(|(monomial, images)| Self::value(f, point, f.integer(1), monomial, images.as_deref()))
                .collect()
        };
        Ok(self.take(monomials[0].matrices, count).iter_mut().map(row).collect())
    }
}
