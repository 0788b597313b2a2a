//! The buses that keep their own time.

pub(crate) mod uart;
pub(crate) mod spi;
mod open_drain;
pub(crate) mod i2c_watch;
pub(crate) mod i2c;
