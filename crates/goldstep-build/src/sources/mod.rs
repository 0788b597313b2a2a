//! Which files make the design, and clean copies of them.

pub mod text;
pub mod packages;
pub mod folders;
pub mod filelist;
pub mod stage;
pub mod inputs;
