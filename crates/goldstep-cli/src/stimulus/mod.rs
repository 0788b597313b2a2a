//! Inputs that the commands make up.

pub mod steps;
pub mod fields;
pub mod random;
