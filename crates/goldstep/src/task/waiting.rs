//! Which task is running, what each waits for, and which are ready.
//!
//! Our own waits make a task ready at once. A waker from elsewhere only has it polled at the next
//! rising edge, so a future that keeps waking itself cannot stop time.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::fmt;
use std::future::poll_fn;
use std::panic::Location;
use std::rc::Rc;
use std::task::{Poll, Waker};

use crate::signal::time::Time;

pub(crate) type Place = &'static Location<'static>;
pub(crate) type Ready = Rc<RefCell<VecDeque<usize>>>;

thread_local!(static CURRENT: RefCell<Option<Rc<Task>>> = const { RefCell::new(None) });

#[derive(Clone, Copy)]
pub(crate) enum What {
    Edges(&'static str),
    Time(Time),
    /// With how it is to behave.
    Port(&'static str, &'static str),
    Other(&'static str),
}

impl fmt::Display for What {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Edges(clock) => write!(f, "a rising edge of {clock}"),
            Self::Time(time) => write!(f, "the time {time}"),
            Self::Port(name, how) => write!(f, "{name} to {how}"),
            Self::Other(text) => f.write_str(text),
        }
    }
}

pub(crate) struct Task {
    /// The first is zero.
    pub number: usize,
    pub started_at: Place,
    pub clock: usize,
    pub is_ready: Cell<bool>,
    /// What it stopped at when it last ran.
    pub waits: RefCell<Vec<(Place, What)>>,
    pub ready: Ready,
}

impl Task {
    pub fn new(number: usize, started_at: Place, clock: usize, ready: &Ready) -> Rc<Self> {
        Rc::new(Self {
            number,
            started_at,
            clock,
            is_ready: Cell::new(false),
            waits: RefCell::default(),
            ready: ready.clone(),
        })
    }

    pub fn make_ready(&self) {
        if !self.is_ready.replace(true) {
            self.ready.borrow_mut().push_back(self.number);
        }
    }

    #[inline]
    pub fn run<T>(self: &Rc<Self>, poll: impl FnOnce() -> T) -> T {
        struct Restore(Option<Rc<Task>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        self.is_ready.set(false);
        self.waits.borrow_mut().clear();
        let _outer = Restore(CURRENT.replace(Some(self.clone())));
        poll()
    }
}

#[inline]
pub(crate) fn current<T>(read: impl FnOnce(&Rc<Task>) -> T) -> Option<T> {
    CURRENT.with_borrow(|task| task.as_ref().map(read))
}

/// A task that is to be woken.
pub(crate) struct Waiter(Rc<Task>, Waker);

impl Waiter {
    pub fn wake(self) {
        self.1.wake();
        self.0.make_ready();
    }

    /// Whether the task is polled at every rising edge anyway, with no combinator in between.
    pub fn needs_no_waking(&self) -> bool {
        self.0.number == 0 && self.1.will_wake(Waker::noop())
    }

    pub fn is_same(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) && self.1.will_wake(&other.1)
    }
}

/// Waits until `poll` has a result. Otherwise `enlist` is given a waiter, and whether this wait has
/// given it one before.
#[inline]
pub(crate) fn wait<T>(
    place: Place,
    what: What,
    mut poll: impl FnMut() -> Option<T>,
    mut enlist: impl FnMut(Waiter, bool),
) -> impl Future<Output = T> {
    let mut again = false;
    poll_fn(move |context| {
        poll().map_or_else(
            || {
                let task =
                    current(Rc::clone).expect("only a task of `Sim::tasks` can wait for this");
                task.waits.borrow_mut().push((place, what));
                enlist(Waiter(task, context.waker().clone()), std::mem::replace(&mut again, true));
                Poll::Pending
            },
            Poll::Ready,
        )
    })
}
