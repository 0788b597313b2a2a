//! A list of steps that can be played on a simulation.

use goldstep::internal::{End, NamedSim, Rtl};

/// New inputs, and what happens once they have settled.
#[derive(Clone, PartialEq)]
pub struct Step {
    /// A frame's inputs, then its driven bits.
    pub inputs: Vec<u64>,
    pub then: Then,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Then {
    /// Whole cycles of all clocks. With none, the next inputs follow before any edge.
    Cycles(u64),
    /// The clocks go to these levels, bit by bit.
    Clocks(u64),
}

impl Step {
    pub fn cycles(&self) -> u64 {
        if let Then::Cycles(count) = self.then { count } else { 0 }
    }

    /// Counts in `done` the cycles that it begins.
    pub fn play(&self, sim: &mut NamedSim, done: &mut u64) -> Result<(), End> {
        sim.set_all(&self.inputs);
        // Without a clock, settling is a cycle.
        if !sim.rtl().clocks.is_empty() {
            sim.settle()?;
        }
        match self.then {
            Then::Clocks(levels) => sim.move_clocks(levels),
            Then::Cycles(count) => (0..count).try_for_each(|_| {
                *done += 1;
                sim.cycle()
            }),
        }
    }
}

/// All inputs zero, with the resets asserted or released.
pub fn quiet_inputs(rtl: &Rtl, in_reset: bool) -> Vec<u64> {
    let mut inputs = vec![0; rtl.shape.inputs + rtl.shape.outputs];
    rtl.set_resets(&mut inputs, in_reset);
    inputs
}

/// Power-on with quiet inputs, and a reset that ends when the first step's inputs arrive.
pub fn start(sim: &mut NamedSim) -> Result<(), End> {
    if sim.rtl().resets.is_empty() { sim.settle() } else { sim.hold_reset() }
}

/// Plays the steps from power-on. If the simulation ends, gives the steps up to there and why.
pub fn play(sim: &mut NamedSim, steps: &[Step]) -> Result<(), (Vec<Step>, End)> {
    start(sim).map_err(|end| (Vec::new(), end))?;
    for (at, step) in steps.iter().enumerate() {
        let mut done = 0;
        step.play(sim, &mut done).map_err(|end| {
            let mut steps = steps[..=at].to_vec();
            steps[at].then = if step.cycles() > 0 { Then::Cycles(done) } else { step.then };
            (steps, end)
        })?;
    }
    Ok(())
}

pub fn total_cycles(steps: &[Step]) -> u64 {
    steps.iter().map(Step::cycles).sum()
}
