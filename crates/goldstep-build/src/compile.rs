//! Compiling C++: the runtime once for each Verilator and compiler, and each model.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::bail;
use crate::error::{Context, Result};
use crate::tool::Verilator;
use crate::util::{hash, lock, partial, write};

pub const RUNTIME_HEADER: &str = include_str!("cpp/runtime.h");

const SUPPORT: [(&str, &str); 5] = [
    ("hooks.h", include_str!("cpp/hooks.h")),
    ("runtime.h", RUNTIME_HEADER),
    ("sim.h", include_str!("cpp/sim.h")),
    ("runtime.cpp", include_str!("cpp/runtime.cpp")),
    ("verilated_hooked.cpp", include_str!("cpp/verilated_hooked.cpp")),
];

const FLAGS: &str = "-w -fno-semantic-interposition -fvisibility-inlines-hidden \
     -DVERILATOR=1 -DVM_SC=0 -DVM_TRACE=1 -DVM_TRACE_VCD=1 -DVM_TRACE_FST=0";
/// Merged accesses to neighbouring one-byte signals stall on the stores before them.
const GCC_FLAGS: &str = "-fcoroutines -fno-store-merging -fno-tree-slp-vectorize";

pub struct Compiler {
    tool: cc::Tool,
    include: PathBuf,
    /// Holds the support files, their precompiled header and the runtime's objects.
    dir: PathBuf,
    pub identity: String,
}

impl Compiler {
    pub fn new(verilator: &Verilator, cache: &Path) -> Result<Self> {
        let mut build = cc::Build::new();
        // The cargo profile has no say: a model is always optimized, and shared by profiles.
        build
            .cpp(true)
            .std("c++20")
            .opt_level(2)
            .debug(false)
            .force_frame_pointer(false)
            .pic(true)
            .warnings(false);
        if std::env::var_os("TARGET").is_none() {
            build.target(env!("GOLDSTEP_TARGET")).host(env!("GOLDSTEP_TARGET"));
        }
        let tool = build
            .cargo_metadata(false)
            .cargo_warnings(false)
            .try_get_compiler()
            .context("no C++ compiler")?;
        let version = tool.to_command().arg("--version").output().context(format_args!(
            "goldstep needs a C++ compiler (`sudo apt-get install g++`), but cannot run {}",
            tool.path().display()
        ))?;
        let identity = hash((
            &verilator.identity,
            tool.path(),
            tool.args(),
            version.stdout,
            SUPPORT,
            FLAGS,
            GCC_FLAGS,
        ));
        let dir = cache.join(format!("runtime-{identity}"));
        let _lock = lock(&dir)?;
        SUPPORT.iter().try_for_each(|(name, text)| write(&dir.join(name), text))?;
        Ok(Self { tool, include: verilator.root.join("include"), dir, identity })
    }

    fn command(&self) -> Command {
        let mut command = self.tool.to_command();
        command.args(FLAGS.split(' '));
        if self.tool.is_like_gnu() {
            command.args(GCC_FLAGS.split(' '));
        }
        for dir in [&self.dir, &self.include, &self.include.join("vltstd")] {
            command.arg("-I").arg(dir);
        }
        command
    }

    /// Runs `command` to make `output`, unless an earlier build did.
    fn make(output: PathBuf, command: &mut Command) -> Result<PathBuf> {
        let _lock = lock(&output)?;
        if output.exists() {
            return Ok(output);
        }
        let result = command
            .arg("-o")
            .arg(partial(&output))
            .output()
            .context("cannot run the C++ compiler")?;
        if !result.status.success() {
            let text = String::from_utf8_lossy(&result.stderr);
            let first = text.lines().position(|line| line.contains("error")).unwrap_or(0);
            bail!(
                "the C++ compiler failed:\n{}",
                text.lines().skip(first).take(12).collect::<Vec<_>>().join("\n")
            );
        }
        std::fs::rename(partial(&output), &output).context(output.display())?;
        Ok(output)
    }

    /// Compiles a part of Verilator's runtime, or our own `runtime`.
    pub fn runtime(&self, part: &str) -> Result<PathBuf> {
        let source = match part {
            "runtime" => self.dir.join("runtime.cpp"),
            "verilated" => self.dir.join("verilated_hooked.cpp"),
            _ => self.include.join(format!("{part}.cpp")),
        };
        let mut command = self.command();
        // Only the VCD writer is ever on a hot path.
        command
            .args((part != "verilated_vcd_c").then_some("-O1"))
            .args(["-include", "hooks.h", "-c"])
            .arg(source);
        Self::make(self.dir.join(format!("{part}.o")), &mut command)
    }

    /// Compiles one unit of a model, which lies beside Verilator's output folder `obj`.
    pub fn model(&self, source: &Path, flags: &[String]) -> Result<PathBuf> {
        // Parsing Verilator's headers would be most of the time that a small model takes.
        if self.tool.is_like_gnu() {
            let mut command = self.command();
            Self::make(
                self.dir.join("sim.h.gch"),
                command.args(["-x", "c++-header"]).arg(self.dir.join("sim.h")),
            )?;
        }
        let mut command = self.command();
        command
            .args(flags)
            .args(["-include", "sim.h", "-I"])
            .arg(source.with_file_name("obj"))
            .arg("-c")
            .arg(source);
        Self::make(source.with_extension("o"), &mut command)
    }

    pub fn shared_library(&self, objects: &[PathBuf], output: PathBuf) -> Result<PathBuf> {
        Self::make(output, self.tool.to_command().args(["-shared", "-pthread"]).args(objects))
    }
}
