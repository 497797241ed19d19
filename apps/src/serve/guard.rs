//! Who may ask: the token, and the checks of `Host` and `Origin`.
//!
//! A page on another site can make a browser send requests here. It cannot hide its `Origin`, and if it points
//! a name of its own at this machine, that name is the `Host`.

use super::reply::Failure;
use crate::failure::{Result, usage};
use crate::flags::ServingOptions;
use axum::http::header::{AUTHORIZATION, HOST, ORIGIN};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, Uri};
use base64::Engine;
use graphfly::Error;
use graphfly::io::shown;
use std::net::IpAddr;
use std::path::Path;
use subtle::ConstantTimeEq;

pub struct Guard {
    token: Option<String>,
    names: Vec<String>,
    is_loopback: bool,
}

fn read_token(path: &Path) -> Result<String> {
    let refuse = |why: String| Error::Input(format!("--token-file {}: {why}", shown(path.display())));
    let text = std::fs::read_to_string(path).map_err(|error| refuse(error.to_string()))?;
    match text.trim_start_matches('\u{feff}').trim() {
        token if (1..=4096).contains(&token.len()) && token.bytes().all(|byte| byte.is_ascii_graphic()) => {
            Ok(token.into())
        }
        _ => Err(refuse("it must hold one word of ASCII, such as `openssl rand -hex 32` prints".into())),
    }
}

impl Guard {
    /// `host` is as typed, and has the address `ip`.
    pub fn new(options: &ServingOptions, host: &str, ip: IpAddr) -> Result<Guard> {
        let is_loopback = ip.to_canonical().is_loopback();
        if !is_loopback && options.token_file.is_none() {
            return usage(format!(
                "other machines can reach {}, so --serve needs --token-file FILE",
                shown(host)
            ));
        }
        let mut names = vec!["localhost".into(), host.into()];
        for name in &options.allow_host {
            match name.parse::<Authority>() {
                Ok(authority) => names.push(authority.host().into()),
                Err(_) => {
                    return usage(format!(
                        "--allow-host {}: expected a name such as graph.example.com",
                        shown(name)
                    ));
                }
            }
        }
        Ok(Guard { token: options.token_file.as_deref().map(read_token).transpose()?, names, is_loopback })
    }

    /// The port is not compared, as a tunnel or a container changes it.
    fn is_own(&self, authority: &str) -> bool {
        let Some(authority) = authority.parse::<Authority>().ok().filter(|_| !authority.contains('@')) else {
            return false;
        };
        let host = authority.host();
        let is_own_address = |ip: IpAddr| ip.is_loopback() || !self.is_loopback;
        host.trim_matches(['[', ']']).parse().is_ok_and(is_own_address) || self.is_named(host)
    }

    fn is_named(&self, host: &str) -> bool {
        self.names.iter().any(|name| name.eq_ignore_ascii_case(host))
    }

    pub fn check(&self, uri: &Uri, headers: &HeaderMap) -> std::result::Result<(), Failure> {
        let text = |name| headers.get_all(name).into_iter().map(|value| value.to_str().unwrap_or_default());
        let mut hosts = uri.authority().map(Authority::as_str).into_iter().chain(text(HOST)).peekable();
        let host = hosts.peek().copied().unwrap_or_default();
        if let Some(foreign) = hosts.find(|host| !self.is_own(host)) {
            let problem =
                format!("the Host `{}` is foreign; --allow-host names those that are not", shown(foreign));
            return Err(Failure(StatusCode::FORBIDDEN, problem));
        }
        let is_same = |origin: &str| {
            let rest = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
            // Behind a proxy that rewrites the Host, the page has an allowed name and the usual port.
            rest.is_some_and(|rest| {
                rest.eq_ignore_ascii_case(host) || self.names[2..].iter().any(|name| name == rest)
            })
        };
        if let Some(foreign) = text(ORIGIN).find(|origin| !is_same(origin)) {
            return Err(Failure(
                StatusCode::FORBIDDEN,
                format!("the Origin `{}` is foreign", shown(foreign)),
            ));
        }
        match self.token.as_ref().filter(|_| uri.path() != "/healthz") {
            Some(token)
                if !text(AUTHORIZATION)
                    .filter_map(borne)
                    .any(|borne| borne.ct_eq(token.as_bytes()).into()) =>
            {
                Err(Failure(
                    StatusCode::UNAUTHORIZED,
                    "send the token as `Authorization: Bearer TOKEN`".into(),
                ))
            }
            _ => Ok(()),
        }
    }
}

/// A browser cannot add a header to an address, but it can ask for a password.
fn borne(authorization: &str) -> Option<Vec<u8>> {
    let (scheme, credentials) = authorization.split_once(' ')?;
    if scheme.eq_ignore_ascii_case("basic") {
        let pair = base64::prelude::BASE64_STANDARD.decode(credentials.trim()).ok()?;
        return Some(pair[pair.iter().position(|&byte| byte == b':')? + 1..].into());
    }
    scheme.eq_ignore_ascii_case("bearer").then(|| credentials.trim().into())
}
