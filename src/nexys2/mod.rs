//! The Nexys2 lab, from its decoder up to its top.

mod timing;
pub(crate) mod anodes;
pub(crate) mod converter;
pub(crate) mod counters;
pub(crate) mod decoder;
pub(crate) mod display;

pub use display::driver_probe;
