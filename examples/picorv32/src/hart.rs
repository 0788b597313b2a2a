//! RV32I, one instruction at a time.

use crate::memory::Memory;

pub struct Hart {
    pub pc: u32,
    pub retired: u64,
    registers: [u32; 32],
    memory: Memory,
}

/// What one instruction did.
pub struct Step {
    pub word: u32,
    /// Zero, as is the result, if it wrote no register.
    pub register: u32,
    pub result: u32,
    /// The word's address, its data and the byte lanes written.
    pub stored: Option<(u32, u32, u8)>,
}

impl Hart {
    pub fn new(memory: Memory) -> Self {
        Self { pc: 0, retired: 0, registers: [0; 32], memory }
    }

    /// Executes the instruction at `pc`. `None` is a trap.
    pub fn step(&mut self) -> Option<Step> {
        let (pc, word) = (self.pc, self.memory.read(self.pc));
        let bits = |low: u32, count: u32| word >> low & ((1 << count) - 1);
        let sign_from = |bit: u32| (((word as i32) >> 31) << bit) as u32;
        let (function, a, b) = (
            bits(12, 3),
            self.registers[bits(15, 5) as usize],
            self.registers[bits(20, 5) as usize],
        );
        let immediate = sign_from(11) | bits(20, 11);
        let (mut next, mut stored) = (pc.wrapping_add(4), None);
        let result = match bits(0, 7) {
            0x37 => Some(bits(12, 20) << 12),
            0x17 => Some(pc.wrapping_add(bits(12, 20) << 12)),
            0x13 => Some(alu(function, function == 5 && bits(30, 1) == 1, a, immediate)),
            0x33 => Some(alu(function, bits(30, 1) == 1, a, b)),
            0x6f => {
                let offset =
                    sign_from(20) | bits(12, 8) << 12 | bits(20, 1) << 11 | bits(21, 10) << 1;
                Some(std::mem::replace(&mut next, pc.wrapping_add(offset)))
            }
            0x67 => Some(std::mem::replace(&mut next, a.wrapping_add(immediate) & !1)),
            0x63 => {
                let holds = match function / 2 {
                    0 => a == b,
                    2 => (a as i32) < b as i32,
                    _ => a < b,
                };
                if holds != (function % 2 == 1) {
                    next = pc.wrapping_add(
                        sign_from(12) | bits(7, 1) << 11 | bits(25, 6) << 5 | bits(8, 4) << 1,
                    );
                }
                None
            }
            0x03 => {
                let address = a.wrapping_add(immediate);
                let data = self.memory.read(address) >> (address % 4 * 8);
                Some(match function {
                    0 => data as i8 as u32,
                    1 => data as i16 as u32,
                    4 => data & 0xff,
                    5 => data & 0xffff,
                    _ => data,
                })
            }
            0x23 => {
                let address = a.wrapping_add(sign_from(11) | bits(25, 6) << 5 | bits(7, 5));
                let (data, lanes) = (
                    b << (address % 4 * 8),
                    [0b1, 0b11, 0b1111].get(function as usize)? << (address % 4),
                );
                self.memory.write(address, data, lanes);
                stored = Some((address & !3, data, lanes));
                None
            }
            _ => return None,
        };
        let (register, result) =
            result.filter(|_| bits(7, 5) != 0).map_or((0, 0), |result| (bits(7, 5), result));
        self.registers[register as usize] = result;
        (self.pc, self.retired) = (next, self.retired + 1);
        Some(Step { word, register, result, stored })
    }
}

fn alu(function: u32, alternate: bool, a: u32, b: u32) -> u32 {
    match (function, alternate) {
        (0, false) => a.wrapping_add(b),
        (0, true) => a.wrapping_sub(b),
        (1, _) => a << (b % 32),
        (2, _) => u32::from((a as i32) < b as i32),
        (3, _) => u32::from(a < b),
        (4, _) => a ^ b,
        (5, false) => a >> (b % 32),
        (5, true) => (a as i32 >> (b % 32)) as u32,
        (6, _) => a | b,
        _ => a & b,
    }
}
