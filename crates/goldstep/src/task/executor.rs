//! Running tasks, a step of the simulation at a time.

use std::fmt::Write as _;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use goldstep_shared::frame::{TIME, copy_words};

use super::branch::meet;
use super::waiting::{Ready, Task, What};
use super::wires::{Hook, Job, Wires};
use crate::engine::cause::{Cause, FailureKind};
use crate::engine::state::Halt;

/// The most waits that a time-out lists.
const LISTED: usize = 24;

/// What a step did. It left the frame before any rising edge in `sampled`, and its last in `latest`.
pub(crate) struct Stepped {
    pub rose: u64,
    pub now: u64,
}

pub(crate) enum Stop {
    Halted,
    Failed(Cause),
}

/// The tasks that a waker has woken since the last rising edge.
#[derive(Default)]
struct Woken(AtomicBool, Mutex<Vec<usize>>);

struct Bell {
    number: usize,
    /// It has rung since its task last ran.
    has_rung: AtomicBool,
    woken: Arc<Woken>,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        if !self.has_rung.swap(true, Ordering::Relaxed) {
            self.woken.1.lock().unwrap_or_else(PoisonError::into_inner).push(self.number);
            self.woken.0.store(true, Ordering::Release);
        }
    }
}

struct Spawned<'a> {
    task: Rc<Task>,
    bell: Arc<Bell>,
    waker: Waker,
    future: Pin<Box<dyn Future<Output = ()> + 'a>>,
}

pub(crate) struct Executor<'a> {
    wires: &'a Wires,
    first: Rc<Task>,
    /// By number, less one. The place of one that has ended is used again.
    spawned: Vec<Option<Spawned<'a>>>,
    free: Vec<usize>,
    hooks: Vec<Hook>,
    ready: Ready,
    woken: Arc<Woken>,
}

impl<'a> Executor<'a> {
    #[track_caller]
    pub fn new(wires: &'a Wires) -> Self {
        let (spawned, free, hooks, ready, woken) = Default::default();
        Self {
            wires,
            first: Task::new(0, Location::caller(), 0, &ready),
            spawned,
            free,
            hooks,
            ready,
            woken,
        }
    }

    /// Runs until the `first` task ends. `adopt` gives a task that it has spawned, and `step` lets
    /// time pass up to a moment: a whole cycle if it is told that it may.
    #[inline]
    pub fn run<T>(
        &mut self,
        limit: u64,
        mut first: Pin<&mut impl Future<Output = T>>,
        mut adopt: impl FnMut() -> Option<Job<'a>>,
        mut step: impl FnMut(u64, bool) -> Result<Stepped, Halt>,
    ) -> Result<T, Stop> {
        let core = &*self.wires.core;
        let mut run_ready = |this: &mut Self| {
            let mut result = None;
            while result.is_none() && core.failure.borrow().is_none() {
                let next = this.ready.borrow_mut().pop_front();
                match next {
                    Some(0) => {
                        if let Poll::Ready(value) = this
                            .first
                            .run(|| first.as_mut().poll(&mut Context::from_waker(Waker::noop())))
                        {
                            result = Some(value);
                            core.last_words
                                .take()
                                .into_iter()
                                .for_each(|(_, mut hook)| hook(this.wires));
                        }
                    }
                    Some(number) => this.poll(number),
                    None => {
                        let Some(job) = adopt() else {
                            if core.jobs.borrow().is_empty() {
                                break;
                            } else {
                                core.jobs.take().into_iter().for_each(|job| this.add(job))
                            }
                            continue;
                        };
                        this.add(job);
                    }
                }
            }
            core.failure.take().map(|cause| Err(Stop::Failed(cause))).or(result.map(Ok))
        };
        self.first.make_ready();
        if let Some(result) = run_ready(self) {
            return result;
        }
        loop {
            if core.edges[0].0.get() >= limit {
                return Err(Stop::Failed(self.time_out(limit)));
            }
            core.pins.borrow_mut().end_step();
            let alarm = core.timers.1.borrow().next();
            let Stepped { rose, now } =
                step(alarm, core.watches[0].borrow().is_empty()).map_err(|Halt| Stop::Halted)?;
            if rose != 0 {
                self.rise(rose);
                if let Some(result) = run_ready(self) {
                    return result;
                }
            }
            // A task that the edge woke may have begun to watch, or set a timer that is due.
            for is_timer in [false, true] {
                match is_timer {
                    false => core.watches[0].borrow_mut().look(&core.latest.borrow()),
                    true => {
                        core.timers.0.set(now);
                        core.timers.1.borrow_mut().ring(now);
                    }
                }
                if !self.ready.borrow().is_empty() {
                    copy_words(&core.latest.borrow(), &mut core.sampled.borrow_mut());
                    if is_timer {
                        core.sampled.borrow_mut()[TIME] = now;
                    }
                    if let Some(result) = run_ready(self) {
                        return result;
                    }
                }
            }
        }
    }

    #[inline]
    fn rise(&mut self, clocks: u64) {
        let core = &*self.wires.core;
        core.rose.set(clocks);
        // The first task may wait for anything at all, so it is always polled.
        self.first.make_ready();
        if !core.hooks.borrow().is_empty() {
            self.hooks.append(&mut core.hooks.borrow_mut());
        }
        for (_, (edges, alarms)) in
            core.edges.iter().enumerate().filter(|(clock, _)| clocks >> clock & 1 == 1)
        {
            edges.set(edges.get() + 1);
            alarms.borrow_mut().ring(edges.get());
        }
        self.hooks
            .iter_mut()
            .filter(|(clock, _)| clocks >> clock & 1 == 1)
            .for_each(|(_, hook)| hook(self.wires));
        core.watches[1].borrow_mut().look(&core.sampled.borrow());
        if self.woken.0.load(Ordering::Acquire) {
            self.woken.0.store(false, Ordering::Relaxed);
            for number in self.woken.1.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
                let woken = self.spawned[number - 1]
                    .iter()
                    .filter(|it| it.bell.has_rung.load(Ordering::Relaxed));
                woken.for_each(|it| it.task.make_ready());
            }
        }
    }

    fn add(&mut self, (place, clock, future): Job<'a>) {
        let number = self.free.pop().unwrap_or_else(|| {
            self.spawned.push(None);
            self.spawned.len()
        });
        let task = Task::new(number, place, clock, &self.ready);
        let bell = Arc::new(Bell { number, has_rung: false.into(), woken: self.woken.clone() });
        meet();
        task.make_ready();
        self.spawned[number - 1] = Some(Spawned { task, waker: bell.clone().into(), bell, future });
    }

    fn poll(&mut self, number: usize) {
        let Some(Spawned { task, bell, waker, future }) = &mut self.spawned[number - 1] else {
            return;
        };
        bell.has_rung.store(false, Ordering::Relaxed);
        if task.run(|| future.as_mut().poll(&mut Context::from_waker(waker))).is_ready() {
            self.spawned[number - 1] = None;
            self.free.push(number);
        }
    }

    #[cold]
    fn time_out(&self, limit: u64) -> Cause {
        let mut lines = Vec::new();
        for task in
            [&self.first].into_iter().chain(self.spawned.iter().flatten().map(|it| &it.task))
        {
            let name = if task.number == 0 {
                "the first task".to_owned()
            } else {
                format!("the task from {}", task.started_at)
            };
            let waits = task.waits.borrow();
            let waits = waits.iter().filter(|(_, what)| !matches!(what, What::Other("")));
            lines.extend(
                waits.map(|(place, what)| format!("\n  {name} waits for {what}, at {place}")),
            );
        }
        let mut text = format!(
            "the tasks did not end within {limit} cycles{}",
            lines[..lines.len().min(LISTED)].concat()
        );
        if lines.len() > LISTED {
            let _ = write!(text, "\n  and {} more", lines.len() - LISTED);
        }
        Cause::new(FailureKind::Timeout, text)
    }
}

impl Drop for Executor<'_> {
    /// These hold clones of the wires, and would keep each other alive.
    fn drop(&mut self) {
        let core = &self.wires.core;
        drop((core.jobs.take(), core.hooks.take(), core.last_words.take()));
    }
}
