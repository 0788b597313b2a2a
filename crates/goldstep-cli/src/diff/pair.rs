//! Both sides of a diff, stepped together with no history: the fast loop of the search.

use goldstep::internal::{Part, Rtl, Shadow, Snapshot, store_bits};

use crate::load::Loaded;

/// Cycles of reset before each run, as in `Sim::reset`.
pub const RESET_CYCLES: u64 = 2;
/// How long a step of a design without a clock lasts, in picoseconds.
const CLOCKLESS_STEP: u64 = 10_000;

/// Inputs, and the cycles for which they hold.
#[derive(Clone, PartialEq)]
pub struct Step {
    pub inputs: Vec<u64>,
    pub cycles: u64,
}

/// Why a run did not reach its end.
pub enum End {
    /// The sides differ in an output.
    Outputs,
    /// One side stopped and the other did not.
    Stopped { side: &'static str, why: String },
    /// Both stopped together, which is no difference.
    BothStopped(String),
}

impl End {
    pub fn is_difference(&self) -> bool {
        !matches!(self, Self::BothStopped(_))
    }
}

pub struct Pair {
    rtl: &'static Rtl,
    shadows: [Shadow; 2],
    scratch: Vec<u64>,
    now: u64,
    /// Cycles begun since the reset.
    pub cycles: u64,
}

/// All inputs zero, with the resets asserted or released.
pub fn quiet_inputs(rtl: &Rtl, in_reset: bool) -> Vec<u64> {
    let mut inputs = vec![0; rtl.shape.inputs];
    for reset in rtl.resets {
        store_bits(&mut inputs, reset.offset, 1, (reset.active == in_reset).into());
    }
    inputs
}

impl Pair {
    pub fn new(sides: &[Loaded; 2]) -> Self {
        let (rtl, shadows) = (sides[0].rtl, [0, 1].map(|side| Shadow::new(sides[side].rtl, None)));
        Self { rtl, shadows, scratch: vec![0; rtl.shape.inputs], now: 0, cycles: 0 }
    }

    /// Resets both sides, if they have a reset. Outputs are undefined meanwhile.
    pub fn reset(&mut self) -> Result<(), End> {
        if !self.rtl.resets.is_empty() {
            let inputs = quiet_inputs(self.rtl, true);
            (0..RESET_CYCLES).try_for_each(|_| self.advance(&inputs, false))?;
        }
        Ok(())
    }

    /// A reset, then the steps.
    pub fn run(&mut self, steps: &[Step]) -> Result<(), End> {
        self.reset()?;
        steps
            .iter()
            .try_for_each(|step| (0..step.cycles).try_for_each(|_| self.cycle(&step.inputs)))
    }

    pub fn cycle(&mut self, inputs: &[u64]) -> Result<(), End> {
        self.cycles += 1;
        self.advance(inputs, true)
    }

    fn advance(&mut self, inputs: &[u64], compare: bool) -> Result<(), End> {
        self.scratch.copy_from_slice(inputs);
        let Some(clock) = self.rtl.clocks.first() else {
            return self.phase(CLOCKLESS_STEP, compare);
        };
        self.phase(clock.period / 2, compare)?;
        self.scratch[0] |= 1;
        self.phase(clock.period / 2, compare)
    }

    fn phase(&mut self, span: u64, compare: bool) -> Result<(), End> {
        let (now, until) = (self.now, self.now + span);
        self.now = until;
        match self.shadows.each_mut().map(|shadow| shadow.follow(&self.scratch, now, until)) {
            [Ok(()), Ok(())] => {}
            [Err(why), Err(_)] => return Err(End::BothStopped(why)),
            [Err(why), _] => return Err(End::Stopped { side: "old", why }),
            [_, Err(why)] => return Err(End::Stopped { side: "new", why }),
        }
        let [old, new] = self.shadows.each_ref().map(|shadow| &shadow.frame);
        let differs = self.rtl.shape.of(Part::Actual).zip(self.rtl.shape.of(Part::Floating)).any(
            |(level, floating)| {
                old[floating] != new[floating] || (old[level] ^ new[level]) & !old[floating] != 0
            },
        );
        if compare && differs { Err(End::Outputs) } else { Ok(()) }
    }

    pub fn state_size(&self) -> usize {
        self.shadows.iter().map(|shadow| shadow.instance.state_size()).sum()
    }

    pub fn save(&mut self, state: &mut [Snapshot; 2]) {
        self.shadows.iter_mut().zip(state).for_each(|(shadow, state)| shadow.instance.save(state));
    }

    /// Goes back to a saved state, which may be that before `power_on`.
    pub fn restore(&mut self, state: &[Snapshot; 2], power_on: bool) {
        for (shadow, state) in self.shadows.iter_mut().zip(state) {
            shadow.instance.restore(state);
            shadow.started = !power_on;
        }
    }
}
