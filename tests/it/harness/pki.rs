use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, SanType};

use super::Scratch;

/// A certificate authority of the test's own.
pub struct Authority {
    issuer: CertifiedIssuer<'static, KeyPair>,
    pub file: String,
}

impl Authority {
    pub fn new(files: &Scratch, name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, name);
        let issuer = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
        Self { file: files.file(&format!("{name}.ca"), issuer.pem()), issuer }
    }

    /// Writes a certificate for loopback with this SPIFFE id, and returns its path and its key's.
    pub fn issue(&self, files: &Scratch, name: &str, spiffe_id: &str) -> (String, String) {
        let key = KeyPair::generate().unwrap();
        let mut params = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
        params.subject_alt_names.push(SanType::URI(spiffe_id.try_into().unwrap()));
        let certificate = params.signed_by(&key, &self.issuer).unwrap();
        (files.file(&format!("{name}.crt"), certificate.pem()), files.file(&format!("{name}.key"), key.serialize_pem()))
    }
}
