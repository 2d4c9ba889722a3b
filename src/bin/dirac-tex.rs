//! The preprocessor.

fn main() -> std::process::ExitCode {
    dirac_tex::__private::dirac_tex()
}
