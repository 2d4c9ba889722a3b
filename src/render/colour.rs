//! Colour structures as LaTeX.
