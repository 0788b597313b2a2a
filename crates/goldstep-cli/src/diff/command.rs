//! Its arguments, and the order of its work.

use std::path::PathBuf;

use goldstep_build::internal::{Also, Context, Interface, Result};

use super::report;
use super::search::{self, Outcome};
use super::side::Side;
use crate::common::load::{Loaded, Loader, elaborate, sandboxed};
use crate::common::options::Module;
use crate::common::output::{Verdict, advise, say};
use crate::common::timing::Timing;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    module: Module,
    #[command(flatten)]
    timing: Timing,
    /// The cycles of random stimulus to try where nothing can be proved
    #[arg(long, default_value_t = 5_000_000, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cycles: u64,
    /// The seed of that stimulus
    #[arg(long, default_value_t = 0, env = "GOLDSTEP_SEED")]
    seed: u64,
    /// The folder for the trace of a difference [default: a new temporary one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A file, a folder, or REV:path in git
    old: String,
    /// Likewise
    new: String,
}

pub fn run(arguments: &Arguments) -> Result<Verdict> {
    let (old, new) = (Side::open(&arguments.old)?, Side::open(&arguments.new)?);
    let (top, old_design) = old.design(&arguments.module).context(&arguments.old)?;
    let module = Module { top: Some(top), ..arguments.module.clone() };
    let (old_design, new_design) = (old_design.named("old"), new.design(&module)?.1.named("new"));
    let before = elaborate(&old_design, &old.root, Also::Roles).context(&arguments.old)?;
    let after = elaborate(&new_design, &new.root, Also::Nothing).context(&arguments.new)?;

    let changes = Interface::new(&old_design, before.ports)?.changes(&after.ports);
    if !changes.is_empty() {
        say!("different: the ports changed\n  {}", changes.join("\n  "));
        return Ok(Verdict::Finding);
    }
    let mut chosen = arguments.timing.choose(&before.roles);
    // Any further clock is driven as data, which tries it at every phase to the first.
    chosen.clocks.truncate(1);
    say!("{chosen}");

    let loader = Loader::new()?;
    let old = loader.load(&chosen.add_to(old_design), &old.root, None).context(&arguments.old)?;
    let new = loader
        .load(&chosen.add_to(new_design), &new.root, Some(&old.built.interface))
        .context(&arguments.new)?;
    for (name, side) in [("old", &old), ("new", &new)] {
        advise(side.built.advice.lines().iter().map(|line| format!("{name} side: {line}")));
    }
    let sides = [old, new]
        .map(|side| Loaded { rtl: Box::leak(Box::new(side.rtl.without_contention())), ..side });
    let out = arguments.out.as_deref().map(std::path::absolute).transpose().context("--out")?;
    sandboxed(|| match search::search(&sides, arguments.cycles, arguments.seed)? {
        Outcome::Same(evidence) => {
            say!("{evidence}");
            Ok(Verdict::Clean)
        }
        Outcome::Different(steps) => {
            let steps = search::shrink(&sides, steps);
            say!("{}", report::report(&sides, &steps, out)?);
            Ok(Verdict::Finding)
        }
    })
}
