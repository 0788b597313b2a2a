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
        .replace("@PUT@", &put(interface))
        .replace("@CLOCK@", &clock)
        .replace("@WORDS@", &(2 + interface.inputs + 6 * outputs).to_string())
        .replace("@GET@", &get(interface))
        .replace("@OUTPUT_WORDS@", &(outputs * (1 + usize::from(interface.floats()))).to_string())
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

/// Statements that set the model's inputs from `in`, which starts at a frame's inputs.
fn put(interface: &Interface) -> String {
    let mut text = String::new();
    for (index, pin) in interface.pins.iter().enumerate() {
        // The driven bits follow the inputs, the levels and the floating bits.
        let driven = (interface.inputs + 2 * interface.outputs) * 64 + pin.output;
        let fields = match pin.port.direction {
            Direction::Input => vec![('p', pin.input)],
            Direction::Inout => vec![('t', pin.input), ('e', driven)],
            Direction::Output => Vec::new(),
        };
        for (role, offset) in fields {
            let Field { member, bytes, rest } = Field::new(role, index, offset, pin.port.bits());
            if bytes > 0 {
                let _ = writeln!(
                    text,
                    "        std::memcpy(&{member}[0], in + {}, {bytes});",
                    offset / 64
                );
            }
            for (piece, at, width) in rest {
                let (word, shift, mask) = (at / 64, at % 64, u64::MAX >> (64 - width));
                let _ = writeln!(text, "        {piece} = in[{word}] >> {shift} & {mask:#x}ULL;");
            }
        }
    }
    text
}

/// Statements that fill `out` with a frame's levels, then its floating bits.
fn get(interface: &Interface) -> String {
    let (mut text, mut terms) = (String::new(), vec![Vec::new(); 2 * interface.outputs]);
    for (index, pin) in interface.pins.iter().enumerate() {
        let levels = (pin.port.direction != Direction::Input).then_some(('p', pin.output));
        let floating = pin.port.floats.then_some(('z', interface.outputs * 64 + pin.output));
        for (role, offset) in levels.into_iter().chain(floating) {
            let Field { member, bytes, rest } = Field::new(role, index, offset, pin.port.bits());
            if bytes > 0 {
                let _ = writeln!(
                    text,
                    "        std::memcpy(out + {}, &{member}[0], {bytes});",
                    offset / 64
                );
            }
            for (piece, at, _) in rest {
                terms[at / 64].push(format!("gs_word{{{piece}}} << {}", at % 64));
            }
        }
    }
    for (word, terms) in terms.iter().enumerate().filter(|(_, terms)| !terms.is_empty()) {
        let _ = writeln!(text, "        out[{word}] = {};", terms.join(" | "));
    }
    text
}

/// A port as Verilator stores it: one integer, or beyond 64 bits an array of 32-bit words.
struct Field {
    member: String,
    /// Of an array, the part that fills whole words of the frame. A statement for each of those
    /// would take minutes to compile for the widest ports.
    bytes: usize,
    /// The other integers, each with its offset in the frame and its width.
    rest: Vec<(String, usize, usize)>,
}

impl Field {
    fn new(role: char, index: usize, offset: usize, width: usize) -> Self {
        let member = format!("root->gs_{role}{index}");
        if width <= 64 {
            return Self { rest: vec![(member.clone(), offset, width)], member, bytes: 0 };
        }
        let piece = |word: usize| {
            (format!("{member}[{word}]"), offset + word * 32, (width - word * 32).min(32))
        };
        let rest = (width / 64 * 2..width.div_ceil(32)).map(piece).collect();
        Self { member, bytes: width / 64 * 8, rest }
    }
}
