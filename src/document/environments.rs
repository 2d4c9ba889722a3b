//! What the standard LaTeX environments mean for a macro inside them.

use smol_str::SmolStr;

/// How an environment takes further rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Inline math, which is never broken.
    Inline,
    /// A display of one row, which can become a `split`.
    Single,
    /// Rows aligned at `&`, each a formula of its own.
    Align,
    /// Rows aligned at `&` that continue one formula.
    Split,
    /// Three columns, with the right-hand side in the last.
    Eqnarray,
    Gather,
    Multline,
    /// Separate cells, as in a matrix, or an environment that breaks its own lines.
    Cells,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Environment {
    pub layout: Layout,
    /// Whether each row gets an equation number.
    pub numbers_rows: bool,
    /// Whether it switches from text to math.
    pub starts_math: bool,
}

impl Environment {
    pub const INLINE: Self = Self { layout: Layout::Inline, numbers_rows: false, starts_math: true };
    pub const DISPLAY: Self = Self { layout: Layout::Single, ..Self::INLINE };
    pub const CELLS: Self = Self { layout: Layout::Cells, numbers_rows: false, starts_math: false };

    pub fn named(name: &str) -> Option<Self> {
        let stem = name.strip_suffix('*').unwrap_or(name);
        let (layout, starts_math) = match stem {
            "math" => (Layout::Inline, true),
            "equation" | "displaymath" => (Layout::Single, true),
            "align" | "flalign" | "alignat" | "xalignat" => (Layout::Align, true),
            "eqnarray" | "subeqnarray" | "IEEEeqnarray" => (Layout::Eqnarray, true),
            "gather" => (Layout::Gather, true),
            "multline" => (Layout::Multline, true),
            "dmath" | "empheq" | "tikzcd" | "numcases" | "subnumcases" => (Layout::Cells, true),
            "split" => (Layout::Split, false),
            "aligned" | "alignedat" => (Layout::Align, false),
            "gathered" => (Layout::Gather, false),
            "multlined" => (Layout::Multline, false),
            _ => return None,
        };
        let numbers_rows = starts_math
            && stem == name
            && matches!(layout, Layout::Align | Layout::Eqnarray | Layout::Gather);
        Some(Self { layout, numbers_rows, starts_math })
    }
}

/// Environments whose first braces hold a column count or a column layout.
pub fn takes_columns(name: &str) -> bool {
    matches!(
        name.trim_end_matches('*'),
        "alignat" | "xalignat" | "alignedat" | "array" | "IEEEeqnarray" | "empheq"
    )
}

pub fn is_verbatim(name: &str) -> bool {
    matches!(
        name.trim_end_matches('*'),
        "verbatim"
            | "Verbatim"
            | "BVerbatim"
            | "LVerbatim"
            | "lstlisting"
            | "minted"
            | "comment"
            | "filecontents"
    )
}

pub fn is_table(name: &str) -> bool {
    name.starts_with("tabu") || matches!(name, "longtable" | "tblr" | "tabbing")
}

impl Layout {
    /// Whether rows are placed independently of one another.
    pub fn is_centred(self) -> bool {
        matches!(self, Self::Gather | Self::Multline)
    }
}

/// The standard math environments, and those that the author has defined.
#[derive(Debug, Default)]
pub struct Environments(foldhash::HashMap<SmolStr, Environment>);

impl Environments {
    pub fn get(&self, name: &str) -> Option<Environment> {
        Environment::named(name).or_else(|| self.0.get(name).copied())
    }

    pub fn define(&mut self, name: &str, environment: Environment) {
        self.0.insert(name.into(), environment);
    }
}
