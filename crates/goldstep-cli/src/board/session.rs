//! What the user did on a live board, as a Rust test.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::process::Command;

use goldstep::Time;
use goldstep::internal::NamedSim;
use goldstep_board::internal::Panel;
use goldstep_build::bail;
use goldstep_build::internal::{Context, Result, module_name, type_name};

use super::setup::{Pins, Ready};

/// The statements so far, and the time that they reach.
pub struct Session(String, Time);

/// The statement that makes `board`. `relative` gives a path as seen from the crate.
pub fn opening(pins: &Pins, relative: &dyn Fn(&Path) -> Result<String>) -> Result<String> {
    let Some(file) = &pins.pins else { bail!("a test needs a pin file; give one with --pins") };
    Ok(match &pins.board {
        None => format!("let mut board = Board::new(Sim::new(Dut), {:?});", relative(file)?),
        Some(board) => {
            let board = if Path::new(board).is_file() {
                relative(Path::new(board))?
            } else {
                board.clone()
            };
            format!(
                "let mut board = Board::named(Sim::new(Dut), {:?}, {board:?});",
                relative(file)?
            )
        }
    })
}

impl Session {
    pub fn new(ready: &Ready, panel: &Panel<NamedSim>) -> Self {
        let held = ready.held.iter().map(|&((port, bit), level)| {
            format!(
                "    board.sim().set_bit({}, {level});\n",
                ready.loaded.rtl.ports[port].input + bit
            )
        });
        Self(held.collect(), panel.rig.now())
    }

    /// Adds what is seen now, and then a statement.
    pub fn add(&mut self, panel: &Panel<NamedSim>, statement: &str) {
        let span = panel.rig.now() - std::mem::replace(&mut self.1, panel.rig.now());
        if span > Time::ZERO {
            let (text, leds) = (panel.display.text(), panel.leds());
            let _ = writeln!(
                self.0,
                "    board.run_for(Time::us({}));\n    assert_eq!((&*board.display().text(), board.leds()), ({text:?}, {leds:#b}));",
                span.as_ps() / 1_000_000
            );
        }
        self.0.extend((!statement.is_empty()).then(|| format!("    {statement}\n")));
    }

    /// Writes the test into the design's crate, which `new` makes from `arguments` if there is none.
    pub fn save(&self, top: &str, pins: &Pins, arguments: &[String]) -> Result<PathBuf> {
        let package = crate::common::cargo::package_name(top);
        let dir = PathBuf::from(&package);
        let opening =
            opening(pins, &|path| Ok(Path::new("..").join(path).to_string_lossy().into_owned()))?;
        if !dir.join("Cargo.toml").exists() {
            let made = Command::new(std::env::current_exe().context("cannot find goldstep")?)
                .args(["new", &package])
                .args(arguments)
                .output()
                .context("cannot run goldstep")?;
            if !made.status.success() {
                bail!("{}", String::from_utf8_lossy(&made.stderr).lines().last().unwrap_or(""));
            }
        }
        let names =
            (1..).map(|number| dir.join(format!("tests/{}_session_{number}.rs", module_name(top))));
        let file = names.into_iter().find(|file| !file.exists()).unwrap_or_default();
        let text = format!(
            "use goldstep::{{Sim, Time}};\nuse goldstep_board::Board;\nuse {package}::{} as Dut;\n\n/// Recorded with `goldstep board --live`.\n#[test]\nfn shows_what_was_seen() {{\n    {opening}\n{}}}\n",
            type_name(top),
            self.0
        );
        std::fs::write(&file, text).context(file.display()).map(|()| file)
    }
}
