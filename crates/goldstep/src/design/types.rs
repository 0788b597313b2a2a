//! The trait that generated code implements.

use std::fmt::Debug;

use goldstep_shared::frame::Shape;

use crate::engine::ffi::Rtl;

/// A module's ports as Rust types. `goldstep-build` implements this; nothing else should.
pub trait Design: Copy + 'static {
    /// One field for each input but the clocks, and the test's side of each inout.
    type Inputs: Copy + Debug + Default + PartialEq;
    /// One field for each output and inout.
    type Outputs: Copy + Debug + Default + PartialEq;

    #[doc(hidden)]
    type Words: Copy + AsRef<[u64]> + AsMut<[u64]>;
    #[doc(hidden)]
    const ZERO: Self::Words;
    #[doc(hidden)]
    type InputWords: Copy + AsRef<[u64]> + AsMut<[u64]>;
    #[doc(hidden)]
    const NO_INPUTS: Self::InputWords;
    #[doc(hidden)]
    const SHAPE: Shape;
    #[doc(hidden)]
    const RTL: &'static Rtl;
    #[doc(hidden)]
    fn unpack_inputs(words: &[u64]) -> Self::Inputs;
    #[doc(hidden)]
    fn unpack_outputs(words: &[u64]) -> Self::Outputs;
    #[doc(hidden)]
    fn pack_outputs(outputs: Self::Outputs) -> Self::Words;
}
