//! Files, hashes, locks and threads.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::error::{Context, Result};

pub fn hash(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).context(format_args!("cannot read {}", path.display()))
}

pub fn read_text(path: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&read(path)?).into_owned())
}

/// Writes a file whole or not at all, and leaves it alone if it is already right.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    if std::fs::read(path).is_ok_and(|old| old == contents.as_ref()) {
        return Ok(());
    }
    let partial = partial(path);
    (path.parent().map_or(Ok(()), std::fs::create_dir_all))
        .and_then(|()| std::fs::write(&partial, contents))
        .and_then(|()| std::fs::rename(&partial, path))
        .context(format_args!("cannot write {}", path.display()))
}

/// The name under which a file is made, so that an interrupted build leaves no half of it.
/// A compiler that outlives its killed build writes under another.
pub fn partial(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{}.partial", std::process::id()));
    name.into()
}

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

/// Makes a folder exist with nothing in it.
pub fn empty_dir(dir: &Path) -> Result<()> {
    let removed = if dir.exists() { std::fs::remove_dir_all(dir) } else { Ok(()) };
    removed
        .and_then(|()| std::fs::create_dir_all(dir))
        .context(format_args!("cannot empty {}", dir.display()))
}

/// Keeps other builds away from `path` until the result is dropped or the process ends.
pub fn lock(path: &Path) -> Result<File> {
    let mut name = path.as_os_str().to_owned();
    name.push(".lock");
    (path.parent().map_or(Ok(()), std::fs::create_dir_all))
        .and_then(|()| File::create(&name))
        .and_then(|file| file.lock().map(|()| file))
        .context(format_args!("cannot lock {}", path.display()))
}

/// An environment variable that is set and not empty.
pub fn env_path(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Where compiled code is kept outside a cargo build.
pub fn user_cache() -> PathBuf {
    let home = || env_path("XDG_CACHE_HOME").or_else(|| Some(env_path("HOME")?.join(".cache")));
    env_path("GOLDSTEP_CACHE_DIR")
        .unwrap_or_else(|| home().unwrap_or_else(std::env::temp_dir).join("goldstep"))
}

/// Maps `items` in order, on as many threads as cargo allows or the machine has cores.
pub fn parallel<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let jobs =
        std::env::var("NUM_JOBS").ok().and_then(|jobs| jobs.parse().ok()).unwrap_or_else(cores);
    let threads = jobs.min(items.len()).max(1);
    let (queue, results) = (Mutex::new(items.into_iter().enumerate()), Mutex::new(Vec::new()));
    std::thread::scope(|scope| {
        for _ in 0..threads {
            // A netlist nests as deep as the longest expression in the RTL.
            let thread = std::thread::Builder::new().stack_size(512 << 20);
            let run = || loop {
                let Some((index, item)) = queue.lock().expect("no worker panicked").next() else {
                    return;
                };
                let result = work(item);
                results.lock().expect("no worker panicked").push((index, result));
            };
            thread.spawn_scoped(scope, run).expect("a thread can be started");
        }
    });
    let mut results = results.into_inner().expect("no worker panicked");
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
