//! Building designs through a cache, so that only what changed is built again.
//!
//! Each configuration of a design has a folder. Its stamp is written last and records what
//! went in, so a build that was interrupted is simply done again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::bail;
use crate::codegen::{shim, wrapper};
use crate::compile::Compiler;
use crate::design::Design;
use crate::diagnostics;
use crate::elaborate::Inputs;
use crate::error::{Context, Result};
use crate::generated::Generated;
use crate::interface::Interface;
use crate::tool::Verilator;
use crate::util::{empty_dir, hash, lock, parallel, read, write};

/// The parts of the runtime that every model needs.
const BASE_RUNTIME: [&str; 4] = ["verilated", "verilated_vcd_c", "runtime", "verilated_threads"];

/// A verilated and compiled design.
#[derive(Clone, Serialize, Deserialize)]
pub struct Built {
    /// Its name.
    pub name: String,
    /// Its top module.
    pub top: String,
    /// The prefix of its C functions.
    pub symbol: String,
    /// Its pins.
    pub interface: Interface,
    /// The offset of each input that acts on an edge, and the level the edge starts from.
    pub resting: Vec<(usize, bool)>,
    /// It has delays or event controls.
    pub timed: bool,
    /// Its state can be saved and restored.
    pub replayable: bool,
    /// It reads the simulated time.
    pub reads_time: bool,
    /// It is continuous assignments alone, without loops.
    pub stateless: bool,
    /// The constants in its RTL.
    pub constants: Vec<u64>,
    /// Its source files, as the user named them.
    pub files: Vec<PathBuf>,
    /// Its include folders.
    pub include_dirs: Vec<PathBuf>,
    /// Its library folders.
    pub library_dirs: Vec<PathBuf>,
    /// Its macros.
    pub defines: Vec<(String, String)>,
    /// Its parameter overrides.
    pub params: Vec<(String, String)>,
    /// The staged name of each file, and the user's.
    pub staged: Vec<(String, String)>,
    /// `file:line` of its first combinational loop, else of its top module.
    pub loop_site: String,
    /// The folder that staged names start from.
    pub dir: PathBuf,
    /// The staged names of the files that Verilator read, in order.
    pub read: Vec<String>,
    pub(crate) base: Option<String>,
    pub(crate) replaced_by: Option<PathBuf>,
    pub(crate) warnings: Vec<String>,
    pub(crate) runtime: Vec<String>,
    pub(crate) objects: Vec<PathBuf>,
    /// The files that a change to should run the build again.
    pub(crate) watched: Vec<PathBuf>,
    /// A hash of the staged sources.
    fingerprint: String,
    /// Files that Verilator read in place, with their hashes.
    unstaged: Vec<(PathBuf, String)>,
}

/// The tools and folders that a set of designs is built with.
pub struct Project {
    pub(crate) verilator: Verilator,
    pub(crate) compiler: Compiler,
    /// Tells this crate's symbols from those of another in the same program.
    owner: String,
    cache: PathBuf,
    pub(crate) coverage: bool,
}

impl Project {
    /// Finds the tools. The runtime is kept under `shared`, and designs under `cache`.
    pub fn new(owner: &str, shared: &Path, cache: &Path) -> Result<Self> {
        let verilator = Verilator::find()?;
        let compiler = Compiler::new(&verilator, shared)?;
        Ok(Self {
            verilator,
            compiler,
            owner: owner.to_owned(),
            cache: cache.to_owned(),
            coverage: false,
        })
    }

    /// Builds a design whose paths start at `root`, with the layout of `base` if given.
    pub fn design(&self, design: &Design, root: &Path, base: Option<&Interface>) -> Result<Built> {
        self.build(Inputs::read(design, root)?, root, base, None)
    }

    pub(crate) fn build(
        &self,
        inputs: Inputs,
        root: &Path,
        base: Option<&Interface>,
        replaced_by: Option<&Path>,
    ) -> Result<Built> {
        let key = hash((&self.compiler.identity, &self.owner, root, &inputs.design, self.coverage));
        let dir = self.cache.join(format!("{}-{key}", inputs.design.name));
        let _lock = lock(&dir)?;
        let (stamp, fingerprint) =
            (dir.join("stamp.json"), hash((env!("GOLDSTEP_BUILD_HASH"), &inputs.staged, base)));
        let current = |built: &Built| {
            built.fingerprint == fingerprint
                && built.objects.iter().all(|object| object.exists())
                && built
                    .unstaged
                    .iter()
                    .all(|(path, old)| read(path).is_ok_and(|bytes| hash(bytes) == *old))
        };
        if let Some(built) =
            read(&stamp).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).filter(current)
        {
            return Ok(built);
        }
        if stamp.exists() {
            std::fs::remove_file(&stamp).context(stamp.display())?;
        }
        let built = self.verilate(inputs, root, base, &dir)?;
        let built = Built { fingerprint, replaced_by: replaced_by.map(Path::to_owned), ..built };
        write(&stamp, serde_json::to_vec(&built).context("a path is not valid Unicode")?)?;
        Ok(built)
    }

    fn verilate(
        &self,
        mut inputs: Inputs,
        root: &Path,
        base: Option<&Interface>,
        dir: &Path,
    ) -> Result<Built> {
        let elaborated = inputs.elaborate(&self.verilator, dir)?;
        let design = &inputs.design;
        let interface = match base {
            Some(base) => base.for_variant(design, elaborated.ports)?,
            None => Interface::new(design, elaborated.ports)?,
        };
        write(&dir.join("goldstep_top.sv"), wrapper::verilog(design, &interface))?;
        empty_dir(&dir.join("obj"))?;
        let symbol = format!("gs{}", &hash((&self.owner, &design.name))[..12]);
        let model = format!("V{symbol}");
        let mut arguments = vec![
            "goldstep_top.sv",
            "--top-module",
            "goldstep_top",
            "--cc",
            "--Mdir",
            "obj",
            "--prefix",
            &model,
        ];
        arguments.extend([
            "-O3",
            "--x-assign",
            "0",
            "--x-initial",
            "unique",
            "--trace",
            "--trace-underscore",
        ]);
        arguments.extend(["--trace-max-width", "65536", "--trace-max-array", "64"]);
        // Verilator 5.006 gives an inlined module's delays the time unit of the one above it.
        arguments.extend((elaborated.delays && !self.verilator.json).then_some("-fno-inline"));
        arguments.extend(design.internals.then_some("--public-flat-rw"));
        arguments
            .extend(["--coverage-line", "--coverage-toggle"].into_iter().filter(|_| self.coverage));
        let arguments: Vec<String> = arguments.into_iter().map(Into::into).collect();
        let output = inputs
            .run(&self.verilator, dir, &arguments)?
            .map_err(|output| inputs.explain(&output))?;
        write(&dir.join("verilator.log"), &output)?;
        let warnings = diagnostics::warnings(&output);
        if design.strict && !warnings.is_empty() {
            bail!(
                "strict mode: {}\nAll are in {}",
                diagnostics::summary(&warnings),
                dir.join("verilator.log").display()
            );
        }

        let generated = Generated::read(&dir.join("obj"), &model)?;
        let one_bit_inputs = interface
            .pins
            .iter()
            .enumerate()
            .filter(|(_, pin)| pin.port.bits() == 1 && pin.period.is_none());
        let resting = generated.resting_levels(one_bit_inputs.map(|(index, _)| index));
        let mut resting: Vec<(usize, bool)> = resting
            .into_iter()
            .map(|(index, level)| (interface.pins[index].input, level))
            .collect();
        resting.extend(interface.pins.iter().filter_map(|pin| Some((pin.input, !pin.reset?))));
        let in_place = generated
            .read
            .iter()
            .filter(|path| path.is_absolute() && !path.starts_with(&self.verilator.root));
        let in_place: Vec<&PathBuf> = in_place
            .filter(|path| !self.verilator.files.contains(path) && path.is_file())
            .collect();
        let was_read = |name: &String| generated.read.iter().any(|path| path.ends_with(name));
        let staged = inputs.staged.files.iter();
        Ok(Built {
            name: design.name.clone(),
            top: design.top.clone(),
            objects: self.compile(&generated, &symbol, &interface, dir)?,
            symbol,
            interface,
            resting,
            timed: generated.is_timed(),
            replayable: generated.is_replayable() && !design.internals,
            reads_time: generated.mentions("VL_TIME"),
            stateless: !elaborated.procedural
                && !generated.mentions("__Vtrig")
                && !generated.mentions("VL_RANDOM"),
            constants: elaborated.constants,
            files: inputs.files(),
            include_dirs: design.include_dirs.clone(),
            library_dirs: design.library_dirs.clone(),
            defines: design.defines.clone(),
            params: design.params.clone(),
            staged: inputs.staged.names(),
            loop_site: diagnostics::first_loop(&warnings)
                .unwrap_or_else(|| inputs.staged.place_of(&design.top)),
            dir: dir.to_owned(),
            read: staged
                .clone()
                .filter(|file| !file.included)
                .map(|file| file.staged.clone())
                .filter(was_read)
                .collect(),
            base: design.base.clone(),
            replaced_by: None,
            warnings,
            runtime: generated.runtime(),
            watched: staged
                .map(|file| root.join(&file.own))
                .chain(inputs.lists.clone())
                .chain(in_place.iter().copied().cloned())
                .collect(),
            fingerprint: String::new(),
            unstaged: in_place
                .into_iter()
                .map(|path| Ok((path.clone(), hash(read(path)?))))
                .collect::<Result<_>>()?,
        })
    }

    /// Objects are named after what is in them, so an edit that leaves the C++ as it was,
    /// to a comment say, compiles nothing.
    fn compile(
        &self,
        generated: &Generated,
        symbol: &str,
        interface: &Interface,
        dir: &Path,
    ) -> Result<Vec<PathBuf>> {
        let include = |names: Vec<String>| -> String {
            names.iter().map(|name| format!("#include \"{name}.cpp\"\n")).collect()
        };
        // A model with delays leaves a fatal error by `longjmp`, which would leak the message
        // that Verilator's own function allocates.
        let direct_fatal = if generated.is_timed() { "#define VL_FATAL_MT vl_fatal\n" } else { "" };
        let hot = direct_fatal.to_owned()
            + &include(generated.hot())
            + &shim::cpp(generated, symbol, interface);
        let units = match (generated.is_small(), include(generated.cold())) {
            (true, cold) => vec![(hot + &cold, "-O3")],
            (false, cold) => vec![(hot, "-O3"), (cold, "-O1")],
        };
        let objects = parallel(units, |(text, level)| {
            let source = dir.join(format!("unit-{}.cpp", hash((generated.hash(), &text, level))));
            write(&source, text)?;
            let switches =
                [("TIMING", generated.is_timed()), ("COVERAGE", generated.has_coverage())];
            let mut flags =
                switches.map(|(name, on)| format!("-DVM_{name}={}", u8::from(on))).to_vec();
            flags.push(level.to_owned());
            self.compiler.model(&source, &flags)
        });
        let objects: Vec<PathBuf> = objects.into_iter().collect::<Result<_>>()?;
        for entry in std::fs::read_dir(dir).context(dir.display())?.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let kept = |object: &PathBuf| {
                object.file_stem().is_some_and(|stem| name.starts_with(&*stem.to_string_lossy()))
            };
            if name.starts_with("unit-") && !objects.iter().any(kept) {
                std::fs::remove_file(entry.path()).context(name)?;
            }
        }
        Ok(objects)
    }

    /// The objects of these designs, and of the runtime that they need.
    pub(crate) fn objects(&self, designs: &[Built]) -> Result<Vec<PathBuf>> {
        let needed = designs.iter().flat_map(|built| &built.runtime).map(String::as_str);
        let parts: BTreeSet<&str> = needed.chain(BASE_RUNTIME).collect();
        let runtime = parallel(parts.into_iter().collect(), |part| self.compiler.runtime(part));
        designs
            .iter()
            .flat_map(|built| built.objects.iter().cloned().map(Ok))
            .chain(runtime)
            .collect()
    }

    /// Links designs and their runtime into a shared library at `output`.
    pub fn shared_library(&self, designs: &[Built], output: PathBuf) -> Result<PathBuf> {
        self.compiler.shared_library(&self.objects(designs)?, output)
    }
}
