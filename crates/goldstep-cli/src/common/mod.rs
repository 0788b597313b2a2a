//! What the commands share.

pub mod output;
pub mod options;
#[allow(unsafe_code)]
pub mod load;
pub mod cargo;
