//! Both sides of a diff, stepped together with no history: the fast loop of the search.

use goldstep::internal::{CLOCKLESS_STEP, Part, RESET_CYCLES, Rtl, Shadow, Snapshot};

use crate::load::Loaded;

/// Inputs, and the cycles for which they hold.
///
/// The words are a frame's inputs, then its driven bits. The clock's own bit says when in the
/// first cycle they arrive: 0 is before the clock falls, and 1 is after.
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

/// Where a [`Pair`] is.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State([Snapshot; 2], Vec<u64>);

pub struct Pair {
    rtl: &'static Rtl,
    shadows: [Shadow; 2],
    /// The inputs as they are now, with the clock's level.
    pins: Vec<u64>,
    /// Either side has delays, so outputs need time to settle.
    timed: bool,
    now: u64,
    /// Cycles begun since the reset.
    pub cycles: u64,
}

/// All inputs zero, with the resets asserted or released.
pub fn quiet_inputs(rtl: &Rtl, in_reset: bool) -> Vec<u64> {
    let mut inputs = vec![0; rtl.shape.inputs + rtl.shape.outputs];
    rtl.set_resets(&mut inputs, in_reset);
    inputs
}

/// How long after the clock's fall the inputs of a [`Step`] arrive, unless they do before it.
pub fn lateness(rtl: &Rtl, inputs: &[u64]) -> Option<u64> {
    rtl.clocks.first().filter(|_| inputs[0] & 1 == 1).map(|clock| clock.period / 4)
}

impl Pair {
    pub fn new(sides: &[Loaded; 2]) -> Self {
        let (rtl, shadows) = (sides[0].rtl, [0, 1].map(|side| Shadow::new(sides[side].rtl, None)));
        Self {
            rtl,
            shadows,
            pins: quiet_inputs(rtl, false),
            timed: sides.iter().any(|side| side.rtl.timed),
            now: 0,
            cycles: 0,
        }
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
        let Some(clock) = self.rtl.clocks.first() else {
            self.pins.copy_from_slice(inputs);
            return self.phase(CLOCKLESS_STEP, compare);
        };
        let (late, half) = (lateness(self.rtl, inputs), clock.period / 2);
        if late.is_none() {
            self.change(inputs, self.pins[0] & 1, 0, compare && !self.timed)?;
        }
        self.pins[0] &= !1;
        self.phase(late.unwrap_or(half), compare)?;
        if let Some(late) = late {
            self.change(inputs, 0, half - late, compare)?;
        }
        self.pins[0] |= 1;
        self.phase(half, compare)
    }

    /// Applies inputs while the clock is at `level`, and lets `span` pass.
    fn change(&mut self, inputs: &[u64], level: u64, span: u64, compare: bool) -> Result<(), End> {
        let first = inputs[0] & !1 | level;
        if span == 0 && self.now > 0 && first == self.pins[0] && inputs[1..] == self.pins[1..] {
            return Ok(());
        }
        self.pins.copy_from_slice(inputs);
        self.pins[0] = first;
        self.phase(span, compare)
    }

    fn phase(&mut self, span: u64, compare: bool) -> Result<(), End> {
        let (now, until, shape) = (self.now, self.now + span, self.rtl.shape);
        self.now = until;
        let (inputs, driven) = self.pins.split_at(shape.inputs);
        let ends = self.shadows.each_mut().map(|shadow| shadow.follow(inputs, driven, now, until));
        let [old, new] = self.shadows.each_ref().map(|shadow| &shadow.frame);
        let differs =
            shape.of(Part::Actual).zip(shape.of(Part::Floating)).any(|(level, floating)| {
                old[floating] != new[floating] || (old[level] ^ new[level]) & !old[floating] != 0
            });
        let finishes = |why: &str| why.ends_with("$finish");
        match ends {
            [Ok(()), Ok(())] if !(compare && differs) => Ok(()),
            [Err(why), Ok(())] => Err(End::Stopped { side: "old", why }),
            [Ok(()), Err(why)] => Err(End::Stopped { side: "new", why }),
            [Err(why), Err(other)] if finishes(&other) && !finishes(&why) => {
                Err(End::Stopped { side: "old", why })
            }
            [Err(other), Err(why)] if finishes(&other) && !finishes(&why) => {
                Err(End::Stopped { side: "new", why })
            }
            [Err(why), Err(_)] if !(compare && differs) => Err(End::BothStopped(why)),
            _ => Err(End::Outputs),
        }
    }

    pub fn state_size(&self) -> usize {
        self.shadows.iter().map(|shadow| shadow.instance.state_size()).sum()
    }

    pub fn save(&mut self, State(state, pins): &mut State) {
        pins.clone_from(&self.pins);
        self.shadows.iter_mut().zip(state).for_each(|(shadow, state)| shadow.instance.save(state));
    }

    /// Goes back to a saved state, which may be that before `power_on`.
    pub fn restore(&mut self, State(state, pins): &State, power_on: bool) {
        self.pins.clone_from(pins);
        self.now = u64::from(!power_on);
        for (shadow, state) in self.shadows.iter_mut().zip(state) {
            shadow.instance.restore(state);
            shadow.started = !power_on;
        }
    }
}
