//! What a build knows of one design when it is done.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::layout::interface::Interface;
use crate::native::behaviour::Behaviour;
use crate::support::files::{hash, read};

/// A verilated and compiled design.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Built {
    /// Its name.
    pub name: String,
    /// Its top module.
    pub top: String,
    /// The function that its shim exports.
    pub symbol: String,
    /// Its pins.
    pub interface: Interface,
    /// How it acts, as far as running it is concerned.
    #[serde(flatten)]
    pub behaviour: Behaviour,
    /// The constants in its RTL.
    pub constants: Vec<u64>,
    /// Where it came from.
    pub origin: Origin,
    /// `file:line` of its first combinational loop, else of its top module.
    pub loop_site: String,
    /// The folder that staged names start from.
    pub dir: PathBuf,
    pub(crate) base: Option<String>,
    pub(crate) warnings: Vec<String>,
    /// The parts of Verilator's runtime that it needs.
    pub(crate) runtime: Vec<String>,
    pub(crate) objects: Vec<PathBuf>,
    pub(crate) dependencies: Dependencies,
}

/// A design's files and settings.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    /// Its source files, as the user named them.
    pub files: Vec<PathBuf>,
    /// Its include folders.
    pub include_dirs: Vec<PathBuf>,
    /// Its library folders.
    pub library_dirs: Vec<PathBuf>,
    /// Its macros.
    pub defines: Vec<(String, String)>,
    /// Its parameter overrides.
    pub params: Vec<(String, String)>,
    /// The staged name of each file, and the user's.
    pub staged: Vec<(String, String)>,
    /// The staged names of the files that Verilator read, in order.
    pub read: Vec<String>,
    pub(crate) replaced_by: Option<PathBuf>,
}

/// What a build is out of date without.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Dependencies {
    /// The files that a change to should run the build again.
    pub watched: Vec<PathBuf>,
    /// A hash of the staged sources.
    pub fingerprint: String,
    /// Files that Verilator read in place, with their hashes.
    pub unstaged: Vec<(PathBuf, String)>,
}

/// What the run time must know of a design beyond its own build.
#[derive(Debug)]
pub struct Surroundings<'a> {
    /// Where its relative paths start.
    pub root: &'a Path,
    /// The value of `GOLDSTEP_RTL_DIR`.
    pub rtl_dir: Option<&'a Path>,
    /// Where coverage goes.
    pub coverage: Option<&'a Path>,
    /// A port can float, in this design or in one that shares its frames.
    pub floats: bool,
}

impl Built {
    /// The design whose types this one has: its base, or itself.
    pub(crate) fn family(&self) -> &str {
        self.base.as_ref().unwrap_or(&self.name)
    }

    /// Whether building staged sources with this fingerprint would give the same again.
    pub(crate) fn is_current(&self, fingerprint: &str) -> bool {
        let unchanged =
            |(path, old): &(PathBuf, String)| read(path).is_ok_and(|bytes| hash(bytes) == *old);
        self.dependencies.fingerprint == fingerprint
            && self.objects.iter().all(|object| object.exists())
            && self.dependencies.unstaged.iter().all(unchanged)
    }
}
