//! The GTKWave save file and translate filters that go with a trace.

use std::fmt::Write as _;
use std::io;
use std::path::PathBuf;

use goldstep_shared::description::{Direction, PortInfo};

use super::target::Target;
use super::writer::Written;

// Trace flags, from GTKWave's `analyzer.h`.
const HEX: u32 = 0x22;
const BINARY: u32 = 0x28;
const SIGNED: u32 = 0x420;
const REAL: u32 = 0x4_0020;
const TRANSLATED: u32 = 0x2000;
const GROUP_START: u32 = 0x80_0200;
const GROUP_END: u32 = 0x100_0200;
const CLOSED: u32 = 0x40_0000;

/// The most internal signals that a save file lists.
const INTERNALS: usize = 64;
/// Steps in view around a failure.
const STEPS_IN_VIEW: u64 = 32;

pub(super) fn write(
    target: &Target,
    trace: &Written,
    failure: Option<&[&str]>,
) -> io::Result<PathBuf> {
    let rtl = target.rtl;
    let [first, detail, last] = trace.times;
    let end = last.saturating_add(trace.step.saturating_mul(6));
    let start = match failure {
        Some(_) => end.saturating_sub(trace.step.saturating_mul(STEPS_IN_VIEW)).max(first),
        None if first < detail => first,
        None => end.saturating_sub(trace.step.saturating_mul(8 * STEPS_IN_VIEW)).max(first),
    };
    // At zoom -n, 200 pixels span 2^n units of time.
    let zoom = -((end - start) as f64 / 4.4).log2();
    let marker = failure.map_or_else(|| "-1".to_owned(), |_| last.to_string());
    let mut text = format!(
        "[dumpfile] \"{}\"\n[timestart] {start}\n[size] 1280 640\n*{zoom:.6} {marker}{}\n\
         [sst_expanded] 0\n[signals_width] 300\n",
        one_line(&trace.path.to_string_lossy()),
        " -1".repeat(26),
    );
    let _ = writeln!(text, "@{BINARY:x}\n[color] 1\ngoldstep.mismatch");

    let mut filters = Vec::new();
    for (index, (name, translate)) in target.translations.iter().enumerate() {
        let Some(port) = rtl.ports.iter().find(|port| port.name == *name) else { continue };
        let digits = port.width.div_ceil(4);
        let table: String = (0..1 << port.width)
            .filter_map(|value| {
                Some(format!("{value:0digits$X} {}\n", one_line(&translate(value)?)))
            })
            .collect();
        let path = trace.path.with_extension(format!("{}.txt", port.ident));
        std::fs::write(&path, table)?;
        filters.push((*name, format!("^{} {}", index + 1, one_line(&path.to_string_lossy()))));
    }
    let line = |port: &PortInfo, scope: &str| {
        let range = if port.width > 1 { format!("[{}:0]", port.width - 1) } else { String::new() };
        let (alias, colour) =
            if scope == "expected" { (" expected", "[color] 5\n") } else { ("", "") };
        let name = format!("{colour}+{{{0}{alias}}} goldstep.{scope}.{0}{range}", port.ident);
        match filters.iter().find(|filter| filter.0 == port.name) {
            Some((_, filter)) => format!("@{:x}\n{filter}\n{name}\n", HEX | TRANSLATED),
            None if port.real && !port.array => format!("@{REAL:x}\n{name}\n"),
            None => format!("@{:x}\n{name}\n", radix(port.width, port.signed && !port.array)),
        }
    };

    group(
        &mut text,
        "Transactions",
        0,
        trace.rows.iter().map(|row| format!("@{HEX:x}\ngoldstep.transactions.{row}\n")),
    );
    let of = |direction| rtl.ports.iter().filter(move |port| port.direction == direction);
    let inputs = of(Direction::Clock).chain(of(Direction::Input));
    group(&mut text, "Inputs", 0, inputs.map(|port| line(port, "ports")));
    let differs = |port: &&PortInfo| failure.is_some_and(|names| names.contains(&port.name));
    let (wrong, right): (Vec<_>, Vec<_>) =
        rtl.ports.iter().filter(|p| p.is_observed()).partition(differs);
    let beside = |port| {
        line(port, "ports") + &if trace.has_model { line(port, "expected") } else { String::new() }
    };
    group(&mut text, "Differing", 0, wrong.into_iter().map(beside));
    group(&mut text, "Outputs", 0, right.into_iter().map(beside));
    let is_port =
        |name: &str| rtl.ports.iter().any(|port| name.split('[').next() == Some(port.name));
    let internals = trace.top_signals.iter().filter(|(name, _)| !is_port(name)).take(INTERNALS);
    let internal = |(name, width): &(String, usize)| {
        format!("@{:x}\n{}.{name}\n", radix(*width, false), rtl.top)
    };
    group(&mut text, "Internals", CLOSED, internals.map(internal));

    let path = trace.path.with_extension("gtkw");
    std::fs::write(&path, text)?;
    Ok(path)
}

fn radix(width: usize, signed: bool) -> u32 {
    match width {
        1..=3 if !signed => BINARY,
        2..=64 if signed => SIGNED,
        _ => HEX,
    }
}

fn group(text: &mut String, name: &str, flags: u32, lines: impl Iterator<Item = String>) {
    let lines: String = lines.collect();
    if !lines.is_empty() {
        let _ = write!(
            text,
            "@{:x}\n-{name}\n{lines}@{:x}\n-{name}\n",
            GROUP_START | flags,
            GROUP_END | flags
        );
    }
}

/// Both formats are made of lines, and a save file's line can start a program.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
