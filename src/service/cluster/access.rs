//! The address and the credentials for connecting to NATS.

use std::path::PathBuf;

use async_nats::{Client, ConnectErrorKind, ConnectOptions, ServerAddr};

use crate::util::error::{Error, Result};
use crate::util::text;
use crate::util::units::Bytes;

/// The flags that lead to NATS.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Workers on other machines")]
pub struct Access {
    /// A NATS server with JetStream, as nats://HOST:PORT or tls://HOST:PORT; several with commas.
    /// It takes JUDGE_NATS_USER and JUDGE_NATS_PASSWORD, or JUDGE_NATS_TOKEN
    #[arg(long, value_name = "URL")]
    pub nats: Option<String>,
    /// A NATS credentials file, with a JWT and its seed
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_creds: Option<PathBuf>,
    /// Require TLS, and trust this certificate authority (PEM) in place of the system's
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_ca: Option<PathBuf>,
    /// Require TLS, and show this client certificate (PEM)
    #[arg(long, value_name = "FILE", requires_all = ["nats", "nats_key"])]
    nats_cert: Option<PathBuf>,
    /// The key of the client certificate (PEM)
    #[arg(long, value_name = "FILE", requires = "nats_cert")]
    nats_key: Option<PathBuf>,
}

impl Access {
    pub(super) async fn connect(&self) -> Result<Client> {
        let urls = self.nats.as_deref().unwrap_or_default().split(',');
        // The URL is never quoted, since it may hold a password.
        let servers: Vec<ServerAddr> = (urls.map(|url| url.trim().parse()))
            .collect::<Result<_, _>>()
            .map_err(|cause| {
                Error::usage(format!("--nats: {cause}")).help("write it as nats://HOST:4222")
            })?;
        let options = self.with_files(with_secrets(&servers[0]))?;
        let connected = options.name("judge").connect(servers.as_slice()).await;
        connected.map_err(|cause| {
            let (host, port) = (servers[0].host(), servers[0].port());
            let message = format!("cannot connect to NATS at {host}:{port}: {cause}");
            match cause.kind() {
                ConnectErrorKind::Authentication | ConnectErrorKind::AuthorizationViolation => {
                    Error::usage(message).help(match &self.nats_creds {
                        Some(path) => format!("{} is not accepted; it may have expired", path.display()),
                        None => "set JUDGE_NATS_USER and JUDGE_NATS_PASSWORD, or JUDGE_NATS_TOKEN, or give --nats-creds".to_owned(),
                    })
                }
                _ => Error::judge(message).help(
                    "check that `nats-server -js` runs there; with TLS, check --nats-ca and --nats-cert",
                ),
            }
        })
    }

    fn with_files(&self, mut options: ConnectOptions) -> Result<ConnectOptions> {
        for path in [&self.nats_ca, &self.nats_cert, &self.nats_key]
            .into_iter()
            .flatten()
        {
            std::fs::File::open(path).map_err(|cause| Error::unreadable(path, cause))?;
            options = options.require_tls(true);
        }
        if let Some(path) = &self.nats_ca {
            options = options.add_root_certificates(path.clone());
        }
        if let Some((certificate, key)) = self.nats_cert.clone().zip(self.nats_key.clone()) {
            options = options.add_client_certificate(certificate, key);
        }
        let Some(path) = &self.nats_creds else {
            return Ok(options);
        };
        // `async-nats` needs every line ended, and no space around any.
        let saved = text::decode(&text::read_bytes(path, Bytes::mib(1))?);
        let lines: String = saved.lines().flat_map(|line| [line.trim(), "\n"]).collect();
        options.credentials(&lines).map_err(|cause| {
            (Error::usage(cause.to_string()).within(path.display()))
                .help("give the whole file that `nsc generate creds` makes")
        })
    }
}

/// A user and a password, or a token: from the URL, which `async-nats` does not do, or else from
/// the environment.
fn with_secrets(server: &ServerAddr) -> ConnectOptions {
    let plain = |text| {
        percent_encoding::percent_decode_str(text)
            .decode_utf8_lossy()
            .into_owned()
    };
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let (name, password) = match (server.username(), variable("JUDGE_NATS_USER")) {
        (Some(name), _) => (Some(plain(name)), server.password().map(plain)),
        (None, Some(user)) => (
            Some(user),
            variable("JUDGE_NATS_PASSWORD").or(Some(String::new())),
        ),
        (None, None) => (variable("JUDGE_NATS_TOKEN"), None),
    };
    match (name, password) {
        (Some(user), Some(password)) => ConnectOptions::with_user_and_password(user, password),
        (Some(token), None) => ConnectOptions::with_token(token),
        (None, _) => ConnectOptions::new(),
    }
}
