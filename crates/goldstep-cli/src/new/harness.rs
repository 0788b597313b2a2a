//! Where a new crate gets goldstep from.

use std::path::{Path, PathBuf};

use goldstep_build::bail;
use goldstep_build::internal::Result;

const CRATES: [&str; 2] = ["goldstep", "goldstep-build"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The TOML values of the dependencies on `goldstep` and `goldstep-build`.
pub fn dependencies(harness: Option<&str>) -> Result<[String; 2]> {
    // A JSON string is a TOML string too.
    let table =
        |key: &str, value: &str| format!("{{ {key} = {} }}", serde_json::Value::from(value));
    let by_path = |dirs: [PathBuf; 2]| dirs.map(|dir| table("path", &dir.to_string_lossy()));
    match harness {
        Some(url) if url.contains("://") => Ok(CRATES.map(|_| table("git", url))),
        Some(address) if address.starts_with("git@") => {
            Ok(CRATES.map(|_| table("git", &format!("ssh://{}", address.replacen(':', "/", 1)))))
        }
        Some(dir) => match find(Path::new(dir)) {
            Some(dirs) => Ok(by_path(dirs)),
            None => {
                bail!("--harness {dir} holds neither a goldstep checkout nor its unpacked packages")
            }
        },
        None => {
            let built_from = Path::new(env!("CARGO_MANIFEST_DIR")).parent();
            let built_from = built_from
                .filter(|dir| !dir.components().any(|part| part.as_os_str() == "registry"));
            Ok(built_from
                .and_then(find)
                .map_or_else(|| CRATES.map(|_| format!("\"{VERSION}\"")), by_path))
        }
    }
}

fn find(dir: &Path) -> Option<[PathBuf; 2]> {
    let [runtime, build] = CRATES.map(|name| {
        let places =
            [dir.join("crates").join(name), dir.join(name), dir.join(format!("{name}-{VERSION}"))];
        places.into_iter().find(|place| place.join("Cargo.toml").is_file())?.canonicalize().ok()
    });
    Some([runtime?, build?])
}
