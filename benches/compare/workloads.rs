//! The same problems, once as a LaTeX document and once as a FORM program.

pub struct Workload {
    pub name: &'static str,
    pub latex: String,
    pub form: String,
}

const GREEK: [&str; 8] = ["kappa", "lambda", "mu", "nu", "alpha", "beta", "rho", "tau"];

/// Tracing against these gives the five coefficients of a product, which FORM cannot reduce itself.
const BASIS: [&str; 5] = ["gi_(1)", "g_(1,x)", "i_*(g_(1,x,y)-d_(x,y)*gi_(1))", "g5_(1)*g_(1,x)", "g5_(1)"];

fn form_program(expressions: &[String], statements: &str) -> String {
    let locals: String =
        expressions.iter().enumerate().map(|(at, body)| format!("Local F{at} = {body};\n")).collect();
    let indices = GREEK.join(",");
    format!(
        "Off statistics;\nIndices x,y,{indices},m1,...,m16;\nVectors p,k,q,r,p1,...,p12;\nSymbols m,a,b;\n{locals}trace4,1;\ncontract;\n{statements}Print;\n.end\n"
    )
}

fn against_basis(product: &str) -> Vec<String> {
    BASIS.iter().map(|basis| format!("{product}*{basis}")).collect()
}

fn display(expression: &str) -> String {
    format!("\\[ \\diracsimplify<{expression}> \\]\n")
}

/// The macro of each of the 275 products.
pub fn products() -> Vec<&'static str> {
    include_str!("../../tests/cases/products275.txt").lines().filter(|line| line.starts_with('\\')).collect()
}

/// FORM's spelling of one of those macros.
fn product_in_form(call: &str) -> String {
    let body = call.trim_start_matches(r"\diracsimplify<").trim_end_matches('>');
    let mut words = body.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut factors = vec!["gi_(1)".to_owned()];
    while let Some(word) = words.next() {
        let mut indices = |count| words.by_ref().take(count).collect::<Vec<_>>();
        factors.push(match word {
            "gamma5" => "g5_(1)".into(),
            "gamma" => format!("g_(1,{})", indices(1)[0]),
            "epsilon" => format!("e_({})", indices(4).join(",")),
            "sigma" => {
                let pair = indices(2);
                format!("i_*(g_(1,{0},{1})-d_({0},{1})*gi_(1))", pair[0], pair[1])
            }
            number => number.into(),
        });
    }
    factors.join("*")
}

fn gammas(count: usize) -> (String, String) {
    ((1..=count).map(|at| format!(r"\gamma^{{\mu_{{{at}}}}}")).collect(), format!("g_(1,m1,...,m{count})"))
}

fn trace(name: &'static str, count: usize, gamma5: bool) -> Workload {
    let ((latex, form), [latex5, form5]) =
        (gammas(count), if gamma5 { [r"\gamma^5", "g5_(1)*"] } else { [""; 2] });
    Workload {
        name,
        latex: display(&format!(r"\Tr[{latex5}{latex}]")),
        form: form_program(&[format!("{form5}{form}")], ""),
    }
}

fn compton() -> Workload {
    let amplitude = |mu: &str, nu: &str| {
        let latex = format!(
            r"\left(\frac{{\gamma{mu}(\slashed p+\slashed k+m)\gamma{nu}}}{{2a}}-\frac{{\gamma{nu}(\slashed p-\slashed q+m)\gamma{mu}}}{{2b}}\right)"
        );
        let [mu, nu] = [&mu[2..], &nu[2..]];
        (
            latex,
            format!(
                "(g_(1,{mu})*(g_(1,p)+g_(1,k)+m*gi_(1))*g_(1,{nu})/2/a-g_(1,{nu})*(g_(1,p)-g_(1,q)+m*gi_(1))*g_(1,{mu})/2/b)"
            ),
        )
    };
    let (forward, backward) = (amplitude(r"^\mu", r"^\nu"), amplitude(r"_\nu", r"_\mu"));
    let on_shell = r"\diracset<where={r=p+k-q, p^2=m^2, k^2=0, q^2=0, p\cdot k=a, p\cdot q=b, k\cdot q=a-b}>";
    let statements = "id r=p+k-q;\nid p.p=m^2;\nid k.k=0;\nid q.q=0;\nid p.k=a;\nid p.q=b;\nid k.q=a-b;\n";
    Workload {
        name: "Compton trace",
        latex: format!(
            "{on_shell}\n{}",
            display(&format!(r"\Tr[(\slashed r+m){}(\slashed p+m){}]", forward.0, backward.0))
        ),
        form: form_program(
            &[format!("(g_(1,r)+m*gi_(1))*{}*(g_(1,p)+m*gi_(1))*{}", forward.1, backward.1)],
            statements,
        ),
    }
}

pub fn all() -> Vec<Workload> {
    let traced: Vec<String> =
        products().into_iter().flat_map(|call| against_basis(&product_in_form(call))).collect();
    let numerators: String = (1..=12).map(|at| format!(r"(\slashed p_{{{at}}}+m)")).collect();
    let form_numerators: Vec<String> = (1..=12).map(|at| format!("(g_(1,p{at})+m*gi_(1))")).collect();
    vec![
        Workload {
            name: "275 products",
            latex: products().iter().map(|call| format!("\\[ {call} \\]\n")).collect(),
            form: form_program(&traced, ""),
        },
        trace("trace of 14", 14, false),
        trace("trace of 16", 16, false),
        trace("trace of γ⁵ and 16", 16, true),
        Workload {
            name: "open product of 10",
            latex: display(&gammas(10).0),
            form: form_program(&against_basis(&gammas(10).1), ""),
        },
        compton(),
        Workload {
            name: "12 massive numerators",
            latex: display(&format!(r"\Tr[{numerators}]")),
            form: form_program(&[form_numerators.join("*")], ""),
        },
    ]
}

/// About `megabytes` of prose, with 1,000 distinct macros per megabyte.
pub fn long_document(megabytes: usize) -> String {
    let prose = "The amplitude factorises into one trace for each fermion line, and the sum over spins $s$ leaves a polynomial in the invariants. ".repeat(7);
    let products = products();
    let paragraph = |at: usize| {
        let call = products[at % products.len()].replacen('<', &format!("<{}*", at / products.len() + 1), 1);
        format!("{prose}\n\\begin{{equation}}\n  X_{{{at}}} = {call}\n\\end{{equation}}\n\n")
    };
    let body: String = (0..1000 * megabytes).map(paragraph).collect();
    format!(
        "\\documentclass{{article}}\n\\usepackage{{amsmath}}\n\\diracset<epsilon0123=-1>\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )
}

/// Documents that run into a limit.
pub fn refused() -> [(&'static str, String); 7] {
    [
        ("an open product of 40", display(&gammas(40).0)),
        ("a trace of 40", display(&format!(r"\Tr[{}]", gammas(40).0))),
        ("(a/7 + b/11 + 1/13)^1000", display("(a/7 + b/11 + 1/13)^{1000}")),
        ("a tower of powers", display("((9^{1000})^{1000})^{1000}")),
        ("100,000 nested brackets", display(&"(".repeat(100_000))),
        ("a self-doubling macro", format!(r"\def\a{{\a\a}}{}", display(r"\a"))),
        ("50,000 unclosed macros", r"\diracsimplify<".repeat(50_000)),
    ]
}
