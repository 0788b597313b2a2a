//! What the build knows about a design.

use std::fmt::Debug;
use std::path::PathBuf;

use crate::ffi::Api;
use crate::frame::{Shape, View};
use crate::value::store_bits;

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

/// One compiled build of a module.
pub struct Rtl {
    /// The name given in `build.rs`.
    pub name: &'static str,
    /// The top module.
    pub top: &'static str,
    /// The size of its frames.
    pub shape: Shape,
    /// Its ports, as declared.
    pub ports: &'static [PortInfo],
    /// Its clocks; clock `n` is bit `n` of the inputs.
    pub clocks: &'static [ClockInfo],
    /// The inputs that `Sim::reset` asserts.
    pub resets: &'static [ResetInfo],
    /// Inputs that act on an edge, by offset, with the level that the edge starts from.
    pub resting: &'static [(usize, bool)],
    /// It has delays or event controls, so it needs evaluating between clock edges.
    pub timed: bool,
    /// Its state is plain bytes and it has no side effects, so a stretch can be run again.
    pub replayable: bool,
    /// Where coverage goes, if it was built with counters.
    pub coverage: Option<&'static str>,
    /// Where it came from.
    pub sources: Sources,
    /// Its compiled code.
    pub api: Api,
}

impl Rtl {
    /// Asserts or releases every declared reset among `inputs`.
    pub fn set_resets(&self, inputs: &mut [u64], asserted: bool) {
        for reset in self.resets {
            store_bits(inputs, reset.offset, 1, (reset.active == asserted).into());
        }
    }
}

/// A design's files and settings, as another simulator or a message needs them.
pub struct Sources {
    /// The crate that built it. Relative paths start here.
    pub root: &'static str,
    /// The source files, in order.
    pub files: &'static [&'static str],
    /// Folders searched for includes.
    pub include_dirs: &'static [&'static str],
    /// Folders searched for modules.
    pub library_dirs: &'static [&'static str],
    /// `NAME=value` for each define.
    pub defines: &'static [&'static str],
    /// The parameter overrides as Verilog: `#(.N(4))`, or nothing.
    pub parameters: &'static str,
    /// The name under which Verilator saw each file, and the user's name for it.
    pub staged: &'static [(&'static str, &'static str)],
    /// `file:line` to blame when the logic does not settle.
    pub loop_site: &'static str,
    /// The value of `GOLDSTEP_RTL_DIR` at build time.
    pub rtl_dir: Option<&'static str>,
    /// The file from that folder which stands in for this design's sources.
    pub replaced_by: Option<&'static str>,
}

impl Sources {
    /// Finds a path of the build at run time, when the crate may have moved.
    pub(crate) fn locate(&self, path: &str) -> PathBuf {
        let moved = crate::env::crate_root().join(path);
        let built = PathBuf::from(self.root).join(path);
        if built.exists() { built } else { moved }
    }

    /// Puts the user's file and scope names into text that the design produced.
    pub(crate) fn restore_names(&self, text: &str) -> String {
        let text = text.replace("TOP.goldstep_top.", "").replace("goldstep_pads.", "");
        self.staged.iter().fold(text, |text, (staged, own)| text.replace(staged, own))
    }
}

/// Which way a port points.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// An input that the harness toggles.
    Clock,
    /// Any other input.
    Input,
    /// An output.
    Output,
    /// A bidirectional port.
    Inout,
}

/// One port.
pub struct PortInfo {
    /// Its Verilog name.
    pub name: &'static str,
    /// Its name in Rust and in traces.
    pub ident: &'static str,
    /// Which way it points.
    pub direction: Direction,
    /// Its bits, over all elements of an unpacked array.
    pub width: usize,
    /// Whether it is a signed number.
    pub signed: bool,
    /// Whether it is an unpacked array.
    pub array: bool,
    /// Whether the design may leave it undriven.
    pub floats: bool,
    /// Its first bit among the inputs, unless it is an output.
    pub input: usize,
    /// Its first bit among the outputs, unless it is an input.
    pub output: usize,
}

impl PortInfo {
    /// Whether the design can drive it.
    pub fn is_observed(&self) -> bool {
        matches!(self.direction, Direction::Output | Direction::Inout)
    }

    /// How to read the pin, and at which offset.
    pub(crate) fn pin(&self) -> (View, usize) {
        if self.is_observed() { (View::Pin, self.output) } else { (View::Input, self.input) }
    }
}

/// One clock.
pub struct ClockInfo {
    /// Its Verilog name.
    pub name: &'static str,
    /// Its period in picoseconds.
    pub period: u64,
}

/// One reset.
pub struct ResetInfo {
    /// Its bit among the inputs.
    pub offset: usize,
    /// The level that asserts it.
    pub active: bool,
}
