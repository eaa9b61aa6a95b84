//! Writes the Rust code and the descriptors of the protos into the folder named. `scripts/generate` runs it.
//!
//! Its output is committed, so that neither a first run nor a service that uses the client builds a compiler for protos.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

/// Enums that may gain cases. Those of 0.1.0 were released without the mark, so they cannot.
const GROWING: [&str; 4] = [
    ".rolegate.v1.BatchWriteStep.write",
    ".rolegate.v1.BatchWriteResult.result",
    ".rolegate.v1.Order",
    ".rolegate.v1.ReadTenantsResponse.part",
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args_os().skip(1).map(PathBuf::from);
    let out = arguments.next().ok_or("usage: generator FOLDER PROTO...")?;
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_source_info(true).include_imports(true).open_files(arguments)?;
    fs::write(out.join("descriptors.binpb"), compiler.encode_file_descriptor_set())?;
    let growing = |builder: tonic_prost_build::Builder, path| builder.enum_attribute(path, "#[non_exhaustive]");
    (GROWING.into_iter().fold(tonic_prost_build::configure(), growing))
        .btree_map(".")
        .codec_path("crate::v1::codec::Codec")
        .emit_rerun_if_changed(false)
        .out_dir(&out)
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(fs::rename(out.join("rolegate.v1.rs"), out.join("generated.rs"))?)
}
