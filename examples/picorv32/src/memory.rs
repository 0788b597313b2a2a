//! 64 KiB of memory, which repeats through the address space.

const WORDS: usize = 1 << 14;

#[derive(Clone)]
pub struct Memory(Vec<u32>);

/// The bits of the bytes whose lanes are set.
pub fn mask(lanes: u8) -> u32 {
    u32::from_le_bytes([0, 1, 2, 3].map(|lane| 0xff * (lanes >> lane & 1)))
}

impl Memory {
    /// A program at address zero, and after it noise for loads to find.
    pub fn holding(program: &[u32]) -> Self {
        let noise = (program.len()..WORDS).map(|index| (index as u32).wrapping_mul(0x9e37_79b9));
        Self(program.iter().copied().chain(noise).collect())
    }

    pub fn read(&self, address: u32) -> u32 {
        self.0[address as usize / 4 % WORDS]
    }

    pub fn write(&mut self, address: u32, data: u32, lanes: u8) {
        let word = &mut self.0[address as usize / 4 % WORDS];
        *word = *word & !mask(lanes) | data & mask(lanes);
    }
}
