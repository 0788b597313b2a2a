//! Inputs for a diff: every value in turn, or random ones that favour the corners.

use fastrand::Rng;
use goldstep::internal::{Direction, Rtl, load_bits, store_bits};

use super::steps::{Step, quiet_inputs};
use crate::common::load::Loaded;

/// The longest that inputs are held, in cycles.
const LONGEST_HOLD: u64 = 1 << 17;

/// At most 64 bits of one input, or one element of an array.
#[derive(Clone, Copy)]
pub struct Field {
    pub offset: usize,
    pub width: usize,
    /// The level that asserts it, if it is a reset.
    pub reset: Option<bool>,
}

impl Field {
    pub fn get(self, inputs: &[u64]) -> u64 {
        load_bits(inputs, self.offset, self.width)
    }

    pub fn set(self, inputs: &mut [u64], value: u64) {
        store_bits(inputs, self.offset, self.width, value);
    }
}

/// Every input, which inout bits are driven, and when in a cycle inputs change.
pub fn fields(side: &Loaded) -> Vec<Field> {
    let driven = |direction| matches!(direction, Direction::Input | Direction::Inout);
    let timing = side.rtl.clocks.iter().map(|_| Field { offset: 0, width: 1, reset: None });
    let mut fields: Vec<Field> = timing.collect();
    for (pin, _) in side
        .built
        .interface
        .pins
        .iter()
        .zip(side.rtl.ports)
        .filter(|(_, port)| driven(port.direction))
    {
        if !pin.resets.is_empty() {
            let reset =
                |bit: usize| pin.resets.iter().find(|reset| reset.0 == bit).map(|reset| reset.1);
            fields.extend((0..pin.port.width).map(|bit| Field {
                offset: pin.input + bit,
                width: 1,
                reset: reset(bit),
            }));
            continue;
        }
        let enables = side.rtl.shape.inputs * 64 + pin.output;
        let enables =
            (pin.port.direction == goldstep_build::internal::Direction::Inout).then_some(enables);
        let elements = (0..pin.port.bits()).step_by(pin.port.width).map(|at| pin.input + at);
        for element in elements.chain(enables) {
            fields.extend((0..pin.port.width).step_by(64).map(|bit| Field {
                offset: element + bit,
                width: (pin.port.width - bit).min(64),
                reset: None,
            }));
        }
    }
    fields
}

/// Spreads the bits of `number` over the fields. Zero is the quiet inputs.
pub fn numbered(fields: &[Field], mut number: u64, inputs: &mut [u64]) {
    for field in fields {
        field.set(inputs, number ^ u64::from(field.reset == Some(false)));
        number >>= field.width;
    }
}

pub struct Random {
    rng: Rng,
    rtl: &'static Rtl,
    fields: Vec<Field>,
    constants: Vec<u64>,
    /// The constants that only one side has, which are the likeliest to matter.
    suspects: Vec<u64>,
}

impl Random {
    pub fn new(sides: &[Loaded; 2], seed: u64) -> Self {
        let [old, new] = sides.each_ref().map(|side| &side.built.constants);
        let constants = [&old[..], new, &[0]].concat();
        let in_both = |constant: &u64| {
            old.binary_search(constant).is_ok() && new.binary_search(constant).is_ok()
        };
        let suspects = constants.iter().copied().filter(|constant| !in_both(constant)).collect();
        Self {
            rng: Rng::with_seed(seed),
            rtl: sides[0].rtl,
            fields: fields(&sides[0]),
            constants,
            suspects,
        }
    }

    fn constant(&mut self) -> u64 {
        let pool = if self.rng.bool() && !self.suspects.is_empty() {
            &self.suspects
        } else {
            &self.constants
        };
        pool[self.rng.usize(..pool.len())]
    }

    fn value(&mut self, field: Field, inputs: &[u64]) -> u64 {
        let top = 1 << (field.width - 1);
        match self.rng.u8(..16) {
            _ if field.width == 1 => self.rng.u64(..2),
            0 => 0,
            1 => u64::MAX,
            2 => top - self.rng.u64(..2),
            3 => 1 << self.rng.usize(..field.width),
            4..=6 => self.constant(),
            7 => self.constant().wrapping_add(self.rng.u64(..3)).wrapping_sub(1),
            8 => self.constant() << self.rng.usize(..field.width),
            9 => self.fields[self.rng.usize(..self.fields.len())].get(inputs),
            _ => self.rng.u64(..),
        }
    }

    /// One run of at most `budget` cycles. Runs differ in temper: some are all change, and
    /// some mostly wait.
    pub fn run(&mut self, mut budget: u64) -> Vec<Step> {
        let (change, patience) = (self.rng.u8(1..=8), [0, 0, 0, 2, 8][self.rng.usize(..5)]);
        let resets = self.rng.bool();
        let (mut steps, mut inputs) = (Vec::new(), quiet_inputs(self.rtl, false));
        while steps.len() < 1 << 10 && budget > 0 {
            if self.rng.u8(..16) == 0 {
                inputs = quiet_inputs(self.rtl, false);
            } else {
                for field in self.fields.clone() {
                    let value = match field.reset {
                        Some(active) => u64::from(active == (resets && self.rng.u8(..64) == 0)),
                        None if self.rng.u8(..8) < change => self.value(field, &inputs),
                        None => continue,
                    };
                    field.set(&mut inputs, value);
                }
            }
            let cycles = match self.rng.u16(..1024) {
                _ if self.rtl.clocks.is_empty() && !self.rtl.timed => 1,
                0 if patience > 0 => self.constant().saturating_add(2) % LONGEST_HOLD,
                rare if rare < patience => 2 + (1 << self.rng.u32(..13)),
                rare if rare < 8 * patience => self.rng.u64(2..20),
                _ => 1,
            };
            let cycles = cycles.clamp(1, budget);
            budget -= cycles;
            steps.push(Step { inputs: inputs.clone(), cycles });
        }
        steps
    }
}
