//! Random legal traffic for the panel.

use fastrand::Rng;
use goldstep::proptest::collection::vec;
use goldstep::proptest::prelude::{Just, Strategy, prop_oneof};
use goldstep::{Model, Sim};
use serde::{Deserialize, Serialize};

use super::bus::{Bus, RELEASED};
use crate::Ac97ui;

/// One thing that a host or a user can do to the panel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Operation {
    /// A write burst.
    Write {
        /// Where it starts.
        address: u8,
        /// Its nibbles.
        data: Vec<u8>,
    },
    /// A read burst.
    Read {
        /// Where it starts.
        address: u8,
        /// Its length.
        count: usize,
    },
    /// The keys change to this.
    Keys(u8),
    /// Idle cycles.
    Wait(u64),
    /// Later steps last this many cycles.
    Stretch(u64),
    /// A reset.
    Reset,
}

impl Operation {
    /// Any legal operation.
    pub fn any() -> impl Strategy<Value = Self> {
        prop_oneof![
            8 => (0..16u8, vec(0..16u8, 1..5)).prop_map(|(address, data)| Self::Write { address, data }),
            6 => (0..16u8, 1..5usize).prop_map(|(address, count)| Self::Read { address, count }),
            3 => (0..128u8).prop_map(Self::Keys),
            2 => (1..40u64).prop_map(Self::Wait),
            1 => (1..4u64).prop_map(Self::Stretch),
            1 => Just(Self::Reset),
        ]
    }

    /// Carries it out.
    pub fn apply<M: Model<Ac97ui>>(&self, bus: &mut Bus<'_, M>) {
        match *self {
            Self::Write { address, ref data } => bus.write(address, data),
            Self::Read { address, count } => drop(bus.read(address, count)),
            Self::Keys(keys) => bus.set_keys(keys),
            Self::Wait(cycles) => bus.sim.cycles(cycles),
            Self::Stretch(cycles) => bus.stretch = cycles,
            Self::Reset => bus.reset(),
        }
    }
}

/// A reset, then a load. Verilator 5.006 loses the published listing's reset of its address,
/// so stimulus that must suit the listing does not count on that reset.
fn restart<M: Model<Ac97ui>>(bus: &mut Bus<'_, M>) {
    bus.reset();
    bus.load(0);
}

/// Random bus steps and key changes for `cycles` cycles. The first three ever are a reset and a load.
pub fn random_traffic<M: Model<Ac97ui>>(sim: &mut Sim<Ac97ui, M>, rng: &mut Rng, cycles: u64) {
    /// A stretched strobe and the step after it.
    const LONGEST: u64 = 4;
    let end = sim.cycle_count() + cycles;
    let mut bus = Bus::resume(sim);
    if bus.sim.cycle_count() == 0 {
        bus.sim.set(Ac97ui::keys, RELEASED);
        restart(&mut bus);
    }
    while bus.sim.cycle_count() + LONGEST <= end {
        let [kind, nibble, keys, rare, ..] = rng.u64(..).to_le_bytes();
        bus.stretch = if rare % 8 == 0 { 2 } else { 1 };
        if rare >= 224 {
            bus.sim.set(Ac97ui::keys, keys % 128);
        }
        match kind % 8 {
            _ if kind == 0 && rare < 8 => restart(&mut bus),
            0 | 1 => bus.load(nibble % 16),
            2..=4 => bus.write_next(nibble % 16),
            5 | 6 => drop(bus.read_next()),
            _ => bus.idle(),
        }
    }
    bus.sim.cycles(end.saturating_sub(bus.sim.cycle_count()));
}
