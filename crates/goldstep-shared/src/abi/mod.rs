//! The C functions of a compiled design. `abi.h` defines them, for both languages.

/// The text of `abi.h`, which every shim is compiled against.
pub const HEADER: &str = include_str!("abi.h");

// bindgen's output is committed so that users need neither it nor libclang. `tests/bindings.rs`
// keeps it current.
#[allow(missing_docs, nonstandard_style, unsafe_code, clippy::undocumented_unsafe_blocks)]
mod bindings;

pub use bindings::*;
