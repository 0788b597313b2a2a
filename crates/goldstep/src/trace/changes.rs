//! The value changes of the harness's own signals.
//!
//! These lines are formatted here, not by the `vcd` crate, which formats each bit on its own
//! and so halves the speed of a full trace.

use vcd::IdCode;

use crate::signal::view::View;
use goldstep_shared::frame::Shape;

/// A signal under the `goldstep` scope.
pub(super) struct Signal {
    pub code: IdCode,
    pub view: View,
    pub offset: usize,
    pub width: usize,
}

/// The signals that lie in one word of a frame, under one view.
struct Word {
    view: View,
    index: usize,
    /// Its levels, unknown bits and floating bits, as last written.
    planes: [u64; 3],
    /// Each signal's bits in this word, and its place in `Changes::signals`.
    masks: Vec<(u64, usize)>,
}

/// Writes a set of signals as they change from frame to frame.
pub(super) struct Changes {
    shape: Shape,
    /// With the end of its line: the code, and a newline.
    signals: Vec<(Signal, Vec<u8>)>,
    words: Vec<Word>,
    changed: Vec<usize>,
    started: bool,
}

impl Changes {
    pub fn new(shape: Shape, signals: Vec<Signal>) -> Self {
        let mut words: Vec<Word> = Vec::new();
        for (place, signal) in signals.iter().enumerate() {
            let end = signal.offset + signal.width;
            for index in signal.offset / 64..end.div_ceil(64) {
                let below = signal.offset.saturating_sub(index * 64);
                let above = ((index + 1) * 64).saturating_sub(end);
                let mask = ((u64::MAX << below) & (u64::MAX >> above), place);
                match words
                    .last_mut()
                    .filter(|word| (word.view, word.index) == (signal.view, index))
                {
                    Some(word) => word.masks.push(mask),
                    None => words.push(Word {
                        view: signal.view,
                        index,
                        planes: [0; 3],
                        masks: vec![mask],
                    }),
                }
            }
        }
        let with_ending = |signal: Signal| {
            let ending = format!("{}{}\n", if signal.width == 1 { "" } else { " " }, signal.code);
            (signal, ending.into_bytes())
        };
        let signals = signals.into_iter().map(with_ending).collect();
        Self { shape, signals, words, changed: Vec::new(), started: false }
    }

    #[inline]
    pub fn write(&mut self, frame: &[u64], out: &mut Vec<u8>) {
        for word in &mut self.words {
            let [level, unknown, floating] = word.view.planes(self.shape, frame, word.index);
            let new = [level & !unknown & !floating, unknown, floating & !unknown];
            let old = std::mem::replace(&mut word.planes, new);
            let different = (old[0] ^ new[0]) | (old[1] ^ new[1]) | (old[2] ^ new[2]);
            if different == 0 && self.started {
                continue;
            }
            for &(mask, place) in &word.masks {
                if (different & mask != 0 || !self.started) && self.changed.last() != Some(&place) {
                    self.changed.push(place);
                }
            }
        }
        self.started = true;
        for place in self.changed.drain(..) {
            let (Signal { view, offset, width, .. }, ending) = &self.signals[place];
            if *width > 1 {
                out.push(b'b');
            }
            view.write_digits(self.shape, frame, *offset, *width, out);
            out.extend_from_slice(ending);
        }
    }
}
