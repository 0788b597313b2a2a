//! What a build knows of one design when it is done.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::interface::Interface;
use crate::schedule::Schedule;

/// A verilated and compiled design.
#[derive(Clone, Serialize, Deserialize)]
pub struct Built {
    /// Its name.
    pub name: String,
    /// Its top module.
    pub top: String,
    /// The prefix of its C functions.
    pub symbol: String,
    /// Its pins.
    pub interface: Interface,
    /// The offset of each input that acts on an edge, and the level the edge starts from.
    pub resting: Vec<(usize, bool)>,
    /// It has delays or event controls.
    pub timed: bool,
    /// Its state can be saved and restored.
    pub replayable: bool,
    /// It reads the simulated time.
    pub reads_time: bool,
    /// It is continuous assignments alone, without loops.
    pub stateless: bool,
    /// The constants in its RTL.
    pub constants: Vec<u64>,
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
    /// `file:line` of its first combinational loop, else of its top module.
    pub loop_site: String,
    /// The folder that staged names start from.
    pub dir: PathBuf,
    /// The staged names of the files that Verilator read, in order.
    pub read: Vec<String>,
    pub(crate) schedule: Schedule,
    pub(crate) base: Option<String>,
    pub(crate) replaced_by: Option<PathBuf>,
    pub(crate) warnings: Vec<String>,
    pub(crate) runtime: Vec<String>,
    pub(crate) objects: Vec<PathBuf>,
    /// The files that a change to should run the build again.
    pub(crate) watched: Vec<PathBuf>,
    /// A hash of the staged sources.
    pub(crate) fingerprint: String,
    /// Files that Verilator read in place, with their hashes.
    pub(crate) unstaged: Vec<(PathBuf, String)>,
}
