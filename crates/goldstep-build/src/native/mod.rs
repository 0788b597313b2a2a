//! Verilator's C++: reading it, choosing how to run it, and compiling it.

mod code;
pub mod generated;
mod vocabulary;
pub mod schedule;
pub mod behaviour;
pub mod compile;
pub mod foreign;
