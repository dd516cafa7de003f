//! Whom HTTPS trusts.

use std::sync::Arc;

use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use super::proxy::Environment;
use crate::error::{Error, Result};

/// Mozilla's roots, or those of the file that curl would use in their place.
pub(super) fn config(environment: &Environment<'_>) -> Result<TlsConfig> {
    let named = |name| Some((name, environment(name).filter(|path| !path.is_empty())?));
    let roots = match ["CURL_CA_BUNDLE", "SSL_CERT_FILE"].into_iter().find_map(named) {
        Some((name, path)) => roots_in(&path).ok_or_else(|| {
            Error::input(format!("{name} names this file, and no certificate can be read from it"))
                .in_file(path.as_ref())
        })?,
        None => RootCerts::WebPki,
    };
    // ring has no post-quantum key exchange, but the provider that has takes minutes to compile.
    #[allow(deprecated)]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Ok(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(roots).build())
}

fn roots_in(path: &str) -> Option<RootCerts> {
    let pem = std::fs::read(path).ok()?;
    let certificates = Vec::from_iter(parse_pem(&pem).filter_map(|item| match item {
        Ok(PemItem::Certificate(certificate)) => Some(certificate),
        _ => None,
    }));
    (!certificates.is_empty()).then(|| RootCerts::new_with_certs(&certificates))
}
