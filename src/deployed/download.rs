//! Fetches a deployed library.

use std::sync::Arc;
use std::time::Duration;

use ureq::tls::TlsConfig;

const TIME_LIMIT: Duration = Duration::from_secs(60);
const CONNECT_LIMIT: Duration = Duration::from_secs(10);
const SIZE_LIMIT: u64 = 64 << 20;

/// The body at `url`, or the reason why there is none.
pub fn download(url: &str) -> Result<Vec<u8>, String> {
    let is_secure = url.starts_with("https:");
    #[allow(deprecated, reason = "the other provider takes minutes to build")]
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    let mut config = ureq::Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
        .timeout_global(Some(TIME_LIMIT))
        .timeout_connect(Some(CONNECT_LIMIT))
        .https_only(is_secure);
    if !is_secure {
        // Plain HTTP is for this machine only, so it must not lead elsewhere.
        config = config.proxy(None).max_redirects(0);
    }
    let response = config.build().new_agent().get(url).call();
    let body = response.and_then(|mut response| match response.status().as_u16() {
        200 => response.body_mut().with_config().limit(SIZE_LIMIT).read_to_vec(),
        other => Err(ureq::Error::StatusCode(other)),
    });
    body.map_err(|error| match error {
        ureq::Error::StatusCode(status) => format!("the server answered with status {status}"),
        ureq::Error::BodyExceedsLimit(_) => format!("it is over {} MB", SIZE_LIMIT >> 20),
        ureq::Error::Timeout(_) => "the server took too long".to_owned(),
        other => other.to_string(),
    })
}
