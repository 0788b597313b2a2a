//! Random runs: generation, shrinking and saved cases.

pub mod shrink;
mod store;
pub mod runs;
