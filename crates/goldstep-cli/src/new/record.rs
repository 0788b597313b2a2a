//! The body of a first test: a short run of the design, and what its outputs were.

use std::fmt::Write as _;

use fastrand::Rng;
use goldstep::Waves;
use goldstep::internal::{
    Checker, Engine, Options, Part, RESET_CYCLES, Shape, load_bits, store_bits,
};
use goldstep_build::internal::{Direction, Pin, length};

use crate::load::Loaded;

const STEPS: usize = 3;
const CYCLES: u64 = 5;
/// Wider ports are left out, to keep the test readable, unless all outputs are wider.
const WIDEST: usize = 256;

struct NoModel(Shape);

impl Checker for NoModel {
    fn shape(&self) -> Shape {
        self.0
    }

    fn expect(&mut self, _: &mut [u64], _: u64) {}
}

/// Rust statements that drive `sim` and check it.
pub fn steps(loaded: &Loaded) -> String {
    // Made-up inputs may trip the design's own assertions. Quiet ones are less likely to.
    let (lively, complete) = record(loaded, true);
    if complete { lively } else { record(loaded, false).0 }
}

/// The statements up to where the design stopped, and whether it never did.
fn record(loaded: &Loaded, lively: bool) -> (String, bool) {
    let (rtl, pins) = (loaded.rtl, &loaded.built.interface.pins);
    let outputs = pins.iter().filter(|pin| pin.port.direction != Direction::Input);
    let widest = outputs.map(|pin| pin.port.bits()).min().unwrap_or(0).max(WIDEST);
    let pins: Vec<&Pin> = pins
        .iter()
        .filter(|pin| pin.port.bits() <= widest && pin.period.is_none() && pin.reset.is_none())
        .collect();
    let (mut engine, mut checker) =
        (Engine::new(Options::new(rtl, Some(Waves::Never))), NoModel(rtl.shape));
    engine.mute();
    let mut run = |engine: &mut Engine, inputs: &[u64], cycles: u64| {
        engine.drive(rtl.shape, inputs, &vec![0; rtl.shape.outputs]);
        (0..cycles).all(|_| engine.cycle(&mut checker).is_ok())
    };
    let inputs = &mut vec![0; rtl.shape.inputs];
    let (mut text, mut rng) = (String::new(), Rng::with_seed(1));
    if !rtl.resets.is_empty() {
        rtl.set_resets(inputs, true);
        let alive = run(&mut engine, inputs, RESET_CYCLES);
        rtl.set_resets(inputs, false);
        if !alive {
            return (text, false);
        }
        text += "    sim.reset();\n";
    }
    for step in 0..=STEPS {
        let (mut lines, cycles) =
            (String::from("\n"), if step == 0 || rtl.shape.clocks == 0 { 1 } else { CYCLES });
        for pin in
            pins.iter().filter(|pin| pin.port.direction == Direction::Input && lively && step > 0)
        {
            // Enables first, so that something happens.
            let all_on = step == 1 && pin.port.bits() == 1;
            (0..pin.port.bits()).for_each(|bit| {
                store_bits(inputs, pin.input + bit, 1, (all_on || rng.bool()).into())
            });
            let _ = writeln!(
                lines,
                "    sim.set(Dut::{}, {});",
                pin.ident,
                literal(pin, inputs, pin.input, 0)
            );
        }
        if !run(&mut engine, inputs, cycles) {
            return (text, false);
        }
        let _ = writeln!(lines, "    sim.cycles({cycles});");
        let [levels, floating] =
            [Part::Actual, Part::Floating].map(|part| &engine.frame()[rtl.shape.of(part)]);
        for pin in pins.iter().filter(|pin| pin.port.direction != Direction::Input) {
            let floats = (0..pin.port.bits())
                .filter(|bit| load_bits(floating, pin.output + bit, 1) == 1)
                .count();
            let _ = match floats {
                0 => writeln!(
                    lines,
                    "    sim.expect(Dut::{}, {});",
                    pin.ident,
                    literal(pin, levels, pin.output, 0)
                ),
                all if all == pin.port.bits() => {
                    writeln!(lines, "    assert!(sim.is_floating(Dut::{}));", pin.ident)
                }
                _ => writeln!(
                    lines,
                    "    assert_eq!(sim.get(Dut::{}), {});",
                    pin.ident,
                    literal(pin, levels, pin.output, 0)
                ),
            };
        }
        text += &lines;
    }
    (text, true)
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
