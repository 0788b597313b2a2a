//! The options that describe a design, shared by the commands that take Verilog.

use std::path::{Path, PathBuf};

use goldstep_build::Design;
use goldstep_build::internal::{Direction, Port, expand_folders};

/// The frequency given to every clock, as the RTL does not say.
pub const HERTZ: f64 = 100e6;

#[derive(clap::Args, Clone)]
pub struct Module {
    /// The top module
    #[arg(long, value_name = "MODULE")]
    pub top: String,
    /// A folder of included files
    #[arg(short = 'I', value_name = "DIR")]
    pub include_dirs: Vec<PathBuf>,
    /// A macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", value_parser = pair)]
    pub defines: Vec<(String, String)>,
    /// A parameter of the top module
    #[arg(short = 'G', value_name = "NAME=VALUE", value_parser = pair)]
    pub params: Vec<(String, String)>,
}

#[derive(clap::Args)]
pub struct Sources {
    /// A file list
    #[arg(short = 'f', value_name = "LIST")]
    pub lists: Vec<PathBuf>,
    /// Verilog and SystemVerilog files, or folders of them
    #[arg(value_name = "FILE", required_unless_present = "lists")]
    pub files: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct Timing {
    /// A clock, or `none` [default: guessed from the port names]
    #[arg(long = "clock", value_name = "PORT")]
    clocks: Vec<String>,
    /// An active-high reset, or `none` [default: guessed from the port names]
    #[arg(long = "reset", value_name = "PORT")]
    resets: Vec<String>,
    /// An active-low reset
    #[arg(long = "reset-low", value_name = "PORT")]
    low_resets: Vec<String>,
}

/// The clocks and resets in use.
pub struct Chosen {
    pub clocks: Vec<String>,
    /// With the level that asserts each.
    pub resets: Vec<(String, bool)>,
    guessed: bool,
}

fn pair(text: &str) -> Result<(String, String), std::convert::Infallible> {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    Ok((name.to_owned(), value.to_owned()))
}

impl Module {
    /// The design, without sources yet.
    pub fn design(&self) -> Design {
        let design = self.include_dirs.iter().fold(Design::new(&self.top), Design::include_dir);
        let design =
            self.defines.iter().fold(design, |design, (name, value)| design.define(name, value));
        self.params.iter().fold(design, |design, (name, value)| design.param(name, value))
    }
}

impl Sources {
    pub fn add_to(&self, design: Design) -> Design {
        self.lists.iter().fold(design, Design::file_list).files(self.expanded())
    }

    /// The files, with each folder replaced by the sources in it, and packages first.
    pub fn expanded(&self) -> Vec<PathBuf> {
        expand_folders(Path::new(""), &self.files)
    }
}

impl Timing {
    pub fn choose(&self, ports: &[Port]) -> Chosen {
        let candidates = || {
            let one_bit = |port: &&Port| {
                port.direction == Direction::Input && port.bits() == 1 && port.dimensions.is_empty()
            };
            ports.iter().filter(one_bit).map(|port| port.name.clone())
        };
        let high = self.resets.iter().map(|name| (name.clone(), true));
        let mut resets: Vec<_> =
            high.chain(self.low_resets.iter().map(|name| (name.clone(), false))).collect();
        let mut clocks = self.clocks.clone();
        let guessed = resets.is_empty() || clocks.is_empty();
        if resets.is_empty() {
            let free = candidates().filter(|name| !clocks.contains(name));
            resets = free.filter_map(|name| Some((name.clone(), reset_level(&name)?))).collect();
        }
        if clocks.is_empty() {
            clocks = candidates()
                .filter(|name| is_clock(name) && resets.iter().all(|reset| reset.0 != *name))
                .collect();
            // `clk` is more likely the main one than `pixel_clk` is.
            clocks.sort_by_key(|name| !name.to_lowercase().starts_with("cl"));
        }
        clocks.retain(|name| name != "none");
        resets.retain(|(name, _)| name != "none");
        Chosen { clocks, resets, guessed }
    }
}

fn words(name: &str) -> Vec<String> {
    name.to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

fn is_clock(name: &str) -> bool {
    let words = words(name);
    let is_control = |word: &String| {
        ["en", "enable", "ena", "sel", "gate", "ok", "locked", "div"].contains(&word.as_str())
    };
    words.iter().any(|word| word.ends_with("clk") || word.ends_with("clock") || word == "clkin")
        && !words.iter().any(is_control)
}

/// The level that asserts a port, if its name is that of a reset.
fn reset_level(name: &str) -> Option<bool> {
    let words = words(name);
    let (before, after) = words.iter().find_map(|word| {
        let (before, after) =
            ["reset", "rst", "clr"].iter().find_map(|stem| word.split_once(stem))?;
        // Not `first` or `burst`.
        (before.len() <= 1 || word.contains("reset") || before == "sys").then_some((before, after))
    })?;
    let marks_low = |word: &str| ["n", "ni", "b", "l"].contains(&word);
    let is_plain = after.is_empty() || marks_low(after);
    is_plain
        .then(|| !(before == "n" || marks_low(after) || words.iter().any(|word| marks_low(word))))
}

impl Chosen {
    pub fn add_to(&self, design: Design) -> Design {
        let design = self.clocks.iter().fold(design, |design, clock| design.clock(clock, HERTZ));
        self.resets.iter().fold(design, |design, (name, high)| {
            if *high { design.reset(name) } else { design.reset_low(name) }
        })
    }
}

impl std::fmt::Display for Chosen {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let list = |names: Vec<String>| {
            if names.is_empty() { "none".to_owned() } else { names.join(", ") }
        };
        let reset = |(name, high): &(String, bool)| {
            format!("{name} (active {})", if *high { "high" } else { "low" })
        };
        write!(
            f,
            "clock: {}; reset: {}",
            list(self.clocks.clone()),
            list(self.resets.iter().map(reset).collect())
        )?;
        if self.guessed {
            write!(f, "; --clock, --reset and --reset-low override this")
        } else {
            Ok(())
        }
    }
}
