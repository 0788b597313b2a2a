//! Asking Verilator about a design, before any code is generated.

use std::collections::BTreeSet;
use std::path::Path;

use super::netlist::Node;
use super::ports::{self, Port};
use super::session::Session;
use super::tool::Verilator;
use crate::design::Design;
use crate::sources::inputs::Inputs;
use crate::support::error::Result;
use crate::support::files::read_text;
use crate::support::jobs::parallel;

/// What Verilator says of a design before any code is generated.
#[derive(Debug)]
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

/// Elaborates a design in the folder `scratch`. Its relative paths start at `root`.
pub fn inspect(design: &Design, root: &Path, scratch: &Path) -> Result<Elaborated> {
    let (tool, inputs) = (Verilator::find()?, Inputs::read(design, root)?);
    parallel(vec![Session::stage(&tool, &inputs, scratch)?], |mut it| it.elaborate()).remove(0)
}

impl Session<'_> {
    pub fn elaborate(&mut self) -> Result<Elaborated> {
        let (tool, dir, design) = (self.tool, self.dir, &self.inputs.design);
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
        arguments.push(design.top.clone());
        arguments.extend(design.params.iter().map(|(name, value)| format!("-G{name}={value}")));
        if let Err(output) = self.run(&arguments)? {
            self.old_verilog = true;
            if !output.contains("syntax error") || self.run(&arguments)?.is_err() {
                return Err(self.explain(&output));
            }
        }
        let text = read_text(&dir.join("netlist"))?;
        let netlist = if tool.json { Node::from_json(&text) } else { Node::from_xml(&text, dir) }?;
        let constants: BTreeSet<u64> = netlist.all().filter_map(Node::constant).collect();
        Ok(Elaborated {
            ports: ports::read(&netlist, &design.top)?,
            constants: constants.into_iter().collect(),
            procedural: netlist.is_procedural(),
            delays: netlist.all().any(|node| node.kind == "delay"),
        })
    }
}
