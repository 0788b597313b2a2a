//! The harness, on small designs of its own.

mod clocks;
mod display;
mod lockstep;
mod ports;
mod random;
mod schedules;
mod sources;
mod stops;
mod support;
mod tasks;
mod threads;
mod traces;
