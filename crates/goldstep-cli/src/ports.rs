//! `goldstep ports`.

use std::path::Path;

use goldstep_build::Design;
use goldstep_build::internal::{Context, Elaborated, Interface, Result, inspect};

use crate::options::{Module, Sources};
use crate::{Verdict, say, table};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    module: Module,
    #[command(flatten)]
    sources: Sources,
}

pub fn run(arguments: &Arguments) -> Result<Verdict> {
    let design = arguments.sources.add_to(arguments.module.design());
    let interface = Interface::new(&design, elaborate(&design, Path::new("."))?.ports)?;
    let mut rows = vec![["port", "declared", "bits", "in Rust"].map(String::from).to_vec()];
    for pin in &interface.pins {
        let port = &pin.port;
        rows.push(vec![
            port.name.clone(),
            port.declaration(),
            port.bits().to_string(),
            format!("{}: {}", pin.ident, port.rust_type()),
        ]);
    }
    say!("{}", table(&rows, &[2]));
    Ok(Verdict::Clean)
}

/// Asks Verilator about a design whose paths start at `root`, and leaves nothing behind.
pub fn elaborate(design: &Design, root: &Path) -> Result<Elaborated> {
    let scratch = tempfile::tempdir().context("no temporary folder")?;
    inspect(design, &std::path::absolute(root).context(root.display())?, scratch.path())
}
