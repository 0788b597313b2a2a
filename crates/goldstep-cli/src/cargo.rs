//! The crate in the current folder: its designs and its test programs.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use goldstep_build::bail;
use goldstep_build::internal::{Built, Context, Result};
use serde_json::Value;

pub struct Package {
    id: String,
    pub root: PathBuf,
    pub target: PathBuf,
}

/// What `cargo test --no-run` made.
pub struct Tests {
    pub programs: Vec<PathBuf>,
    pub designs: Vec<Built>,
}

/// Arguments of `cargo test`: its own, and those after `--` for the test programs.
pub fn split_arguments(arguments: &[String]) -> (&[String], &[String]) {
    let mut parts = arguments.splitn(2, |argument| argument == "--");
    (parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

fn stdout(command: &mut Command, what: &str) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().context("cannot run cargo")?;
    if !output.status.success() {
        bail!("cargo cannot {what}");
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

impl Package {
    pub fn current() -> Result<Self> {
        let manifest = stdout(
            cargo().args(["locate-project", "--message-format", "plain"]),
            "find a crate here",
        )?;
        let metadata = stdout(
            cargo().args(["metadata", "--no-deps", "--format-version", "1"]),
            "read the crate",
        )?;
        let (manifest, metadata): (_, Value) =
            (manifest.trim_end(), serde_json::from_str(&metadata).context("cargo metadata")?);
        let mut packages = metadata["packages"].as_array().into_iter().flatten();
        let Some(id) = packages
            .find(|package| package["manifest_path"] == manifest)
            .and_then(|package| package["id"].as_str())
        else {
            bail!(
                "{manifest} is a workspace; run this in the folder of the crate with the designs"
            );
        };
        let root = Path::new(manifest).parent().unwrap_or(Path::new(".")).to_owned();
        Ok(Self {
            id: id.to_owned(),
            root,
            target: metadata["target_directory"].as_str().unwrap_or("target").into(),
        })
    }

    /// `cargo test` on this package alone.
    pub fn test(&self) -> Command {
        let mut command = cargo();
        command.args(["test", "--package", &self.id]);
        command
    }

    pub fn build_tests(&self, arguments: &[String], variables: &[(&str, &OsStr)]) -> Result<Tests> {
        let mut command = self.test();
        command
            .args(["--no-run", "--quiet", "--message-format", "json-render-diagnostics"])
            .args(arguments)
            .envs(variables.iter().copied());
        let mut tests = Tests { programs: Vec::new(), designs: Vec::new() };
        for line in stdout(&mut command, "build the tests")?.lines() {
            let message: Value = serde_json::from_str(line).unwrap_or_default();
            if message["package_id"] != *self.id {
                continue;
            }
            tests.programs.extend(
                message["executable"]
                    .as_str()
                    .filter(|_| message["profile"]["test"] == true)
                    .map(PathBuf::from),
            );
            if let Some(bytes) = message["out_dir"]
                .as_str()
                .and_then(|dir| std::fs::read(Path::new(dir).join("goldstep.json")).ok())
            {
                tests.designs = serde_json::from_slice(&bytes)
                    .context("the crate uses another version of goldstep than this command")?;
            }
        }
        if tests.designs.is_empty() {
            bail!("the crate in {} builds no design with goldstep-build", self.root.display());
        }
        tests.programs.sort();
        Ok(tests)
    }
}
