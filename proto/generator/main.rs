//! Writes the Rust code and the descriptors of the protos into the folder named. `scripts/generate` runs it.
//!
//! Its output is committed, so that neither a first run nor a service that uses the client builds a compiler for protos.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args_os().skip(1).map(PathBuf::from);
    let out = arguments.next().ok_or("usage: generator FOLDER PROTO...")?;
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_source_info(true).include_imports(true).open_files(arguments)?;
    fs::write(out.join("descriptors.binpb"), compiler.encode_file_descriptor_set())?;
    tonic_prost_build::configure()
        .btree_map(".")
        .codec_path("crate::v1::codec::Codec")
        .emit_rerun_if_changed(false)
        .out_dir(&out)
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(fs::rename(out.join("rolegate.v1.rs"), out.join("generated.rs"))?)
}
