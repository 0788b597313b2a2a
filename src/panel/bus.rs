//! The host's side of the panel's bus.

use goldstep::{Model, Sim, Time};

use crate::Ac97ui;

/// The panel's registers.
pub mod address {
    /// The first of six digits.
    pub const DIGITS: u8 = 0x0;
    /// LEDs 7 to 4.
    pub const LEDS_HIGH: u8 = 0x6;
    /// LEDs 3 to 0.
    pub const LEDS_LOW: u8 = 0x7;
    /// Dots 5 and 4.
    pub const DOTS_HIGH: u8 = 0x8;
    /// Dots 3 to 0.
    pub const DOTS_LOW: u8 = 0x9;
    /// Keys 6 to 4.
    pub const KEYS_HIGH: u8 = 0xa;
    /// Keys 3 to 0. Reading it clears the interrupt.
    pub const KEYS_LOW: u8 = 0xb;
}

/// The keys when none is pressed.
pub(super) const RELEASED: u8 = 0x7f;

/// A bus master on a simulation of the panel.
#[derive(Debug)]
pub struct Bus<'a, M: Model<Ac97ui>> {
    /// The simulation, for the pins that are not the bus's.
    pub sim: &'a mut Sim<Ac97ui, M>,
    /// The `clk` cycles that one step lasts.
    pub stretch: u64,
    pub(super) display_period: Time,
}

impl<'a, M: Model<Ac97ui>> Bus<'a, M> {
    /// A slot of 3.7 `clk` cycles, so that a short test sees them all.
    const FAST_DISPLAY: Time = Time::ns(370);

    /// Takes over a simulation whose bus is idle, and leaves it as it is.
    pub(super) fn resume(sim: &'a mut Sim<Ac97ui, M>) -> Self {
        Self { sim, stretch: 1, display_period: Self::FAST_DISPLAY }
    }

    /// Releases the keys and resets the panel, with a fast display clock.
    pub fn power_on(sim: &'a mut Sim<Ac97ui, M>) -> Self {
        let mut bus = Self::resume(sim);
        bus.sim.set(Ac97ui::keys, RELEASED);
        bus.reset();
        bus
    }

    /// Ends any strobe and resets the panel. `disp_clk` rests meanwhile, as the slot is not
    /// defined if it rises just as reset ends.
    pub fn reset(&mut self) {
        self.sim.stop_clock(Ac97ui::disp_clk);
        self.idle_pins();
        self.sim.reset();
        self.sim.set_period(Ac97ui::disp_clk, self.display_period);
    }

    /// Changes the period of `disp_clk`, which is the length of a slot.
    pub fn set_display_period(&mut self, period: Time) {
        self.display_period = period;
        self.sim.set_period(Ac97ui::disp_clk, period);
    }

    #[inline]
    fn idle_pins(&mut self) {
        self.sim.set(Ac97ui::lda, true);
        self.sim.set(Ac97ui::wr, true);
        self.sim.set(Ac97ui::rd, true);
        self.sim.release(Ac97ui::da);
    }

    /// One step with all strobes high.
    #[inline]
    pub fn idle(&mut self) {
        self.idle_pins();
        self.sim.cycles(self.stretch);
    }

    /// Loads the address.
    #[inline]
    pub fn load(&mut self, address: u8) {
        self.sim.set(Ac97ui::da, address);
        self.sim.set(Ac97ui::lda, false);
        self.sim.cycles(self.stretch);
        self.idle_pins();
    }

    /// Writes at the current address, which then moves on.
    #[inline]
    pub fn write_next(&mut self, nibble: u8) {
        self.sim.set(Ac97ui::da, nibble);
        self.sim.set(Ac97ui::wr, false);
        self.sim.cycles(self.stretch);
        self.idle();
    }

    /// Reads at the current address, which then moves on.
    #[inline]
    pub fn read_next(&mut self) -> u8 {
        self.sim.set(Ac97ui::rd, false);
        self.sim.cycles(self.stretch);
        let nibble = self.sim.get(Ac97ui::da);
        self.idle();
        nibble
    }

    /// A write burst.
    pub fn write(&mut self, address: u8, nibbles: &[u8]) {
        self.load(address);
        nibbles.iter().for_each(|&nibble| self.write_next(nibble));
    }

    /// A read burst.
    pub fn read(&mut self, address: u8, count: usize) -> Vec<u8> {
        self.load(address);
        (0..count).map(|_| self.read_next()).collect()
    }

    /// Reads two nibbles as a byte, the high one first.
    pub fn read_byte(&mut self, address: u8) -> u8 {
        self.load(address);
        self.read_next() << 4 | self.read_next()
    }

    /// Changes the keys, and lets a step pass.
    pub fn set_keys(&mut self, keys: u8) {
        self.sim.set(Ac97ui::keys, keys);
        self.idle();
    }

    /// Lets all eight slots go by.
    pub fn scan(&mut self) {
        self.sim.cycles_of(Ac97ui::disp_clk, 8);
        // Bus steps start on a whole cycle of `clk`.
        self.sim.cycle();
    }
}
