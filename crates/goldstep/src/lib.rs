//! Drive verilated designs from Rust tests, in lockstep with a golden model.
//!
//! `goldstep-build` turns Verilog into a Rust type with one constant a port. This crate
//! runs it:
//!
//! ```
//! # use goldstep_tests::Counter;
//! // `goldstep::designs!()` brings in `Counter`.
//! let mut sim = goldstep::Sim::new(Counter);
//! sim.reset();
//! sim.set(Counter::enable, true);
//! sim.cycles(5);
//! sim.expect(Counter::count, 5);
//! ```
//!
//! | To | Use |
//! |---|---|
//! | drive ports and clocks | [`Sim`], [`Setup`] |
//! | compare every output on every step | [`Model`], [`Reference`] |
//! | run drivers and monitors side by side | [`Sim::tasks`], [`Monitor`] |
//! | find and shrink failures | [`Random`], [`Cover`] |
//! | look at a failure from code | [`catch`] |

mod catch;
mod cover;
mod design;
mod engine;
mod env;
mod failure;
#[allow(unsafe_code)]
mod ffi;
mod file;
mod frame;
mod history;
mod icarus;
mod model;
mod monitor;
mod port;
mod random;
mod reference;
mod report;
mod setup;
mod sim;
mod time;
mod trace;
mod value;

pub use catch::catch;
pub use cover::Cover;
pub use design::Design;
pub use env::waves_dir;
pub use failure::{Difference, Failure, FailureKind};
pub use icarus::IcarusReplay;
pub use model::{Edge, Expected, Model, Unchecked};
pub use monitor::{Attached, Illustrator, Monitor};
pub use port::{Clock, Driven, Inout, Input, Observed, Output, Port};
pub use random::{Counterexample, Random};
pub use reference::Reference;
pub use setup::{Setup, Waves};
pub use sim::{Sim, Tasks, join};
pub use time::Time;
pub use value::{Bits, Value};

/// The strategies that describe operations to [`Random`].
pub use proptest;

/// Brings in the designs that `build.rs` listed: a type for each, such as `Counter`, and a
/// module, such as `counter`, with its `Inputs` and `Outputs`.
#[macro_export]
macro_rules! designs {
    () => {
        include!(concat!(env!("OUT_DIR"), "/goldstep.rs"));
    };
}

/// What generated code and the `goldstep` command need. Not part of the API.
#[doc(hidden)]
pub mod internal {
    pub use crate::design::{ClockInfo, Direction, PortInfo, ResetInfo, Rtl, Sources};
    pub use crate::engine::{CLOCKLESS_STEP, Checker, Engine, Halt, RESET_CYCLES};
    pub use crate::ffi::{Api, Functions, Instance, Runtime, Snapshot};
    pub use crate::file::write_whole;
    pub use crate::frame::{Part, Shape};
    pub use crate::port::Slot;
    pub use crate::random::shrink::remove_operations;
    pub use crate::reference::Shadow;
    pub use crate::setup::Options;
    pub use crate::value::{load_bits, store_bits};
}
