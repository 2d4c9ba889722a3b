//! The explicit value of each symbol.

use std::collections::BTreeMap;

use num_complex::Complex64;
use smol_str::SmolStr;

use super::matrices::{Clifford, Generators, parity};
use super::point::Point;
use super::setup::{Run, Setup};
use super::tensor::{Axis, Place, Role, Space, Tensor, place};
use super::tree::{Head, Index, Part, Range, Symbol};

/// One choice of the dimension, the number of colours, the sign of ± and all numbers.
pub struct Leaves<'a> {
    pub setup: &'a Setup,
    pub algebra: &'a Clifford,
    pub colours: usize,
    pub sign: f64,
    pub point: &'a Point,
}

/// An index that is contracted at once with the real vector of this name.
pub type Binding = (SmolStr, SmolStr);

/// What becomes of one index: a weight for each of its values, and an axis unless it is summed.
struct Slot {
    weights: Vec<f64>,
    axis: Option<Axis>,
}

/// Visits each choice of values whose weight is not zero, with its place on the open axes.
fn each_choice(slots: &[Slot], distinct: bool, visit: &mut dyn FnMut(&[usize], Place, f64)) {
    fn go(slots: &[Slot], distinct: bool, values: &mut Vec<usize>, visit: &mut dyn FnMut(&[usize])) {
        let Some(slot) = slots.get(values.len()) else { return visit(values) };
        for value in (0..slot.weights.len()).filter(|&value| slot.weights[value] != 0.0) {
            if !(distinct && values.contains(&value)) {
                values.push(value);
                go(slots, distinct, values, visit);
                values.pop();
            }
        }
    }
    go(slots, distinct, &mut Vec::new(), &mut |values| {
        let pairs = || slots.iter().zip(values);
        let open = place(pairs().filter(|(slot, _)| slot.axis.is_some()).map(|(_, &value)| value));
        visit(values, open, pairs().map(|(slot, &value)| slot.weights[value]).product());
    });
}

impl Leaves<'_> {
    pub fn dimension(&self) -> usize {
        self.algebra.metric.len()
    }

    fn scalar(&self, name: &str) -> Complex64 {
        let (dimension, colours) = (self.dimension() as f64, self.colours as f64);
        let (regulator, colour) = (self.setup.dimension.as_deref(), self.setup.colour.as_deref());
        let real = match name {
            _ if regulator == Some(name) => dimension,
            "epsilon" if regulator == Some("4-2epsilon") => 2.0 - dimension / 2.0,
            _ if colour == Some(name) => colours,
            "C_A" if colour.is_some() => colours,
            "C_F" if colour.is_some() => (colours - 1.0 / colours) / 2.0,
            "T_F" if colour.is_some() => 0.5,
            _ if self.point.fixed.contains_key(name)
                || name.starts_with(['m', 'M'])
                || self.setup.real.iter().any(|real| real == name) =>
            {
                self.point.components(name, 1)[0]
            }
            _ => return self.complex(name, 0) * 0.75,
        };
        real.into()
    }

    pub fn complex(&self, name: &str, at: usize) -> Complex64 {
        Complex64::new(self.point.draw((name, at, "real")), self.point.draw((name, at, "imaginary")))
    }

    /// Equal, up to its sign, to the entry with each symmetric run sorted.
    fn declared(&self, name: &str, runs: &[Run], values: &[usize]) -> f64 {
        let (mut sorted, mut sign, mut start) = (values.to_vec(), 1.0, 0);
        for &(length, exchange) in runs {
            let run = &mut sorted[start..start + length];
            sign *= if exchange < 0.0 { parity(run) } else { 1.0 };
            run.sort_unstable();
            start += length;
        }
        sign * self.point.draw((name, sorted))
    }

    fn slot(&self, symbol: &Symbol, index: &Index, bindings: &[Binding]) -> Slot {
        let metric = &self.algebra.metric;
        let size = match index.range {
            Range::Adjoint => self.colours * self.colours - 1,
            Range::Fundamental => self.colours,
            Range::Spinor => self.algebra.size(),
            _ => metric.len(),
        };
        let first = usize::from(self.setup.is_euclidean());
        let component = index.name.parse::<usize>().ok().map(|digit| digit - first);
        let bound = bindings.iter().find(|binding| binding.0 == index.name);
        let vector = bound.map(|binding| self.point.components(&binding.1, size));
        // The three-dimensional δ and ε know no heights.
        let is_flat =
            symbol.head == Head::Kronecker || symbol.head == Head::Epsilon && symbol.indices.len() == 3;
        let weight = |value: usize| {
            let is_in_part = match symbol.part {
                _ if symbol.head == Head::Epsilon => value < 4,
                Part::Whole => true,
                Part::Four => value < 4,
                Part::Extra => value >= 4,
            };
            let is_in_range = component.is_none_or(|own| own == value)
                && (index.range != Range::Spatial || (1..4).contains(&(value + first)));
            let is_lowered = match component.is_some() || index.range == Range::Spatial {
                true => !index.upper && !is_flat,
                false => index.range == Range::Lorentz && vector.is_some(),
            };
            f64::from(is_in_part && is_in_range)
                * if is_lowered { metric[value] } else { 1.0 }
                * vector.as_ref().map_or(1.0, |vector| vector[value])
        };
        let negative = (0..size).filter(|&value| index.range == Range::Lorentz && metric[value] < 0.0);
        let axis = Axis {
            role: Role::Index(index.name.clone()),
            size,
            negative: negative.map(|value| 1 << value).sum(),
        };
        Slot {
            weights: (0..size).map(weight).collect(),
            axis: (component.is_none() && bound.is_none()).then_some(axis),
        }
    }

    /// `numbers` are the components of a polarisation vector.
    pub fn value(&self, symbol: &Symbol, bindings: &[Binding], numbers: &[Complex64]) -> Tensor {
        let mut slots: Vec<Slot> =
            symbol.indices.iter().map(|index| self.slot(symbol, index, bindings)).collect();
        // An index that the symbol has twice gets two axes, which a metric then joins.
        let mut joints = Vec::new();
        for (at, index) in symbol.indices.iter().enumerate() {
            let is_second = symbol.indices[..at].iter().any(|earlier| earlier.name == index.name);
            if let Some(axis) = slots[at].axis.as_mut().filter(|_| is_second) {
                let first = axis.clone();
                axis.role = Role::Index(format!("{} again", index.name).into());
                let diagonal = |value: usize| 1.0 - 2.0 * f64::from(first.negative >> value & 1);
                let entries = (0..axis.size).map(|value| (place([value, value]), diagonal(value).into()));
                joints.push(Tensor::new(vec![first.clone(), axis.clone()], entries));
            }
        }
        joints.iter().fold(self.on_slots(symbol, &slots, numbers), |tensor, joint| tensor.times(joint, false))
    }

    fn on_slots(&self, symbol: &Symbol, slots: &[Slot], numbers: &[Complex64]) -> Tensor {
        let open: Vec<Axis> = slots.iter().filter_map(|slot| slot.axis.clone()).collect();
        let (shift, size) = (5 * open.len(), self.algebra.size());
        let tabulated = |distinct: bool, entry: &dyn Fn(&[usize]) -> Complex64| {
            let mut entries = Vec::new();
            each_choice(slots, distinct, &mut |values, at, weight| {
                entries.push((at, entry(values) * weight))
            });
            Tensor::new(open.clone(), entries)
        };
        let real = |entry: &dyn Fn(&[usize]) -> f64| tabulated(false, &|values| entry(values).into());
        let with_axes = |further: Vec<Axis>, entries_at: &dyn Fn(usize) -> Vec<(Place, Complex64)>| {
            let mut entries = Vec::new();
            each_choice(slots, false, &mut |values, at, weight| {
                entries.extend(
                    entries_at(values[0]).iter().map(|(own, entry)| (at | own << shift, entry * weight)),
                );
            });
            Tensor::new([open.clone(), further].concat(), entries)
        };
        match &symbol.head {
            Head::Imaginary => Tensor::number(Complex64::I),
            Head::Sign => Tensor::number(self.sign),
            Head::Scalar(name) => Tensor::number(self.scalar(name)),
            Head::Gamma5 => self.algebra.gamma5.tensor(),
            Head::Charge => self.algebra.charge_conjugation().tensor(),
            Head::Vector(name) => {
                let components = self.point.components(name, self.dimension());
                real(&|at| components[at[0]])
            }
            Head::Wave(_) => tabulated(false, &|at| numbers[at[0]]),
            Head::Declared(name) => {
                let (_, runs) = self.setup.tensors.iter().find(|tensor| tensor.0 == *name).unwrap();
                real(&|at| self.declared(name, runs, at))
            }
            Head::Metric => real(&|at| f64::from(at[0] == at[1]) * self.algebra.metric[at[0]]),
            Head::Kronecker => real(&|at| f64::from(at[0] == at[1])),
            Head::Epsilon => {
                let sign = if slots.len() == 4 { self.setup.epsilon0123 } else { 1.0 };
                tabulated(true, &|at| (sign * parity(at)).into())
            }
            Head::Gamma => {
                // Distinct γ-matrices anticommute, so only the set of values and its order matter.
                let mut weights = BTreeMap::<(u32, Place), f64>::new();
                each_choice(slots, true, &mut |values, at, weight| {
                    let set = values.iter().map(|value| 1 << value).sum();
                    *weights.entry((set, at)).or_default() += weight * parity(values);
                });
                let mut products = BTreeMap::new();
                let mut entries = Vec::new();
                for ((set, at), weight) in weights {
                    let product = products.entry(set).or_insert_with(|| self.algebra.product(set));
                    entries.extend(product.entries().map(|(own, entry)| (at | own << shift, entry * weight)));
                }
                Tensor::new([open, Axis::pair(Space::Dirac, size)].concat(), entries)
            }
            Head::Picker { space, is_row } => {
                let role = if *is_row { Role::Column(*space) } else { Role::Row(*space) };
                with_axes(vec![Axis::plain(role, slots[0].weights.len())], &|value| {
                    vec![(place([value]), Complex64::ONE)]
                })
            }
            Head::Generator | Head::StructureF | Head::StructureD => {
                let generators = Generators::new(self.colours);
                match symbol.head {
                    Head::StructureF => real(&|at| generators.structure([at[0], at[1], at[2]]).im),
                    Head::StructureD => real(&|at| generators.structure([at[0], at[1], at[2]]).re),
                    _ if slots.len() == 3 => tabulated(false, &|at| generators.entry(at[0], at[1], at[2])),
                    _ => with_axes(Axis::pair(Space::Colour, self.colours), &|value| {
                        generators.0[value]
                            .iter()
                            .map(|&(row, column, entry)| (place([row, column]), entry))
                            .collect()
                    }),
                }
            }
            Head::Field(_) | Head::SpinDelta(_) => unreachable!("these depend on the state of the world"),
        }
    }
}
