//! What can be wrong with a display, and the limits that decide it.

use std::fmt;

use goldstep::Time;

/// The faults that a display can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// A digit took longer to come round again than [`Rules::longest_gap`].
    Flicker,
    /// A digit came round again sooner than [`Rules::shortest_frame`].
    ShortFrame,
    /// A digit was selected together with another, or with the LEDs.
    TwoSelected,
    /// In two turns running, a digit was lit with the pattern of the one before or after it
    /// for more than [`Rules::ghosting`] of its turn.
    Ghosting,
    /// A digit's duty is below [`Rules::evenness`] of the brightest digit's.
    UnevenBrightness,
    /// No segment of a digit was ever lit.
    NeverLit,
}

/// The first time that one digit showed one fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub kind: FaultKind,
    /// The digit, counted from zero at the left.
    pub digit: usize,
    /// When. For the two faults that are judged over the whole run, its end.
    pub time: Time,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            FaultKind::Flicker => "flicker",
            FaultKind::ShortFrame => "frame too short",
            FaultKind::TwoSelected => "two digits selected at once",
            FaultKind::Ghosting => "ghosting",
            FaultKind::UnevenBrightness => "uneven brightness",
            FaultKind::NeverLit => "never lit",
        };
        write!(f, "{what}: digit {} at {}", self.digit, self.time)?;
        match self.kind {
            FaultKind::ShortFrame => f.write_str("; `Rules::shortest_frame` can excuse it"),
            FaultKind::NeverLit => f.write_str("; `Rules::may_be_blank` can excuse it"),
            _ => Ok(()),
        }
    }
}

/// The limits that a display is held to. Change the fields of `Rules::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rules {
    /// The longest that a digit may take to come round again: 16 ms.
    pub longest_gap: Time,
    /// The shortest frame: 1 ms, a rule of the Basys 3. `None` turns it off.
    pub shortest_frame: Option<Time>,
    /// The share of a turn for which a neighbour's pattern may show: 0.01.
    pub ghosting: f64,
    /// The least ratio of one digit's duty to the brightest's: 0.8.
    pub evenness: f64,
    /// Digits that are blanked on purpose, and so may be dark for any time: none.
    pub may_be_blank: Vec<usize>,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            longest_gap: Time::ms(16),
            shortest_frame: Some(Time::ms(1)),
            ghosting: 0.01,
            evenness: 0.8,
            may_be_blank: Vec::new(),
        }
    }
}
