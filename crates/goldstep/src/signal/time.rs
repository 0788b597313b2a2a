//! Simulated time.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

/// An instant or a span of simulated time, exact to the picosecond, up to 213 days.
///
/// ```
/// use goldstep::Time;
/// assert_eq!((Time::ns(10) * 262_144).to_string(), "2.62144 ms");
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The start of a simulation, or no time at all.
    pub const ZERO: Self = Self(0);

    /// Picoseconds.
    pub const fn ps(count: u64) -> Self {
        Self(count)
    }

    /// Nanoseconds.
    pub const fn ns(count: u64) -> Self {
        Self::scaled(count, 1_000)
    }

    /// Microseconds.
    pub const fn us(count: u64) -> Self {
        Self::scaled(count, 1_000_000)
    }

    /// Milliseconds.
    pub const fn ms(count: u64) -> Self {
        Self::scaled(count, 1_000_000_000)
    }

    /// Seconds.
    pub const fn secs(count: u64) -> Self {
        Self::scaled(count, 1_000_000_000_000)
    }

    /// This time in picoseconds.
    pub const fn as_ps(self) -> u64 {
        self.0
    }

    /// This time in seconds.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / 1e12
    }

    const fn scaled(count: u64, unit: u64) -> Self {
        Self(count.checked_mul(unit).expect(OUT_OF_RANGE))
    }
}

const OUT_OF_RANGE: &str = "simulated time must lie between zero and 213 days";

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.checked_add(other.0).expect(OUT_OF_RANGE))
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.checked_sub(other.0).expect(OUT_OF_RANGE))
    }
}

impl Mul<u64> for Time {
    type Output = Self;
    fn mul(self, factor: u64) -> Self {
        Self::scaled(self.0, factor)
    }
}

impl Div<u64> for Time {
    type Output = Self;
    fn div(self, divisor: u64) -> Self {
        Self(self.0 / divisor)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, unit) = [(12, "s"), (9, "ms"), (6, "us"), (3, "ns")]
            .into_iter()
            .find(|&(digits, _)| self.0 >= 10u64.pow(digits))
            .unwrap_or((0, "ps"));
        let scale = 10u64.pow(digits);
        let exact = format!("{}.{:02$}", self.0 / scale, self.0 % scale, digits as usize);
        let short = exact.trim_end_matches('0').trim_end_matches('.');
        f.pad(&format!("{short} {unit}"))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Time;

    #[test]
    fn prints_exactly_in_the_largest_unit() {
        let printed = [0, 100, 1_000, 10_050, 1_000_000_000_001].map(|t| Time::ps(t).to_string());
        assert_eq!(printed, ["0 ps", "100 ps", "1 ns", "10.05 ns", "1.000000000001 s"]);
    }

    #[test]
    #[should_panic(expected = "213 days")]
    fn refuses_to_wrap() {
        Time::secs(20_000_000);
    }
}
