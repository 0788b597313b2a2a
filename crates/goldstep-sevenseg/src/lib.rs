//! A virtual seven-segment display. It watches segment and select pins over simulated time
//! and reports what an eye would see. It needs no golden model.
//!
//! ```
//! use goldstep::Time;
//! use goldstep_sevenseg::{Font, Pins, Segments, Selects, VirtualDisplay, Wiring};
//!
//! let wiring = Wiring::new(Segments::ABCDEFG, Selects::one_hot([1, 0]));
//! let mut display = VirtualDisplay::new(wiring);
//! for slot in 0..10 {
//!     let (digit, select) = if slot % 2 == 0 { (4, 0b10u8) } else { (2, 0b01) };
//!     display.sample(Time::ms(2 * slot), Pins::new(Font::Hex.pattern(digit), select));
//! }
//! assert_eq!(display.text(), "42");
//! assert_eq!(display.refresh_rate(), Some(250.0));
//! assert_eq!(display.faults(), []);
//! ```
//!
//! A [`Probe`] puts one on the outputs of a `goldstep` simulation.

// Each module imports only from those above it in this list.
mod font;
mod wiring;
mod fault;
mod place;
mod display;
mod picture;
mod probe;

pub use display::{DigitTiming, VirtualDisplay};
pub use fault::{Fault, FaultKind, Rules};
pub use font::Font;
pub use probe::Probe;
pub use wiring::{Pins, Segments, Selects, Wiring};
