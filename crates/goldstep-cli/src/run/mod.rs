//! `goldstep run`.

mod judge;
mod icarus;
mod command;

pub use command::{Arguments, run};
