//! The file under a trace. It appears whole or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use goldstep_shared::files::Partial;

pub(super) struct Sink {
    out: Box<dyn Write + Send>,
    /// `vcd2fst`, if the trace is piped through it.
    converter: Option<Child>,
    partial: Partial,
    path: PathBuf,
    pub problem: Option<String>,
}

impl Sink {
    pub fn create(dir: &Path, stem: &str, fst: bool) -> io::Result<Self> {
        let path = dir.join(format!("{stem}.vcd"));
        let partial = Partial::beside(&path)?;
        let file = std::fs::File::create(partial.path())?;
        let mut sink = Self { out: Box::new(file), converter: None, partial, path, problem: None };
        if fst {
            let mut command = Command::new("vcd2fst");
            command.args(["-v", "-", "-f"]).arg(sink.partial.path());
            match command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn() {
                Ok(mut child) => {
                    sink.out = Box::new(child.stdin.take().expect("stdin is piped"));
                    sink.converter = Some(child);
                    sink.path.set_extension("fst");
                }
                Err(error) => {
                    sink.problem =
                        Some(format!("wrote VCD, as FST needs GTKWave's vcd2fst: {error}"));
                }
            }
        }
        Ok(sink)
    }

    pub fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)
    }

    pub fn finish(self) -> io::Result<PathBuf> {
        drop(self.out);
        if let Some(mut converter) = self.converter
            && !converter.wait()?.success()
        {
            return Err(io::Error::other("vcd2fst failed"));
        }
        self.partial.keep_as(&self.path)?;
        Ok(self.path)
    }
}
