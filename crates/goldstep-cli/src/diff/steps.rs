//! The inputs of a diff, as a list of steps that can be played on a simulation.

use goldstep::internal::{End, NamedSim, Options, Rtl};
use goldstep::{Time, Waves};

use crate::common::load::Loaded;

/// Inputs, and the cycles for which they hold.
///
/// The words are a frame's inputs, then its driven bits. The clock's own bit says when in the
/// first cycle they arrive: 0 is before the clock falls, and 1 is after.
#[derive(Clone, PartialEq)]
pub struct Step {
    pub inputs: Vec<u64>,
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

/// The new side against the old, with no trace.
pub fn pair([old, new]: &[Loaded; 2]) -> NamedSim {
    NamedSim::against(Options::new(new.rtl, Some(Waves::Never)), old.rtl).muted()
}

/// Both stopping together is no difference.
pub fn is_difference(end: &End) -> bool {
    !matches!(end, End::BothStopped(_))
}

/// Sets the inputs of a step at their moment, and runs its first cycle.
pub fn begin(sim: &mut NamedSim, inputs: &[u64]) -> Result<(), End> {
    let late = lateness(sim.rtl(), inputs);
    if let Some(late) = late {
        sim.run_for(Time::ps(late))?;
    }
    sim.set_all(inputs);
    if late.is_none() && !sim.rtl().clocks.is_empty() {
        sim.settle()?;
    }
    sim.cycle()
}

/// A reset, which ends when the first inputs arrive, and then the steps. Counts the `cycles`
/// begun after the reset.
pub fn play(sim: &mut NamedSim, steps: &[Step], cycles: &mut u64) -> Result<(), End> {
    sim.hold_reset()?;
    for step in steps {
        for cycle in 0..step.cycles {
            *cycles += 1;
            if cycle == 0 { begin(sim, &step.inputs) } else { sim.cycle() }?;
        }
    }
    Ok(())
}
