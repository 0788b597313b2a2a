//! The report of a difference, and one trace with the insides of both sides.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use goldstep::Waves;
use goldstep::internal::{Direction, End, NamedSim, Options, load_bits};
use goldstep_build::internal::{Context, Result};
use goldstep_shared::files::write_whole;

use super::steps::{Step, lateness, play, quiet_inputs};
use crate::common::load::Loaded;

/// The most steps that are listed.
const LISTED: usize = 40;

/// Plays the steps on `side` against `old`, with a full trace into `dir`.
fn replay(side: &Loaded, old: &Loaded, steps: &[Step], dir: &Path) -> (NamedSim, Option<End>) {
    let mut sim = NamedSim::against(Options::new(side.rtl, Some(Waves::Full)), old.rtl).muted();
    sim.place_trace(dir, &format!("{}.diff", side.rtl.top));
    let end = play(&mut sim, steps, &mut 0).err();
    (sim, end)
}

pub fn report([old, new]: &[Loaded; 2], steps: &[Step], out: Option<PathBuf>) -> Result<String> {
    let mut text = String::from("different\n\n");
    text += if old.rtl.resets.is_empty() { "Inputs from power-on" } else { "Inputs after reset" };
    text += "; those not named are quiet:\n";
    for step in steps.iter().take(LISTED) {
        let _ = writeln!(text, "  {:>6} x  {}", step.cycles, describe(old, step));
    }
    if steps.len() > LISTED {
        let _ = writeln!(text, "  and {} more steps, which the trace has", steps.len() - LISTED);
    }

    let dir = match out {
        Some(dir) => dir,
        None => tempfile::Builder::new()
            .prefix("goldstep-diff-")
            .tempdir()
            .context("no temporary folder")?
            .keep(),
    };
    let (mut sim, end) = replay(new, old, steps, &dir);
    let trace: Option<PathBuf> = if let Some(failure) = sim.failure() {
        let _ =
            write!(text, "\nBelow, `expected` is the old side and `actual` the new.\n{failure}");
        failure.trace().map(Path::to_owned)
    } else {
        sim.write_trace(true)
    };
    match end {
        Some(End::Stopped(why)) => text += &format!("\nOnly the new side stops: {why}"),
        Some(End::ReferenceStopped(why)) => text += &format!("\nOnly the old side stops: {why}"),
        _ => {}
    }

    let scratch = tempfile::tempdir().context("no temporary folder")?;
    let old_trace = replay(old, old, steps, scratch.path()).0.write_trace(false);
    if let (Some(trace), Some(old_trace)) = (trace, old_trace)
        && let Err(error) = add_old_side(&trace, &old_trace)
    {
        let _ = write!(text, "\nThe trace lacks the old side's internals: {error}");
    }
    Ok(text.trim_end().to_owned())
}

/// The inputs of a step that are not zero, and the resets that it asserts.
fn describe(side: &Loaded, step: &Step) -> String {
    let quiet = quiet_inputs(side.rtl, false);
    let driven = side
        .rtl
        .ports
        .iter()
        .filter(|port| matches!(port.direction, Direction::Input | Direction::Inout));
    let words: Vec<String> = driven
        .filter_map(|port| {
            let hex = |inputs: &[u64]| -> String {
                let nibble = |low: usize| {
                    format!("{:x}", load_bits(inputs, port.input + low, (port.width - low).min(4)))
                };
                (0..port.width).step_by(4).rev().map(nibble).collect()
            };
            let prefix = if port.width > 3 { "0x" } else { "" };
            let driven = &step.inputs[side.rtl.shape.inputs..];
            let driven = port.direction == Direction::Inout
                && (0..port.width).any(|bit| load_bits(driven, port.output + bit, 1) == 1);
            (driven || hex(&step.inputs) != hex(&quiet))
                .then(|| format!("{}={prefix}{}", port.name, hex(&step.inputs)))
        })
        .collect();
    let late = lateness(side.rtl, &step.inputs).is_some();
    let text = if words.is_empty() { "all quiet".to_owned() } else { words.join(" ") };
    text + if late { ", from after the clock falls" } else { "" }
}

/// Merges the old side's trace into the new one's, under the scope `old`.
fn add_old_side(trace: &Path, old: &Path) -> std::io::Result<()> {
    /// Longer than any code of the new side, so that the two cannot clash.
    const PREFIX: &str = "~~~~~";
    const END: &str = "$enddefinitions $end\n";
    let (new, old) = (std::fs::read_to_string(trace)?, std::fs::read_to_string(old)?);
    let parts = new.split_once(END).zip(old.split_once(END));
    let ((new_header, new_body), (old_header, old_body)) =
        parts.ok_or(std::io::ErrorKind::InvalidData)?;
    let mut merged = format!("{new_header}$scope module old $end\n");
    for line in old_header
        .lines()
        .filter(|line| ["$scope", "$upscope", "$var"].iter().any(|word| line.starts_with(word)))
    {
        let mut words: Vec<String> = line.split_whitespace().map(Into::into).collect();
        if words[0] == "$var" {
            words[3].insert_str(0, PREFIX);
        }
        merged += &(words.join(" ") + "\n");
    }
    merged += &format!("$upscope $end\n{END}");
    let time = |line: &str| line.strip_prefix('#').and_then(|time| time.parse::<u64>().ok());
    let mut old_lines = old_body.lines().peekable();
    for line in new_body.lines() {
        merged.extend([line, "\n"]);
        let Some(now) = time(line) else { continue };
        while let Some(line) = old_lines.next_if(|line| time(line).is_none_or(|time| time <= now)) {
            if !line.is_empty() && time(line).is_none() {
                let (value, code) = line.split_at(line.rfind(' ').map_or(1, |space| space + 1));
                merged.extend([value, PREFIX, code, "\n"]);
            }
        }
    }
    write_whole(trace, &merged)
}
