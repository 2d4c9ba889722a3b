//! Co-authors, editors and a first run.
