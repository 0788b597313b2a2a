//! `goldstep new`.

mod harness;
mod explore;
mod traffic;
mod first_test;
mod template;
mod command;

pub use command::{Arguments, run};
