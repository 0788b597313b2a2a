//! Several drivers and monitors on one simulation, each written as straight-line code.

use std::cell::{Cell, RefCell};
use std::future::{Future, poll_fn};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use goldstep_shared::frame::Part;

use super::state::Sim;
use crate::check::model::{Model, Unchecked};
use crate::design::types::Design;
use crate::signal::port::{Clock, Driven, Inout, Observed, Port};
use crate::signal::value::Value;

/// A simulation shared by concurrent tasks. See [`Sim::tasks`].
///
/// Tasks behave like clocked logic around the design: [`get`](Self::get) gives what the
/// last rising edge sampled, and [`set`](Self::set) acts after it. So the order in which
/// tasks run never matters.
pub struct Tasks<'a, D: Design, M: Model<D> = Unchecked> {
    sim: RefCell<&'a mut Sim<D, M>>,
    /// The frame just before the last rising edge.
    sampled: RefCell<Box<[u64]>>,
    /// The rising edges of each clock so far.
    edges: Vec<Cell<u64>>,
}

impl<D: Design, M: Model<D>> Sim<D, M> {
    /// Runs async code against this simulation, and returns its result. Fails if that takes
    /// more than `limit` cycles.
    ///
    /// ```
    /// # use goldstep::{Sim, join};
    /// # use goldstep_tests::Counter;
    /// let ((), seen) = Sim::new(Counter).tasks(100, async |t| {
    ///     let drive = async {
    ///         t.set(Counter::rst, true);
    ///         t.cycle().await;
    ///         t.set(Counter::rst, false);
    ///         t.set(Counter::enable, true);
    ///     };
    ///     let watch = async {
    ///         t.wait_for(Counter::odd, true).await;
    ///         t.get(Counter::count)
    ///     };
    ///     join(drive, watch).await
    /// });
    /// assert_eq!(seen, 1);
    /// ```
    #[track_caller]
    pub fn tasks<T>(&mut self, limit: u64, run: impl AsyncFnOnce(&Tasks<'_, D, M>) -> T) -> T {
        self.look();
        let tasks = Tasks {
            sampled: RefCell::new(self.run.engine.frame.clone()),
            edges: vec![Cell::new(0); D::SHAPE.clocks.max(1)],
            sim: RefCell::new(self),
        };
        let mut root = pin!(run(&tasks));
        loop {
            if let Poll::Ready(result) = root.as_mut().poll(&mut Context::from_waker(Waker::noop()))
            {
                return result;
            }
            if tasks.edges[0].get() >= limit {
                tasks.sim.borrow_mut().time_out("the tasks did not end", limit);
            }
            tasks.run_to_edge();
        }
    }
}

impl<D: Design, M: Model<D>> Tasks<'_, D, M> {
    #[track_caller]
    fn run_to_edge(&self) {
        let (sim, mut sampled) = (&mut **self.sim.borrow_mut(), self.sampled.borrow_mut());
        let mut rising = 0;
        if D::SHAPE.clocks == 0 {
            sim.cycle();
            sampled.copy_from_slice(&sim.run.engine.frame);
            rising = 1;
        }
        sim.run.apply();
        while rising == 0 {
            sim.run.engine.require_running(0);
            if sim.run.engine.rises_now() {
                sim.settle();
            }
            sampled.copy_from_slice(&sim.run.engine.frame);
            let result = sim.run.engine.step(u64::MAX, &mut sim.run.checker);
            rising = sim.check(result);
        }
        for (index, count) in self.edges.iter().enumerate() {
            count.set(count.get() + (rising >> index & 1));
        }
    }

    /// Drives an input or an inout, from now on.
    #[track_caller]
    pub fn set<P: Driven<D>>(&self, port: P, value: P::Value) {
        self.sim.borrow_mut().set(port, value);
    }

    /// Stops driving an inout.
    pub fn release<T: Value>(&self, port: Inout<D, T>) {
        self.sim.borrow_mut().release(port);
    }

    /// Holds an inout weakly, as [`Sim::pull`] does.
    #[track_caller]
    pub fn pull<T: Value>(&self, port: Inout<D, T>, value: T) {
        self.sim.borrow_mut().pull(port, value);
    }

    /// A port as the last rising edge sampled it; before any, as the tasks found it.
    pub fn get<P: Port<D>>(&self, port: P) -> P::Value {
        port.slot().load(&self.sampled.borrow()[D::SHAPE.of(P::PART)])
    }

    /// All outputs as the last rising edge sampled them.
    pub fn outputs(&self) -> D::Outputs {
        D::unpack_outputs(&self.sampled.borrow()[D::SHAPE.of(Part::Actual)])
    }

    /// Waits for the main clock's next rising edge.
    pub async fn cycle(&self) {
        self.edges_of(0, 1).await;
    }

    /// Waits for `count` rising edges of the main clock.
    pub async fn cycles(&self, count: u64) {
        self.edges_of(0, count).await;
    }

    /// Waits for `count` rising edges of any clock.
    pub async fn cycles_of(&self, clock: Clock<D>, count: u64) {
        self.edges_of(clock.index, count).await;
    }

    /// Waits for a rising edge of the main clock that samples `value` on a port. That takes
    /// at least one edge, as a handshake does.
    pub async fn wait_for<P: Observed<D>>(&self, port: P, value: P::Value) {
        self.cycle().await;
        while self.get(port) != value {
            self.cycle().await;
        }
    }

    async fn edges_of(&self, clock: usize, count: u64) {
        let end = self.edges[clock].get().saturating_add(count);
        poll_fn(|context| {
            if self.edges[clock].get() >= end {
                return Poll::Ready(());
            }
            // Combinators that poll only woken children must still reach this one.
            context.waker().wake_by_ref();
            Poll::Pending
        })
        .await;
    }
}

impl<D: Design, M: Model<D>> std::fmt::Debug for Tasks<'_, D, M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Tasks").field("sim", &self.sim).finish_non_exhaustive()
    }
}

/// Runs two tasks side by side until both have ended. Nest it for more, or use the
/// combinators of any futures crate.
pub async fn join<A: Future, B: Future>(a: A, b: B) -> (A::Output, B::Output) {
    futures_lite::future::zip(a, b).await
}
