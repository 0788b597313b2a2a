//! Ordering files by the packages that they declare and use, as Verilator needs them.

use std::path::{Path, PathBuf};

use super::text::{clean, words};

struct File {
    path: PathBuf,
    packages: Vec<String>,
    words: Vec<String>,
}

impl File {
    fn read(root: &Path, path: PathBuf) -> Self {
        let words = words(&clean(&std::fs::read(root.join(&path)).unwrap_or_default()));
        let packages = words
            .windows(2)
            .filter(|pair| pair[0] == "package")
            .map(|pair| pair[1].clone())
            .collect();
        Self { path, packages, words }
    }

    fn needs(&self, other: &Self) -> bool {
        other.packages.iter().any(|name| self.words.contains(name) && !self.packages.contains(name))
    }
}

/// The files with each package ahead of its users, and otherwise in their order.
pub fn packages_first(root: &Path, files: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut waiting: Vec<File> = files.into_iter().map(|path| File::read(root, path)).collect();
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let ready = waiting.iter().position(|user| !waiting.iter().any(|other| user.needs(other)));
        ordered.push(waiting.remove(ready.unwrap_or(0)).path);
    }
    ordered
}

/// A file, after those of `others` that declare the packages it needs.
pub fn with_packages(root: &Path, file: PathBuf, others: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut others: Vec<File> = others.into_iter().map(|path| File::read(root, path)).collect();
    let mut chosen = vec![File::read(root, file)];
    while let Some(index) =
        others.iter().position(|other| chosen.iter().any(|user| user.needs(other)))
    {
        chosen.push(others.remove(index));
    }
    packages_first(root, chosen.into_iter().map(|file| file.path).collect())
}
