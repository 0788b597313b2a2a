//! A frame: everything known about the pins at one evaluation, as a flat run of words.
//!
//! `goldstep-build` writes a shim that reads the time and inputs of a frame, and fills in
//! its `Actual` and `Floating` parts.

use std::ops::Range;

/// The word that holds the time in picoseconds.
pub(crate) const TIME: usize = 0;
/// The word that counts rising edges of the main clock.
pub(crate) const CYCLE: usize = 1;
/// The first word of the inputs. Its low bits are the clocks.
pub(crate) const CLOCKS: usize = 2;

/// The parts of a frame after its two leading words. All but the first are laid out like
/// the outputs, which include the inouts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// Clocks, inputs, and the test's side of each inout.
    Inputs,
    /// The level on each output.
    Actual,
    /// The bits that the design does not drive.
    Floating,
    /// The inout bits that the test drives.
    Driven,
    /// The model's levels.
    Expected,
    /// The bits that the model has an opinion on.
    Care,
    /// The bits that the model expects to float.
    ExpectedFloating,
}

/// The sizes of a design's frame. Passed by value so that typed callers fold it away.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Words of inputs; at least one.
    pub inputs: usize,
    /// Words of outputs; at least one.
    pub outputs: usize,
    /// The number of clocks.
    pub clocks: usize,
    /// Whether any port can float. If not, the `Floating` and `Driven` parts stay zero.
    pub floats: bool,
}

impl Shape {
    /// The words in a frame.
    #[inline(always)]
    pub const fn words(self) -> usize {
        CLOCKS + self.inputs + 6 * self.outputs
    }

    /// Where a part lies.
    #[inline(always)]
    pub const fn of(self, part: Part) -> Range<usize> {
        match part {
            Part::Inputs => CLOCKS..CLOCKS + self.inputs,
            _ => {
                let start = CLOCKS + self.inputs + (part as usize - 1) * self.outputs;
                start..start + self.outputs
            }
        }
    }

    /// The bits of one output word that the design does not drive.
    #[inline(always)]
    fn floating_bits(self, frame: &[u64], word: usize) -> u64 {
        if self.floats { frame[self.of(Part::Floating).start + word] } else { 0 }
    }

    /// The bits of one output word that disagree with the model.
    #[inline(always)]
    pub(crate) fn wrong_bits(self, frame: &[u64], word: usize) -> u64 {
        let at = |part| frame[self.of(part).start + word];
        let floating = self.floating_bits(frame, word);
        let level = (at(Part::Actual) ^ at(Part::Expected)) & !floating;
        at(Part::Care) & (level | (floating ^ at(Part::ExpectedFloating)))
    }

    /// The bits of one output word that both the test and the design drive.
    #[inline(always)]
    pub(crate) fn contended_bits(self, frame: &[u64], word: usize) -> u64 {
        let driven = if self.floats { frame[self.of(Part::Driven).start + word] } else { 0 };
        driven & !self.floating_bits(frame, word)
    }

    /// Whether any output is wrong or contended.
    #[inline(always)]
    pub(crate) fn disagrees(self, frame: &[u64]) -> bool {
        let mut bad = 0;
        for word in 0..self.outputs {
            bad |= self.wrong_bits(frame, word) | self.contended_bits(frame, word);
        }
        bad != 0
    }

    /// Copies one part between frames.
    #[inline(always)]
    pub(crate) fn copy(self, part: Part, from: &[u64], to: &mut [u64]) {
        copy_words(&from[self.of(part)], &mut to[self.of(part)]);
    }

    /// The bits of the first input word that are clocks.
    #[inline(always)]
    pub(crate) fn clock_mask(self) -> u64 {
        ((1u128 << self.clocks) - 1) as u64
    }
}

/// `copy_from_slice` without the checks that debug assertions add to it.
#[inline(always)]
#[allow(clippy::manual_memcpy)]
pub(crate) fn copy_words(from: &[u64], to: &mut [u64]) {
    for word in 0..to.len() {
        to[word] = from[word];
    }
}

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
