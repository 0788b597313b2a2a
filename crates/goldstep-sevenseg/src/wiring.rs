//! How pins reach a display.

use crate::font::{DOT, read};

/// The levels on a display's pins at one moment, as two buses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    segments: u128,
    selects: u64,
}

impl Pins {
    /// From a segment bus and a select bus. Give `0u8` for selects that are absent.
    pub fn new(segments: impl Into<u128>, selects: impl Into<u64>) -> Self {
        Self { segments: segments.into(), selects: selects.into() }
    }

    /// From separate one-bit pins, each list starting with its bus's most significant bit.
    pub fn scalars(segments: &[bool], selects: &[bool]) -> Self {
        let bus = |pins: &[bool]| pins.iter().fold(0, |bus, &pin| bus << 1 | u128::from(pin));
        Self { segments: bus(segments), selects: bus(selects) as u64 }
    }
}

/// Which bit of the segment bus drives each segment.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Segments {
    bits: [u8; 7],
    dot: Option<u8>,
    active_low: bool,
}

impl Segments {
    /// `a` in bit 6 down to `g` in bit 0, lit when high.
    pub const ABCDEFG: Self = Self::at([6, 5, 4, 3, 2, 1, 0]);
    /// `a` in bit 0 up to `g` in bit 6, lit when high.
    pub const GFEDCBA: Self = Self::at([0, 1, 2, 3, 4, 5, 6]);

    /// The bits of segments `a` to `g`, lit when high.
    pub const fn at(bits: [u8; 7]) -> Self {
        Self { bits, dot: None, active_low: false }
    }

    /// Adds a dot on this bit.
    pub const fn with_dot(self, bit: u8) -> Self {
        Self { dot: Some(bit), ..self }
    }

    /// Makes the whole bus light things when low.
    pub const fn active_low(self) -> Self {
        Self { active_low: true, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Coding {
    OneHot,
    OneCold,
    Binary,
    Absent,
}

/// How each digit is selected. All lists go from the leftmost digit to the rightmost.
#[derive(Clone, Debug)]
pub struct Selects {
    coding: Coding,
    digits: Vec<u8>,
}

impl Selects {
    /// The bit of the select bus that is high for each digit.
    pub fn one_hot(bits: impl IntoIterator<Item = u8>) -> Self {
        Self { coding: Coding::OneHot, digits: bits.into_iter().collect() }
    }

    /// The bit of the select bus that is low for each digit.
    pub fn one_cold(bits: impl IntoIterator<Item = u8>) -> Self {
        Self { coding: Coding::OneCold, digits: bits.into_iter().collect() }
    }

    /// The value of the select bus for each digit.
    pub fn binary(codes: impl IntoIterator<Item = u8>) -> Self {
        Self { coding: Coding::Binary, digits: codes.into_iter().collect() }
    }

    /// No selects: each digit has pins of its own, from this bit of the segment bus up.
    pub fn absent(offsets: impl IntoIterator<Item = u8>) -> Self {
        Self { coding: Coding::Absent, digits: offsets.into_iter().collect() }
    }
}

/// A display and its connections.
#[derive(Clone, Debug)]
#[must_use]
pub struct Wiring {
    segments: Segments,
    selects: Selects,
    /// The segment-bus bit of each LED, from the left.
    leds: Vec<u8>,
    led_selects: Vec<u8>,
    pub(crate) decimal: bool,
}

impl Wiring {
    /// Digits with these segments and selects. Panics if there are none, if two things share
    /// a pin, or if a bit lies outside its bus.
    #[track_caller]
    pub fn new(segments: Segments, selects: Selects) -> Self {
        Self { segments, selects, leds: Vec::new(), led_selects: Vec::new(), decimal: false }
            .checked()
    }

    /// Adds up to 64 plain LEDs on these `bits` of the segment bus, from the left. They are
    /// lit under any of `selects`, which are bits or codes as the digits' are; or always, if
    /// there are none.
    #[track_caller]
    pub fn with_leds(
        self,
        bits: impl IntoIterator<Item = u8>,
        selects: impl IntoIterator<Item = u8>,
    ) -> Self {
        Self {
            leds: bits.into_iter().collect(),
            led_selects: selects.into_iter().collect(),
            ..self
        }
        .checked()
    }

    /// Reads a 6 without its tail as `6`, not as `b`.
    pub fn decimal(self) -> Self {
        Self { decimal: true, ..self }
    }

    #[track_caller]
    fn checked(self) -> Self {
        let distinct = |what: &str, mut bits: Vec<usize>, limit: usize| {
            bits.sort_unstable();
            let shared = bits
                .windows(2)
                .find(|pair| pair[0] == pair[1])
                .map(|pair| format!("{what} {} is used twice", pair[0]));
            shared.or(bits
                .last()
                .filter(|&&top| top >= limit)
                .map(|top| format!("{what} {top} is above {}", limit - 1)))
        };
        let numbers = |list: &[u8]| list.iter().map(|&n| usize::from(n)).collect::<Vec<_>>();
        let own: Vec<u8> = self.segments.bits.into_iter().chain(self.segments.dot).collect();
        let offsets = if self.is_multiplexed() { vec![0] } else { numbers(&self.selects.digits) };
        let segments = offsets
            .iter()
            .flat_map(|offset| numbers(&own).into_iter().map(move |bit| offset + bit));
        let selects = numbers(&[&self.selects.digits[..], &self.led_selects].concat());
        let problem = (self.selects.digits.is_empty().then(|| "there is no digit".to_owned()))
            .or((self.leds.len() > 64).then(|| "there are more than 64 LEDs".to_owned()))
            .or(distinct("segment bit", segments.collect(), 128))
            .or(distinct("LED bit", numbers(&self.leds), 128))
            .or(distinct(
                "select",
                selects,
                if matches!(self.selects.coding, Coding::OneHot | Coding::OneCold) {
                    64
                } else {
                    256
                },
            ));
        if let Some(problem) = problem {
            panic!("impossible wiring: {problem}");
        }
        self
    }

    /// The character for each value of the segment bus, for `Sim::translate`.
    pub fn characters(&self) -> impl Fn(u64) -> Option<String> + use<> {
        let wiring = self.clone();
        move |bus| match read(wiring.pattern(bus.into()), wiring.decimal) {
            text if text.starts_with('?') => None,
            text => Some(text.replace(' ', "blank")),
        }
    }

    /// The usual mistakes undone: each as its name, and what it makes of a pattern.
    pub(crate) fn alternatives(&self) -> impl Iterator<Item = (String, impl Fn(u8) -> u8)> {
        let Segments { bits, active_low, .. } = self.segments;
        [(true, false), (false, true), (true, true)].into_iter().map(move |(reversed, inverted)| {
            let order = if (bits[0] > bits[6]) != reversed { "ABCDEFG" } else { "GFEDCBA" };
            let name = format!(
                "Segments::{order}{}",
                if active_low != inverted { ".active_low()" } else { "" }
            );
            (name, move |pattern: u8| {
                (if reversed { pattern.reverse_bits() >> 1 } else { pattern & !DOT })
                    ^ if inverted { !DOT } else { 0 }
            })
        })
    }

    /// A segment that would always be lit because it is not among the bits that are ever `high`.
    pub(crate) fn absent_bit(&self, high: &[Pins]) -> Option<u8> {
        let (own, high) = (self.segments, high.iter().fold(0, |all, pins| all | pins.segments));
        own.bits
            .into_iter()
            .chain(own.dot)
            .find(|bit| own.active_low && self.is_multiplexed() && high >> bit == 0)
    }

    pub(crate) fn digits(&self) -> usize {
        self.selects.digits.len()
    }

    pub(crate) fn leds(&self) -> usize {
        self.leds.len()
    }

    pub(crate) fn is_multiplexed(&self) -> bool {
        self.selects.coding != Coding::Absent
    }

    /// Whether a digit, or past the last digit the LEDs, takes turns with others.
    pub(crate) fn takes_turns(&self, place: usize) -> bool {
        self.is_multiplexed() && (place < self.digits() || !self.led_selects.is_empty())
    }

    fn lit(&self, bus: u128, bit: u8) -> bool {
        (bus >> bit & 1 == 1) != self.segments.active_low
    }

    fn pattern(&self, bus: u128) -> u8 {
        let segments = self
            .segments
            .bits
            .iter()
            .fold(0, |pattern, &bit| pattern << 1 | u8::from(self.lit(bus, bit)));
        segments | if self.segments.dot.is_some_and(|bit| self.lit(bus, bit)) { DOT } else { 0 }
    }

    /// What a digit, or past the last digit the LEDs, would show if it were selected.
    pub(crate) fn offered(&self, place: usize, pins: Pins) -> u64 {
        match self.selects.digits.get(place) {
            Some(_) if self.is_multiplexed() => self.pattern(pins.segments).into(),
            Some(&offset) => self.pattern(pins.segments >> offset).into(),
            None => self
                .leds
                .iter()
                .fold(0, |leds, &bit| leds << 1 | u64::from(self.lit(pins.segments, bit))),
        }
    }

    pub(crate) fn is_selected(&self, place: usize, pins: Pins) -> bool {
        let active = |&select: &u8| match self.selects.coding {
            Coding::OneHot => pins.selects >> select & 1 == 1,
            Coding::OneCold => pins.selects >> select & 1 == 0,
            Coding::Binary => pins.selects == u64::from(select),
            Coding::Absent => true,
        };
        !self.takes_turns(place)
            || self
                .selects
                .digits
                .get(place)
                .map_or_else(|| self.led_selects.iter().any(active), active)
    }
}
