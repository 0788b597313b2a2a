//! `anode_driver`: one digit after another.

use fastrand::Rng;
use goldstep::{Edge, Expected, Model, Setup, Sim};

use crate::AnodeDriver as Dut;
use crate::anode_driver::{Inputs, Outputs};
use crate::suite::{Suite, each_cycle, scenarios};

/// The golden model: the selected digit.
#[derive(Default)]
pub(crate) struct Selected(u8);

impl Model<Dut> for Selected {
    fn edge(&mut self, edge: &Edge<'_, Dut>) {
        self.0 = (self.0 + u8::from(edge.inputs.ce)) % 4;
    }

    fn outputs(&mut self, inputs: &Inputs) -> Expected<Dut> {
        if inputs.reset {
            self.0 = 0;
        }
        Expected::new(Outputs {
            o: self.0,
            an: [0b1110, 0b1101, 0b1011, 0b0111][usize::from(self.0)],
        })
    }
}

type Bench = Sim<Dut, Selected>;

/// The suite of `anode_driver`.
pub(crate) static SUITE: Suite<Dut, Selected> = Suite {
    setup: Setup::new(Dut),
    start: |setup| Sim::lockstep(setup, Selected::default()),
    showcase: |sim| {
        sim.reset();
        for digit in [1, 2, 3, 0] {
            sim.set(Dut::ce, true);
            sim.cycle();
            sim.set(Dut::ce, false);
            sim.cycles(3);
            sim.expect(Dut::o, digit);
        }
        None
    },
    scenarios: scenarios![seeded_enables_and_resets],
    stimulus: random_inputs,
};

fn random_inputs(sim: &mut Bench, rng: &mut Rng, cycles: u64) {
    each_cycle(sim, cycles, |sim| {
        sim.set(Dut::ce, rng.bool());
        sim.set(Dut::reset, rng.u8(..16) == 0);
    });
}

fn seeded_enables_and_resets(sim: &mut Bench) {
    random_inputs(sim, &mut Rng::with_seed(2), 2_000);
}
