//! Snapshots: what a design did, kept as text and held against what it does now.

pub(crate) mod format;
pub(crate) mod columns;
pub(crate) mod recorder;
