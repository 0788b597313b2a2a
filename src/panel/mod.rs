//! `ac97ui`: a front panel with digits, LEDs and keys on a four-bit bus.

mod bus;
mod model;
mod scenarios;
mod traffic;

use goldstep::{Setup, Sim, Time};
use goldstep_sevenseg::{Pins, Probe, Rules, Segments, Selects, VirtualDisplay, Wiring};

pub use bus::{Bus, address};
pub use model::Panel;
pub use traffic::{Operation, random_traffic};

use crate::suite::Suite;
use crate::{AC97UI_AS_PUBLISHED, Ac97ui};

/// The suite of `ac97ui`.
pub(crate) static SUITE: Suite<Ac97ui, Panel> = Suite {
    setup: Setup::new(Ac97ui),
    start,
    showcase: scenarios::published_transcript,
    scenarios: scenarios::ALL,
    stimulus: random_traffic,
};

/// The same suite on the build with the published faults, where it fails.
pub(crate) static AS_PUBLISHED: Suite<Ac97ui, Panel> =
    Suite { setup: AC97UI_AS_PUBLISHED, ..SUITE };

fn wiring() -> Wiring {
    Wiring::new(Segments::ABCDEFG.with_dot(7), Selects::one_hot(0..6))
        .with_leds((0..8).rev(), [6, 7])
}

/// The panel's display, with digit 0 on the left. The digits in `blank` may stay dark.
pub(crate) fn probe(blank: &[usize]) -> Probe<Ac97ui> {
    let mut rules = Rules::default();
    rules.may_be_blank = blank.to_vec();
    Probe::new(Ac97ui, VirtualDisplay::new(wiring()).with_rules(rules), |out| {
        Pins::new(out.display, out.disp_select)
    })
}

fn start(setup: Setup<Ac97ui>) -> Sim<Ac97ui, Panel> {
    let mut sim = Sim::lockstep(setup, Panel::default());
    sim.translate(Ac97ui::display, wiring().characters());
    sim.illustrate(probe(&[]).side_by_side(Time::ms(20)));
    sim
}
