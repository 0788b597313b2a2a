//! The formal side of `diff` and `mutate`.
//!
//! Yosys turns each design into gates. Those are given the timing of a simulator here, and ABC
//! answers the questions that need a solver.

pub mod tools;
pub mod source;
pub mod gates;
pub mod yosys;
mod aig;
mod machine;
pub mod miter;
mod abc;
mod walk;
mod matching;
pub mod prover;
