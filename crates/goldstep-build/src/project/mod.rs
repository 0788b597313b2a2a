//! The steps of a build, and the cache around them.

pub mod built;
mod describe;
mod steps;
pub mod builder;
