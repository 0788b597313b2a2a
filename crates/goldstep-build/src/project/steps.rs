//! The steps from staged sources to compiled objects.

use std::path::PathBuf;

use goldstep_shared::wrapper::{FILE, TOP};

use super::built::{Built, Dependencies, Origin};
use crate::codegen::{shim, wrapper};
use crate::layout::interface::Interface;
use crate::native::behaviour::Behaviour;
use crate::native::compile::Compiler;
use crate::native::generated::Generated;
use crate::support::error::{Result, bail};
use crate::support::files::{empty_dir, hash, read, write};
use crate::verilator::diagnostics;
use crate::verilator::elaborate::Elaborated;
use crate::verilator::session::Session;

const VERILATE: &str = "--cc --Mdir obj -O3 --x-assign 0 --x-initial unique \
    --trace --trace-underscore --trace-max-width 65536 --trace-max-array 64";

/// One build of one design.
pub struct Steps<'a> {
    pub session: Session<'a>,
    pub compiler: &'a Compiler,
    pub symbol: String,
    pub coverage: bool,
}

/// Verilator's C++, and what it warned of.
struct Verilated {
    generated: Generated,
    warnings: Vec<String>,
}

impl Steps<'_> {
    pub fn run(mut self, base: Option<&Interface>, fingerprint: String) -> Result<Built> {
        let (inputs, dir) = (self.session.inputs, self.session.dir);
        let design = &inputs.design;

        let elaborated = self.session.elaborate()?;
        let interface = self.lay_out(&elaborated, base)?;
        let Verilated { generated, warnings } = self.verilate(&elaborated, &interface)?;
        let behaviour = Behaviour::of(design, &elaborated, &generated, &interface);
        let shim = shim::cpp(&generated, &behaviour.schedule, &self.symbol, &interface);
        let objects = self.compiler.model(&generated, &shim, dir)?;

        Ok(Built {
            name: design.name.clone(),
            top: design.top.clone(),
            interface,
            behaviour,
            constants: elaborated.constants,
            origin: self.origin(&generated),
            loop_site: diagnostics::first_loop(&warnings)
                .unwrap_or_else(|| inputs.staged.place_of(&design.top)),
            dir: dir.to_owned(),
            base: design.base.clone(),
            warnings,
            runtime: generated.runtime(),
            objects,
            dependencies: self.dependencies(&generated, fingerprint)?,
            symbol: self.symbol,
        })
    }

    fn lay_out(&self, elaborated: &Elaborated, base: Option<&Interface>) -> Result<Interface> {
        let (design, ports) = (&self.session.inputs.design, elaborated.ports.clone());
        match base {
            Some(base) => base.for_variant(design, ports),
            None => Interface::new(design, ports),
        }
    }

    /// Wraps the design, and has Verilator turn it into C++.
    fn verilate(&self, elaborated: &Elaborated, interface: &Interface) -> Result<Verilated> {
        let Session { tool, inputs, dir, .. } = self.session;
        write(&dir.join(FILE), wrapper::verilog(&inputs.design, interface))?;
        empty_dir(&dir.join("obj"))?;
        let model = format!("V{}", self.symbol);
        let mut arguments = vec![FILE, "--top-module", TOP, "--prefix", &model];
        arguments.extend(VERILATE.split(' '));
        // Verilator 5.006 gives an inlined module's delays the time unit of the one above it.
        arguments.extend((elaborated.delays && !tool.json).then_some("-fno-inline"));
        arguments.extend(inputs.design.internals.then_some("--public-flat-rw"));
        if self.coverage {
            arguments.extend(["--coverage-line", "--coverage-toggle"]);
        }
        let arguments: Vec<String> = arguments.into_iter().map(Into::into).collect();
        let output =
            self.session.run(&arguments)?.map_err(|output| self.session.explain(&output))?;
        let (log, warnings) = (dir.join("verilator.log"), diagnostics::warnings(&output));
        write(&log, &output)?;
        if inputs.design.strict && !warnings.is_empty() {
            bail!("strict mode: {}\nAll are in {}", diagnostics::summary(&warnings), log.display());
        }
        Ok(Verilated { generated: Generated::read(&dir.join("obj"), &model)?, warnings })
    }

    fn origin(&self, generated: &Generated) -> Origin {
        let (inputs, design) = (self.session.inputs, &self.session.inputs.design);
        let sources = inputs.staged.files.iter().filter(|file| !file.included);
        let was_read = |name: &String| generated.read.iter().any(|path| path.ends_with(name));
        Origin {
            files: inputs.files(),
            include_dirs: design.include_dirs.clone(),
            library_dirs: design.library_dirs.clone(),
            defines: design.defines.clone(),
            params: design.params.clone(),
            staged: inputs.staged.names(),
            read: sources.map(|file| file.staged.clone()).filter(was_read).collect(),
            replaced_by: inputs.replaced_by.clone(),
        }
    }

    fn dependencies(&self, generated: &Generated, fingerprint: String) -> Result<Dependencies> {
        let Session { tool, inputs, .. } = self.session;
        let is_users = |path: &&PathBuf| {
            path.is_absolute() && !path.starts_with(&tool.root) && !tool.files.contains(path)
        };
        let in_place = generated.read.iter().filter(is_users).filter(|path| path.is_file());
        let staged = inputs.staged.files.iter().map(|file| inputs.root.join(&file.own));
        Ok(Dependencies {
            watched: staged.chain(inputs.lists.clone()).chain(in_place.clone().cloned()).collect(),
            fingerprint,
            unstaged: in_place
                .map(|path| Ok((path.clone(), hash(read(path)?))))
                .collect::<Result<_>>()?,
        })
    }
}
