//! How a simulation starts.

use std::marker::PhantomData;

use super::types::Design;
use crate::engine::ffi::Rtl;
use crate::engine::options::Options;
use crate::trace::waves::Waves;

/// A build of design `D`, and the options to simulate it with.
///
/// `Setup::new(Counter)` is the design itself. Each variant listed in `build.rs` is a
/// constant of this type. [`Sim::new`](crate::Sim::new) takes any of them.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Setup<D> {
    pub(crate) options: Options,
    design: PhantomData<D>,
}

impl<D: Design> Setup<D> {
    #[doc(hidden)]
    pub const fn of(rtl: &'static Rtl) -> Self {
        Self { options: Options::new(rtl, None), design: PhantomData }
    }

    /// The design itself, with the default options.
    pub const fn new(_design: D) -> Self {
        Self::of(D::RTL)
    }

    /// The name that `build.rs` gave this build.
    pub const fn name(&self) -> &'static str {
        self.options.rtl.description.name
    }

    /// The file under `GOLDSTEP_RTL_DIR` that replaced its sources, if any.
    pub const fn replaced_by(&self) -> Option<&'static str> {
        self.options.rtl.description.sources.replaced_by
    }

    /// Starts registers at values drawn from `seed`, not at zero, so that a missing reset
    /// shows. The seed also drives `$random` and `$urandom`.
    pub const fn random_start(mut self, seed: u32) -> Self {
        self.options.random_start = Some(seed);
        self
    }

    /// Chooses which runs leave a trace, whatever `GOLDSTEP_WAVES` says.
    pub const fn waves(mut self, waves: Waves) -> Self {
        self.options.waves = Some(waves);
        self
    }

    /// Keeps the whole run in memory, for [`Sim::replay_on_icarus`](crate::Sim::replay_on_icarus).
    pub const fn record(mut self) -> Self {
        self.options.record = true;
        self
    }

    /// Evaluates through Verilator's public `eval()` instead of the direct call. The
    /// results are the same, only slower.
    pub const fn plain_eval(mut self) -> Self {
        self.options.plain_eval = true;
        self
    }
}

impl<D: Design> From<D> for Setup<D> {
    fn from(design: D) -> Self {
        Self::new(design)
    }
}
