//! The same bench on Icarus Verilog, which has X and Z.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use goldstep_build::internal::{Also, Context, Result, inspect};
use goldstep_build::{Design, bail};

use super::judge::Texts;
use crate::common::options::{Module, Sources};
use crate::common::output::say;
use crate::prove::tools::{self, Deadline};

/// Why the bench failed, if it did.
pub fn run(
    top: &str,
    design: &Design,
    (module, sources): (&Module, &Sources),
    plusargs: &[String],
    mut texts: Texts,
    timeout: Duration,
) -> Result<Option<String>> {
    let (scratch, here) = (
        tempfile::tempdir().context("no temporary folder")?,
        std::path::absolute(".").context("no current folder")?,
    );
    let (program, mut compile) = (scratch.path().join("bench.vvp"), Command::new("iverilog"));
    compile.args(["-g2012", "-s", top, "-o"]).arg(&program);
    compile.args(module.defines.iter().map(|(name, value)| format!("-D{name}={value}")));
    compile.args(module.params.iter().map(|(name, value)| format!("-P{top}.{name}={value}")));
    let timescale = scratch.path().join("timescale.f");
    std::fs::write(&timescale, "+timescale+1ns/1ps\n").context("no temporary file")?;
    compile.arg("-c").arg(timescale);
    // A bench may be one that only Icarus takes. Then it gets the files as they were named.
    let files = match inspect(design, &here, scratch.path(), Also::Nothing) {
        Ok(elaborated) if sources.lists.is_empty() => elaborated.files,
        Err(error) if sources.folders().next().is_some() => return Err(error),
        _ => Vec::new(),
    };
    if files.is_empty() {
        module
            .include_dirs
            .iter()
            .for_each(|dir| _ = compile.arg("-I").arg(dir).arg("-y").arg(dir));
        sources.lists.iter().for_each(|list| _ = compile.arg("-c").arg(list));
        compile.args(sources.files().iter().map(|file| Path::new(".").join(file)));
    } else {
        compile
            .args(files.iter().filter(|it| it.2 && !it.0.ends_with(".vlt")).map(|it| &it.0))
            .current_dir(&scratch);
    }
    let own_names = |text: String| {
        files
            .iter()
            .fold(text, |text, (staged, own, _)| text.replace(staged, &own.to_string_lossy()))
    };
    let forever = Deadline::after(timeout * 2 + Duration::from_secs(600));
    let (compiled, messages) = tools::run(&mut compile, Duration::MAX, &forever)
        .context("`sudo apt-get install iverilog` installs Icarus")?;
    if !compiled {
        bail!("Icarus cannot compile it:\n{}", own_names(messages).trim_end());
    }
    let start = std::time::Instant::now();
    let (succeeded, printed) =
        tools::run(Command::new("vvp").arg("-N").arg(program).args(plusargs), timeout, &forever)?;
    let printed = own_names(printed);
    say!("{}", printed.trim_end());
    let error =
        printed.lines().find(|line| ["ERROR: ", "FATAL: "].iter().any(|it| line.starts_with(it)));
    let stopped = if start.elapsed() > timeout {
        format!("no $finish within {} s of real time", timeout.as_secs())
    } else {
        "it called $stop".to_owned()
    };
    Ok(error
        .map(String::from)
        .or(texts.hear(&printed))
        .or((!succeeded).then_some(stopped))
        .or(texts.missing()))
}
