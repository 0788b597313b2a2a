//! `counter`, at three widths.

use goldstep::{Edge, Expected, Model, Setup, Sim};

use super::timing::frequency;
use crate::suite::{Suite, each_cycle};
use crate::{Counter, Counter8, Counter24, counter, counter_8, counter_24};

/// The golden model: the rising edges since the last clear.
#[derive(Default)]
pub(crate) struct Edges(u64);

/// The model and the suite for one width, whose published frequencies are `(bit, hertz)`.
macro_rules! width {
    ($suite:ident, $design:ident, $module:ident, $bits:literal, $frequencies:expr) => {
        impl Model<$design> for Edges {
            #[inline]
            fn edge(&mut self, _: &Edge<'_, $design>) {
                self.0 += 1;
            }

            #[inline]
            fn outputs(&mut self, inputs: &$module::Inputs) -> Expected<$design> {
                if inputs.clr {
                    self.0 = 0;
                }
                Expected::new($module::Outputs { q: (self.0 % (1 << $bits)) as _ })
            }
        }

        #[doc = concat!("The suite of `counter` with ", $bits, " bits.")]
        pub(crate) static $suite: Suite<$design, Edges> = Suite {
            setup: Setup::new($design),
            start: |setup| Sim::lockstep(setup, Edges::default()),
            // Measuring the top bit takes the counter through its wrap.
            showcase: |sim| {
                sim.reset();
                for (bit, hertz) in $frequencies {
                    let measured = frequency(sim, 1 << bit, |out| out.q >> bit & 1 == 1);
                    assert_eq!(format!("{measured:.2}"), hertz, "the frequency of q[{bit}]");
                }
                None
            },
            scenarios: &[("clear_between_edges", |sim| {
                sim.reset();
                sim.cycles(13);
                sim.expect($design::q, 13);
                sim.set($design::clr, true);
                sim.expect($design::q, 0);
                sim.set($design::clr, false);
                sim.cycle();
                sim.expect($design::q, 1);
            })],
            stimulus: |sim, rng, cycles| {
                each_cycle(sim, cycles, |sim| sim.set($design::clr, rng.u16(..1_000) == 0))
            },
        };
    };
}

width!(COUNTER_4, Counter, counter, 4, [(0, "25000000.00"), (3, "3125000.00")]);
width!(COUNTER_8, Counter8, counter_8, 8, [(0, "25000000.00"), (7, "195312.50")]);
width!(COUNTER_24, Counter24, counter_24, 24, [(0, "25000000.00"), (17, "190.73"), (23, "2.98")]);
