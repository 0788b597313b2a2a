//! Running Verilator on a design's sources.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::bail;
use crate::design::Design;
use crate::diagnostics;
use crate::error::{Context, Error, Result};
use crate::netlist::Node;
use crate::ports::{self, Port};
use crate::stage::Staged;
use crate::tool::Verilator;
use crate::util::{parallel, read_text};

/// Reads `.v` files as Verilog-2005, where `bit` and `do` are still names.
const OLD_VERILOG: &str = "+1364-2005ext+v";

/// What Verilator says of a design before any code is generated.
pub struct Elaborated {
    /// The top module's ports.
    pub ports: Vec<Port>,
    /// The constants in its RTL.
    pub constants: Vec<u64>,
    /// Whether it has `always` blocks, tasks or functions.
    pub procedural: bool,
    /// Whether it has `#` delays.
    pub delays: bool,
}

/// A design with its file lists expanded and its files read.
pub(crate) struct Inputs {
    pub(crate) design: Design,
    pub(crate) staged: Staged,
    pub(crate) lists: Vec<PathBuf>,
    old_verilog: bool,
}

/// Elaborates a design in the folder `scratch`. Its relative paths start at `root`.
pub fn inspect(design: &Design, root: &Path, scratch: &Path) -> Result<Elaborated> {
    let (tool, inputs) = (Verilator::find()?, Inputs::read(design, root)?);
    parallel(vec![inputs], |mut inputs| inputs.elaborate(&tool, scratch)).remove(0)
}

impl Inputs {
    pub(crate) fn read(design: &Design, root: &Path) -> Result<Self> {
        let (design, lists) = crate::filelist::expand(design, root)?;
        validate(&design)?;
        Ok(Self { staged: Staged::read(&design, root)?, design, lists, old_verilog: false })
    }

    /// The files named as sources, as the user wrote them.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let listed =
            |argument: &String| self.staged.files.iter().find(|file| file.staged == *argument);
        self.staged.arguments.iter().filter_map(listed).map(|file| file.own.clone()).collect()
    }

    /// Reads `file` in place of the sources, keeping the parameters that it has too.
    #[cfg(feature = "bindings")]
    pub(crate) fn replaced(design: &Design, root: &Path, file: &Path) -> Result<Self> {
        let (mut design, _) = crate::filelist::expand(design, root)?;
        // Its data files are still beside the sources that it replaces.
        use crate::design::Source;
        let folder =
            |(Source::File(path) | Source::List(path)): &Source| path.parent().map(Path::to_owned);
        design
            .include_dirs
            .extend(design.sources.iter().filter_map(folder).collect::<BTreeSet<_>>());
        design.sources = vec![Source::File(file.to_owned())];
        design.library_dirs.clear();
        design.strict = false;
        let mut inputs = Self::read(&design, root)?;
        inputs.design.params.retain(|(name, _)| inputs.staged.mentions(name));
        Ok(inputs)
    }

    pub(crate) fn elaborate(&mut self, tool: &Verilator, dir: &Path) -> Result<Elaborated> {
        self.staged.write_to(dir)?;
        let format = if tool.json {
            ["--json-only", "--json-only-output"]
        } else {
            ["--xml-only", "--xml-output"]
        };
        let mut arguments: Vec<String> = format
            .into_iter()
            .chain(["netlist", "--Mdir", "scratch", "--top-module"])
            .map(Into::into)
            .collect();
        arguments.push(self.design.top.clone());
        arguments
            .extend(self.design.params.iter().map(|(name, value)| format!("-G{name}={value}")));
        if let Err(output) = self.run(tool, dir, &arguments)? {
            self.old_verilog = true;
            if !output.contains("syntax error") || self.run(tool, dir, &arguments)?.is_err() {
                return Err(self.explain(&output));
            }
        }
        let text = read_text(&dir.join("netlist"))?;
        let netlist = if tool.json { Node::from_json(&text) } else { Node::from_xml(&text, dir) }?;
        let constants: BTreeSet<u64> = netlist.all().filter_map(Node::constant).collect();
        Ok(Elaborated {
            ports: ports::read(&netlist, &self.design.top)?,
            constants: constants.into_iter().collect(),
            procedural: netlist.is_procedural(),
            delays: netlist.all().any(|node| node.kind == "delay"),
        })
    }

    /// Runs Verilator in `dir`. Gives its output, as an error if it failed.
    pub(crate) fn run(
        &self,
        tool: &Verilator,
        dir: &Path,
        arguments: &[String],
    ) -> Result<std::result::Result<String, String>> {
        let mut command = tool.command();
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
        command.args(self.design.defines.iter().map(|(name, value)| format!("-D{name}={value}")));
        command.args(self.staged.fallback_includes().map(|dir| format!("-I{}", dir.display())));
        command.args(&self.staged.arguments).args(arguments).args(&self.design.flags);
        let output = command.current_dir(dir).output().context("cannot run Verilator")?;
        let text = self
            .staged
            .restore_names(&String::from_utf8_lossy(&[output.stderr, output.stdout].concat()));
        Ok(if output.status.success() { Ok(text) } else { Err(text) })
    }

    pub(crate) fn explain(&self, output: &str) -> Error {
        if output.contains("--top-module") && output.contains("not found")
            || output.contains("No top level module")
        {
            let modules = self.staged.modules();
            let found = if modules.is_empty() { "none".to_owned() } else { modules.join(", ") };
            return Error(format!(
                "the sources have no module `{}`; they have: {found}",
                self.design.top
            ));
        }
        if output.contains("Interfaced port on top level module") {
            return ports::interface_port(&diagnostics::underlined(output));
        }
        Error(diagnostics::errors(output))
    }
}

/// Names and values go into generated Verilog and onto a command line, where they must
/// stay what they are.
fn validate(design: &Design) -> Result<()> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c))
    };
    let named = design.defines.iter().chain(&design.params).map(|(name, _)| name);
    if let Some(name) = named.chain([&design.top, &design.name]).find(|name| !is_name(name)) {
        bail!("{name:?} is not a simple Verilog identifier");
    }
    if let Some((name, _)) = design.defines.iter().find(|(_, value)| value.contains(['\n', '\r'])) {
        bail!("the value of define {name} has a line break");
    }
    for (name, value) in &design.params {
        let number =
            value.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit() || c == '\'')
                && value.chars().all(|c| c.is_ascii_alphanumeric() || "_'.+-".contains(c));
        // Verilator's command line would read these as C does, and Verilog does not.
        let digits = value.trim_start_matches('-').as_bytes();
        let number =
            number && !matches!(digits, [b'0', b'0'..=b'9' | b'x' | b'X' | b'b' | b'B', ..]);
        let inside = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        if !number
            && inside
                .is_none_or(|text| text.contains(|c: char| c.is_control() || "\"\\".contains(c)))
        {
            bail!(
                "the value {value:?} of parameter {name} is neither a Verilog number nor a plain string in quotes"
            );
        }
    }
    Ok(())
}
