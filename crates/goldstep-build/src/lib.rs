//! Verilate Verilog modules from a build script, for `goldstep` tests.
//!
//! ```no_run
//! use goldstep_build::{Design, build};
//!
//! // In `fn main` of build.rs:
//! let counter = Design::new("counter").file("rtl/counter.v").clock("clk", 50e6).reset("clr");
//! build([counter.named("counter_24").param("N", 24), counter]);
//! ```
//!
//! The ports come from Verilator. Each design becomes a Rust type that `goldstep::designs!()`
//! brings in.

mod built;
#[cfg(feature = "bindings")]
mod cargo;
mod codegen;
mod compile;
mod design;
mod diagnostics;
mod elaborate;
mod error;
mod filelist;
mod generated;
mod interface;
mod netlist;
mod packages;
mod ports;
mod project;
mod schedule;
mod stage;
mod text;
mod tool;
mod util;

#[cfg(feature = "bindings")]
pub use cargo::build;
pub use design::Design;

/// What the `goldstep` command needs. Not part of the API.
#[doc(hidden)]
pub mod internal {
    pub use crate::built::Built;
    pub use crate::codegen::names::{module_name, type_name};
    pub use crate::elaborate::{Elaborated, inspect};
    pub use crate::error::{Context, Error, Result};
    pub use crate::interface::{Interface, Pin};
    pub use crate::packages::{packages_first, with_packages};
    pub use crate::ports::{Direction, Port, length};
    pub use crate::project::Project;
    pub use crate::util::{empty_dir, parallel, sources_in, user_cache};
}
