//! A design as a Rust type, and the options to simulate it with.

pub mod types;
pub mod setup;
