//! Trace files: their names, and the thread that writes each one.

mod changes;
mod gtkw;
mod header;
mod sink;
mod writer;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::{fmt, io};

use crate::design::Rtl;
use crate::failure::Cause;
use sink::Sink;
use writer::Writer;

/// Turns a port's value into the text that GTKWave shows for it.
pub(crate) type Translation = Box<dyn Fn(u64) -> Option<String>>;

/// Where and how one simulation's trace is to be written.
pub(crate) struct Target {
    rtl: &'static Rtl,
    pub dir: PathBuf,
    pub fst: bool,
    limit: u64,
    /// The file's stem, if not made from the design and the test.
    pub name: Option<String>,
    /// By Verilog port name.
    pub translations: Vec<(&'static str, Translation)>,
}

impl Target {
    pub fn new(rtl: &'static Rtl) -> Self {
        Self {
            rtl,
            dir: crate::env::waves_dir(),
            fst: crate::env::fst(),
            limit: crate::env::waves_limit(),
            name: None,
            translations: Vec::new(),
        }
    }

    /// A name that no other trace of this process has, unless the user chose it.
    fn stem(&self) -> String {
        static USED: LazyLock<Mutex<HashMap<String, u32>>> = LazyLock::new(Mutex::default);
        if let Some(name) = &self.name {
            return file_stem(name);
        }
        let thread = std::thread::current();
        let stem = file_stem(&format!("{}.{}", self.rtl.name, thread.name().unwrap_or("run")));
        let mut used = USED.lock().unwrap_or_else(PoisonError::into_inner);
        match *used.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => stem,
            count => format!("{stem}.{count}"),
        }
    }
}

/// Any text as one harmless component of a path.
pub(crate) fn file_stem(name: &str) -> String {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    const LONGEST: usize = 150;
    let plain = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '_' };
    let stem: String = name.replace("::", ".").chars().map(plain).collect();
    let stem = stem.trim_start_matches(['.', '-']);
    if stem.is_empty() || stem.len() > LONGEST {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(name);
        let start: String =
            stem.char_indices().take_while(|c| c.0 < LONGEST).map(|c| c.1).collect();
        return format!("{start}{hash:016x}");
    }
    stem.to_owned()
}

/// A run of frames, with what Verilator wrote for them.
#[derive(Default)]
pub(crate) struct Stretch {
    pub frames: Vec<u64>,
    /// Verilator's value changes. Its time stamps count frames, from `stamp + 1`.
    pub text: Vec<u8>,
    pub stamp: u64,
    /// These are only the frames at which a port changed, and have no text.
    pub is_outline: bool,
}

/// What became of a trace.
#[derive(Clone, Default)]
pub(crate) struct Outcome {
    pub path: Option<PathBuf>,
    save_file: Option<PathBuf>,
    /// Why it is missing or incomplete.
    pub problem: Option<String>,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(problem) = &self.problem {
            writeln!(f, "  note:  {problem}")?;
        }
        if let Some(path) = &self.path {
            writeln!(f, "  trace: {}", path.display())?;
            let files: Vec<String> =
                [path].into_iter().chain(&self.save_file).map(|p| quote(p)).collect();
            writeln!(f, "  open:  gtkwave {}", files.join(" "))?;
        }
        Ok(())
    }
}

/// A path as one word for a shell.
fn quote(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c)) {
        text.into_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// A trace being written. The formatting runs beside the simulation, on its own thread.
pub(crate) struct Stream {
    stretches: SyncSender<Stretch>,
    /// Those that have been written, whose memory is used again.
    spares: Receiver<Stretch>,
    thread: JoinHandle<io::Result<Writer>>,
    dir: PathBuf,
}

impl Stream {
    pub fn start(target: &Target, header: &[u8]) -> Self {
        let (stretches, received) = sync_channel::<Stretch>(8);
        let (written, spares) = channel();
        let (rtl, dir, fst, limit) = (target.rtl, target.dir.clone(), target.fst, target.limit);
        let (stem, header) = (target.stem(), String::from_utf8_lossy(header).into_owned());
        let thread = std::thread::spawn(move || {
            let mut writer = Writer::new(rtl, &header, Sink::create(&dir, &stem, fst)?, limit)?;
            for stretch in received {
                writer.write(&stretch)?;
                let _ = written.send(stretch);
            }
            Ok(writer)
        });
        Self { stretches, spares, thread, dir: target.dir.clone() }
    }

    /// Writes the stretch that `fill` makes of an empty one.
    pub fn send(&mut self, fill: impl FnOnce(&mut Stretch)) {
        let mut stretch = self.spares.try_recv().unwrap_or_default();
        stretch.frames.clear();
        stretch.text.clear();
        stretch.is_outline = false;
        fill(&mut stretch);
        // A writer that has failed hangs up. `finish` says why.
        let _ = self.stretches.send(stretch);
    }

    pub fn finish(self, target: &Target, failure: Option<&Cause>) -> Outcome {
        drop(self.stretches);
        let joined =
            self.thread.join().unwrap_or_else(|_| Err(io::Error::other("the writer panicked")));
        match joined.and_then(|writer| writer.finish(failure.is_some())) {
            Ok(written) => {
                let save_file = gtkw::write(target, &written, failure);
                let unsaved =
                    save_file.as_ref().err().map(|e| format!("no GTKWave save file: {e}"));
                Outcome {
                    path: Some(written.path),
                    save_file: save_file.ok(),
                    problem: written.problem.or(unsaved),
                }
            }
            Err(error) => Outcome {
                problem: Some(format!("no trace: cannot write in {}: {error}", self.dir.display())),
                ..Outcome::default()
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_inside_the_folder() {
        assert_eq!(file_stem("tests::a b"), "tests.a_b");
        assert_eq!(file_stem("../../etc/x"), "_.._etc_x");
        let (a, b) = (file_stem(&"é".repeat(300)), file_stem(&"é".repeat(301)));
        assert!(a.len() < 200 && a != b);
    }

    #[test]
    fn a_path_stays_one_shell_word() {
        assert_eq!(quote(Path::new("/a/it's $x")), r"'/a/it'\''s $x'");
    }
}
