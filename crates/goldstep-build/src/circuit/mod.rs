//! The design as one flat set of nets and processes, and what can be learnt from it.
//!
//! Nothing here decides a test's result. It serves guesses, warnings and the order of power-on.

pub mod logic;
pub mod flatten;
mod force;
pub mod hazards;
pub mod doubts;
pub mod power_on;
mod port_names;
pub mod roles;
