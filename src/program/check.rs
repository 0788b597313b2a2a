//! `check` and `list`.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::time::Instant;

use goldstep::{Sim, catch};
use goldstep_displays::Counter;
use goldstep_displays::internal::{Check, SUITES, Totals};

pub fn list() -> io::Result<ExitCode> {
    for suite in SUITES {
        writeln!(io::stdout(), "{:<26} {}", suite.name(), suite.scenarios().join(" "))?;
    }
    Ok(ExitCode::SUCCESS)
}

pub fn run(suites: &[&dyn Check], soak_cycles: Option<u64>, seed: u64) -> io::Result<ExitCode> {
    // A bad variable is misuse, and must not look like a failing design.
    catch(|| drop(Sim::new(Counter))).map_err(|failure| {
        io::Error::other(failure.to_string().lines().last().unwrap_or_default().to_owned())
    })?;
    let (mut out, mut failed) = (io::stdout(), 0);
    for &suite in suites {
        if let Some(file) = suite.replaced_by() {
            writeln!(out, "{}: sources replaced by {file}", suite.name())?;
        }
        let passed = match soak_cycles {
            Some(cycles) => soak(suite, cycles, seed, &mut out)?,
            None => check(suite, &mut out)?,
        };
        failed += usize::from(!passed);
    }
    writeln!(out, "{} passed, {failed} failed", suites.len() - failed)?;
    Ok(ExitCode::from(u8::from(failed > 0)))
}

fn check(suite: &dyn Check, out: &mut impl Write) -> io::Result<bool> {
    let outcome = match suite.check() {
        Ok(outcome) => outcome,
        Err((scenario, failure)) => {
            writeln!(out, "FAIL {} in scenario {scenario}\n\n{failure}", suite.name())?;
            return Ok(false);
        }
    };
    writeln!(out, "{}", passed(suite, outcome.totals))?;
    if let Some(display) = outcome.display {
        display.to_string().lines().try_for_each(|line| writeln!(out, "       {line}"))?;
        if let Some(path) = outcome.trace.map(|trace| trace.with_extension("svg"))
            && let Err(error) = std::fs::write(&path, display.svg())
        {
            eprintln!("cannot write {}: {error}", path.display());
        }
    }
    Ok(true)
}

fn soak(suite: &dyn Check, cycles: u64, seed: u64, out: &mut impl Write) -> io::Result<bool> {
    let (start, terminal) = (Instant::now(), io::stderr().is_terminal());
    let result = suite.soak(cycles, seed, &mut |done| {
        if terminal {
            eprint!("\r{} {:5.1}%", suite.name(), 100.0 * done as f64 / cycles as f64);
        }
    });
    if terminal {
        eprint!("\r\x1b[K");
    }
    match &result {
        Ok(totals) => {
            let rate = totals.cycles as f64 / start.elapsed().as_secs_f64();
            writeln!(out, "{}, {} cycles a second", passed(suite, *totals), grouped(rate as u64))?;
        }
        Err(failure) => writeln!(out, "FAIL {} with --seed {seed}\n\n{failure}", suite.name())?,
    }
    Ok(result.is_ok())
}

fn passed(suite: &dyn Check, totals: Totals) -> String {
    format!(
        "ok   {:<20} {:>11} cycles {:>11} comparisons",
        suite.name(),
        grouped(totals.cycles),
        grouped(totals.comparisons)
    )
}

fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
