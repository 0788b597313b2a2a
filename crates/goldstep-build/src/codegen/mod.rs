//! The code that stands between a test and a verilated model: Verilog, C++ and Rust.
//!
//! All three are written as text. `quote` and `prettyplease` would add a Rust parser to the first
//! build of every user's crate.

pub mod wrapper;
pub mod shim;
pub mod rust;
