//! `basys3_seconds`: a seconds count on the scanner.

use goldstep::{Edge, Expected, Model, Setup, Sim, Time};
use goldstep_sevenseg::{Font, Pins, Probe, VirtualDisplay};

use crate::basys3_seconds::{Inputs, Outputs};
use crate::scanner::{DIGIT_CYCLES, TWO_FRAMES, scan, wiring};
use crate::suite::{Suite, each_cycle, scenarios, watch};
use crate::{BASYS3_SECONDS_FAST, Basys3Seconds as Dut};

/// The golden model: a stopwatch.
pub(crate) struct Stopwatch {
    cycles_per_second: u64,
    cycles: u64,
    next_second: u64,
    /// The seconds as four decimal digits.
    digits: u16,
}

impl Model<Dut> for Stopwatch {
    #[inline]
    fn edge(&mut self, _: &Edge<'_, Dut>) {
        self.cycles += 1;
        if self.cycles == self.next_second {
            self.next_second += self.cycles_per_second;
            let seconds = self.cycles / self.cycles_per_second;
            self.digits = [1000, 100, 10, 1]
                .iter()
                .fold(0, |digits, unit| digits << 4 | (seconds / unit % 10) as u16);
        }
    }

    #[inline]
    fn outputs(&mut self, inputs: &Inputs) -> Expected<Dut> {
        if inputs.reset {
            (self.cycles, self.next_second, self.digits) = (0, self.cycles_per_second, 0);
        }
        let pins = scan(Font::BcdZero, self.digits, self.cycles);
        Expected::new(Outputs { Anode_Activate: pins.Anode_Activate, LED_out: pins.LED_out })
    }
}

type Bench = Sim<Dut, Stopwatch>;

/// The suite of `basys3_seconds` at its real 100 MHz, which reaches the first second.
pub(crate) static SUITE: Suite<Dut, Stopwatch> = Suite {
    setup: Setup::new(Dut),
    start: |setup| start(setup, 100_000_000),
    showcase: first_second,
    scenarios: scenarios![reset_in_mid_count],
    stimulus: |sim, _, cycles| each_cycle(sim, cycles, |_| {}),
};

/// The suite of the build with three cycles a second, which reaches every count.
pub(crate) static FAST: Suite<Dut, Stopwatch> = Suite {
    setup: BASYS3_SECONDS_FAST,
    start: |setup| start(setup, 3),
    showcase: every_count_in_every_slot,
    ..SUITE
};

fn probe() -> Probe<Dut> {
    Probe::new(Dut, VirtualDisplay::new(wiring()), |out| Pins::new(out.LED_out, out.Anode_Activate))
}

fn start(setup: Setup<Dut>, cycles_per_second: u64) -> Bench {
    let model =
        Stopwatch { cycles_per_second, cycles: 0, next_second: cycles_per_second, digits: 0 };
    let mut sim = Sim::lockstep(setup, model);
    sim.translate(Dut::LED_out, wiring().characters());
    sim.illustrate(probe().side_by_side(TWO_FRAMES));
    sim
}

fn first_second(sim: &mut Bench) -> Option<VirtualDisplay> {
    sim.reset();
    sim.run_for(Time::ms(999) - TWO_FRAMES);
    watch(sim, probe(), TWO_FRAMES, "0000");
    sim.run_for(Time::ms(1));
    Some(watch(sim, probe(), TWO_FRAMES, "0001"))
}

fn every_count_in_every_slot(sim: &mut Bench) -> Option<VirtualDisplay> {
    sim.reset();
    // A slot outlasts eight trips from 0000 to 9999.
    sim.cycles(4 * DIGIT_CYCLES);
    None
}

fn reset_in_mid_count(sim: &mut Bench) {
    sim.reset();
    sim.cycles(3 * DIGIT_CYCLES + 1_000);
    sim.set(Dut::reset, true);
    sim.expect(Dut::Anode_Activate, 0b0111);
    sim.set(Dut::reset, false);
    sim.cycles(DIGIT_CYCLES);
    sim.expect(Dut::Anode_Activate, 0b1011);
}
