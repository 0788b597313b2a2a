//! Which runs leave a trace.

use crate::env;

/// Which runs leave a trace. The default comes from `GOLDSTEP_WAVES`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Waves {
    /// None.
    Never,
    /// A failing run, with its last few thousand cycles in detail.
    Failure,
    /// Passing runs as well.
    Always,
    /// Every run, in detail from time zero.
    Full,
}

impl Waves {
    pub(crate) fn from_env() -> Self {
        let parse = |text: &str| match text {
            "never" => Some(Self::Never),
            "failure" => Some(Self::Failure),
            "always" => Some(Self::Always),
            "full" => Some(Self::Full),
            _ => None,
        };
        env::read("GOLDSTEP_WAVES", "failure, always, full or never", parse)
            .unwrap_or(Self::Failure)
    }
}
