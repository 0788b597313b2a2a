//! Building designs through a cache, so that only what changed is built again.
//!
//! Each configuration of a design has a folder. Its stamp is written last and records what
//! went in, so a build that was interrupted is simply done again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::bail;
use crate::built::Built;
use crate::codegen::{shim, wrapper};
use crate::compile::Compiler;
use crate::design::Design;
use crate::diagnostics;
use crate::elaborate::Inputs;
use crate::error::{Context, Result};
use crate::generated::Generated;
use crate::interface::Interface;
use crate::schedule::Schedule;
use crate::tool::Verilator;
use crate::util::{empty_dir, hash, lock, parallel, read, write};

/// The parts of the runtime that every model needs.
const BASE_RUNTIME: [&str; 4] = ["verilated", "verilated_vcd_c", "runtime", "verilated_threads"];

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
        let replayable = generated.is_replayable();
        let schedule =
            if replayable { Schedule::of(&generated, &interface) } else { Schedule::Plain };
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
            objects: self.compiler.model(
                &generated,
                &shim::cpp(&generated, &schedule, &symbol, &interface),
                dir,
            )?,
            schedule,
            symbol,
            interface,
            resting,
            timed: generated.is_timed(),
            replayable: replayable && !design.internals,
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
