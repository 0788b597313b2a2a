//! Rust declarations of the shims' C functions, from `bindgen`.

use std::fmt::Write as _;
use std::panic;
use std::path::Path;

use crate::bail;
use crate::built::Built;
use crate::compile::RUNTIME_HEADER;
use crate::error::{Context, Result};
use crate::util::{hash, read_text, write};

pub fn generate(designs: &[Built], out: &Path) -> Result<String> {
    let mut header = RUNTIME_HEADER.to_owned();
    for Built { symbol, .. } in designs {
        let _ = writeln!(
            header,
            "void* {symbol}_create(unsigned random_start, unsigned seed, const char* data_dirs);"
        );
        let _ = writeln!(header, "unsigned {symbol}_eval(void* sim, gs_word* frame);");
        let _ = writeln!(header, "unsigned {symbol}_cycle(void* sim, gs_word* frames);");
    }
    let cached = out.join(format!("bindings-{}.rs", hash(&header)));
    if let Ok(text) = read_text(&cached) {
        return Ok(text);
    }
    // bindgen panics when it cannot load libclang.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let generated = panic::catch_unwind(|| {
        let builder =
            bindgen::builder().header_contents("goldstep.h", &header).detect_include_paths(false);
        builder
            .allowlist_function("gs.*")
            .formatter(bindgen::Formatter::None)
            .generate()
            .map(|bindings| bindings.to_string())
    });
    panic::set_hook(hook);
    let Ok(generated) = generated else {
        bail!(
            "libclang was not found. Install it (`sudo apt-get install libclang-dev`), or set LIBCLANG_PATH to its folder."
        );
    };
    let text = generated.context("bindgen failed")?;
    write(&cached, &text)?;
    Ok(text)
}
