//! A design with its model and scenarios, and the ways to run them.

use std::path::PathBuf;

use fastrand::Rng;
use goldstep::{Design, Failure, IcarusReplay, Model, Setup, Sim, Time, Waves, catch};
use goldstep_sevenseg::{Probe, VirtualDisplay};

/// Cycles between two reports of a soak's progress.
const SOAK_STRETCH: u64 = 1 << 20;

/// A named test. It starts from power-on with random registers, and uses ports only.
pub(crate) type Scenario<D, M> = (&'static str, fn(&mut Sim<D, M>));

/// Lists functions as scenarios under their own names.
macro_rules! scenarios {
    ($($name:ident),* $(,)?) => { &[$((stringify!($name), $name)),*] };
}
pub(crate) use scenarios;

/// Everything that is checked of one design.
pub(crate) struct Suite<D: Design, M: Model<D> + 'static> {
    pub(crate) setup: Setup<D>,
    /// Makes a simulation with its model, and with its display set up for reports.
    pub(crate) start: fn(Setup<D>) -> Sim<D, M>,
    /// The scenario named `showcase`, which runs first and whose trace is kept. It gives the
    /// display that it watched, if the design has one.
    pub(crate) showcase: fn(&mut Sim<D, M>) -> Option<VirtualDisplay>,
    pub(crate) scenarios: &'static [Scenario<D, M>],
    /// Random legal stimulus for exactly this many cycles.
    pub(crate) stimulus: fn(&mut Sim<D, M>, &mut Rng, u64),
}

/// How much was simulated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Cycles of the main clock.
    pub cycles: u64,
    /// Output values compared with the model.
    pub comparisons: u64,
}

/// What a passing suite did.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Over all scenarios.
    pub totals: Totals,
    /// The display at the end of the showcase.
    pub display: Option<VirtualDisplay>,
    /// The showcase's trace.
    pub trace: Option<PathBuf>,
}

/// The suite of any design.
pub trait Check: Sync {
    /// The design's name.
    fn name(&self) -> &'static str;
    /// The file that `GOLDSTEP_RTL_DIR` put in place of its sources.
    fn replaced_by(&self) -> Option<&'static str>;
    /// The names of its scenarios.
    fn scenarios(&self) -> Vec<&'static str>;
    /// Runs one scenario, and panics if it fails.
    fn run(&self, scenario: &str);
    /// Runs the showcase alone, and leaves its trace.
    fn showcase(&self);
    /// Runs all scenarios, up to the first that fails. The trace is named after the design.
    fn check(&self) -> Result<Outcome, (&'static str, Failure)>;
    /// Runs random stimulus, and tells `progress` the cycles so far now and then.
    fn soak(
        &self,
        cycles: u64,
        seed: u64,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Totals, Failure>;
    /// Runs random stimulus, then replays it on Icarus.
    fn on_icarus(&self, cycles: u64) -> std::io::Result<IcarusReplay>;
}

impl<D: Design, M: Model<D>> Suite<D, M> {
    fn sim(&self, setup: Setup<D>) -> Sim<D, M> {
        (self.start)(setup)
    }

    /// Plays scenario `index`, the showcase being the first.
    fn play(&self, index: usize, sim: &mut Sim<D, M>) -> Option<VirtualDisplay> {
        let Some(index) = index.checked_sub(1) else { return (self.showcase)(sim) };
        self.scenarios[index].1(sim);
        None
    }
}

impl<D: Design + Sync, M: Model<D>> Check for Suite<D, M> {
    fn name(&self) -> &'static str {
        self.setup.name()
    }

    fn replaced_by(&self) -> Option<&'static str> {
        self.setup.replaced_by()
    }

    fn scenarios(&self) -> Vec<&'static str> {
        ["showcase"].into_iter().chain(self.scenarios.iter().map(|scenario| scenario.0)).collect()
    }

    fn run(&self, scenario: &str) {
        let index = self.scenarios().iter().position(|name| *name == scenario);
        let index = index.unwrap_or_else(|| panic!("{} has no scenario `{scenario}`", self.name()));
        self.play(index, &mut self.sim(self.setup.random_start(index as u32)));
    }

    fn showcase(&self) {
        let mut sim = self.sim(self.setup.random_start(0).waves(Waves::Always));
        sim.name_trace(self.name());
        self.play(0, &mut sim);
    }

    fn check(&self) -> Result<Outcome, (&'static str, Failure)> {
        let full = std::env::var("GOLDSTEP_WAVES").is_ok_and(|waves| waves == "full");
        let mut outcome = Outcome::default();
        for (index, name) in self.scenarios().into_iter().enumerate() {
            let waves = match (index, full) {
                (0, true) => Waves::Full,
                (0, false) => Waves::Always,
                _ => Waves::Failure,
            };
            let run = || {
                let mut sim = self.sim(self.setup.random_start(index as u32).waves(waves));
                sim.name_trace(self.name());
                let display = self.play(index, &mut sim);
                outcome.totals.cycles += sim.cycle_count();
                outcome.totals.comparisons += sim.comparisons();
                if index == 0 {
                    (outcome.display, outcome.trace) = (display, sim.finish());
                }
            };
            catch(run).map_err(|failure| (name, failure))?;
        }
        Ok(outcome)
    }

    fn soak(
        &self,
        cycles: u64,
        seed: u64,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Totals, Failure> {
        catch(|| {
            let (mut sim, mut rng) = (self.sim(self.setup), Rng::with_seed(seed));
            sim.name_trace(self.name());
            while sim.cycle_count() < cycles {
                let stretch = SOAK_STRETCH.min(cycles - sim.cycle_count());
                (self.stimulus)(&mut sim, &mut rng, stretch);
                progress(sim.cycle_count());
            }
            Totals { cycles: sim.cycle_count(), comparisons: sim.comparisons() }
        })
    }

    fn on_icarus(&self, cycles: u64) -> std::io::Result<IcarusReplay> {
        let mut sim = self.sim(self.setup.record());
        (self.stimulus)(&mut sim, &mut Rng::with_seed(1), cycles);
        sim.replay_on_icarus()
    }
}

/// Runs `cycles` cycles, calling `change` before each. The first ever is a reset.
#[inline]
pub(crate) fn each_cycle<D: Design, M: Model<D>>(
    sim: &mut Sim<D, M>,
    cycles: u64,
    mut change: impl FnMut(&mut Sim<D, M>),
) {
    let end = sim.cycle_count() + cycles;
    if sim.cycle_count() == 0 {
        sim.reset_for(1);
    }
    for _ in sim.cycle_count()..end {
        change(sim);
        sim.cycle();
    }
}

/// Watches a display for `span`, and asserts that it reads `text` and has no fault.
#[track_caller]
pub(crate) fn watch<D: Design, M: Model<D>>(
    sim: &mut Sim<D, M>,
    probe: Probe<D>,
    span: Time,
    text: &str,
) -> VirtualDisplay {
    let probe = sim.attach(probe);
    sim.run_for(span);
    let display = sim.monitor(probe).display().clone();
    assert!(
        display.text() == text && display.faults().is_empty(),
        "the display should read \"{text}\":\n{display}"
    );
    display
}
