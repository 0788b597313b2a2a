//! Whether the running test can fail by returning an error.
//!
//! Rust tells nobody that a test has done so, and its simulations are dropped as if it had passed.
//! Such a test is therefore recognised in its source, and keeps its trace whatever its result.

use std::path::Path;

/// `file` is the source that made the simulation, as the compiler names it.
pub(crate) fn test_returns_a_value(file: &str) -> bool {
    let thread = std::thread::current();
    let Some(name) = thread.name().and_then(|name| name.rsplit("::").next()) else { return false };
    let root = crate::env::crate_root();
    // The name starts at the workspace's root. A helper in another file may have made the simulation.
    let own = root.ancestors().map(|dir| dir.join(file)).find(|path| path.is_file());
    let dirs =
        [own.as_deref().and_then(Path::parent).map(Path::to_owned), Some(root.join("tests"))];
    let tests = dirs
        .into_iter()
        .flatten()
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let header = format!("fn {name}()");
    let returns = |path: &Path| {
        let text = std::fs::read_to_string(path).ok()?;
        Some(text.split_once(&header)?.1.trim_start().starts_with("->"))
    };
    own.into_iter().chain(tests).find_map(|path| returns(&path)).unwrap_or(false)
}
