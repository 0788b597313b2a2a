//! The code that stands between a test and a verilated model: Verilog, C++ and Rust.

#[cfg(feature = "bindings")]
pub mod bindings;
pub mod names;
#[cfg(feature = "bindings")]
pub mod rust;
pub mod shim;
pub mod wrapper;
