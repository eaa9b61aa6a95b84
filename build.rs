//! Compiles the protos without `protoc`, and lists the built-in policies.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for input in ["proto", "policies", "migrations"] {
        println!("cargo::rerun-if-changed={input}");
    }

    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_source_info(true).include_imports(true).open_files(files("proto/rolegate/v1", "proto")?)?;
    fs::write(out.join("descriptors.bin"), compiler.encode_file_descriptor_set())?;
    tonic_prost_build::configure()
        .btree_map(".")
        .codec_path("crate::wire::codec::Codec")
        .emit_rerun_if_changed(false)
        .compile_fds(compiler.file_descriptor_set())?;

    for (folder, extension) in [("policies", "yaml"), ("migrations", "sql")] {
        let mut list = String::from("&[");
        for path in files(folder, extension)? {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            list += &format!("({name:?}, {:?}),", fs::read_to_string(&path)?);
        }
        fs::write(out.join(format!("{folder}.rs")), list + "]")?;
    }
    Ok(())
}

fn files(folder: impl AsRef<Path>, extension: &str) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    Ok(paths)
}
