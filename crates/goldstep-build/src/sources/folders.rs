//! The source files in folders.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::packages::packages_first;
use crate::support::error::{Context, Result};

/// The `.v` and `.sv` files in a folder whose path starts at `root`, by name.
pub fn sources_in(root: &Path, dir: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        std::fs::read_dir(root.join(dir)).context(format_args!("cannot list {}", dir.display()))?;
    let mut paths: Vec<PathBuf> =
        entries.flatten().map(|entry| dir.join(entry.file_name())).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|ending| ending == "v" || ending == "sv")
            && root.join(path).is_file()
    });
    paths.sort();
    Ok(paths)
}

/// The paths, which start at `root`, with each folder replaced by all sources below it, and
/// packages first. Hidden folders and build folders are passed over.
pub fn expand_folders(root: &Path, paths: &[PathBuf]) -> Vec<PathBuf> {
    let name = |entry: &DirEntry| entry.file_name().to_string_lossy().to_lowercase();
    let wanted = |entry: &DirEntry| {
        !name(entry).starts_with('.') && !entry.path().join("CACHEDIR.TAG").exists()
    };
    let is_source = |entry: &DirEntry| {
        !entry.file_type().is_dir() && [".v", ".sv"].iter().any(|end| name(entry).ends_with(end))
    };
    let mut files = Vec::new();
    for path in paths {
        let full = root.join(path);
        if !full.is_dir() {
            files.push(path.clone());
            continue;
        }
        let walk = WalkDir::new(&full).min_depth(1).sort_by_file_name().into_iter();
        let found = walk.filter_entry(wanted).flatten().filter(is_source);
        files.extend(
            found.filter_map(|entry| Some(path.join(entry.path().strip_prefix(&full).ok()?))),
        );
    }
    packages_first(root, files)
}
