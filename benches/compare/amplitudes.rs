//! Squared amplitudes. FORM gets the traces and the sums over polarisations ready made.

use super::{COLOUR, Workload, colour_sum, program};

pub fn compton() -> Workload {
    let amplitude = |mu: &str, nu: &str| {
        let latex = format!(
            r"\left(\frac{{\gamma{mu}(\slashed p+\slashed k+m)\gamma{nu}}}{{2a}}-\frac{{\gamma{nu}(\slashed p-\slashed q+m)\gamma{mu}}}{{2b}}\right)"
        );
        let [mu, nu] = [&mu[2..], &nu[2..]];
        let form = format!(
            "(g_(1,{mu})*(g_(1,p)+g_(1,k)+m*gi_(1))*g_(1,{nu})/2/a-g_(1,{nu})*(g_(1,p)-g_(1,q)+m*gi_(1))*g_(1,{mu})/2/b)"
        );
        (latex, form)
    };
    let (forward, backward) = (amplitude(r"^\mu", r"^\nu"), amplitude(r"_\nu", r"_\mu"));
    let statements =
        "trace4,1;\nid l=p+k-q;\nid p.p=m^2;\nid k.k=0;\nid q.q=0;\nid p.k=a;\nid p.q=b;\nid k.q=a-b;\n";
    let trace = format!("(g_(1,l)+m*gi_(1))*{}*(g_(1,p)+m*gi_(1))*{}", forward.1, backward.1);
    Workload::new(
        "Compton trace",
        r"where={l=p+k-q, p^2=m^2, k^2=0, q^2=0, p\cdot k=a, p\cdot q=b, k\cdot q=a-b}",
        format!(r"\Tr[(\slashed l+m){}(\slashed p+m){}]", forward.0, backward.0),
        vec![("trace4", program("", &[trace], statements))],
    )
}

/// The ways to take a trace of massless lines, followed by the scalar products.
fn by_each_trace(
    declarations: &str,
    expression: String,
    before: &str,
    products: &str,
) -> Vec<(&'static str, String)> {
    let with = |trace: &str| {
        program(declarations, std::slice::from_ref(&expression), &format!("{before}{trace},1;\n{products}"))
    };
    vec![("trace4", with("trace4")), ("tracen", with("tracen"))]
}

/// qq̄ → gg with physical gluons, each with the other's momentum as its reference.
pub fn two_gluons() -> Workload {
    let options = "colour=N, masses={p_1=0, p_2=0, k_1=0, k_2=0}, gauge={k_1=k_2, k_2=k_1}, \
                   where={p_1+p_2=k_1+k_2, (p_1+p_2)^2=s, (p_1-k_1)^2=t, (p_1-k_2)^2=u}";
    let amplitude = r"\frac{T^b_{il}T^a_{lj}}{t}\slashed B(\slashed p_1-\slashed k_1)\slashed A
        + \frac{T^a_{il}T^b_{lj}}{u}\slashed A(\slashed p_1-\slashed k_2)\slashed B
        - \frac{if^{abc}T^c_{ij}}{s}\left(A\cdot B\,(\slashed k_1-\slashed k_2) + 2k_2\cdot A\,\slashed B - 2k_1\cdot B\,\slashed A\right)";
    let amplitude = amplitude.replace('A', r"\epsilon^*(k_1)").replace('B', r"\epsilon^*(k_2)");
    // The terms of the vertex that this gauge removes are left out, and the rest sorted by colour.
    let side = |mu: &str, nu: &str, is_conjugate: bool| {
        let chain = |[a, middle, b]: [&str; 3]| {
            if is_conjugate { format!("g_(1,{b},{middle},{a})") } else { format!("g_(1,{a},{middle},{b})") }
        };
        let [ab, ba] = if is_conjugate { ["U(a2,a1)", "U(a1,a2)"] } else { ["T(a1,a2)", "T(a2,a1)"] };
        let vertex = format!("2*d_({mu},{nu})*g_(1,k1)/s");
        format!("({ba}*({}/t+{vertex})+{ab}*({}/u-{vertex}))", chain([nu, "p", mu]), chain([mu, "q", nu]))
    };
    let gluon = |a: &str, b: &str| format!("(-d_({a},{b})+2*(k1({a})*k2({b})+k2({a})*k1({b}))/s)");
    let square = format!(
        "g_(1,p2)*{}*g_(1,p1)*{}*{}*{}",
        side("mu", "nu", false),
        side("alpha", "beta", true),
        gluon("mu", "alpha"),
        gluon("nu", "beta")
    );
    let colours =
        format!("id T(?a)*U(?b) = C(?a,?b);\n{}{}", colour_sum(1).replace(".sort\n", ""), colour_sum(2));
    let products = "id p=p1-k1;\nid q=p1-k2;\nid p1.p1=0;\nid p2.p2=0;\nid k1.k1=0;\nid k2.k2=0;\nid p1.p2=s/2;\nid k1.k2=s/2;\n\
                    id p1.k1=-t/2;\nid p2.k2=-t/2;\nid p1.k2=-u/2;\nid p2.k1=-u/2;\n";
    Workload::new(
        "qq̄ → gg",
        options,
        format!(r"\sum\left|\bar v(p_2)\left[{}\right]u(p_1)\right|^2", amplitude.replace("\n       ", "")),
        by_each_trace(&format!("{COLOUR}Tensors T,U;\nSymbols s,t,u;\n"), square, &colours, products),
    )
}

/// e⁺e⁻ → γγγ without masses, in the Feynman gauge.
pub fn three_photons() -> Workload {
    const ORDERS: [[usize; 3]; 6] = [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]];
    let latex = ORDERS.map(|[a, b, c]| {
        format!(
            r"\frac{{\slashed\epsilon^*(k_{c})(\slashed k_{c}-\slashed p_2)\slashed\epsilon^*(k_{b})(\slashed p_1-\slashed k_{a})\slashed\epsilon^*(k_{a})}}{{4(p_2\cdot k_{c})(p_1\cdot k_{a})}}"
        )
    });
    // p3 to p5 are the momenta after the first photon, and p6 to p8 those before the last.
    let side = |is_conjugate: bool| {
        let diagram = |[a, b, c]: [usize; 3]| {
            let mut word = [
                format!("mu{c}"),
                format!("p{}", 5 + c),
                format!("mu{b}"),
                format!("p{}", 2 + a),
                format!("mu{a}"),
            ];
            if is_conjugate {
                word.reverse();
            }
            format!("g_(1,{})/4/a{a}/b{c}", word.join(","))
        };
        ORDERS.map(diagram).join("+")
    };
    let each = |rule: fn([usize; 3]) -> String| [[1, 2, 3], [2, 3, 1], [3, 1, 2]].map(rule).concat();
    let products = format!(
        ".sort\n{}id p1.p1=0;\nid p2.p2=0;\n{}.sort\nid p1.p2=a1+a2+a3;\n",
        each(|[a, ..]| format!("id p{}=p1-k{a};\nid p{}=k{a}-p2;\n", 2 + a, 5 + a)),
        each(|[a, b, c]| format!(
            "id k{a}.k{a}=0;\nid p1.k{a}=a{a};\nid p2.k{a}=b{a};\nid k{b}.k{c}=p1.p2-a{a}-b{a};\n"
        )),
    );
    Workload::new(
        "e⁺e⁻ → γγγ",
        r"masses={p_1=0, p_2=0, k_1=0, k_2=0, k_3=0}, gauge=feynman, where={p_1+p_2=k_1+k_2+k_3, p_1\cdot k_1=a_1, p_1\cdot k_2=a_2, p_1\cdot k_3=a_3, p_2\cdot k_1=b_1, p_2\cdot k_2=b_2, p_2\cdot k_3=b_3}",
        format!(r"\sum\left|\bar v(p_2)\left[{}\right]u(p_1)\right|^2", latex.join("+")),
        by_each_trace(
            "Symbols a1,...,a3,b1,...,b3;\n",
            format!("-g_(1,p2)*({})*g_(1,p1)*({})", side(false), side(true)),
            "",
            &products,
        ),
    )
}
