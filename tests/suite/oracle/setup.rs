//! What a macro's options mean to the oracle.

/// A run of indices of a declared tensor: its length, and the sign of an exchange within it.
pub type Run = (usize, f64);

#[derive(Clone, Debug)]
pub struct Setup {
    pub epsilon0123: f64,
    pub anticommuting: bool,
    /// The diagonal of the metric on the first axis and on the others.
    pub signature: [f64; 2],
    pub clifford: f64,
    /// As the option spells it.
    pub dimension: Option<String>,
    pub is_naive: bool,
    pub colour: Option<String>,
    pub tensors: Vec<(String, Vec<Run>)>,
    pub spatial: Vec<String>,
    /// Letters that name vectors, whatever their labels.
    pub vectors: Vec<String>,
    /// Scalars that keep their argument.
    pub functions: Vec<String>,
    pub real: Vec<String>,
    pub masses: Vec<(String, String)>,
    pub gauges: Vec<(String, String)>,
    /// Pairs of equal sides, from `where` and `masses`.
    pub equations: Vec<[String; 2]>,
}

/// A name without the marks that do not tell names apart.
pub fn plain(name: &str) -> String {
    name.replace(['\\', '{', '}', ' '], "")
}

/// Splits at the separators that no bracket encloses.
pub fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_cut = |letter: char| {
        depth += i32::from("{([".contains(letter)) - i32::from("})]".contains(letter));
        letter == separator && depth == 0
    };
    text.split(is_cut).map(str::trim).filter(|part| !part.is_empty()).collect()
}

fn runs(mut indices: &str) -> Vec<Run> {
    let mut runs = Vec::new();
    while let Some(start) = indices.find(['[', '(', '\\']) {
        let (sign, is_group) =
            (if indices[start..].starts_with('[') { -1.0 } else { 1.0 }, !indices[start..].starts_with('\\'));
        let end = if is_group { indices.find([']', ')']).unwrap() } else { start };
        runs.push((indices[start..=end].matches('\\').count(), sign));
        indices = &indices[end + 1..];
    }
    runs
}

impl Setup {
    pub fn new(options: &str) -> Self {
        let settings: Vec<(&str, &str)> =
            split(options, ',').iter().filter_map(|item| item.split_once('=')).collect();
        let value = |key: &str| settings.iter().rfind(|setting| setting.0 == key).map(|setting| setting.1);
        let list = |key: &str| {
            let value = value(key).unwrap_or_default();
            split(value.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(value), ',')
        };
        let names = |key: &str| list(key).into_iter().map(plain).collect::<Vec<_>>();
        let pairs = |key: &str| list(key).into_iter().filter_map(|item| item.split_once('='));
        let signature = match value("signature") {
            Some("-+++") => [-1.0, 1.0],
            Some("++++") => [1.0, 1.0],
            _ => [1.0, -1.0],
        };
        let mut equations: Vec<[String; 2]> = pairs("masses")
            .map(|(momentum, mass)| [format!("{momentum}^2"), format!("({mass})^2")])
            .collect();
        for chain in list("where") {
            equations.extend(split(chain, '=').windows(2).map(|sides| [sides[0].into(), sides[1].into()]));
        }
        let letters = ["p", "q", "k", "l", "n"].into_iter().chain(pairs("masses").map(|pair| &pair.0[..1]));
        let number = |key: &str, default: f64| value(key).map_or(default, |sign| sign.parse().unwrap());
        Self {
            epsilon0123: number("epsilon0123", if signature == [1.0; 2] { 1.0 } else { -1.0 }),
            anticommuting: value("statistics") != Some("commuting"),
            signature,
            clifford: number("clifford", 1.0),
            dimension: value("dimension").filter(|name| *name != "4").map(plain),
            is_naive: value("scheme") == Some("ndr"),
            colour: value("colour").map(plain),
            tensors: list("tensors").iter().map(|tensor| (tensor[..1].into(), runs(tensor))).collect(),
            spatial: names("spatial"),
            vectors: letters.map(String::from).collect(),
            functions: names("scalars"),
            real: names("real"),
            masses: pairs("masses").map(|(momentum, mass)| (plain(momentum), mass.into())).collect(),
            gauges: pairs("gauge").map(|(momentum, reference)| (plain(momentum), plain(reference))).collect(),
            equations,
        }
    }

    pub fn is_euclidean(&self) -> bool {
        self.signature == [1.0; 2]
    }

    pub fn mass(&self, momentum: &str) -> Option<&str> {
        self.masses.iter().find(|pair| pair.0 == momentum).map(|pair| pair.1.as_str())
    }
}
