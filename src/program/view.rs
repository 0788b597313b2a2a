//! `view`.

use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

/// Opens the newest trace of a design, whether `check` or a test left it.
pub fn open(design: &str) -> io::Result<ExitCode> {
    let dir = goldstep::waves_dir();
    let is_trace = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(&format!("{design}."))
            && (name.ends_with(".vcd") || name.ends_with(".fst"))
    };
    let traces = std::fs::read_dir(&dir)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(is_trace);
    let Some(trace) =
        traces.max_by_key(|path| path.metadata().and_then(|meta| meta.modified()).ok())
    else {
        return Err(io::Error::other(format!(
            "{} has no trace of {design}; `check {design}` writes one",
            dir.display()
        )));
    };
    let save_file = Some(trace.with_extension("gtkw")).filter(|file| file.exists());
    eprintln!("opening {}", trace.display());
    let status = Command::new("gtkwave").arg(&trace).args(save_file).status();
    match status.map_err(|error| io::Error::other(format!("cannot run gtkwave: {error}")))? {
        status if status.success() => Ok(ExitCode::SUCCESS),
        status => Err(io::Error::other(format!("gtkwave ended with {status}"))),
    }
}
