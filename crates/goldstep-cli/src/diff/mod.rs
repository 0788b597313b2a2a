//! `goldstep diff`.

mod side;
mod steps;
mod stimulus;
mod search;
mod report;
mod command;

pub use command::{Arguments, run};
