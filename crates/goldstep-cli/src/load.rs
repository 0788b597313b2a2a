//! Simulating designs with no Rust compiler: they are linked into a library and loaded.

use std::path::{Path, PathBuf};

use goldstep::internal::{
    Api, ClockInfo, Direction, Functions, PortInfo, ResetInfo, Rtl, Runtime, Shape, Sources,
};
use goldstep_build::Design;
use goldstep_build::internal::{
    self as build, Built, Context, Interface, Project, Result, user_cache,
};
use libloading::Library;
use tempfile::TempDir;

/// Builds designs in a temporary folder. Only Verilator's runtime is cached.
pub struct Loader {
    project: Project,
    scratch: TempDir,
}

/// A design that is ready to run.
pub struct Loaded {
    pub built: Built,
    pub rtl: &'static Rtl,
}

impl Loader {
    pub fn new() -> Result<Self> {
        let scratch = tempfile::tempdir().context("no temporary folder")?;
        // A read-only home is no reason to fail.
        let cache = Some(user_cache()).filter(|dir| {
            std::fs::create_dir_all(dir).is_ok() && tempfile::tempfile_in(dir).is_ok()
        });
        let cache = std::path::absolute(cache.as_deref().unwrap_or(scratch.path()))
            .context("no cache folder")?;
        Ok(Self { project: Project::new("command", &cache, scratch.path())?, scratch })
    }

    /// Builds and loads a design whose paths start at `root`, laid out like `base` if given.
    pub fn load(&self, design: &Design, root: &Path, base: Option<&Interface>) -> Result<Loaded> {
        let root = std::path::absolute(root).context(root.display())?;
        let built =
            build::parallel(vec![design], |design| self.project.design(design, &root, base))
                .remove(0)?;
        let file = self.scratch.path().join(format!("{}.so", built.symbol));
        let file = self.project.shared_library(std::slice::from_ref(&built), file)?;
        let rtl = describe(
            &built,
            &root,
            bind(&file, &built.symbol).context("cannot load the compiled design")?,
        );
        Ok(Loaded { built, rtl: Box::leak(Box::new(rtl)) })
    }
}

/// Runs `work` in an empty folder, so that the files a design writes are not the user's, and
/// those that it reads are found beside its own sources.
pub fn sandboxed<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let home = std::env::current_dir().context("no current folder")?;
    let scratch = tempfile::tempdir().context("no temporary folder")?;
    std::env::set_current_dir(&scratch).context(scratch.path().display())?;
    let result = work();
    std::env::set_current_dir(&home).context(home.display())?;
    result
}

fn bind(file: &Path, symbol: &str) -> std::result::Result<Api, libloading::Error> {
    // SAFETY: the library was just built from our own shim, so its functions have the types
    // that `Functions` gives them. It is never unloaded, and `describe` puts the result into
    // the `Rtl` of the same build.
    unsafe {
        let library: &Library = Box::leak(Box::new(Library::new(file)?));
        macro_rules! get {
            ($($name:tt)*) => { *library.get(format!($($name)*).as_bytes())? };
        }
        Ok(Api::new(Functions {
            create: get!("{symbol}_create"),
            eval: get!("{symbol}_eval"),
            cycle: get!("{symbol}_cycle"),
            runtime: Runtime {
                destroy: get!("gs_destroy"),
                finish: get!("gs_finish"),
                eval_plain: get!("gs_eval_plain"),
                next_event: get!("gs_next_event"),
                state_size: get!("gs_state_size"),
                save: get!("gs_save"),
                restore: get!("gs_restore"),
                trace: get!("gs_trace"),
                take: get!("gs_take"),
                find: get!("gs_find"),
            },
        }))
    }
}

/// What `goldstep-build` would have written as Rust source. It lives as long as the command.
fn describe(built: &Built, root: &Path, api: Api) -> Rtl {
    fn text(text: &str) -> &'static str {
        text.to_owned().leak()
    }
    fn list<T>(items: impl Iterator<Item = T>) -> &'static [T] {
        items.collect::<Vec<_>>().leak()
    }
    let paths = |paths: &[PathBuf]| list(paths.iter().map(|path| text(&path.to_string_lossy())));
    let (interface, clocks) = (&built.interface, built.interface.clocks());
    let port = |pin: &build::Pin| PortInfo {
        name: text(&pin.port.name),
        ident: text(&pin.ident),
        direction: match pin.port.direction {
            _ if pin.period.is_some() => Direction::Clock,
            build::Direction::Input => Direction::Input,
            build::Direction::Output => Direction::Output,
            build::Direction::Inout => Direction::Inout,
        },
        width: pin.port.bits(),
        signed: pin.port.signed,
        array: !pin.port.dimensions.is_empty(),
        floats: pin.port.floats,
        input: pin.input,
        output: pin.output,
    };
    Rtl {
        name: text(&built.name),
        top: text(&built.top),
        shape: Shape {
            inputs: interface.inputs,
            outputs: interface.outputs,
            clocks: clocks.len(),
            // The other side of a diff may float where this one does not.
            floats: true,
        },
        ports: list(interface.pins.iter().map(port)),
        clocks: list(
            clocks.iter().filter_map(|pin| {
                Some(ClockInfo { name: text(&pin.port.name), period: pin.period? })
            }),
        ),
        resets: list(
            interface
                .pins
                .iter()
                .filter_map(|pin| Some(ResetInfo { offset: pin.input, active: pin.reset? })),
        ),
        resting: list(built.resting.iter().copied()),
        timed: built.timed,
        replayable: built.replayable,
        coverage: None,
        sources: Sources {
            root: text(&root.to_string_lossy()),
            files: paths(&built.files),
            include_dirs: paths(&built.include_dirs),
            library_dirs: &[],
            defines: &[],
            parameters: "",
            staged: list(built.staged.iter().map(|(staged, own)| (text(staged), text(own)))),
            loop_site: text(&built.loop_site),
            // It is meant for a crate's build, and does not apply here.
            rtl_dir: std::env::var("GOLDSTEP_RTL_DIR").ok().as_deref().map(text),
            replaced_by: None,
        },
        api,
    }
}
