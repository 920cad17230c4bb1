//! Finds libphast with pkg-config, and generates the bindings from its installed header.

use std::{env, error::Error, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let library = pkg_config::Config::new().atleast_version("0.2").probe("phast")?;
    let includes = library.include_paths.iter().map(|path| format!("-I{}", path.display()));
    bindgen::builder()
        .header_contents("wrapper.h", "#include <phast/phast.h>")
        .clang_args(includes)
        .use_core()
        .allowlist_item("(phast|PHAST)_.*")
        .parse_callbacks(Box::new(bindgen::CargoCallbacks::new()))
        .generate()?
        .write_to_file(PathBuf::from(env::var("OUT_DIR")?).join("bindings.rs"))?;
    Ok(())
}
