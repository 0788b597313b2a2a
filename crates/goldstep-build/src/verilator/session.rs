//! Running Verilator on a design's sources.

use std::path::Path;

use super::tool::Verilator;
use super::{diagnostics, ports};
use crate::sources::inputs::Inputs;
use crate::support::error::{Context, Error, Result};
use crate::support::jobs;

/// Reads `.v` files as Verilog-2005, where `bit` and `do` are still names.
const OLD_VERILOG: &str = "+1364-2005ext+v";

/// One design, staged in the folder where Verilator runs on it.
pub struct Session<'a> {
    pub tool: &'a Verilator,
    pub inputs: &'a Inputs,
    pub dir: &'a Path,
    /// The sources parse only as Verilog-2005.
    pub old_verilog: bool,
}

impl<'a> Session<'a> {
    pub fn stage(tool: &'a Verilator, inputs: &'a Inputs, dir: &'a Path) -> Result<Self> {
        inputs.staged.write_to(dir)?;
        Ok(Self { tool, inputs, dir, old_verilog: false })
    }

    /// Runs Verilator. Gives its output, as an error if it failed.
    pub fn run(&self, arguments: &[String]) -> Result<std::result::Result<String, String>> {
        let mut command = self.tool.command();
        command.args([
            "--timing",
            "--assert",
            "--timescale",
            "1ns/1ps",
            "-Wno-fatal",
            "-Wwarn-BLKANDNBLK",
            "-Wfuture-ENUMVALUE",
        ]);
        command.args(self.old_verilog.then_some(OLD_VERILOG));
        command.args(
            self.inputs.design.defines.iter().map(|(name, value)| format!("-D{name}={value}")),
        );
        command
            .args(self.inputs.staged.fallback_includes().map(|dir| format!("-I{}", dir.display())));
        command.args(&self.inputs.staged.arguments).args(arguments).args(&self.inputs.design.flags);
        let output = jobs::run(command.current_dir(self.dir)).context("cannot run Verilator")?;
        let text = self
            .inputs
            .staged
            .restore_names(&String::from_utf8_lossy(&[output.stderr, output.stdout].concat()));
        Ok(if output.status.success() { Ok(text) } else { Err(text) })
    }

    pub fn explain(&self, output: &str) -> Error {
        if output.contains("--top-module") && output.contains("not found")
            || output.contains("No top level module")
        {
            let modules = self.inputs.staged.modules();
            let found = if modules.is_empty() { "none".to_owned() } else { modules.join(", ") };
            return Error(format!(
                "the sources have no module `{}`; they have: {found}",
                self.inputs.design.top
            ));
        }
        if output.contains("Interfaced port on top level module") {
            return ports::interface_port(&diagnostics::underlined(output));
        }
        Error(diagnostics::errors(output))
    }
}
