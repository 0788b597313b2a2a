//! `clock_converter`: 50 MHz to 1 kHz.

use goldstep::{Edge, Expected, Model, Setup, Sim};

use super::timing::{CYCLES_PER_MS, frequency};
use crate::ClockConverter as Dut;
use crate::clock_converter::{Inputs, Outputs};
use crate::suite::{Suite, each_cycle, scenarios};

/// The golden model: the cycles into the current millisecond.
#[derive(Default)]
pub(crate) struct Phase(u64);

impl Model<Dut> for Phase {
    fn edge(&mut self, _: &Edge<'_, Dut>) {
        self.0 = (self.0 + 1) % CYCLES_PER_MS;
    }

    fn outputs(&mut self, inputs: &Inputs) -> Expected<Dut> {
        if inputs.clr {
            self.0 = 0;
        }
        Expected::new(Outputs {
            clk_1khz: self.0 >= CYCLES_PER_MS / 2,
            tick: self.0 == CYCLES_PER_MS - 1,
        })
    }
}

/// The suite of `clock_converter`.
pub(crate) static SUITE: Suite<Dut, Phase> = Suite {
    setup: Setup::new(Dut),
    start: |setup| Sim::lockstep(setup, Phase::default()),
    showcase: |sim| {
        sim.reset();
        assert_eq!(format!("{:.3}", frequency(sim, CYCLES_PER_MS, |out| out.clk_1khz)), "1000.000");
        None
    },
    scenarios: scenarios![clear_restarts_the_period],
    stimulus: |sim, _, cycles| each_cycle(sim, cycles, |_| {}),
};

fn clear_restarts_the_period(sim: &mut Sim<Dut, Phase>) {
    sim.reset();
    sim.wait_for(Dut::tick, true, CYCLES_PER_MS);
    sim.set(Dut::clr, true);
    sim.expect(Dut::clk_1khz, false);
    sim.set(Dut::clr, false);
    assert_eq!(sim.wait_for(Dut::tick, true, CYCLES_PER_MS), CYCLES_PER_MS - 1);
}
