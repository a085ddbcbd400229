//! `randlink health`, for images that hold no other HTTP client.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, TcpStream};
use std::time::Duration;

use super::CliError;
use crate::http::Listen;

const TIMEOUT: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  randlink health --listen 127.0.0.1:8080")]
pub struct Health {
    #[command(flatten)]
    listen: Listen,
}

impl Health {
    pub fn run(self) -> Result<(), CliError> {
        self.ask().map_err(CliError::io(format!("no healthy server at {}", self.listen.address)))
    }

    fn ask(&self) -> io::Result<()> {
        let mut address = self.listen.resolve()?;
        if address.ip().is_unspecified() {
            let v4 = address.is_ipv4();
            address.set_ip(if v4 {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        let mut stream = TcpStream::connect_timeout(&address, TIMEOUT)?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        stream.write_all(b"GET /health HTTP/1.0\r\n\r\n")?;
        let mut response = String::new();
        stream.take(4096).read_to_string(&mut response)?;
        match response.split(' ').nth(1) {
            Some("200") => Ok(()),
            status => Err(io::Error::other(format!("its status is {:?}", status.unwrap_or("")))),
        }
    }
}
