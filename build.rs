//! Lists the built-in policies and the migrations, each with its text.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for (folder, extension) in [("policies", "yaml"), ("migrations", "sql")] {
        println!("cargo::rerun-if-changed={folder}");
        let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|found| found == extension));
        paths.sort();
        let mut list = String::from("&[");
        for path in paths {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            list += &format!("({name:?}, {:?}),", fs::read_to_string(&path)?);
        }
        fs::write(out.join(format!("{folder}.rs")), list + "]")?;
    }
    Ok(())
}
