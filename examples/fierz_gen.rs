//! Writes a LaTeX document with the Fierz identities of fourth and sixth order, the problem
//! that S. Kutnii's `dirac` (arXiv:2301.09512) was written to solve.
//!
//!     cargo run --release --example fierz_gen | pdflatex -jobname=fierz -halt-on-error
//!
//! With a path as its argument, it writes the document there.

use std::error::Error;
use std::fmt::Write;

use dirac_tex::{Coefficient, GammaPolynomial, Options, fierz, reduce_gamma};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// A Lorentz scalar made of bilinears.
pub struct Form {
    pub name: &'static str,
    /// The tensor in front.
    tensor: &'static str,
    /// The matrix of each bilinear; empty for the unit matrix.
    matrices: &'static [&'static str],
}

const fn form(name: &'static str, matrices: &'static [&'static str]) -> Form {
    Form { name, tensor: "", matrices }
}

const EPSILON: &str = r"\epsilon_{\kappa\lambda\mu\nu}";

pub static QUARTIC: [Form; 5] = [
    form("11", &["", ""]),
    form("22", &[r"\gamma_\mu", r"\gamma^\mu"]),
    form("33", &[r"\sigma_{\mu\nu}", r"\sigma^{\mu\nu}"]),
    form("44", &[r"\gamma^5\gamma_\mu", r"\gamma^5\gamma^\mu"]),
    form("55", &[r"\gamma^5", r"\gamma^5"]),
];

pub static SEXTIC: [Form; 11] = [
    form("111", &["", "", ""]),
    form("122", &["", r"\gamma_\mu", r"\gamma^\mu"]),
    form("133", &["", r"\sigma_{\mu\nu}", r"\sigma^{\mu\nu}"]),
    form("144", &["", r"\gamma^5\gamma_\mu", r"\gamma^5\gamma^\mu"]),
    form("155", &["", r"\gamma^5", r"\gamma^5"]),
    form("524", &[r"\gamma^5", r"\gamma_\mu", r"\gamma^5\gamma^\mu"]),
    form("223", &[r"\gamma_\mu", r"\gamma_\nu", r"\sigma^{\mu\nu}"]),
    form("443", &[r"\gamma^5\gamma_\mu", r"\gamma^5\gamma_\nu", r"\sigma^{\mu\nu}"]),
    Form {
        tensor: EPSILON,
        ..form("243", &[r"\gamma^\kappa", r"\gamma^5\gamma^\lambda", r"\sigma^{\mu\nu}"])
    },
    Form { tensor: EPSILON, ..form("533", &[r"\gamma^5", r"\sigma^{\kappa\lambda}", r"\sigma^{\mu\nu}"]) },
    form("333", &[r"\sigma_\kappa{}^\lambda", r"\sigma_\lambda{}^\mu", r"\sigma_\mu{}^\kappa"]),
];

/// The colours of the unbarred fields, where the barred ones have `abc`: an exchange of either
/// neighbouring pair, and the cycle.
pub const PAIRINGS: [&str; 3] = ["bac", "acb", "bca"];

impl Form {
    /// The product of bilinears with these colours on its barred and its unbarred fields.
    /// Without colours, each bilinear is a singlet.
    pub fn latex(&self, barred: &str, unbarred: &str) -> String {
        let colour = |colours: &str, at: usize| {
            colours.get(at..=at).map_or(String::new(), |colour| format!("_{colour}"))
        };
        let bilinear =
            |(at, matrix)| format!(r"(\bar\psi{}{matrix}\psi{})", colour(barred, at), colour(unbarred, at));
        self.matrices
            .iter()
            .enumerate()
            .map(bilinear)
            .fold(self.tensor.to_owned(), |product, next| product + &next)
    }

    fn singlet(&self) -> Outcome<GammaPolynomial> {
        Ok(self.latex("", "").parse()?)
    }

    /// Whether the product of singlets is zero because its bilinears commute.
    pub fn vanishes(&self) -> Outcome<bool> {
        Ok(reduce_gamma(&self.singlet()?)?.is_zero())
    }

    /// The form with the colours `pairing`, as a coefficient for each of `singlets`.
    pub fn in_singlets(&self, pairing: &str, singlets: &[&Form]) -> Outcome<Vec<Coefficient>> {
        let result = fierz(&self.latex("abc", pairing).parse()?, &Options::new())?.sum_over_labels()?;
        let coefficients = singlets.iter().map(|form| Ok(result.coefficient_of(&form.singlet()?)?));
        let coefficients = coefficients.collect::<Outcome<Vec<_>>>()?;
        if coefficients.iter().filter(|coefficient| !coefficient.is_zero()).count() != result.term_count() {
            return Err(format!("the singlets do not span {result}").into());
        }
        Ok(coefficients)
    }
}

/// The sextic forms whose singlets do not vanish, and those whose singlets do.
pub fn sextic_singlets() -> Outcome<[Vec<&'static Form>; 2]> {
    let mut sorted = [Vec::new(), Vec::new()];
    for form in &SEXTIC {
        sorted[usize::from(form.vanishes()?)].push(form);
    }
    Ok(sorted)
}

/// Row `i`, column `j`: what a product of the octet bilinears `j` adds to the singlet `i`.
/// It follows from T^a_{ij}T^a_{kl} = (δ_{il}δ_{kj} − δ_{ij}δ_{kl}/N)/2.
pub fn coupling_matrix() -> Outcome<Vec<Vec<String>>> {
    let mut rows = vec![Vec::new(); QUARTIC.len()];
    for (column, form) in QUARTIC.iter().enumerate() {
        for (row, exchanged) in form.in_singlets("ba", &QUARTIC.each_ref())?.into_iter().enumerate() {
            let direct: GammaPolynomial = if row == column { r"\frac{1}{N}".parse()? } else { 0.into() };
            let entry = r"\frac12".parse::<GammaPolynomial>()? * (GammaPolynomial::from(exchanged) - direct);
            rows[row].push(reduce_gamma(&entry)?.to_string());
        }
    }
    Ok(rows)
}

/// A row of `align*`, continued after every few terms.
fn equation(left: &str, coefficients: &[Coefficient], singlets: &[&Form]) -> String {
    const TERMS_PER_ROW: usize = 5;
    let mut right = String::new();
    let terms = coefficients.iter().zip(singlets).filter(|(coefficient, _)| !coefficient.is_zero());
    for (at, (coefficient, form)) in terms.enumerate() {
        let number = coefficient.to_string();
        let (sign, size) = number
            .strip_prefix('-')
            .map_or((if at > 0 { "+" } else { "" }, number.as_str()), |size| ("-", size));
        let row_break = if at > 0 && at % TERMS_PER_ROW == 0 { r"\\* &\quad " } else { "" };
        let _ = write!(
            right,
            r" {row_break}{sign} {}\theta_{{{}}}",
            if size == "1" { "" } else { size },
            form.name
        );
    }
    format!("{left} &={}", if right.is_empty() { " 0" } else { &right })
}

fn align(rows: impl IntoIterator<Item = String>) -> String {
    format!("\\begin{{align*}}\n{}\n\\end{{align*}}", rows.into_iter().collect::<Vec<_>>().join(" \\\\\n"))
}

fn definitions(forms: &[Form]) -> String {
    align(forms.iter().map(|form| format!(r"\theta_{{{}}} &= {}", form.name, form.latex("", ""))))
}

pub fn document() -> Outcome<String> {
    let (quartic_forms, sextic_forms, singlets) =
        (definitions(&QUARTIC), definitions(&SEXTIC), QUARTIC.each_ref());
    let quartic = QUARTIC
        .iter()
        .map(|form| Ok(equation(&form.latex("ab", "ba"), &form.in_singlets("ba", &singlets)?, &singlets)));
    let quartic = align(quartic.collect::<Outcome<Vec<_>>>()?);
    let matrix =
        coupling_matrix()?.iter().map(|row| row.join(" & ")).collect::<Vec<_>>().join(" \\\\[4pt]\n");
    let [singlets, vanishing] = sextic_singlets()?;
    let vanishing =
        vanishing.iter().map(|form| format!(r"\theta_{{{}}}", form.name)).collect::<Vec<_>>().join(" = ");
    let mut sextic = String::new();
    for form in &SEXTIC {
        let row = |pairing: &str| {
            Ok(equation(
                &format!(r"\theta_{{{}}}^{{{pairing}}}", form.name),
                &form.in_singlets(pairing, &singlets)?,
                &singlets,
            ))
        };
        let rows = align(PAIRINGS.map(row).into_iter().collect::<Outcome<Vec<_>>>()?);
        writeln!(
            sextic,
            "\\subsection*{{The form $\\theta_{{{}}}$}}\n\\vspace{{-\\abovedisplayskip}}\n{rows}",
            form.name
        )?;
    }
    Ok(format!(
        r"\documentclass{{article}}
\usepackage{{amsmath}}
\title{{Fierz identities of fourth and sixth order}}
\author{{Computed by \texttt{{dirac-tex}}}}
\date{{}}
\begin{{document}}
\maketitle

The fields $\psi_a$ anticommute and come in $N$ colours, which are summed over. A bilinear without
colour indices is a singlet, $\bar\psi\Gamma\psi = \bar\psi_a\Gamma\psi_a$. The metric is $(+,-,-,-)$,
and $\epsilon^{{0123}} = -1$. The names follow S.~Kutnii, arXiv:2301.09512.

\section{{Fourth order}}
Two singlets form a Lorentz scalar of even parity in five ways:
{quartic_forms}
With the colours exchanged, each is a sum of these:
{quartic}

\section{{Couplings}}
Let $\lambda_{{i0}}$ multiply $\theta_{{ii}}$, and $\lambda_{{i1}}$ the same form with a generator $T^a$
of $su(N)$ in each bilinear. The interaction is then $\sum_i G_i\theta_{{ii}}$, where
$G_i = \lambda_{{i0}} + \sum_j M_{{ij}}\lambda_{{j1}}$ and
\[ M = \begin{{pmatrix}}
{matrix}
\end{{pmatrix}}. \]

\section{{Sixth order}}
Three bilinears form a Lorentz scalar of even parity in eleven ways:
{sextic_forms}
Since singlets commute, ${vanishing} = 0$. Below, the barred fields have the colours $a$, $b$ and
$c$, and a superscript lists those of the unbarred fields. For example,
$\theta_{{111}}^{{bca}} = {example}$.

{sextic}\end{{document}}
",
        example = SEXTIC[0].latex("abc", "bca"),
    ))
}

pub fn main() -> Outcome<()> {
    let document = document()?;
    match std::env::args_os().nth(1) {
        Some(path) => std::fs::write(path, document)?,
        None => std::io::Write::write_all(&mut std::io::stdout(), document.as_bytes())?,
    }
    Ok(())
}
