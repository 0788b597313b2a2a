//! How a simulation halts, is reported, and is closed.

use std::ffi::CString;
use std::path::PathBuf;

use super::whole_cycle::Plan;
use super::{Checker, Engine, Halt};
use crate::failure::{Cause, Failure, FailureKind};
use crate::ffi::{PRINTED, STOPPED, Text};
use crate::frame::Part;
use crate::{catch, report};

impl Engine {
    #[cold]
    pub(super) fn handle(&mut self, status: u32) -> Result<(), Halt> {
        let mut printed = String::new();
        if status & PRINTED != 0 {
            printed = self.instance.take_string(Text::Printed);
            if !self.muted {
                print!("{printed}");
            }
        }
        if status & STOPPED == 0 {
            return Ok(());
        }
        let stop = self.instance.take_string(Text::Stop);
        self.halt(Box::new(Cause::stop(self.rtl(), &stop, &printed)))
    }

    /// Compares the latest frame.
    pub(crate) fn compare(&mut self) -> Result<(), Halt> {
        if self.rtl().shape.disagrees(&self.frame) { self.disagree() } else { Ok(()) }
    }

    #[cold]
    pub(super) fn disagree(&mut self) -> Result<(), Halt> {
        self.halt(Box::new(Cause::of_frame(self.rtl(), &self.frame)))
    }

    #[cold]
    pub(crate) fn halt<T>(&mut self, cause: Box<Cause>) -> Result<T, Halt> {
        self.cause = Some(cause);
        self.plan = Plan::NONE;
        self.slow = true;
        Err(Halt)
    }

    /// After a [`Halt`]: writes the trace and explains.
    pub fn failure(&mut self) -> Failure {
        let cause = self.cause.clone().expect("the simulation has halted");
        let table = report::table(self.rtl(), &self.history.last_cycles(), &cause.differences);
        let trace = self.history.write(&mut self.instance, Some(&cause));
        Failure::new(&self.options, &self.frame, *cause, table, trace)
    }

    /// Lets a halted simulation run on unchecked and unheard for `span`, to be drawn.
    pub(crate) fn resume_unchecked(&mut self, checker: &mut dyn Checker, span: u64) {
        let cause = self.cause.take();
        self.muted = true;
        self.slow = self.rtl().timed;
        let end = self.now.saturating_add(span);
        self.dirty = true;
        self.frame[checker.shape().of(Part::Driven)].fill(0);
        while self.now < end && self.step(end, checker).is_ok() {}
        self.slow = true;
        self.cause = cause;
    }

    /// Runs `final` blocks and writes coverage, once. An error if they stop the design.
    pub(crate) fn close(&mut self) -> Result<(), Halt> {
        if std::mem::replace(&mut self.closed, true) || !self.started {
            return Ok(());
        }
        let coverage = self.rtl().coverage.and_then(|dir| {
            let file = tempfile::Builder::new().suffix(".dat").tempfile_in(dir).ok()?;
            file.into_temp_path().keep().ok()
        });
        let path = coverage.as_ref().and_then(|path| CString::new(path.to_str()?).ok());
        let status = self.instance.finish(path.as_deref());
        if let Some(path) = coverage
            && let Ok(text) = std::fs::read_to_string(&path)
            && let Err(error) = std::fs::write(&path, self.rtl().sources.restore_names(&text))
        {
            eprintln!("cannot write coverage to {}: {error}", path.display());
        }
        let reported = self.cause.as_ref().is_some_and(|cause| cause.kind != FailureKind::Finish);
        self.handle(if reported { status & PRINTED } else { status })
    }

    /// Writes the trace of a run that did not halt, if one is wanted.
    pub fn write_trace(&mut self, failing: bool) -> Option<PathBuf> {
        let cause = failing.then(|| Cause::new(FailureKind::Panic, String::new()));
        let trace = self.history.write(&mut self.instance, cause.as_ref());
        if failing && catch::is_catching() {
            catch::note_trace(trace);
            return None;
        }
        if failing || trace.problem.is_some() {
            eprint!("{trace}");
        }
        trace.path
    }
}
