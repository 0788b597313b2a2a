//! Pictures of a display: for a terminal, and as SVG.

use std::fmt::Write as _;

use crate::display::VirtualDisplay;
use crate::font::DOT;

/// Each cell of a digit's three rows: the pattern bit that lights it, and its character.
const ART: [[(u8, char); 4]; 3] = [
    [(0, ' '), (0x40, '_'), (0, ' '), (0, ' ')],
    [(0x02, '|'), (0x01, '_'), (0x20, '|'), (0, ' ')],
    [(0x04, '|'), (0x08, '_'), (0x10, '|'), (DOT, '.')],
];

/// Each segment's bit, its starting corner, and whether it runs across or down.
const BARS: [(u8, u32, u32, bool); 7] = [
    (0x40, 0, 0, true),
    (0x20, 40, 0, false),
    (0x10, 40, 40, false),
    (0x08, 0, 80, true),
    (0x04, 0, 40, false),
    (0x02, 0, 0, false),
    (0x01, 0, 40, true),
];

const DIGIT_PITCH: usize = 72;
const LED_PITCH: usize = 24;

impl VirtualDisplay {
    /// Three lines of segment art, with the LEDs beside the digits.
    pub fn art(&self) -> String {
        let mut text = String::new();
        for (row, cells) in ART.iter().enumerate() {
            for digit in 0..self.wiring.digits() {
                let pattern = self.seen(digit) as u8;
                text.extend(
                    cells.iter().map(|&(bit, lit)| if pattern & bit == 0 { ' ' } else { lit }),
                );
            }
            if row == 1 {
                text.push_str("  ");
                text.extend(
                    (0..self.wiring.leds())
                        .rev()
                        .map(|led| if self.leds() >> led & 1 == 1 { '●' } else { '○' }),
                );
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        text
    }

    /// How bright the segments in `mask` of a place look, from 0 to 1.
    fn brightness(&self, place: usize, mask: u64) -> f64 {
        let seen = self.seen(place);
        let share = match &self.places[place].finished {
            Some((turn, meant)) if *meant == seen => {
                let lit: u64 = turn
                    .patterns
                    .iter()
                    .filter(|(pattern, _)| pattern & mask != 0)
                    .map(|(_, span)| span)
                    .sum();
                lit as f64 / turn.selected() as f64
            }
            _ => f64::from(seen & mask != 0),
        };
        // The eye's response is close to the cube root of the light.
        (share * self.duty(place)).cbrt()
    }

    /// A picture in which each segment is as bright as its duty makes it.
    pub fn svg(&self) -> String {
        let (digits, leds) = (self.wiring.digits(), self.wiring.leds());
        let (width, height) =
            (32 + (digits * DIGIT_PITCH).max(leds * LED_PITCH), if leds > 0 { 156 } else { 124 });
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
             <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"#140c0c\"/>\n",
            self.text(),
        );
        let lamp = |svg: &mut String, shape: String, brightness: f64| {
            let _ = writeln!(
                svg,
                "<{shape} fill=\"#ff4530\" fill-opacity=\"{:.2}\"/>",
                brightness.max(0.06)
            );
        };
        for digit in 0..digits {
            let _ = writeln!(
                svg,
                "<g transform=\"translate({} 22) skewX(-6)\">",
                32 + digit * DIGIT_PITCH
            );
            for (bit, x, y, across) in BARS {
                let outline =
                    if across { "m2 0 4-4h28l4 4-4 4h-28z" } else { "m0 2 4 4v28l-4 4-4-4v-28z" };
                lamp(
                    &mut svg,
                    format!("path d=\"M{x} {y}{outline}\""),
                    self.brightness(digit, bit.into()),
                );
            }
            lamp(
                &mut svg,
                "circle cx=\"54\" cy=\"80\" r=\"4.5\"".to_owned(),
                self.brightness(digit, DOT.into()),
            );
            svg.push_str("</g>\n");
        }
        for led in 0..leds {
            let shape = format!("circle cx=\"{}\" cy=\"134\" r=\"7\"", 28 + led * LED_PITCH);
            lamp(&mut svg, shape, self.brightness(digits, 1 << (leds - 1 - led)));
        }
        svg + "</svg>\n"
    }
}
