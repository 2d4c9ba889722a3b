//! What the words of a document hint at. They only ever keep a step from being called false, or
//! back a convention that its equations show.

use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

use super::steps::Step;
use crate::source::Sources;

fn pattern(text: &str) -> Regex {
    RegexBuilder::new(text).unicode(false).case_insensitive(true).build().expect("the patterns are valid")
}

static MOSTLY_PLUS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\(\s*-\s*1?(\s*,?(\\[,;])?\s*(\+\s*1?|1)){3}\s*(\\right)?\)|mostly[ -]plus"));
static MOSTLY_MINUS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\(\s*(\+\s*1?|1)(\s*,?(\\[,;])?\s*-\s*1?){3}\s*(\\right)?\)|mostly[ -]minus"));
static PLUS_PROPAGATOR: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\}\s*\{\s*[pkq]\^2\s*\+\s*m\^2|-\s*i\s*\\slashed\W*[pkq]\W*\+\s*m"));
static MINUS_PROPAGATOR: LazyLock<Regex> = LazyLock::new(|| pattern(r"\}\s*\{\s*[pkq]\^2\s*-\s*m\^2"));
static LOOP: LazyLock<Regex> = LazyLock::new(|| pattern(r"\\int|numerator|loop"));
static DIMENSION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\b[dn]\s*&?=\s*4\s*([-+]\s*2?)\s*\\(var)?eps"));
static EUCLIDEAN: LazyLock<Regex> = LazyLock::new(|| pattern("eu[ck]lid"));
static DIRAC: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"dirac|clifford|\\gamma\s*[_^]\{?\s*(5|\\mu)|\\slashed"));
static FEW_DIMENSIONS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"\b[12]\s*\+\s*1\W{0,4}(d\b|dim)|\b(two|three|2|3|odd)\W{1,3}(space-?time\W)?dimensions|\bd\s*=\s*[2356]\b|\bin\s+\$?[23]\$?-?d\b|schwinger model|gross.{1,3}neveu",
    )
});
static RESTRICTION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\\neq?\b|\\not\s*=|=\s*1\s*,\s*2\s*,\s*3|[$(,]\s*\\[mn]u\s*=|no sum|not summed")
});

pub struct Prose<'a> {
    sources: &'a Sources,
    /// Whether several steps sum over an index that stands twice at one height.
    pub ignores_heights: bool,
}

impl<'a> Prose<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, ignores_heights: false }
    }

    fn says(&self, words: &Regex) -> bool {
        self.sources.files().iter().any(|file| words.is_match(&file.bytes))
    }

    pub fn states_mostly_plus(&self) -> bool {
        self.says(&MOSTLY_PLUS) || (self.says(&PLUS_PROPAGATOR) && !self.says(&MINUS_PROPAGATOR))
    }

    pub fn states_mostly_minus(&self) -> bool {
        self.says(&MOSTLY_MINUS)
    }

    /// The `-2` of each "d = 4 − 2ε".
    pub fn stated_regulators(&self) -> Vec<String> {
        let found = self.sources.files().iter().flat_map(|file| DIMENSION.captures_iter(&file.bytes));
        let mut factors: Vec<String> =
            found.map(|own| String::from_utf8_lossy(&own[1]).split_whitespace().collect()).collect();
        factors.sort();
        factors.dedup();
        factors
    }

    pub fn mentions_euclid(&self) -> bool {
        self.says(&EUCLIDEAN)
    }

    /// The text from `before` bytes before the step's formula, and up to `after` bytes after it, without comments.
    fn near(&self, step: &Step, words: &Regex, [before, after]: [usize; 2]) -> bool {
        let Some(file) = self.sources.file(step.formula) else { return false };
        let (range, text) = (file.range(step.formula), &file.bytes);
        let parts = [
            &text[range.start.saturating_sub(before)..range.start],
            &text[range.end..text.len().min(range.end + after)],
        ];
        let lines = parts.iter().flat_map(|part| part.split(|&byte| byte == b'\n'));
        lines.filter_map(|line| line.split(|&byte| byte == b'%').next()).any(|line| words.is_match(line))
    }

    pub fn is_about_dirac_matrices(&self, step: &Step) -> bool {
        self.near(step, &DIRAC, [1000, 300])
    }

    pub fn is_about_loops(&self, step: &Step) -> bool {
        self.near(step, &LOOP, [2000, 500])
    }

    pub fn is_about_euclid(&self, step: &Step) -> bool {
        self.near(step, &EUCLIDEAN, [1500, 150])
    }

    pub fn is_about_few_dimensions(&self, step: &Step) -> bool {
        self.near(step, &FEW_DIMENSIONS, [2500, 150])
    }

    pub fn restricts_indices(&self, step: &Step) -> bool {
        self.near(step, &RESTRICTION, [120, 80])
    }
}
