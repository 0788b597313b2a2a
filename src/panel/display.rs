//! How the panel's digits and LEDs are wired.

use goldstep_sevenseg::{Pins, Probe, Rules, Segments, Selects, VirtualDisplay, Wiring};

use crate::Ac97ui;

pub(super) fn wiring() -> Wiring {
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
