//! `hex7seg_case` and `hex7seg_assign`: one decoder, written twice.

use goldstep::{Expected, Model, Setup, Sim, Time};
use goldstep_sevenseg::{Font, Pins, Probe, Segments, Selects, VirtualDisplay, Wiring};

use crate::hex7seg_case::{Inputs, Outputs};
use crate::suite::{Suite, watch};
use crate::{HEX7SEG_ASSIGN, Hex7segCase as Dut};

/// The golden model.
pub(crate) struct Decoder;

impl Model<Dut> for Decoder {
    fn outputs(&mut self, inputs: &Inputs) -> Expected<Dut> {
        let [a, b, c, d, e, f, g] =
            [6, 5, 4, 3, 2, 1, 0].map(|bit| Font::Hex.pattern(inputs.x) >> bit & 1 == 0);
        Expected::new(Outputs { a, b, c, d, e, f, g })
    }
}

/// The suite of `hex7seg_case`.
pub(crate) static CASE: Suite<Dut, Decoder> = Suite {
    setup: Setup::new(Dut),
    start: |setup| Sim::lockstep(setup, Decoder),
    showcase: every_digit,
    scenarios: &[],
    stimulus: |sim, rng, steps| {
        for _ in 0..steps {
            sim.set(Dut::x, rng.u8(..16));
            sim.cycle();
        }
    },
};

/// The suite of `hex7seg_assign`.
pub(crate) static ASSIGN: Suite<Dut, Decoder> = Suite { setup: HEX7SEG_ASSIGN, ..CASE };

fn every_digit(sim: &mut Sim<Dut, Decoder>) -> Option<VirtualDisplay> {
    let display =
        VirtualDisplay::new(Wiring::new(Segments::ABCDEFG.active_low(), Selects::absent([0])));
    let probe = Probe::new(Dut, display, |out| {
        Pins::scalars(&[out.a, out.b, out.c, out.d, out.e, out.f, out.g], &[])
    });
    let mut last = None;
    for (x, character) in (0..).zip("0123456789AbCdEF".chars()) {
        sim.set(Dut::x, x);
        last = Some(watch(sim, probe.clone(), Time::ns(10), &character.to_string()));
    }
    last
}
