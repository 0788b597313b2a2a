//! Seven-segment display controllers, with their golden models and scenarios.
//!
//! Each design has a [`Suite`]. `cargo test` and `cargo run -- check` run the same ones.

pub mod basys3;
pub mod digit;
pub mod nexys2;
pub mod panel;
pub mod scanner;
mod suite;

pub use suite::{Check, Outcome, Suite, Totals};

goldstep::designs!();

/// Every suite that the program knows.
pub static SUITES: [&dyn Check; 17] = [
    &digit::SUITE,
    &scanner::SUITE,
    &scanner::HEX,
    &scanner::AS_PUBLISHED,
    &basys3::SUITE,
    &basys3::FAST,
    &panel::SUITE,
    &panel::AS_PUBLISHED,
    &nexys2::decoder::CASE,
    &nexys2::decoder::ASSIGN,
    &nexys2::counters::COUNTER_4,
    &nexys2::counters::COUNTER_8,
    &nexys2::counters::COUNTER_24,
    &nexys2::converter::SUITE,
    &nexys2::anodes::SUITE,
    &nexys2::display::DRIVER,
    &nexys2::display::LAB,
];
