//! `goldstep mutate`.

mod cells;
mod yosys;
mod runner;
mod command;

pub use command::{Arguments, run};
