//! A design with everything read that Verilator will be given.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::filelist;
use super::stage::Staged;
use crate::design::{Design, Source};
use crate::support::error::{Result, bail};

/// A design with its file lists expanded and its files read.
pub struct Inputs {
    pub design: Design,
    pub staged: Staged,
    pub lists: Vec<PathBuf>,
    /// Where its relative paths start.
    pub root: PathBuf,
    /// The file that stands in for its sources.
    pub replaced_by: Option<PathBuf>,
}

impl Inputs {
    pub fn read(design: &Design, root: &Path) -> Result<Self> {
        let (design, lists) = filelist::expand(design, root)?;
        validate(&design)?;
        Ok(Self {
            staged: Staged::read(&design, root)?,
            design,
            lists,
            root: root.to_owned(),
            replaced_by: None,
        })
    }

    /// The files named as sources, as the user wrote them.
    pub fn files(&self) -> Vec<PathBuf> {
        let listed =
            |argument: &String| self.staged.files.iter().find(|file| file.staged == *argument);
        self.staged.arguments.iter().filter_map(listed).map(|file| file.own.clone()).collect()
    }

    /// Reads `file` in place of the sources, keeping the parameters that it has too.
    pub fn replaced(design: &Design, root: &Path, file: &Path) -> Result<Self> {
        let (mut design, _) = filelist::expand(design, root)?;
        // Its data files are still beside the sources that it replaces.
        let folder =
            |(Source::File(path) | Source::List(path)): &Source| path.parent().map(Path::to_owned);
        design
            .include_dirs
            .extend(design.sources.iter().filter_map(folder).collect::<BTreeSet<_>>());
        design.sources = vec![Source::File(file.to_owned())];
        design.library_dirs.clear();
        design.strict = false;
        let mut inputs = Self::read(&design, root)?;
        inputs.design.params.retain(|(name, _)| inputs.staged.mentions(name));
        inputs.replaced_by = Some(file.to_owned());
        Ok(inputs)
    }
}

/// Names and values go into generated Verilog and onto a command line, where they must
/// stay what they are.
fn validate(design: &Design) -> Result<()> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c))
    };
    let named = design.defines.iter().chain(&design.params).map(|(name, _)| name);
    if let Some(name) = named.chain([&design.top, &design.name]).find(|name| !is_name(name)) {
        bail!("{name:?} is not a simple Verilog identifier");
    }
    if let Some((name, _)) = design.defines.iter().find(|(_, value)| value.contains(['\n', '\r'])) {
        bail!("the value of define {name} has a line break");
    }
    for (name, value) in &design.params {
        let number =
            value.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit() || c == '\'')
                && value.chars().all(|c| c.is_ascii_alphanumeric() || "_'.+-".contains(c));
        // Verilator's command line would read these as C does, and Verilog does not.
        let digits = value.trim_start_matches('-').as_bytes();
        let number =
            number && !matches!(digits, [b'0', b'0'..=b'9' | b'x' | b'X' | b'b' | b'B', ..]);
        let inside = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        if !number
            && inside
                .is_none_or(|text| text.contains(|c: char| c.is_control() || "\"\\".contains(c)))
        {
            bail!(
                "the value {value:?} of parameter {name} is neither a Verilog number nor a plain string in quotes"
            );
        }
    }
    Ok(())
}
