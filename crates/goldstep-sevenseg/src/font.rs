//! Digits to patterns and back. A pattern is abcdefg, `a` in bit 6, with 1 for lit.

/// A pattern's bit for the dot.
pub(crate) const DOT: u8 = 0x80;

const HEX: [u8; 16] = [
    0x7e, 0x30, 0x6d, 0x79, 0x33, 0x5b, 0x5f, 0x70, 0x7f, 0x7b, 0x77, 0x1f, 0x4e, 0x3d, 0x4f, 0x47,
];
const SMALL_A: u8 = 0x7d;
/// The other letters and signs that people show, in the order in which `read` names them.
const LETTERS: [u8; 17] = [
    0x0d, 0x5e, 0x37, 0x17, 0x3c, 0x38, 0x0e, 0x15, 0x1d, 0x67, 0x05, 0x0f, 0x3e, 0x1c, 0x3b, 0x08,
    0x09,
];

/// How a decoder draws a nibble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Font {
    /// 0 to 9, then `A b C d E F`.
    Hex,
    /// The same with a small `a`.
    HexSmallA,
    /// 0 to 9, and zero beyond.
    BcdZero,
    /// 0 to 9, and blank beyond.
    BcdBlank,
}

impl Font {
    /// The segments for the low four bits of `nibble`: abcdefg with `a` in bit 6, 1 for lit.
    #[inline]
    pub const fn pattern(self, nibble: u8) -> u8 {
        match (self, nibble & 0xf) {
            (Self::HexSmallA, 10) => SMALL_A,
            (Self::BcdZero, 10..) => HEX[0],
            (Self::BcdBlank, 10..) => 0,
            (_, nibble) => HEX[nibble as usize],
        }
    }
}

/// What a reader makes of a pattern; `?` if nothing. A 6 without its tail is the same
/// pattern as `b`, so it takes knowing that the display is `decimal`.
pub(crate) fn read(pattern: u8, decimal: bool) -> String {
    let character = match pattern & !DOT {
        0x00 => ' ',
        0x01 => '-',
        0x06 => '1',
        0x1f if decimal => '6',
        0x72 => '7',
        0x73 => '9',
        SMALL_A => 'a',
        segments => HEX
            .iter()
            .zip("0123456789AbCdEF".chars())
            .chain(LETTERS.iter().zip("cGHhJJLnoPrtUuy_=".chars()))
            .find(|(glyph, _)| **glyph == segments)
            .map_or('?', |(_, c)| c),
    };
    format!("{character}{}", if pattern & DOT == 0 { "" } else { "." })
}
