//! Evaluates monomials at one random point: a vector for each slot, a number for each symbol.

use super::field::{Field, Random, Residue};
use crate::algebra::term::basis::Matrices;
use crate::algebra::{
    Atom, AtomKind, Chirality, DIMENSION, EPSILON_0123, Kinematics, Monomial, Poly, SIGNATURE, Slot, SlotKind,
};

type Vector = [Residue; DIMENSION];

/// How often to look for a point on which the author's scalar products hold.
const ATTEMPTS: usize = 16;

pub struct Point<'a> {
    field: Field,
    random: Random,
    kinematics: &'a Kinematics,
    /// Upper components. Like all values here, they are drawn when first needed.
    vectors: foldhash::HashMap<Slot, Vector>,
    atoms: foldhash::HashMap<Atom, Residue>,
    inverses: foldhash::HashMap<Atom, Residue>,
    epsilons: foldhash::HashMap<[Slot; 4], Residue>,
}

impl<'a> Point<'a> {
    /// A point for terms with the given matrices. If `constrained`, it obeys the scalar
    /// products that the author has fixed, provided that they can hold in four dimensions.
    pub fn draw(
        field: Field,
        random: &mut Random,
        matrices: Matrices,
        kinematics: &'a Kinematics,
        constrained: bool,
    ) -> Self {
        let mut fresh = || Self {
            field,
            random: Random(random.next()),
            kinematics,
            vectors: Default::default(),
            atoms: Default::default(),
            inverses: Default::default(),
            epsilons: Default::default(),
        };
        let attempts = if constrained { ATTEMPTS } else { 0 };
        let mut point = (0..attempts).find_map(|_| fresh().constrain()).unwrap_or_else(fresh);
        for line in (0..Matrices::LINES).filter(|&line| matrices.on(line).rank() == 2) {
            if let Some(chirality) = matrices.on(line).chirality() {
                point.draw_null_plane(line, chirality);
            }
        }
        point
    }

    /// A chiral σ has three components, not six. Its slots get two vectors λλ̃₁ and λλ̃₂ that
    /// share one spinor, whose wedge is self-dual; mirroring one axis gives the other half.
    fn draw_null_plane(&mut self, line: usize, chirality: Chirality) {
        let f = self.field;
        let [a, b] = [(); 2].map(|()| f.random(&mut self.random));
        for position in 0..2 {
            let [c, d] = [(); 2].map(|()| f.random(&mut self.random));
            let (ac, ad, bc, bd) = (f.mul(a, c), f.mul(a, d), f.mul(b, c), f.mul(b, d));
            let mirror = if chirality == Chirality::Left { -1 } else { 1 };
            let vector =
                [f.add(ac, bd), f.add(ad, bc), f.signed(f.mul(f.i(), f.sub(ad, bc)), mirror), f.sub(ac, bd)];
            self.vectors.insert(Slot::open(line, position), vector);
        }
    }

    /// Places the vectors one after another, each against those before it.
    fn constrain(mut self) -> Option<Self> {
        let kinematics = self.kinematics;
        // A scalar product on the right of a rule is a free parameter, like a symbol.
        let parameters = kinematics
            .fixed_products()
            .flat_map(|(_, value)| value.monomials())
            .flat_map(|monomial| &monomial.factors);
        let mut targets: Vec<([Slot; 2], Residue)> = Vec::new();
        for factor in parameters {
            if let Some(slots) = factor.atom.slots().filter(|_| !self.atoms.contains_key(&factor.atom)) {
                let value = self.field.random(&mut self.random);
                self.atoms.insert(factor.atom, value);
                targets.push((slots, value));
            }
        }
        for (atom, value) in kinematics.fixed_products() {
            targets.push((atom.slots()?, self.sum(value)));
        }
        let mut vectors: Vec<Slot> =
            targets.iter().flat_map(|(slots, _)| *slots).filter(|slot| slot.is_vector()).collect();
        vectors.sort_unstable();
        vectors.dedup();
        vectors.sort_by_key(|vector| {
            std::cmp::Reverse(targets.iter().filter(|(slots, _)| slots.contains(vector)).count())
        });
        vectors.into_iter().try_for_each(|vector| self.place(vector, &targets))?;
        let holds = targets.iter().all(|&([a, b], value)| {
            let (a, b) = (self.vector(a), self.vector(b));
            self.dot(a, b) == value
        });
        holds.then_some(self)
    }

    /// Solves the linear conditions on one vector, then moves along a line of solutions until
    /// its square is right too.
    fn place(&mut self, slot: Slot, targets: &[([Slot; 2], Residue)]) -> Option<()> {
        let f = self.field;
        let mut rows = Vec::new();
        for &([a, b], value) in targets.iter().filter(|([a, b], _)| (*a == slot) != (*b == slot)) {
            let other = if a == slot { b } else { a };
            if other.is_component() || self.vectors.contains_key(&other) {
                let lowered =
                    self.vector(other).into_iter().zip(SIGNATURE).map(|(part, sign)| f.signed(part, sign));
                rows.push(lowered.chain([value]).collect::<Vec<_>>());
            }
        }
        let pivots = f.row_reduce(&mut rows);
        if pivots.contains(&DIMENSION) {
            return None;
        }
        let [mut start, direction] = [true, false].map(|inhomogeneous| {
            let free: Vector = std::array::from_fn(|axis| {
                if pivots.contains(&axis) { Residue::ZERO } else { f.random(&mut self.random) }
            });
            let mut solution = free;
            for (row, &pivot) in rows.iter().zip(&pivots) {
                let constant = if inhomogeneous { row[DIMENSION] } else { Residue::ZERO };
                solution[pivot] =
                    free.iter().zip(row).fold(constant, |rest, (&x, &weight)| f.sub(rest, f.mul(x, weight)));
            }
            solution
        });
        if let Some(&(_, square)) = targets.iter().find(|(slots, _)| *slots == [slot, slot]) {
            // a t² + 2 b t + c = 0
            let (a, b, c) = (
                self.dot(direction, direction),
                self.dot(start, direction),
                f.sub(self.dot(start, start), square),
            );
            let step = if a == Residue::ZERO {
                f.mul(f.signed(c, -1), f.inverse(f.add(b, b)))
            } else {
                let root = f.square_root(f.sub(f.mul(b, b), f.mul(a, c)))?;
                let either = if self.random.next() & 1 == 0 { 1 } else { -1 };
                f.mul(f.sub(f.signed(root, either), b), f.inverse(a))
            };
            start = std::array::from_fn(|axis| f.add(start[axis], f.mul(step, direction[axis])));
        }
        self.vectors.insert(slot, start);
        Some(())
    }

    fn vector(&mut self, slot: Slot) -> Vector {
        let (f, random) = (self.field, &mut self.random);
        *self.vectors.entry(slot).or_insert_with(|| {
            std::array::from_fn(|axis| match slot.kind() {
                SlotKind::Component(own) => f.integer(if own == axis { SIGNATURE[axis].into() } else { 0 }),
                _ => f.random(random),
            })
        })
    }

    fn dot(&self, a: Vector, b: Vector) -> Residue {
        let f = self.field;
        (0..DIMENSION)
            .fold(Residue::ZERO, |sum, axis| f.add(sum, f.signed(f.mul(a[axis], b[axis]), SIGNATURE[axis])))
    }

    #[inline]
    fn atom(&mut self, atom: Atom) -> Residue {
        match self.atoms.get(&atom) {
            Some(&value) => value,
            None => self.new_atom(atom),
        }
    }

    #[cold]
    fn new_atom(&mut self, atom: Atom) -> Residue {
        let value = match atom.kind() {
            AtomKind::Metric(a, b) => {
                let (a, b) = (self.vector(a), self.vector(b));
                self.dot(a, b)
            }
            AtomKind::Symbol(_) | AtomKind::Head(_) => self.field.random(&mut self.random),
            AtomKind::Denominator(number) => self.sum(self.kinematics.denominator(number)),
        };
        self.atoms.insert(atom, value);
        value
    }

    fn inverse(&mut self, atom: Atom) -> Residue {
        let (f, value) = (self.field, self.atom(atom));
        *self.inverses.entry(atom).or_insert_with(|| f.inverse(value))
    }

    /// ε_{0123} times the determinant, expanded by the 2×2 minors of the first two rows.
    fn epsilon(&mut self, slots: [Slot; 4]) -> Residue {
        if let Some(&value) = self.epsilons.get(&slots) {
            return value;
        }
        let (f, [a, b, c, d]) = (self.field, slots.map(|slot| self.vector(slot)));
        let minor = |x: Vector, y: Vector, i: usize, j: usize| f.sub(f.mul(x[i], y[j]), f.mul(x[j], y[i]));
        let even_orders =
            [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 2, 0], [2, 3, 0, 1]];
        let add_minors =
            |sum, [i, j, k, l]: [usize; 4]| f.add(sum, f.mul(minor(a, b, i, j), minor(c, d, k, l)));
        let value = f.signed(
            even_orders.into_iter().fold(Residue::ZERO, add_minors),
            EPSILON_0123 * SIGNATURE.iter().product::<i32>(),
        );
        self.epsilons.insert(slots, value);
        value
    }

    /// `scale` times the monomial, with each open slot read as a vector.
    #[inline]
    pub fn monomial(&mut self, scale: Residue, monomial: &Monomial) -> Residue {
        let f = self.field;
        let mut value = monomial.epsilon.map_or(scale, |slots| f.mul(scale, self.epsilon(slots)));
        for factor in &monomial.factors {
            let base = if factor.power < 0 { self.inverse(factor.atom) } else { self.atom(factor.atom) };
            let times = factor.power.unsigned_abs();
            value = f.mul(value, if times == 1 { base } else { f.power(base, times.into()) });
        }
        value
    }

    fn sum(&mut self, poly: &Poly) -> Residue {
        let f = self.field;
        poly.terms.iter().fold(Residue::ZERO, |sum, term| {
            let (numerator, denominator) = f.fraction(&term.coefficient);
            f.add(sum, self.monomial(f.mul(numerator, f.inverse(denominator)), &term.monomial))
        })
    }
}
