//! The one place that calls C++. `goldstep-build`'s `runtime.h` is the other side.

use std::ffi::{CStr, CString, c_char, c_void};
use std::path::Path;

use crate::design::Rtl;

/// An evaluation printed something.
pub(crate) const PRINTED: u32 = 1;
/// The design ended the simulation.
pub(crate) const STOPPED: u32 = 2;

/// Of a whole cycle, only the low phase was evaluated, as it had something to report.
pub(crate) const LOW_ONLY: u32 = 4;

type Eval = unsafe extern "C" fn(*mut c_void, *mut u64) -> u32;

/// The functions that all designs share, as declared in `runtime.h`.
#[allow(missing_docs)]
pub struct Runtime {
    pub destroy: unsafe extern "C" fn(*mut c_void),
    pub finish: unsafe extern "C" fn(*mut c_void, *const c_char) -> u32,
    pub eval_plain: Eval,
    pub next_event: unsafe extern "C" fn(*mut c_void) -> u64,
    pub state_size: unsafe extern "C" fn(*mut c_void) -> u64,
    pub save: unsafe extern "C" fn(*mut c_void, *mut u8),
    pub restore: unsafe extern "C" fn(*mut c_void, *const u8),
    pub trace: unsafe extern "C" fn(*mut c_void, u32),
    pub take: unsafe extern "C" fn(*mut c_void, u32, *mut u64) -> *const u8,
    pub find: unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char, *mut i64) -> *mut u8,
}

/// A design's own functions and the runtime that it was compiled against.
#[allow(missing_docs)]
pub struct Functions {
    pub create: unsafe extern "C" fn(u32, u32, *const c_char) -> *mut c_void,
    pub eval: Eval,
    pub cycle: Eval,
    pub runtime: Runtime,
}

/// [`Functions`] that someone has vouched for.
pub struct Api(Functions);

impl Api {
    /// # Safety
    ///
    /// The functions must be those of one shim written by `goldstep-build`, must stay
    /// loaded, and must only be put into the [`Rtl`] that describes that shim.
    pub const unsafe fn new(functions: Functions) -> Self {
        Self(functions)
    }
}

/// The texts that a simulation collects.
#[derive(Clone, Copy)]
pub(crate) enum Text {
    Printed,
    /// Kind, line, file and message of the first stop, one a line.
    Stop,
    Trace,
}

/// What to do with Verilator's VCD writer.
#[derive(Clone, Copy)]
pub(crate) enum Tracing {
    /// Produce the header. Each evaluation is then dumped under its number, from one.
    Open,
    /// Make the next dump a full one.
    Restart,
    Close,
}

/// An internal signal, as the bytes that hold it.
pub(crate) struct RawSignal<'a> {
    pub bytes: &'a mut [u8],
    pub width: usize,
    pub element_size: usize,
    pub writable: bool,
    /// The lowest and highest index of each unpacked dimension.
    pub dimensions: Vec<(i64, i64)>,
}

/// The state of one [`Instance`] at one moment.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Snapshot {
    owner: u64,
    bytes: Vec<u8>,
}

/// One verilated model with a context of its own.
pub struct Instance {
    sim: *mut c_void,
    eval: Eval,
    cycle: Eval,
    words: usize,
    id: u64,
    rtl: &'static Rtl,
}

impl Instance {
    /// Builds the model. With a `random_start` seed, its registers start at random values.
    pub fn new(rtl: &'static Rtl, random_start: Option<u32>) -> Self {
        use std::sync::atomic::{AtomicU64, Ordering};
        static INSTANCES: AtomicU64 = AtomicU64::new(1);

        let sources = &rtl.sources;
        let parents = sources.files.iter().filter_map(|file| Path::new(file).parent()?.to_str());
        let data_dirs: String = (parents.chain(sources.include_dirs.iter().copied()).chain([""]))
            .map(|dir| format!("{}\n", sources.locate(dir).display()))
            .collect();
        let data_dirs = CString::new(data_dirs).unwrap_or_default();
        let (random, seed) = (random_start.is_some().into(), random_start.unwrap_or(0));
        // SAFETY: `Api::new` vouches for the function, which copies the string.
        let sim = unsafe { (rtl.api.0.create)(random, seed, data_dirs.as_ptr()) };
        Self {
            sim,
            eval: rtl.api.0.eval,
            cycle: rtl.api.0.cycle,
            words: rtl.shape.words(),
            id: INSTANCES.fetch_add(1, Ordering::Relaxed),
            rtl,
        }
    }

    fn runtime(&self) -> &'static Runtime {
        &self.rtl.api.0.runtime
    }

    /// Evaluates through Verilator's public `eval()` from now on.
    pub(crate) fn use_plain_eval(&mut self) {
        self.eval = self.runtime().eval_plain;
    }

    /// Applies a frame's time and inputs, fills in its outputs, and returns status flags.
    #[inline(always)]
    pub fn eval(&mut self, frame: &mut [u64]) -> u32 {
        assert!(frame.len() == self.words);
        // SAFETY: `sim` lives until drop, and the frame has the size that the shim expects.
        unsafe { (self.eval)(self.sim, frame.as_mut_ptr()) }
    }

    /// Evaluates two frames that differ only in time and in the main clock, low then high.
    #[inline(always)]
    pub(crate) fn cycle(&mut self, frames: &mut [u64]) -> u32 {
        assert!(frames.len() / 2 == self.words);
        // SAFETY: `sim` lives until drop, and the frames have the size that the shim expects.
        unsafe { (self.cycle)(self.sim, frames.as_mut_ptr()) }
    }

    /// When the design next acts of its own accord; `u64::MAX` for never.
    pub fn next_event(&mut self) -> u64 {
        // SAFETY: `sim` lives until drop.
        unsafe { (self.runtime().next_event)(self.sim) }
    }

    /// Runs `final` blocks, writes coverage if given a file, and returns status flags.
    pub(crate) fn finish(&mut self, coverage: Option<&CStr>) -> u32 {
        let path = coverage.map_or(std::ptr::null(), CStr::as_ptr);
        // SAFETY: `sim` lives until drop, and the path is null or outlives the call.
        unsafe { (self.runtime().finish)(self.sim, path) }
    }

    /// The bytes in a snapshot.
    pub fn state_size(&self) -> usize {
        // SAFETY: `sim` lives until drop.
        unsafe { (self.runtime().state_size)(self.sim) as usize }
    }

    /// Copies out the state of a replayable design.
    pub fn save(&mut self, snapshot: &mut Snapshot) {
        assert!(self.rtl.replayable);
        snapshot.owner = self.id;
        snapshot.bytes.resize(self.state_size(), 0);
        // SAFETY: the buffer has the size that the callee fills.
        unsafe { (self.runtime().save)(self.sim, snapshot.bytes.as_mut_ptr()) }
    }

    /// Goes back to a state that this instance saved.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        assert!(snapshot.owner == self.id);
        // SAFETY: the bytes came from this very object, so the pointers among them are its
        // own, and a replayable design owns nothing on the heap that changes.
        unsafe { (self.runtime().restore)(self.sim, snapshot.bytes.as_ptr()) }
    }

    pub(crate) fn trace(&mut self, command: Tracing) {
        // SAFETY: `sim` lives until drop, and the callee ignores commands out of order.
        unsafe { (self.runtime().trace)(self.sim, command as u32) }
    }

    /// Takes what has gathered of a text since the last call.
    pub(crate) fn take(&mut self, text: Text) -> &[u8] {
        let mut len = 0;
        // SAFETY: the callee returns `len` bytes, never null, that stay put until the next
        // call; the borrow of `self` rules that out.
        unsafe {
            let start = (self.runtime().take)(self.sim, text as u32, &mut len);
            std::slice::from_raw_parts(start, len as usize)
        }
    }

    /// Takes a text as a string, with the user's own file names in it.
    pub(crate) fn take_string(&mut self, text: Text) -> String {
        let sources = &self.rtl.sources;
        sources.restore_names(&String::from_utf8_lossy(self.take(text)))
    }

    pub(crate) fn find(&mut self, scope: &str, name: &str) -> Option<RawSignal<'_>> {
        let (scope, name) = (CString::new(scope).ok()?, CString::new(name).ok()?);
        let mut facts = [0i64; 5 + 2 * 8];
        // SAFETY: the strings outlive the call, and `facts` has the size in `runtime.h`.
        let start = unsafe {
            (self.runtime().find)(self.sim, scope.as_ptr(), name.as_ptr(), facts.as_mut_ptr())
        };
        let [size, element_size, width, writable, dimensions] =
            std::array::from_fn(|i| facts[i] as usize);
        (!start.is_null()).then(|| RawSignal {
            // SAFETY: the callee gave the address and size of plain integers in the model,
            // which nothing else touches while `self` is borrowed.
            bytes: unsafe { std::slice::from_raw_parts_mut(start, size) },
            width,
            element_size,
            writable: writable != 0,
            dimensions: facts[5..].chunks(2).take(dimensions).map(|d| (d[0], d[1])).collect(),
        })
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: `sim` came from `create` and is not used again.
        unsafe { (self.runtime().destroy)(self.sim) }
    }
}
