//! The program that checks the display designs.

mod check;
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use goldstep_displays::internal::{self, Check, SUITES};

/// Co-simulates the seven-segment display designs beside their golden models.
///
/// Exits 0 on agreement, 1 on a mismatch and 2 on misuse.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run each design's scenarios, draw its display, and write waves/<design>.vcd
    Check {
        /// Without any, all but the as-published ones
        #[arg(value_name = "DESIGN", value_parser = suite)]
        designs: Vec<&'static dyn Check>,
        /// Soak in random stimulus for this many cycles instead; only a failure leaves a trace
        #[arg(long, value_name = "N", requires = "designs", value_parser = cycles)]
        cycles: Option<u64>,
        /// The seed of the soak
        #[arg(long, default_value_t = 0, env = "GOLDSTEP_SEED")]
        seed: u64,
    },
    /// List the designs and their scenarios
    List,
    /// Open a design's latest trace in GTKWave
    View {
        #[arg(value_parser = suite)]
        design: &'static dyn Check,
    },
}

fn suite(name: &str) -> Result<&'static dyn Check, String> {
    internal::suite(name).ok_or_else(|| {
        let names: Vec<&str> = SUITES.iter().map(|suite| suite.name()).collect();
        format!("no such design; there are {}", names.join(", "))
    })
}

fn cycles(text: &str) -> Result<u64, &'static str> {
    text.replace(['_', ','], "")
        .parse()
        .ok()
        .filter(|&cycles| cycles > 0)
        .ok_or("not a whole number above zero")
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Check { mut designs, cycles, seed } => {
            if designs.is_empty() {
                designs
                    .extend(SUITES.iter().filter(|suite| !suite.name().ends_with("_as_published")));
            }
            check::run(&designs, cycles, seed)
        }
        Command::List => check::list(),
        Command::View { design } => view::open(design.name()),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}
