//! Known results, and random products against explicit generators.

use std::sync::LazyLock;

use num_complex::Complex64 as Complex;
use proptest::prelude::*;

use super::explicit::Explicit;
use super::laurent::power_of;
use super::reduce::Parts;
use super::*;
use crate::algebra::scalar::seeded;
use crate::algebra::{Atom, Budget, Number, Overflow, Poly, multiply, permutations};

static EXPLICIT: LazyLock<Vec<Explicit>> = LazyLock::new(|| (2..=5).map(Explicit::new).collect());

fn atom(number: usize) -> Atom {
    Atom::symbol(number)
}

fn group(n: Option<u32>) -> Group {
    Group { n, atom: atom(0) }
}

fn product(factors: &[Factor]) -> Colour {
    factors.iter().fold(Colour::default(), |product, &factor| product.times(&Colour::of(factor)))
}

/// Reads factors such as `fabc`, `dabc`, `=ab`, `Tab` for T^aT^b, `Rab` for its trace, `1ab` for
/// it on line 1, `Eijab` for its element, and the numbers `-`, `i`, `*2` and `/2`.
fn part(text: &str) -> (Colour, Poly) {
    let (mut colour, mut number) = (Colour::default(), Number::ONE);
    for word in text.split_whitespace() {
        let indices: Vec<Index> = word.bytes().skip(1).map(Index::from).collect();
        let matrix = |skipped: usize| {
            product(&indices[skipped..].iter().map(|&a| Factor::Generator(a)).collect::<Vec<_>>())
        };
        let mut scale = |factor: Number| {
            number = &number * &factor;
            Colour::default()
        };
        colour = colour.times(&match word.as_bytes()[0] {
            b'-' => scale(Number::integer(-1)),
            b'i' => scale(Number::I),
            b'*' => scale(Number::integer(word[1..].parse().unwrap())),
            b'/' => scale(Number::new(1, 0, word[1..].parse().unwrap())),
            b'f' => Colour::of(Factor::F(indices.try_into().unwrap())),
            b'd' => Colour::of(Factor::D(indices.try_into().unwrap())),
            b'=' => Colour::of(Factor::AdjointDelta(indices.try_into().unwrap())),
            b'T' => matrix(0),
            b'R' => matrix(0).traced(),
            b'E' => matrix(2).element(indices[0], indices[1]),
            line => matrix(0).closed((line - b'0').into()),
        });
    }
    (colour, Poly::number(number))
}

fn sum(text: &str) -> Parts {
    text.split('+').map(part).collect()
}

fn reduced(parts: Parts, n: Option<u32>) -> Parts {
    reduce(parts, group(n), &Budget::default()).unwrap()
}

fn shortened(parts: Parts, n: Option<u32>) -> Parts {
    shorten(reduced(parts, n), group(n), &Budget::default()).unwrap()
}

fn shown_poly(poly: &Poly) -> String {
    let term = |term: &crate::algebra::Term| {
        let [re, im] = term.coefficient.real_and_imaginary().map(|part| part.to_string());
        let mut text = if im == "0" {
            re
        } else if re == "0" {
            format!("{im}i")
        } else {
            format!("({re}+{im}i)")
        };
        for (number, name) in ["N", "F", "A"].into_iter().enumerate() {
            match term.monomial.power_of(atom(number)) {
                0 => {}
                1 => text += name,
                power => text += &format!("{name}^{power}"),
            }
        }
        text
    };
    let mut terms: Vec<String> = poly.terms.iter().map(term).collect();
    terms.sort();
    terms.join(" ")
}

/// Each part as its terms and its tensors. Dummies are x, y, z, and `@` starts a line.
fn shown(parts: &Parts) -> String {
    let name = |leg: Leg| match leg {
        Leg::Named(index) => char::from(index as u8),
        Leg::Dummy(number) => char::from(b'x' + number as u8),
        Leg::Row(line) | Leg::Column(line) => char::from(b'0' + line),
    };
    let tensor = |tensor: &Tensor| {
        let head = match tensor {
            Tensor::Delta(_) => " =".to_owned(),
            Tensor::D(_) => " d".to_owned(),
            Tensor::F(_) => " f".to_owned(),
            Tensor::Trace(_) => " R".to_owned(),
            Tensor::Chain(chain) if chain.line().is_some() => " @".to_owned(),
            Tensor::Chain(chain) => format!(" E{}{}", name(chain.from), name(chain.to)),
        };
        head + &tensor.adjoint_legs().map(name).collect::<String>()
    };
    let part = |(colour, poly): &(Colour, Poly)| {
        shown_poly(poly) + &colour.tensors().iter().map(tensor).collect::<String>()
    };
    parts.iter().map(part).collect::<Vec<_>>().join(", ")
}

#[test]
fn short_results_are_those_of_the_books() {
    let cases = [
        ("Taa", None, "-1/2N^-1 1/2N @"),
        ("Taba", Some(3), "-1/6 @b"),
        ("facd fbcd", None, "1N =ab"),
        ("fabc Tbc", None, "1/2iN @a"),
        ("Rabc", None, "1/4 dabc, 1/4i fabc"),
        ("Rabc", Some(2), "1/4i fabc"),
        ("dabc dabc", None, "-5N 1N^3 4N^-1"),
        ("=aa", None, "-1 1N^2"),
        ("Eii", None, "1N"),
        ("Rabab", Some(3), "-2/3"),
        ("Eija Ekla", None, "-1/2N^-1 Eij Ekl, 1/2 Eil Ejk"),
        ("Eija Ejkb", None, "1 Eikab"),
        ("Eija Ekja", None, "-1/2N^-1 1/2 Eik"),
        ("Tab", None, "1 @ab"),
        ("Tab", Some(2), "1 @ab"),
        ("Tab + - Tba", None, "1i fabx @x"),
        ("Tab + Tba", None, "1N^-1 =ab @, 1 dabx @x"),
        ("Tab + Tba", Some(2), "1/2 =ab @"),
        ("fabe fcde", None, "1 fabx fcdx"),
        ("fabe fcde", Some(3), "1 fabx fcdx"),
        ("dabe dcde", None, "1 dabx dcdx"),
        ("fabe fcde + fbce fade", None, "1 facx fbdx"),
        ("fabe fecg fgdh", None, "-1 fabx fcxy fdhy"),
        ("fabc fdeg", None, "1 fabc fdeg"),
        ("Rabcd", None, "1/4N^-1 =ab =cd, 1/8 dabx dcdx, 1/8i dabx fcdx, 1/8i dcdx fabx, -1/8 fabx fcdx"),
        ("Rabcde", None, "1 Rabcde"),
        ("Rabcde + Rbacde", None, "1 Rabcde, 1 Racdeb"),
        ("1a 2a", None, "1 @x @x"),
        ("1ab 2ab", None, "-1/4N^-2 1/4 @ @, -1N^-1 @x @x"),
        ("1ab 2ba", Some(3), "2/9 @ @, 7/6 @x @x"),
        ("fabc 1b 2c", None, "1 faxy @x @y"),
        ("fabc 1a 2b 3c", None, "1 fxyz @x @y @z"),
        ("1b 2ba", None, "1 @x @xa"),
        ("1b Eijb", None, "1 @x Eijx"),
    ];
    let results = cases.map(|(text, n, _)| (text, n, shown(&shortened(sum(text), n))));
    let wrong: Vec<_> = results.iter().zip(cases).filter(|(result, case)| result.2 != case.2).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn coefficients_in_other_scalars_steer_the_choice() {
    let scaled = |text, number| {
        let times = move |(colour, poly)| {
            (colour, multiply(&poly, &Poly::atom(atom(number)), &Budget::default()).unwrap())
        };
        sum(text).into_iter().map(times)
    };
    for n in [None, Some(3)] {
        let short = |first, second| shown(&shortened(scaled(first, 1).chain(scaled(second, 2)).collect(), n));
        assert_eq!(short("Tab", "Tba"), "1F @ab, 1A @ba");
        assert_eq!(short("Tab", "fabc Tc"), "1A fabx @x, 1F @ab");
        assert_eq!(short("fabe fcde", "fade fbce"), "1F fabx fcdx, 1A fadx fbcx");
    }
}

#[test]
fn identities_hold_in_their_groups_alone_and_near_misses_nowhere() {
    let all = [None, Some(2), Some(3), Some(4), Some(5)];
    let cases: [(&str, &[Option<u32>]); 7] = [
        ("fabe fcde + fbce fade + fcae fbde", &all),
        ("fabe dcde + face dbde + fade dbce", &all),
        ("Tab + - Tba + - i fabc Tc", &all),
        ("dabc + *3 dbca", &[Some(2)]),
        ("fabe fcde + - =ac =bd + =ad =bc", &[Some(2)]),
        ("dabe dcde + dace dbde + dade dbce + - /3 =ab =cd + - /3 =ac =bd + - /3 =ad =bc", &[Some(3)]),
        ("Taa + - *4 /3", &[Some(3)]),
    ];
    for (text, groups) in cases {
        for n in all {
            assert_eq!(reduced(sum(text), n).is_empty(), groups.contains(&n), "{text} at {n:?}");
        }
        for changed in 0..sum(text).len() {
            let mut parts = sum(text);
            parts[changed].1 = parts[changed].1.clone().negated();
            assert!(!reduced(parts, Some(3)).is_empty(), "{text} with a wrong sign");
        }
    }
    assert!(reduced(sum("Ta"), Some(1)).is_empty());
}

#[test]
fn the_structures_left_are_as_many_as_the_invariants() {
    // The multiplicities of the singlet in the fourth and fifth powers of the adjoint.
    for (count, n, invariants) in
        [(4, 2, 3), (4, 3, 8), (4, 4, 9), (5, 2, 6), (5, 3, 32), (5, 4, 43), (5, 5, 44)]
    {
        let mut parts = Parts::new();
        for (order, _) in permutations(count) {
            let letters: String = order.iter().map(|&at| char::from(b'a' + at as u8)).collect();
            for text in [format!("R{letters}"), format!("R{} R{}", &letters[..2], &letters[2..])] {
                parts.push((part(&text).0, Poly::atom(atom(parts.len() + 1))));
            }
        }
        assert_eq!(reduced(parts, Some(n)).len(), invariants, "{count} gluons of SU({n})");
    }
}

#[test]
fn operations_on_lines_agree_with_explicit_indices() {
    let holds = |left: Colour, right: &str| {
        let mut parts = sum(right);
        parts.push((left, Poly::one().negated()));
        reduced(parts, None).is_empty()
    };
    let colour = |text| part(text).0;
    let fierzed = colour("1 2").with_ends_moved(|line| line, |line| 3 - line);
    assert_eq!(shown(&shortened(vec![(fierzed, Poly::one())], None)), "1N^-1 @ @, 2 @x @x");
    assert!(holds(colour("Tab").transposed(0).element(b'i'.into(), b'j'.into()), "Ejiab"));
    assert!(colour("1 2").is_unit() && !colour("1a").is_unit() && !colour("Eij").is_unit());
}

fn nearly_spent() -> Budget {
    let budget = Budget::default();
    while budget.spend(700_000).is_ok() {}
    budget
}

fn traced_twice(count: Index, second: impl Fn(Index) -> Index) -> Parts {
    let factors: Vec<Factor> = (0..count).chain((0..count).map(second)).map(Factor::Generator).collect();
    vec![(product(&factors).traced(), Poly::one())]
}

#[test]
fn narrow_diagrams_are_quick_and_wide_ones_are_refused() {
    // Two lines exchange k gluons: (N+1)N/2 states get (N−1)/2N from each, and the rest −(N+1)/2N.
    // The trace joins the lines crosswise, which gives the antisymmetric states a sign.
    for count in [2, 12, 60] {
        let [even, odd] = [Number::new(1, 0, 3), Number::new(-2, 0, 3)]
            .map(|factor| (0..count).fold(Number::ONE, |power, _| &power * &factor));
        let parts = reduced(traced_twice(count, |at| at), Some(3));
        assert_eq!(parts[0].1.as_number(), Some(&(&even.times(6) - &odd.times(3))));
    }
    let tangle = traced_twice(211, |at| at * 37 % 211);
    assert_eq!(reduce(tangle, group(None), &nearly_spent()).err(), Some(Overflow::Work));
}

#[test]
fn casimirs_take_their_usual_forms() {
    let cases = [
        ("Taa", "1F"),
        ("Taba", "-1/2A 1F"),
        ("=aa", "2FA"),
        ("Tabab", "-1/2FA 1F^2"),
        ("Taabbcc", "1F^3"),
        ("Rabab", "-1/2F"),
        ("fabc fabc", "2FA^2"),
        ("dabc dabc", "-6FA^2 16F^2A"),
        ("Eii Ejj + - *4", "-4 1A^2"),
        ("Taa + Eii + *5", "1A 1F 5"),
    ];
    for (text, expected) in cases {
        let poly = reduced(sum(text), None).remove(0).1;
        let poly = to_casimirs(poly, atom(0), atom(1), atom(2), &Budget::default()).unwrap();
        assert_eq!(shown_poly(&poly), expected, "{text}");
    }
}

/// The free adjoint and fundamental indices of every term of a sum, and where its matrix stands.
#[derive(Clone, Copy, Debug)]
struct Shape {
    adjoint: usize,
    pairs: usize,
    ends: [Leg; 2],
}

const TRACED: [Leg; 2] = [Leg::Dummy(999); 2];

fn shapes() -> impl Strategy<Value = Shape> {
    let ends =
        prop_oneof![Just(TRACED), Just([Leg::Row(0), Leg::Column(0)]), Just([Leg::Row(1), Leg::Column(1)])];
    (0..=4_usize, 0..=2_usize, ends).prop_map(|(adjoint, pairs, ends)| Shape {
        adjoint: adjoint - adjoint.min(pairs),
        pairs,
        ends,
    })
}

/// A product with the free indices of `shape`, and dummies in any two places.
fn terms(shape: Shape) -> impl Strategy<Value = Vec<Factor>> {
    let indices = |first: Index, free: usize, dummies: usize| {
        let summed = (first + 10..).take(dummies);
        Just((first..).take(free).chain(summed.clone()).chain(summed).collect::<Vec<_>>()).prop_shuffle()
    };
    let places = move |(adjoint, fundamental)| {
        let kinds = prop::collection::vec(0..8, 16);
        (indices(0, shape.adjoint, adjoint), indices(20, 2 * shape.pairs, fundamental), kinds)
    };
    (0..=4_usize, 0..=2_usize).prop_flat_map(places).prop_map(|(mut adjoint, mut fundamental, kinds)| {
        let mut factors = Vec::new();
        for kind in kinds {
            let (free, ends) = (adjoint.len(), fundamental.len());
            let (mut a, mut i) = (|| adjoint.pop().unwrap(), || fundamental.pop().unwrap());
            factors.push(match kind {
                1.. if free > 0 && ends > 0 => Factor::Element { adjoint: a(), row: i(), column: i() },
                _ if ends > 0 => Factor::FundamentalDelta { row: i(), column: i() },
                0 | 1 if free > 2 => Factor::F([a(), a(), a()]),
                2 if free > 2 => Factor::D([a(), a(), a()]),
                3 if free > 1 => Factor::AdjointDelta([a(), a()]),
                _ if free > 0 => Factor::Generator(a()),
                _ => break,
            });
        }
        factors
    })
}

fn sums() -> impl Strategy<Value = (Shape, Vec<(Vec<Factor>, i32)>)> {
    shapes().prop_flat_map(|shape| (Just(shape), prop::collection::vec((terms(shape), -2..=2), 1..=3)))
}

fn is_close(a: Complex, b: Complex) -> bool {
    (a - b).norm() < 1e-8 * (1.0 + a.norm())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn sums_keep_their_value_and_vanish_only_if_it_does((shape, terms) in sums(), n in 2..=5_u32, symbolic: bool) {
        let explicit = &EXPLICIT[n as usize - 2];
        let value: Complex = terms.iter().map(|(factors, k)| explicit.written(factors, shape.ends) * f64::from(*k)).sum();
        let placed = |colour: Colour| shape.ends[0].line().map_or_else(|| colour.traced(), |line| colour.closed(line));
        let parts: Parts = terms.iter().map(|(factors, k)| (placed(product(factors)), Poly::number(Number::integer(*k)))).collect();
        let n = (!symbolic).then_some(n);

        let long = reduced(parts.clone(), n);
        prop_assert!(is_close(value, explicit.parts(&long)), "{}", shown(&long));
        prop_assert!(symbolic || long.is_empty() == is_close(value, Complex::ZERO), "{}", shown(&long));
        let short = shortened(parts.clone(), n);
        prop_assert!(is_close(value, explicit.parts(&short)), "{}", shown(&short));
        prop_assert!(short.iter().all(|(form, _)| !form.chains().any(|chain| chain.crosses())));

        let mut difference = parts;
        difference.extend(short.iter().map(|(form, poly)| (form.clone(), poly.clone().negated())));
        prop_assert!(reduced(difference.clone(), n).is_empty());
        if !short.is_empty() {
            difference.pop();
            prop_assert!(!reduced(difference, n).is_empty());
        }
    }

    #[test]
    fn three_lines_come_out_straight(order in Just(vec![1, 2, 3]).prop_shuffle(), flipped in 0..6_usize, n in 2..=4_u32, symbolic: bool) {
        let colour = part("1ab 2 3b").0.transposed(flipped).with_ends_moved(|line| line, |line| order[line - 1]);
        let explicit = &EXPLICIT[n as usize - 2];
        let short = shortened(vec![(colour.clone(), Poly::one())], (!symbolic).then_some(n));
        prop_assert!(is_close(explicit.colour(&colour), explicit.parts(&short)));
        prop_assert!(short.iter().all(|(form, _)| form.chains().all(|chain| chain.line().is_some())));
    }

    #[test]
    fn casimirs_keep_the_value_and_find_short_forms(terms in prop::collection::vec((-3..=3, 0..4, 0..4), 1..=3)) {
        let budget = Budget::default();
        let (c_a, c_f) = (Poly::atom(atom(0)), reduced(sum("Taa"), None).remove(0).1);
        let in_n = |terms: Vec<(Number, i32, i32)>| {
            let term = |(number, i, j): (Number, i32, i32)| {
                let factors = (0..i).map(|_| &c_a).chain((0..j).map(|_| &c_f));
                factors.fold(Poly::number(number), |product, factor| multiply(&product, factor, &budget).unwrap())
            };
            Poly::sum(terms.into_iter().map(term), &budget).unwrap()
        };
        let poly = in_n(terms.iter().map(|&(k, i, j)| (Number::integer(k), i, j)).collect());
        let found = to_casimirs(poly.clone(), atom(0), atom(1), atom(2), &budget).unwrap();
        let powers = |term: &crate::algebra::Term| {
            let [n, j, i] = [0, 1, 2].map(|number| i32::from(term.monomial.power_of(atom(number))));
            assert!(n == 0 && i >= 0 && j >= 0);
            (term.coefficient.clone(), i, j)
        };
        prop_assert_eq!(shown_poly(&in_n(found.terms.iter().map(powers).collect())), shown_poly(&poly));
        prop_assert!(terms.len() > 1 || found.terms.len() <= 1);
    }
}

#[test]
fn a_huge_power_of_n_is_refused() {
    let poly = power_of(atom(0), -30_000, Number::ONE).unwrap();
    assert_eq!(
        to_casimirs(poly, atom(0), atom(1), atom(2), &Budget::default()).err(),
        Some(Overflow::Exponent)
    );
}
