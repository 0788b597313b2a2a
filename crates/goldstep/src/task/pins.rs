//! What the tasks have set, and who set it.

use super::branch::Branch;
use super::waiting::Place;

pub(crate) struct Pins {
    pub inputs: Box<[u64]>,
    pub driven: Box<[u64]>,
    /// Something has been set since the simulation last took these.
    pub touched: bool,
    /// The offset of each port set in this step, and by whom.
    writes: Vec<(usize, Branch, Place)>,
    warned: Vec<usize>,
}

impl Pins {
    pub fn new(inputs: &[u64], driven: &[u64]) -> Self {
        Self {
            inputs: inputs.into(),
            driven: driven.into(),
            touched: false,
            writes: Vec::new(),
            warned: Vec::new(),
        }
    }

    /// Notes a write, and whether it `changes` what the port was set to.
    #[inline]
    pub fn note(&mut self, name: &str, offset: usize, changes: bool, place: Place) {
        self.touched |= changes;
        let Some(branch) = Branch::current() else { return };
        if changes
            && let Some(&(_, other, first)) = self.writes.iter().rfind(|write| write.0 == offset)
            && other.races(branch)
        {
            self.warn(name, offset, [first, place]);
        }
        self.writes.push((offset, branch, place));
    }

    #[cold]
    fn warn(&mut self, name: &str, offset: usize, [first, second]: [Place; 2]) {
        if !self.warned.contains(&offset) && !crate::report::catch::is_quiet() {
            self.warned.push(offset);
            eprintln!(
                "warning: two tasks set `{name}` to different values in one step, at {first} and at {second}. The later one wins"
            );
        }
    }

    #[inline]
    pub fn end_step(&mut self) {
        self.writes.clear();
    }
}
