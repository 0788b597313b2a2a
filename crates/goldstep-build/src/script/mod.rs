//! The build script's side: cargo's environment in, linking instructions and Rust code out.

mod announce;
pub mod run;
