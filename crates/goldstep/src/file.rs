//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// A file in `dir` that is removed unless it is given its real name. Unlike the usual temporary
/// file, it has the permissions of any other.
pub(crate) fn partial_in(dir: &Path) -> io::Result<NamedTempFile> {
    std::fs::create_dir_all(dir)?;
    tempfile::Builder::new().suffix(".partial").make_in(dir, |path| File::create_new(path))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|dir| !dir.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces a file in one step, so that a crash cannot damage it.
pub fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    let mut file = partial_in(folder_of(path))?;
    file.write_all(text.as_bytes())?;
    file.persist(path)?;
    Ok(())
}
