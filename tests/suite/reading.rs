//! How notation is read, and what the author is told.
