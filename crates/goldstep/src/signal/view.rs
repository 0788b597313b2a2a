//! Reading a frame in four states: `0`, `1`, `x` and `z`.

use goldstep_shared::description::PortInfo;
use goldstep_shared::frame::{Part, Shape};

use super::value::Value;

/// Which four-state reading of a port is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    /// What the test puts on an input.
    Input,
    /// What a probe on the pin would see: `z` with no driver, `x` with two.
    Pin,
    /// What the design alone does: `z` wherever it lets go.
    Design,
    /// What the model expects: `x` where it does not care.
    Model,
}

impl View {
    /// How to read a port's pin, and at which offset.
    pub(crate) fn of_pin(port: &PortInfo) -> (Self, usize) {
        if port.is_observed() { (Self::Pin, port.output) } else { (Self::Input, port.input) }
    }

    /// One output or input word as levels, unknown bits and floating bits.
    #[inline(always)]
    pub(crate) fn planes(self, shape: Shape, frame: &[u64], word: usize) -> [u64; 3] {
        let at = |part| frame[shape.of(part).start + word];
        match self {
            Self::Input => [at(Part::Inputs), 0, 0],
            Self::Pin => [
                at(Part::Actual),
                shape.contended_bits(frame, word),
                at(Part::Floating) & !at(Part::Driven),
            ],
            Self::Design => [at(Part::Actual), 0, at(Part::Floating)],
            Self::Model => [at(Part::Expected), !at(Part::Care), at(Part::ExpectedFloating)],
        }
    }

    /// Appends a field as `0`, `1`, `x` and `z`, the most significant bit first.
    #[inline]
    pub(crate) fn write_digits(
        self,
        shape: Shape,
        frame: &[u64],
        offset: usize,
        width: usize,
        out: &mut Vec<u8>,
    ) {
        for word in (offset / 64..(offset + width).div_ceil(64)).rev() {
            let [level, unknown, floating] = self.planes(shape, frame, word);
            let (low, high) = (level & !floating | unknown, floating | unknown);
            let bits = offset.saturating_sub(word * 64)..(offset + width - word * 64).min(64);
            out.extend(
                bits.rev().map(|bit| b"01zx"[((high >> bit & 1) * 2 + (low >> bit & 1)) as usize]),
            );
        }
    }

    /// The same as a string.
    pub(crate) fn digits(self, shape: Shape, frame: &[u64], offset: usize, width: usize) -> String {
        let mut digits = Vec::new();
        self.write_digits(shape, frame, offset, width, &mut digits);
        digits.into_iter().map(char::from).collect()
    }
}

/// A value in binary.
pub(crate) fn digits<T: Value>(value: T, width: usize) -> String {
    let shape =
        Shape { inputs: width.div_ceil(64), outputs: 0, clocks: 0, floats: false, contends: false };
    let mut frame = vec![0; shape.words()];
    value.store(&mut frame[shape.of(Part::Inputs)], 0, width);
    View::Input.digits(shape, &frame, 0, width)
}

/// Binary digits as hex. A digit is `x` or `z` if all its bits are, and `?` if some are.
pub(crate) fn hex(bits: &str) -> String {
    let nibble = |bits: &[u8]| match bits.iter().find(|bit| !bit.is_ascii_digit()) {
        Some(&odd) if bits.iter().all(|&bit| bit == odd) => char::from(odd),
        Some(_) => '?',
        None => {
            let value = bits.iter().fold(0, |value, bit| value * 2 + usize::from(bit - b'0'));
            char::from(b"0123456789abcdef"[value])
        }
    };
    bits.as_bytes().rchunks(4).rev().map(nibble).collect()
}
