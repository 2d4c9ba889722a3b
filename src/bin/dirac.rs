//! The calculator.

fn main() -> std::process::ExitCode {
    dirac_tex::__private::dirac()
}
