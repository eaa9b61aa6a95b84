//! Writes the Rust code and the descriptors of the protos into a copy of the project's folders. `scripts/generate` runs it.
//!
//! Its output is committed, so that neither a first run nor a service that uses the client builds a compiler for protos.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Enums that may gain cases. `Change.kind` is not among them: a program must not overlook a new kind of change.
const GROWING: [&str; 7] = [
    ".rolegate.v1.MoveStage",
    ".rolegate.v1.MoveStep",
    ".rolegate.v1.TenantPart",
    ".rolegate.v1.BatchWriteStep.write",
    ".rolegate.v1.BatchWriteResult.result",
    ".rolegate.v1.Order",
    ".rolegate.v1.ReadTenantsResponse.part",
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args_os().skip(1).map(PathBuf::from);
    let root = arguments.next().ok_or("usage: generator FOLDER PROTO...")?;
    rolegate(&root.join("crates/client/src/v1"), arguments)?;
    envoy(&root.join("crates/api/src/envoy/proto"))
}

fn rolegate(out: &Path, protos: impl Iterator<Item = PathBuf>) -> Result<(), Box<dyn Error>> {
    let compiler = compile(protos)?;
    let builder = GROWING.into_iter().fold(builder(out)?, |it, path| it.enum_attribute(path, "#[non_exhaustive]"));
    builder.btree_map(".").codec_path("crate::v1::codec::Codec").compile_fds(compiler.file_descriptor_set())?;
    fs::write(out.join("descriptors.binpb"), compiler.encode_file_descriptor_set())?;
    Ok(fs::rename(out.join("rolegate.v1.rs"), out.join("generated.rs"))?)
}

fn envoy(out: &Path) -> Result<(), Box<dyn Error>> {
    let compiler = compile([PathBuf::from("proto/envoy/ext_authz.proto")])?;
    builder(out)?.compile_fds(compiler.file_descriptor_set())?;
    fs::write(out.join("descriptors.binpb"), compiler.encode_file_descriptor_set())?;
    Ok(fs::rename(out.join("envoy.service.auth.v3.rs"), out.join("generated.rs"))?)
}

fn compile(protos: impl IntoIterator<Item = PathBuf>) -> Result<protox::Compiler, protox::Error> {
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_source_info(true).include_imports(true).open_files(protos)?;
    Ok(compiler)
}

fn builder(out: &Path) -> io::Result<tonic_prost_build::Builder> {
    fs::create_dir_all(out)?;
    Ok(tonic_prost_build::configure().emit_rerun_if_changed(false).out_dir(out))
}
