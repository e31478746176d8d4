//! Fetches a deployed library.

use std::sync::Arc;
use std::time::Duration;

use ureq::tls::TlsConfig;

const TIME_LIMIT: Duration = Duration::from_secs(60);
const CONNECT_LIMIT: Duration = Duration::from_secs(10);
const SIZE_LIMIT: u64 = 64 << 20;

/// The body at `url`, or the reason why there is none.
pub fn download(url: &str) -> Result<Vec<u8>, String> {
    download_within(url, TIME_LIMIT, SIZE_LIMIT)
}

fn download_within(url: &str, time: Duration, size: u64) -> Result<Vec<u8>, String> {
    let is_secure = url.starts_with("https:");
    #[allow(deprecated, reason = "the other provider takes minutes to build")]
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    let mut config = ureq::Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
        .timeout_global(Some(time))
        .timeout_connect(Some(CONNECT_LIMIT))
        .https_only(is_secure);
    if !is_secure {
        // Plain HTTP is for this machine only, so it must not lead elsewhere.
        config = config.proxy(None).max_redirects(0);
    }
    let response = config.build().new_agent().get(url).call();
    let body = response.and_then(|mut response| match response.status().as_u16() {
        200 => response.body_mut().with_config().limit(size).read_to_vec(),
        other => Err(ureq::Error::StatusCode(other)),
    });
    body.map_err(|error| match error {
        ureq::Error::StatusCode(status) => format!("the server answered with status {status}"),
        ureq::Error::BodyExceedsLimit(_) => format!("it is over {} MB", size >> 20),
        ureq::Error::Timeout(_) => "the server took too long".to_owned(),
        other => other.to_string(),
    })
}

#[cfg(test)]
mod tests {
    use std::io::{self, Read, Write};
    use std::net::TcpListener;

    use super::*;

    /// Downloads from a server that sends `answer`, and then waits for the client to hang up.
    fn fetch(answer: Vec<u8>, time: Duration) -> Result<Vec<u8>, String> {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/A.L42", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            let mut stream = listener.accept()?.0;
            stream.read_exact(&mut [0])?;
            stream.write_all(&answer)?;
            io::copy(&mut stream, &mut io::sink())
        });
        download_within(&url, time, 1 << 20)
    }

    #[test]
    fn a_server_that_stalls_is_given_up() {
        let partial = b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf".to_vec();
        let result = fetch(partial, Duration::from_millis(200));
        assert_eq!(result.unwrap_err(), "the server took too long");
    }

    #[test]
    fn a_body_over_the_limit_is_refused() {
        let endless = [&b"HTTP/1.1 200 OK\r\n\r\n"[..], &vec![0; 2 << 20]].concat();
        assert_eq!(fetch(endless, TIME_LIMIT).unwrap_err(), "it is over 1 MB");
    }

    #[test]
    fn plain_http_is_not_redirected() {
        let moved = b"HTTP/1.1 302 Found\r\nLocation: /B.L42\r\nContent-Length: 0\r\n\r\n".to_vec();
        assert_eq!(fetch(moved, TIME_LIMIT).unwrap_err(), "the server answered with status 302");
    }
}
