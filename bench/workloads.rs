//! The stimulus and the models that both Rust contenders use. `cpp/bench.cpp` and
//! `with_cocotb.py` say the same in their languages, and the checksums show that they do.

use std::time::Instant;

const FONT: [u8; 16] = [
    0x7e, 0x30, 0x6d, 0x79, 0x33, 0x5b, 0x5f, 0x70, 0x7f, 0x7b, 0x77, 0x1f, 0x4e, 0x3d, 0x4f, 0x47,
];

/// A loop that stores each value of a 32-bit xorshift generator, starting from 1.
pub const PROGRAM: [u32; 16] = [
    0x0010_0093,
    0x00d0_9113,
    0x0020_c0b3,
    0x0110_d113,
    0x0020_c0b3,
    0x0050_9113,
    0x0020_c0b3,
    0x1010_2023,
    0xfe5f_f06f,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
];

/// Runs the workload that the command line names, and prints its checksum and seconds.
pub fn race(run: impl FnOnce(&str, u64) -> u64) {
    let arguments: Vec<String> = std::env::args().collect();
    let start = Instant::now();
    let checksum = run(&arguments[1], arguments[2].parse().expect("a number of cycles"));
    println!("result {checksum} {}", start.elapsed().as_secs_f64());
}

#[inline(always)]
pub fn next(random: u64) -> u64 {
    random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407)
}

#[inline(always)]
pub fn mix(checksum: u64, bytes: [u8; 4]) -> u64 {
    checksum.wrapping_mul(31).wrapping_add(u32::from_le_bytes(bytes).into())
}

/// Anodes and cathodes.
#[inline(always)]
pub fn scanner(cycles: u64, number: u16) -> (u8, u8) {
    let place = 3 - (cycles >> 18 & 3);
    let nibble = usize::from(number >> (4 * place) & 15);
    (15 ^ 1 << place, 127 ^ FONT[if nibble > 9 { 0 } else { nibble }])
}

/// What the host does to the panel in one cycle. True means that a strobe is asserted.
#[derive(Clone, Copy, Default)]
pub struct Host {
    pub load: bool,
    pub write: bool,
    pub read: bool,
    pub nibble: u8,
    pub keys: u8,
}

impl Host {
    #[inline(always)]
    pub fn then(self, random: u64) -> Self {
        let kind = if self.write || self.read { 8 } else { random >> 61 };
        let keys = if kind == 7 { (random >> 40 & 127) as u8 } else { self.keys };
        Self {
            load: kind < 2,
            write: (2..5).contains(&kind),
            read: (5..7).contains(&kind),
            nibble: (random >> 52 & 15) as u8,
            keys,
        }
    }
}

#[derive(Default)]
pub struct Panel {
    registers: [u8; 16],
    address: usize,
    pub slot: usize,
    pub interrupt: bool,
    before: Host,
}

impl Panel {
    #[inline(always)]
    pub fn clock(&mut self, host: Host) {
        self.interrupt =
            !(host.read && self.address == 11) && (self.interrupt || host.keys != self.before.keys);
        if host.load {
            self.address = host.nibble.into();
        } else if host.write {
            self.registers[self.address & 15] = host.nibble;
        } else if self.before.write || self.before.read {
            self.address = (self.address + 1) & 15;
        }
        self.before = host;
    }

    /// What a read gives, if that is specified.
    #[inline(always)]
    pub fn read(&self, keys: u8) -> Option<u8> {
        match self.address {
            8 => Some(12 | self.registers[8]),
            10 => Some(8 | keys >> 4),
            11 => Some(keys & 15),
            12.. => None,
            address => Some(self.registers[address]),
        }
    }

    /// Segments and selects.
    #[inline(always)]
    pub fn display(&self) -> (u8, u8) {
        let (registers, slot) = (&self.registers, self.slot & 7);
        if slot >= 6 {
            return (registers[6] << 4 | registers[7], 1 << slot);
        }
        let dot = (registers[8] << 4 | registers[9]) >> slot & 1;
        (
            dot << 7 | FONT[usize::from(registers[slot] & 15)],
            u8::from(registers[slot] != 15) << slot,
        )
    }
}

#[inline(always)]
pub fn xorshift(mut x: u32) -> u32 {
    x ^= x << 13;
    x ^= x >> 17;
    x ^ x << 5
}
