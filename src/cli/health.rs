//! `randlink health`, for images that hold no other HTTP client.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use super::CliError;

const PATIENCE: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  randlink health --listen 127.0.0.1:8080")]
pub struct Health {
    /// The address that the server listens on
    #[arg(
        long,
        env = "RANDLINK_LISTEN",
        value_name = "HOST:PORT",
        default_value = "127.0.0.1:8080"
    )]
    listen: String,
}

impl Health {
    pub fn run(self) -> Result<(), CliError> {
        // Rewrapped, so that a broken pipe is not taken for a reader that has had enough.
        let outcome = self.ask().map_err(io::Error::other);
        outcome.map_err(CliError::io(format!("no healthy server at {}", self.listen)))
    }

    fn ask(&self) -> io::Result<()> {
        let address = self.listen.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6);
        let mut address = address.ok_or(io::ErrorKind::AddrNotAvailable)?;
        if address.ip().is_unspecified() {
            let v4 = address.is_ipv4();
            address.set_ip(if v4 {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        let mut stream = TcpStream::connect_timeout(&address, PATIENCE)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.write_all(b"GET /health HTTP/1.0\r\n\r\n")?;
        let mut response = String::new();
        stream.take(4096).read_to_string(&mut response)?;
        match response.split(' ').nth(1) {
            Some("200") => Ok(()),
            status => Err(io::Error::other(format!("its status is {:?}", status.unwrap_or("")))),
        }
    }
}
