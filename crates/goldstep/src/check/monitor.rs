//! Passive observers of a simulation, and the glue that feeds them and the model.

use std::any::Any;
use std::marker::PhantomData;

use goldstep_shared::frame::{Part, Shape, TIME};

use super::model::{Edge, Model};
use crate::design::types::Design;
use crate::engine::cause::Cause;
use crate::engine::checker::Checker;
use crate::signal::time::Time;

/// Watches a design's outputs over time. See [`Sim::attach`](crate::Sim::attach).
pub trait Monitor<D: Design>: Any {
    /// The outputs have these values from `time` on. Called when one changes, and when the
    /// test looks at the monitor.
    fn sample(&mut self, time: Time, outputs: &D::Outputs);
}

/// The key to a monitor of type `T`, for [`Sim::monitor`](crate::Sim::monitor).
pub struct Attached<T>(pub(crate) usize, pub(crate) PhantomData<T>);

impl<T> Clone for Attached<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Attached<T> {}

impl<T> std::fmt::Debug for Attached<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Attached").field(&self.0).finish()
    }
}

/// Adds a picture to a mismatch report. See [`Sim::illustrate`](crate::Sim::illustrate).
///
/// After a mismatch the design and its model run on with their inputs held, so that a
/// multiplexed display, say, can be drawn whole.
pub trait Illustrator<D: Design> {
    /// How long to run on.
    fn duration(&self) -> Time;
    /// The model's and the design's outputs from `time` on. Called when one changes, and
    /// at the end.
    fn sample(&mut self, time: Time, expected: &D::Outputs, actual: &D::Outputs);
    /// The picture, as lines of text.
    fn draw(&self) -> String;
}

/// A typed model and monitors, as the engine sees them.
pub(crate) struct Typed<D: Design, M> {
    pub model: M,
    pub monitors: Vec<Box<dyn Monitor<D>>>,
    /// The outputs that the monitors were last given.
    pub seen: Option<D::Words>,
}

impl<D: Design, M> Typed<D, M> {
    #[inline(never)]
    pub fn sample(&mut self, time: u64, frame: &[u64]) {
        let actual = &frame[D::SHAPE.of(Part::Actual)];
        self.seen.get_or_insert(D::ZERO).as_mut().copy_from_slice(actual);
        let outputs = D::unpack_outputs(actual);
        for monitor in &mut self.monitors {
            monitor.sample(Time::ps(time), &outputs);
        }
    }
}

impl<D: Design, M: Model<D>> Checker for Typed<D, M> {
    #[inline(always)]
    fn shape(&self) -> Shape {
        D::SHAPE
    }

    #[inline(always)]
    fn checks(&self) -> bool {
        M::CHECKS
    }

    #[inline(always)]
    fn edge(&mut self, rising: u64, frame: &[u64]) -> Option<Box<Cause>> {
        let edge = Edge::new(rising, frame);
        self.model.edge(&edge);
        edge.into_failure()
    }

    #[inline(always)]
    fn expect(&mut self, frame: &mut [u64], until: u64) {
        self.model.expect(frame, until).write_to(frame);
    }

    #[inline(always)]
    fn observe(&mut self, frame: &[u64]) {
        let unseen = |seen: &D::Words| *seen.as_ref() != frame[D::SHAPE.of(Part::Actual)];
        if !self.monitors.is_empty() && self.seen.as_ref().is_none_or(unseen) {
            self.sample(frame[TIME], frame);
        }
    }
}

/// Runs the model for its values alone, and shows both sides to an illustrator.
pub(crate) struct Drawing<'a, D: Design, M> {
    pub typed: &'a mut Typed<D, M>,
    pub illustrator: &'a mut dyn Illustrator<D>,
    /// The expected and actual outputs that it was last given.
    pub seen: Option<[D::Outputs; 2]>,
}

impl<D: Design, M: Model<D>> Checker for Drawing<'_, D, M> {
    fn shape(&self) -> Shape {
        D::SHAPE
    }

    fn edge(&mut self, rising: u64, frame: &[u64]) -> Option<Box<Cause>> {
        self.typed.edge(rising, frame);
        None
    }

    fn expect(&mut self, frame: &mut [u64], until: u64) {
        self.typed.expect(frame, until);
        frame[D::SHAPE.of(Part::Care)].fill(0);
    }

    fn observe(&mut self, frame: &[u64]) {
        let [expected, actual] =
            [Part::Expected, Part::Actual].map(|part| D::unpack_outputs(&frame[D::SHAPE.of(part)]));
        if self.seen.replace([expected, actual]) != Some([expected, actual]) {
            self.illustrator.sample(Time::ps(frame[TIME]), &expected, &actual);
        }
    }
}
