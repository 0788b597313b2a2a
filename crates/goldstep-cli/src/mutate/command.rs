//! Its arguments, and its report.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use goldstep_build::bail;
use goldstep_build::internal::{Built, Context, Result, empty_dir, parallel};

use super::runner::{Run, Runner};
use super::yosys::{Mutant, Netlist};
use crate::common::cargo::{Package, split_arguments};
use crate::common::output::{Verdict, say};

#[derive(clap::Args)]
pub struct Arguments {
    /// A design to mutate [default: all]
    #[arg(long = "design", value_name = "NAME")]
    designs: Vec<String>,
    /// The mutants of each design
    #[arg(long, default_value_t = 100, value_name = "N", value_parser = clap::value_parser!(u32).range(1..100_000))]
    count: u32,
    /// The seed that picks them
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// When a run counts as hung [default: 10 s plus five times the unmutated run]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<u64>,
    /// Survivors whose line in the list has this text are understood, and no reason to exit 1
    #[arg(long, value_name = "TEXT")]
    accept: Vec<String>,
    /// Arguments for `cargo test`; after a second `--`, for the test programs
    #[arg(last = true)]
    cargo: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<Verdict> {
    let package = Package::current()?;
    let (cargo_arguments, test_arguments) = split_arguments(&arguments.cargo);
    let designs = chosen(package.build_tests(cargo_arguments, &[])?.designs, &arguments.designs)?;

    // One build serves all mutants: each design is replaced by a netlist that holds all of its
    // own, and a variable picks one.
    let dir = package.target.join("goldstep/mutants");
    empty_dir(&dir)?;
    let (mut netlists, mut first) = (Vec::new(), 1);
    for design in &designs {
        let netlist = Netlist::mutate(design, &dir, arguments.count, arguments.seed, first)
            .context(&design.name)?;
        first += arguments.count;
        netlists.push(netlist);
    }
    eprintln!(
        "building {} mutants",
        netlists.iter().map(|netlist| netlist.mutants.len()).sum::<usize>()
    );
    let tests = package.build_tests(cargo_arguments, &[("GOLDSTEP_RTL_DIR", dir.as_os_str())])?;
    let runner = Runner::new(tests.programs, test_arguments, &package.root)?;

    let start = Instant::now();
    match runner.run(0, Duration::from_secs(3600))? {
        Run::Passed(0) => bail!("no test ran"),
        Run::Passed(_) => {}
        Run::Failed(test) => bail!(
            "{test} fails on Yosys's netlist with no fault in it. If it passes on the RTL, it needs something that synthesis drops, such as internal names or $display; leave it out with `-- -- --skip NAME`"
        ),
        Run::Hung => bail!("the tests do not end even with no fault"),
    }
    let timeout = arguments
        .timeout
        .map_or(Duration::from_secs(10) + start.elapsed() * 5, Duration::from_secs);
    let mut verdict = Verdict::Clean;
    for (design, netlist) in designs.iter().zip(&netlists) {
        if !judge(design, netlist, &runner, timeout, &arguments.accept)? {
            verdict = Verdict::Finding;
        }
    }
    Ok(verdict)
}

fn chosen(mut designs: Vec<Built>, names: &[String]) -> Result<Vec<Built>> {
    if let Some(unknown) =
        names.iter().find(|name| designs.iter().all(|design| design.name != **name))
    {
        let known: Vec<&str> = designs.iter().map(|design| design.name.as_str()).collect();
        bail!("there is no design `{unknown}`; there are {}", known.join(", "));
    }
    designs.retain(|design| names.is_empty() || names.contains(&design.name));
    Ok(designs)
}

/// Runs and reports one design's mutants. Returns whether all survivors are accepted.
fn judge(
    design: &Built,
    netlist: &Netlist,
    runner: &Runner,
    timeout: Duration,
    accepted: &[String],
) -> Result<bool> {
    let (total, mut hung, mut passed) = (netlist.mutants.len(), 0, Vec::new());
    for (done, mutant) in (1..).zip(&netlist.mutants) {
        match runner.run(mutant.number, timeout)? {
            Run::Failed(_) => {}
            Run::Hung => hung += 1,
            Run::Passed(_) => passed.push(mutant),
        }
        let progress = format!("{}: {done}/{total} run, {} not caught", design.name, passed.len());
        if std::io::stderr().is_terminal() {
            eprint!("\r{progress}{}", if done == total { "\n" } else { "" });
        } else if done % 20 == 0 || done == total {
            eprintln!("{progress}");
        }
    }
    let killed = total - passed.len();
    let proofs = parallel(passed.clone(), |mutant| netlist.is_equivalent(mutant));
    let mut survivors: Vec<&Mutant> = passed
        .iter()
        .zip(proofs)
        .filter(|(_, proved)| !proved)
        .map(|(mutant, _)| *mutant)
        .collect();
    survivors.sort_by_key(|mutant| (&mutant.file, mutant.line));
    let hung = if hung > 0 { format!(" ({hung} by hanging)") } else { String::new() };
    let equivalent = passed.len() - survivors.len();
    say!(
        "{}: {total} mutants, {killed} killed{hung}, {equivalent} proved equivalent, {} survived",
        design.name,
        survivors.len()
    );
    let mut all_accepted = true;
    for mutant in &survivors {
        let line = format!("{}:{}: {}", mutant.file, mutant.line, mutant.description);
        let is_accepted = accepted.iter().any(|text| line.contains(text));
        say!("  {line}{}", if is_accepted { " (accepted)" } else { "" });
        all_accepted &= is_accepted;
    }
    Ok(all_accepted)
}
