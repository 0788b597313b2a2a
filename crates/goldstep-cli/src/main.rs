//! The `goldstep` command.

mod cargo;
mod coverage;
mod diff;
#[allow(unsafe_code)]
mod load;
mod mutate;
mod new;
mod options;
mod ports;

use std::process::ExitCode;

use clap::Parser;

/// Co-simulate Verilog against Rust, on Verilator.
///
/// Exits 0 when all is well, 1 on a finding (a difference, a surviving mutant, too little
/// coverage) and 2 on an error.
#[derive(Parser)]
#[command(name = "goldstep", version)]
enum Command {
    /// Write a crate that tests a module
    New(new::Arguments),
    /// Print a module's ports
    Ports(ports::Arguments),
    /// Find out whether an edit changed a module's behaviour
    Diff(diff::Arguments),
    /// Put faults into this crate's RTL, and list those that its tests miss
    Mutate(mutate::Arguments),
    /// Run this crate's tests, and report line and toggle coverage
    Coverage(coverage::Arguments),
}

/// Whether a command found what it looks for.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Clean,
    Finding,
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::New(arguments) => new::run(&arguments),
        Command::Ports(arguments) => ports::run(&arguments),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Mutate(arguments) => mutate::run(&arguments),
        Command::Coverage(arguments) => coverage::run(&arguments),
    };
    match result {
        Ok(verdict) => ExitCode::from(u8::from(verdict == Verdict::Finding)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// `println!`, except that a reader who has gone away, as `head` does, is no error.
macro_rules! say {
    ($($format:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stdout(), $($format)*);
    }};
}
use say;

/// Rows as aligned columns. Those whose number is in `right` are aligned to the right.
fn table(rows: &[Vec<String>], right: &[usize]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cell =
            |(column, (text, &width)): (usize, (&String, &usize))| match right.contains(&column) {
                true => format!("{text:>width$}"),
                false => format!("{text:<width$}"),
            };
        row.iter()
            .zip(&widths)
            .enumerate()
            .map(cell)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
