//! Why a simulation failed.

use std::fmt;
use std::path::Path;

use crate::design::Rtl;
use crate::frame::{CYCLE, TIME, View};
use crate::report;
use crate::setup::Options;
use crate::time::Time;
use crate::trace::Outcome;
use crate::value::{load_bits, pieces};

/// The ways in which a simulation fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureKind {
    /// A value differs from the model's, or from what the test expected.
    Mismatch,
    /// The test and the design both drive an inout.
    Contention,
    /// A wait ran out of cycles.
    Timeout,
    /// The design called `$finish` when the test was not waiting for it.
    Finish,
    /// The design called `$stop`, `$error` or `$fatal`, or an assertion in it failed.
    Stop,
    /// Verilator could not go on: logic that never settles, say, or a missing data file.
    Fatal,
    /// The test or the model panicked.
    Panic,
}

/// One value that is not what it should be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The port, or the label given to [`Edge::check`](crate::Edge::check).
    pub name: String,
    /// The bits wanted, the most significant first: `0`, `1`, `z`, or `x` for any. In a
    /// contention, the bits that the test drives.
    pub expected: String,
    /// The bits found: `0`, `1` or `z`, and from Icarus also `x`.
    pub actual: String,
}

/// What went wrong, before it is put into context.
#[derive(Clone)]
pub struct Cause {
    pub(crate) kind: FailureKind,
    pub(crate) message: String,
    pub(crate) differences: Vec<Difference>,
}

impl Cause {
    pub(crate) fn new(kind: FailureKind, message: String) -> Self {
        Self { kind, message, differences: Vec::new() }
    }

    pub(crate) fn mismatch(name: &str, expected: String, actual: String) -> Self {
        let difference = Difference { name: name.to_owned(), expected, actual };
        Self {
            kind: FailureKind::Mismatch,
            message: format!("mismatch on {name}"),
            differences: vec![difference],
        }
    }

    /// The contention in a frame or, if it has none, its mismatches.
    pub(crate) fn of_frame(rtl: &Rtl, frame: &[u64]) -> Self {
        let shape = rtl.shape;
        let contended: Vec<u64> =
            (0..shape.outputs).map(|word| shape.contended_bits(frame, word)).collect();
        let (kind, what, bad) = if contended.iter().any(|&bits| bits != 0) {
            (FailureKind::Contention, "two drivers on", contended)
        } else {
            let wrong = (0..shape.outputs).map(|word| shape.wrong_bits(frame, word)).collect();
            (FailureKind::Mismatch, "mismatch on", wrong)
        };
        let differences: Vec<Difference> = (rtl.ports.iter().filter(|port| port.is_observed()))
            .filter(|port| {
                pieces(port.output, port.width).any(|(at, width)| load_bits(&bad, at, width) != 0)
            })
            .map(|port| Difference {
                name: port.name.to_owned(),
                expected: match kind {
                    FailureKind::Contention => {
                        View::Input.digits(shape, frame, port.input, port.width)
                    }
                    _ => View::Model.digits(shape, frame, port.output, port.width),
                },
                actual: View::Design.digits(shape, frame, port.output, port.width),
            })
            .collect();
        let names: Vec<&str> =
            differences.iter().map(|difference| difference.name.as_str()).collect();
        Self { kind, message: format!("{what} {}", names.join(", ")), differences }
    }

    /// From the runtime's record of a stop, and what the design printed on its way there.
    pub(crate) fn stop(rtl: &Rtl, record: &str, printed: &str) -> Self {
        let mut fields = record.splitn(4, '\n');
        let [kind, line, file, message] = std::array::from_fn(|_| fields.next().unwrap_or(""));
        // Verilator blames its top module, which is our wrapper.
        if message.contains("did not converge") {
            let site = rtl.sources.loop_site;
            return Self::new(
                FailureKind::Fatal,
                format!("{site}: the logic does not settle ({message})"),
            );
        }
        let complaint = printed.lines().find_map(|line| {
            let (_, text) = line.split_once("%Error: ").or_else(|| line.split_once("%Fatal: "))?;
            // The file and line come first, and the record has them in full.
            Some(text.split_once(": ").map_or(text, |(_, text)| text))
        });
        let (kind, what) = match kind {
            "finish" => (FailureKind::Finish, "unexpected $finish"),
            "stop" => (FailureKind::Stop, complaint.unwrap_or("$stop")),
            _ => (FailureKind::Fatal, message),
        };
        let place = match (file, line) {
            ("", _) => String::new(),
            (_, "0") => format!("{file}: "),
            _ => format!("{file}:{line}: "),
        };
        Self::new(kind, format!("{place}{}", what.trim()))
    }

    pub(crate) fn concerns(&self, port: &str) -> bool {
        self.differences.iter().any(|difference| difference.name == port)
    }
}

/// A failed simulation, as [`catch`](crate::catch) returns it. It prints as the full report.
#[derive(Clone)]
pub struct Failure(Box<Details>);

#[derive(Clone)]
struct Details {
    design: &'static str,
    cycle: u64,
    time: Time,
    cause: Cause,
    table: String,
    notes: String,
    trace: Outcome,
}

impl Failure {
    pub(crate) fn new(
        options: &Options,
        frame: &[u64],
        cause: Cause,
        table: String,
        trace: Outcome,
    ) -> Self {
        let mut notes = String::new();
        if let Some(file) = options.rtl.sources.replaced_by {
            notes += &format!("  note:  the sources were replaced by {file}\n");
        }
        if let Some(seed) = options.random_start {
            notes += &format!("  note:  registers started at random, from seed {seed}\n");
        }
        let (design, cycle, time) = (options.rtl.name, frame[CYCLE], Time::ps(frame[TIME]));
        Self(Box::new(Details { design, cycle, time, cause, table, notes, trace }))
    }

    pub(crate) fn of_panic(message: String, trace: Outcome) -> Self {
        Self(Box::new(Details {
            design: "",
            cycle: 0,
            time: Time::ZERO,
            cause: Cause::new(FailureKind::Panic, message),
            table: String::new(),
            notes: String::new(),
            trace,
        }))
    }

    pub(crate) fn add_picture(&mut self, picture: &str) {
        self.0.table.push('\n');
        self.0.table.extend(picture.lines().map(|line| format!("  {line}\n")));
    }

    /// What kind of failure it is.
    pub fn kind(&self) -> FailureKind {
        self.0.cause.kind
    }

    /// The rising edges of the main clock up to the failure; zero for a panic.
    pub fn cycle(&self) -> u64 {
        self.0.cycle
    }

    /// When it happened; zero for a panic.
    pub fn time(&self) -> Time {
        self.0.time
    }

    /// The values that differ, for a mismatch or a contention.
    pub fn differences(&self) -> &[Difference] {
        &self.0.cause.differences
    }

    /// The trace, if one was written.
    pub fn trace(&self) -> Option<&Path> {
        self.0.trace.path.as_deref()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { design, cycle, time, cause, table, notes, trace } = &*self.0;
        match cause.kind {
            FailureKind::Panic => writeln!(f, "{}", cause.message)?,
            _ => writeln!(f, "{design} failed at cycle {cycle} ({time}): {}", cause.message)?,
        }
        for difference in &cause.differences {
            write!(f, "\n{}", report::difference(difference, cause.kind))?;
        }
        if !table.is_empty() {
            writeln!(f, "\n{table}")?;
        }
        write!(f, "{notes}{trace}")
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}
