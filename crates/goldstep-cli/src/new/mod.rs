//! `goldstep new`.

mod harness;
mod record;
mod template;
mod command;

pub use command::{Arguments, run};
