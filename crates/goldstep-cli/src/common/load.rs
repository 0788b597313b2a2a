//! Simulating designs with no Rust compiler: they are linked into a library and loaded.

use std::path::Path;

use goldstep::internal::{Entry, Rtl};
use goldstep_build::Design;
use goldstep_build::internal::{
    Also, Built, Context, Elaborated, Interface, Project, Result, Surroundings, inspect, parallel,
    user_cache,
};
use libloading::Library;
use tempfile::TempDir;

const UNLOADABLE: &str = "cannot load the compiled design";

/// Builds designs in a temporary folder. Only Verilator's runtime is cached.
pub struct Loader {
    project: Project,
    scratch: TempDir,
}

/// A design that is ready to run.
pub struct Loaded {
    pub built: Built,
    pub rtl: &'static Rtl,
}

impl Loader {
    pub fn new() -> Result<Self> {
        let scratch = tempfile::tempdir().context("no temporary folder")?;
        // A read-only home is no reason to fail.
        let cache = Some(user_cache()).filter(|dir| {
            std::fs::create_dir_all(dir).is_ok() && tempfile::tempfile_in(dir).is_ok()
        });
        let cache = std::path::absolute(cache.as_deref().unwrap_or(scratch.path()))
            .context("no cache folder")?;
        Ok(Self { project: Project::new("command", &cache, scratch.path())?, scratch })
    }

    /// Builds and loads a design whose paths start at `root`, laid out like `base` if given.
    pub fn load(&self, design: &Design, root: &Path, base: Option<&Interface>) -> Result<Loaded> {
        let root = std::path::absolute(root).context(root.display())?;
        let built =
            parallel(vec![design], |design| self.project.design(design, &root, base)).remove(0)?;
        let file = self.scratch.path().join(format!("{}.so", built.symbol));
        let file = self.project.shared_library(std::slice::from_ref(&built), file)?;
        // Another design with this layout may float where this one does not.
        let surroundings = Surroundings {
            root: &root,
            rtl_dir: None,
            coverage: None,
            unwatched: &[],
            tripwire: None,
            floats: true,
        };
        // SAFETY: the library was just built from the shim that goes with this description, and
        // is never unloaded.
        let rtl = unsafe {
            let library = Box::leak(Box::new(Library::new(file).context(UNLOADABLE)?));
            let entry: Entry = *library.get(built.symbol.as_bytes()).context(UNLOADABLE)?;
            Rtl::new(built.describe(&surroundings), entry)
        };
        Ok(Loaded { built, rtl: Box::leak(Box::new(rtl)) })
    }
}

/// Runs `work` in an empty folder, so that the files a design writes are not the user's, and
/// those that it reads are found beside its own sources.
pub fn sandboxed<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let home = std::env::current_dir().context("no current folder")?;
    let scratch = tempfile::tempdir().context("no temporary folder")?;
    std::env::set_current_dir(&scratch).context(scratch.path().display())?;
    let result = work();
    std::env::set_current_dir(&home).context(home.display())?;
    result
}

/// Asks Verilator about a design whose paths start at `root`, and leaves nothing behind.
pub fn elaborate(design: &Design, root: &Path, also: Also) -> Result<Elaborated> {
    let scratch = tempfile::tempdir().context("no temporary folder")?;
    inspect(design, &std::path::absolute(root).context(root.display())?, scratch.path(), also)
}
