//! `goldstep diff`.

mod revision;
mod side;
mod scope;
mod changes;
mod trace;
mod report;
mod command;

pub use command::{Arguments, run};
