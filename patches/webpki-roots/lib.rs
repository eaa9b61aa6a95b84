//! An empty list in place of the public certificate authorities.
//!
//! sqlx adds that list to whatever `sslrootcert` names, and has no setting to leave it out. So under
//! `verify-ca`, anyone with a public certificate could pose as the database. With this crate patched in,
//! sqlx trusts exactly the roots that Rolegate hands it.

pub const TLS_SERVER_ROOTS: &[rustls_pki_types::TrustAnchor<'static>] = &[];
