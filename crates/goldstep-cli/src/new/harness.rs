//! Where a new crate gets goldstep from.

use std::path::{Path, PathBuf};

use goldstep_build::bail;
use goldstep_build::internal::Result;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The parts of a Cargo.toml that say where goldstep is.
pub struct Dependencies {
    /// The value of the dependency on `goldstep`.
    pub runtime: String,
    /// The value of the dependency on `goldstep-build`.
    pub build: String,
    /// Unpacked packages look for the crate that they share in the registry. This says where it is.
    pub patch: String,
}

pub fn dependencies(harness: Option<&str>) -> Result<Dependencies> {
    // A JSON string is a TOML string too.
    let table =
        |key: &str, value: &str| format!("{{ {key} = {} }}", serde_json::Value::from(value));
    let both =
        |value: String| Dependencies { runtime: value.clone(), build: value, patch: String::new() };
    let by_path = |dir: &Path| {
        let path = |name: &str| Some(table("path", &find(dir, name)?.to_string_lossy()));
        let packed = dir.join(format!("goldstep-shared-{VERSION}")).is_dir();
        let patch = path("goldstep-shared").filter(|_| packed);
        Some(Dependencies {
            runtime: path("goldstep")?,
            build: path("goldstep-build")?,
            patch: patch.map_or(String::new(), |it| {
                format!("\n[patch.crates-io]\ngoldstep-shared = {it}\n")
            }),
        })
    };
    match harness {
        Some(url) if url.contains("://") => Ok(both(table("git", url))),
        Some(address) if address.starts_with("git@") => {
            Ok(both(table("git", &format!("ssh://{}", address.replacen(':', "/", 1)))))
        }
        Some(dir) => match by_path(Path::new(dir)) {
            Some(dependencies) => Ok(dependencies),
            None => {
                bail!("--harness {dir} holds neither a goldstep checkout nor its unpacked packages")
            }
        },
        None => {
            let built_from = Path::new(env!("CARGO_MANIFEST_DIR")).parent();
            let built_from = built_from
                .filter(|dir| !dir.components().any(|part| part.as_os_str() == "registry"));
            Ok(built_from.and_then(by_path).unwrap_or_else(|| both(format!("\"{VERSION}\""))))
        }
    }
}

fn find(dir: &Path, name: &str) -> Option<PathBuf> {
    let places =
        [dir.join("crates").join(name), dir.join(name), dir.join(format!("{name}-{VERSION}"))];
    places.into_iter().find(|place| place.join("Cargo.toml").is_file())?.canonicalize().ok()
}
