//! `goldstep ports`.

use std::path::Path;

use goldstep_build::internal::{Interface, Result};

use crate::common::load::elaborate;
use crate::common::options::{Module, Sources};
use crate::common::output::{Verdict, say, table};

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
