//! The body of a first test: a short run of the design, and what its outputs were.

use std::fmt::Write as _;

use fastrand::Rng;
use goldstep::Waves;
use goldstep::internal::{End, NamedSim, Options, PortInfo, Reading, load_bits, store_bits};
use goldstep_build::internal::{Direction, Pin, length};

use crate::common::load::Loaded;

const STEPS: usize = 3;
const CYCLES: u64 = 5;
/// Wider ports are left out, to keep the test readable, unless all outputs are wider.
const WIDEST: usize = 256;

/// Rust statements that drive `sim` and check it.
pub fn steps(loaded: &Loaded) -> String {
    // Made-up inputs may trip the design's own assertions. Quiet ones are less likely to.
    record(loaded, true).or_else(|_| record(loaded, false)).unwrap_or_else(|partial| partial)
}

/// The statements. If the design stopped, the error has those up to there.
fn record(loaded: &Loaded, lively: bool) -> Result<String, String> {
    let (rtl, pins) = (loaded.rtl, &loaded.built.interface.pins);
    let outputs = pins.iter().filter(|pin| pin.port.direction != Direction::Input);
    let widest = outputs.map(|pin| pin.port.bits()).min().unwrap_or(0).max(WIDEST);
    let (inputs, outputs): (Vec<&Pin>, Vec<&Pin>) = pins
        .iter()
        .filter(|pin| {
            pin.port.bits() <= widest && pin.period.is_none() && pin.resets.len() < pin.port.bits()
        })
        .partition(|pin| pin.port.direction == Direction::Input);
    let mut sim = NamedSim::new(Options::new(rtl, Some(Waves::Never))).muted();
    let (mut text, mut rng) = (String::new(), Rng::with_seed(1));
    if !rtl.resets.is_empty() {
        sim.reset().map_err(|_| String::new())?;
        text += if rtl.clocks.len() > 1 {
            "    sim.reset_every_clock();\n"
        } else {
            "    sim.reset();\n"
        };
    }
    for step in 0..=STEPS {
        let mut lines = String::from("\n");
        for pin in inputs.iter().filter(|_| lively && step > 0) {
            // Enables first, so that something happens.
            let all_on = step == 1 && pin.port.bits() == 1;
            let mut value = vec![0; pin.port.bits().div_ceil(64)];
            for bit in 0..pin.port.bits() {
                store_bits(&mut value, bit, 1, (all_on || rng.bool()).into());
            }
            if pin.port.real {
                value.iter_mut().for_each(|word| *word = (f64::from(*word as i8) / 4.0).to_bits());
            }
            pin.resets
                .iter()
                .for_each(|&(bit, active)| store_bits(&mut value, bit, 1, (!active).into()));
            sim.set(port(&sim, pin), &value);
            let _ =
                writeln!(lines, "    sim.set(Dut::{}, {});", pin.ident, literal(pin, &value, 0, 0));
        }
        let cycles = if step == 0 || rtl.clocks.is_empty() { 1 } else { CYCLES };
        let checks: Result<String, End> = sim.cycles(cycles).and_then(|()| {
            outputs.iter().map(|pin| Ok(check(pin, &sim.get(port(&sim, pin))?))).collect()
        });
        let checks = checks.map_err(|_| text.clone())?;
        let _ = write!(text, "{lines}    sim.cycles({cycles});\n{checks}");
    }
    Ok(text)
}

fn port(sim: &NamedSim, pin: &Pin) -> &'static PortInfo {
    sim.port(&pin.port.name).expect("the simulation was built from these pins")
}

/// A statement that fails unless an output reads like this.
fn check(pin: &Pin, Reading { levels, floating }: &Reading) -> String {
    let (ident, value) = (&pin.ident, literal(pin, levels, 0, 0));
    match floating.iter().map(|word| word.count_ones() as usize).sum() {
        // NaN is not equal to itself.
        _ if value.contains("f64::from_bits") => String::new(),
        0 => format!("    sim.expect(Dut::{ident}, {value});\n"),
        all if all == pin.port.bits() => format!("    assert!(sim.is_floating(Dut::{ident}));\n"),
        _ => format!("    assert_eq!(sim.get(Dut::{ident}), {value});\n"),
    }
}

/// A port's value as Rust, from unpacked dimension `depth` inwards.
pub fn literal(pin: &Pin, words: &[u64], offset: usize, depth: usize) -> String {
    let port = &pin.port;
    let lengths: Vec<usize> = port.dimensions[depth..].iter().map(|&range| length(range)).collect();
    if let Some((&length, inner)) = lengths.split_first() {
        let stride = port.width * inner.iter().product::<usize>();
        let elements: Vec<String> = (0..length)
            .map(|index| literal(pin, words, offset + index * stride, depth + 1))
            .collect();
        return format!("[{}]", elements.join(", "));
    }
    let word =
        |index: usize| load_bits(words, offset + 64 * index, (port.width - 64 * index).min(64));
    let words: Vec<u64> = (0..port.width.div_ceil(64)).map(word).collect();
    let number =
        words.iter().take(2).rev().fold(0, |number, &word| number << 64 | u128::from(word));
    match port.width {
        _ if port.real && f64::from_bits(words[0]).is_finite() => {
            format!("{:?}", f64::from_bits(words[0]))
        }
        _ if port.real => format!("f64::from_bits({number:#x})"),
        1 => (number == 1).to_string(),
        2..=128 if port.signed => {
            ((number as i128) << (128 - port.width) >> (128 - port.width)).to_string()
        }
        2..=128 if number < 10 => number.to_string(),
        2..=128 => format!("{number:#x}"),
        _ => format!(
            "goldstep::Bits([{}])",
            words.iter().map(|word| format!("{word:#x}")).collect::<Vec<_>>().join(", ")
        ),
    }
}
