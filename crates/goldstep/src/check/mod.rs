//! What a simulation is checked against.

pub mod cover;
pub mod model;
pub mod monitor;
pub mod reference;
