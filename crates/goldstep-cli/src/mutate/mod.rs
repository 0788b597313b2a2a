//! `goldstep mutate`.

mod cells;
mod netlist;
mod runner;
mod survivors;
mod command;

pub use command::{Arguments, run};
