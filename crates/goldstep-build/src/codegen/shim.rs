//! The C++ that moves a frame's bits to and from a model's ports.

use std::fmt::Write as _;

use crate::generated::Generated;
use crate::interface::{Interface, Pin};
use crate::ports::Direction;
use crate::schedule::Schedule;

const TEMPLATE: &str = include_str!("../cpp/shim.cpp.in");

pub fn cpp(
    generated: &Generated,
    schedule: &Schedule,
    symbol: &str,
    interface: &Interface,
) -> String {
    let outputs = interface.outputs;
    let mut put = String::new();
    // What makes up each word of levels, then each word of floating bits.
    let mut terms = vec![Vec::new(); 2 * outputs];
    for (index, pin) in interface.pins.iter().enumerate() {
        let mut load = |prefix: char, offset: usize| {
            for (member, at, width) in pieces(prefix, index, offset, pin.port.bits()) {
                let _ = writeln!(
                    put,
                    "        {member} = in[{}] >> {} & {:#x}ULL;",
                    at / 64,
                    at % 64,
                    u64::MAX >> (64 - width)
                );
            }
        };
        match pin.port.direction {
            Direction::Input => load('p', pin.input),
            Direction::Inout => {
                load('t', pin.input);
                // The driven bits follow the inputs, the levels and the floating bits.
                load('e', (interface.inputs + 2 * outputs) * 64 + pin.output);
            }
            Direction::Output => {}
        }
        let stored = [
            ('p', 0, pin.port.direction != Direction::Input),
            ('z', outputs * 64, pin.port.floats),
        ];
        for (prefix, start, _) in stored.into_iter().filter(|&(_, _, wanted)| wanted) {
            for (member, at, _) in pieces(prefix, index, start + pin.output, pin.port.bits()) {
                terms[at / 64].push(format!("gs_word{{{member}}} << {}", at % 64));
            }
        }
    }
    let mut get = String::new();
    let words_written =
        terms.iter().rposition(|terms| !terms.is_empty()).map_or(1, |last| last + 1);
    for (word, terms) in terms.iter().enumerate().filter(|(_, terms)| !terms.is_empty()) {
        let _ = writeln!(get, "        out[{word}] = {};", terms.join(" | "));
    }
    let main_clock = interface.pins.iter().position(Pin::is_main_clock);
    // Without a clock there are no cycles to run, and any harmless place will do.
    let clock = main_clock.map_or("std::ignore".to_owned(), |index| format!("root->gs_p{index}"));
    let flag = |on: bool| if on { "1" } else { "0" };
    let (follows, follows_clock, triggers) = match schedule {
        Schedule::OnePass { follows, follows_clock, triggers } => {
            (*follows, *follows_clock, triggers.as_deref())
        }
        _ => (false, false, None),
    };
    TEMPLATE
        .replace("@MODEL@", &format!("V{symbol}"))
        .replace("@SYMBOL@", symbol)
        .replace("@PUT@", &put)
        .replace("@CLOCK@", &clock)
        .replace("@WORDS@", &(2 + interface.inputs + 6 * outputs).to_string())
        .replace("@GET@", &get)
        .replace("@OUTPUT_WORDS@", &words_written.to_string())
        .replace("@OUTPUTS@", &(2 + interface.inputs).to_string())
        .replace("@DIRECT@", flag(*schedule != Schedule::Plain))
        .replace("@ONE_PASS@", flag(matches!(schedule, Schedule::OnePass { .. })))
        .replace("@FOLLOWS@", flag(follows))
        .replace("@FOLLOWS_CLOCK@", flag(follows_clock))
        .replace("@TRIGGERED@", flag(triggers.is_some()))
        .replace("@TRIGGERS@", triggers.unwrap_or_default())
        .replace(
            "@READS_TIME@",
            flag(generated.mentions("VL_TIME") || generated.mentions("time()")),
        )
        .replace("@FLATTEN@", if generated.is_small() { "__attribute__((flatten))" } else { "" })
}

/// A port as Verilator stores it: one integer, or beyond 64 bits an array of 32-bit words.
fn pieces(prefix: char, index: usize, offset: usize, width: usize) -> Vec<(String, usize, usize)> {
    let member = format!("root->gs_{prefix}{index}");
    if width <= 64 {
        return vec![(member, offset, width)];
    }
    (0..width.div_ceil(32))
        .map(|word| (format!("{member}[{word}]"), offset + word * 32, (width - word * 32).min(32)))
        .collect()
}
