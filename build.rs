//! Lists the built-in policies for the core crate, and the migrations for the store's, each with its text.
//! Both crates link to this file and to their folder, so that their packages have them.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let (folder, extension) = match env!("CARGO_PKG_NAME") {
        "rolegate-core" => ("policies", "yaml"),
        _ => ("migrations", "sql"),
    };
    println!("cargo::rerun-if-changed={folder}");
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    let mut list = String::from("&[");
    for path in paths {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        list += &format!("({name:?}, {:?}),", fs::read_to_string(&path)?);
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("files.rs"), list + "]")?)
}
