//! Reading a small text file, however it was saved.

use std::path::Path;

/// No pin file or board file comes near this many bytes.
const LARGEST: u64 = 4_000_000;

pub fn read(path: &Path) -> Result<String, String> {
    let failed = |error: std::io::Error| format!("cannot read {}: {error}", path.display());
    let facts = path.metadata().map_err(failed)?;
    if !facts.is_file() || facts.len() > LARGEST {
        return Err(format!(
            "{} is not a plain file of at most {} MB",
            path.display(),
            LARGEST / 1_000_000
        ));
    }
    let text = goldstep_shared::text::from_any_encoding(&std::fs::read(path).map_err(failed)?);
    // A byte of a legacy code page can only be in a comment, or be a no-break space.
    let text = String::from_utf8_lossy(&text)
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    Ok(text.replace(['\u{a0}', '\u{fffd}', '\u{1a}'], " "))
}
