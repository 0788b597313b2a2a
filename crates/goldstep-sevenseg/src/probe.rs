//! A display on the outputs of a simulation.

use goldstep::{Design, Illustrator, Monitor, Time};

use crate::display::VirtualDisplay;
use crate::wiring::Pins;

/// A [`VirtualDisplay`] wired to design `D`, to be attached to a simulation.
///
/// ```
/// # use goldstep::{Sim, Time};
/// # use goldstep_sevenseg::{Pins, Probe, Segments, Selects, VirtualDisplay, Wiring};
/// # use goldstep_tests::Display;
/// let wiring = Wiring::new(Segments::GFEDCBA.with_dot(7), Selects::one_hot(0..4));
/// let display = VirtualDisplay::new(wiring);
/// let mut sim = Sim::new(Display);
/// let probe = sim.attach(Probe::new(Display, display, |out| Pins::new(out.segments, out.select)));
/// sim.run_for(Time::ms(30));
/// assert_eq!(sim.monitor(probe).display().text(), "12.34");
/// ```
#[derive(Clone)]
pub struct Probe<D: Design> {
    display: VirtualDisplay,
    pins: fn(&D::Outputs) -> Pins,
}

impl<D: Design> Probe<D> {
    /// `pins` picks the display's pins from the design's outputs. Panics if the wiring has an
    /// active-low segment above the bits that it gives, as that would always be lit.
    #[track_caller]
    pub fn new(_design: D, display: VirtualDisplay, pins: fn(&D::Outputs) -> Pins) -> Self {
        let with_all = |word: u64| pins(&D::unpack_outputs(&vec![word; D::SHAPE.outputs]));
        let extremes =
            goldstep::catch(|| [0, u64::MAX, u64::MAX / 3, u64::MAX / 3 * 2].map(with_all));
        if let Some(bit) = extremes.ok().and_then(|extremes| display.wiring.absent_bit(&extremes)) {
            panic!("impossible wiring: the segment port has no bit {bit}");
        }
        Self { display, pins }
    }

    /// The display.
    pub fn display(&mut self) -> &mut VirtualDisplay {
        &mut self.display
    }

    /// For `Sim::illustrate`: after a mismatch, watches the model's display and the design's
    /// for `duration`, which should cover two frames, and draws one beside the other.
    pub fn side_by_side(self, duration: Time) -> impl Illustrator<D> {
        SideBySide { probes: [self.clone(), self], duration }
    }
}

impl<D: Design> std::fmt::Debug for Probe<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Probe").field("display", &self.display).finish_non_exhaustive()
    }
}

impl<D: Design> Monitor<D> for Probe<D> {
    fn sample(&mut self, time: Time, outputs: &D::Outputs) {
        self.display.sample(time, (self.pins)(outputs));
    }
}

struct SideBySide<D: Design> {
    /// Expected, then actual.
    probes: [Probe<D>; 2],
    duration: Time,
}

impl<D: Design> Illustrator<D> for SideBySide<D> {
    fn duration(&self) -> Time {
        self.duration
    }

    fn sample(&mut self, time: Time, expected: &D::Outputs, actual: &D::Outputs) {
        self.probes[0].sample(time, expected);
        self.probes[1].sample(time, actual);
    }

    fn draw(&self) -> String {
        let column = |title: &str, probe: &Probe<D>| {
            format!("{title} \"{}\"\n{}", probe.display.text(), probe.display.art())
        };
        let (left, right) =
            (column("expected", &self.probes[0]), column("actual", &self.probes[1]));
        let width = left.lines().map(|line| line.chars().count()).max().unwrap_or(0) + 5;
        left.lines()
            .zip(right.lines())
            .map(|(left, right)| format!("{left:width$}{right}").trim_end().to_owned() + "\n")
            .collect()
    }
}
