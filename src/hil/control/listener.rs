//! Where clients come from.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind};
use std::net::TcpListener;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use super::address::{Address, open_serial};

#[derive(Debug, thiserror::Error)]
pub enum ListenError {
    #[error(
        "{0}: other machines could reach this address, so it needs a token; give --token-file or \
         set FOGLINE_TOKEN, or give a bare port to stay on loopback"
    )]
    NeedsToken(Address),
    #[error("{0}: cannot listen here: {1}; check that the address is free and yours to use")]
    Open(Address, io::Error),
}

pub enum Listener {
    Tcp(TcpListener),
    Unix(UnixListener, PathBuf),
    /// A line is its own one client.
    Serial {
        path: PathBuf,
        baud: u32,
    },
    /// One client, which is there from the start.
    Pair,
}

impl Listener {
    pub fn open(address: &Address, has_token: bool) -> Result<Self, ListenError> {
        if address.is_exposed() && !has_token {
            return Err(ListenError::NeedsToken(address.clone()));
        }
        Self::bind(address).map_err(|cause| ListenError::Open(address.clone(), cause))
    }

    fn bind(address: &Address) -> io::Result<Self> {
        let mut bound = address.clone();
        let listener = match &mut bound {
            Address::Tcp { host, port } => {
                let listener = TcpListener::bind((host.as_str(), *port))?;
                listener.set_nonblocking(true)?;
                *port = listener.local_addr()?.port();
                Self::Tcp(listener)
            }
            Address::Unix(path) => {
                remove_if_abandoned(path)?;
                let listener = UnixListener::bind(&path)?;
                listener.set_nonblocking(true)?;
                std::fs::set_permissions(&path, Permissions::from_mode(0o600))?;
                Self::Unix(listener, path.clone())
            }
            Address::Serial { path, baud } => Self::Serial { path: path.clone(), baud: *baud },
        };
        log::info!("listening on {bound}");
        Ok(listener)
    }

    pub fn is_serial(&self) -> bool {
        matches!(self, Self::Serial { .. })
    }

    /// What becomes readable when a client connects.
    pub fn socket(&self) -> Option<BorrowedFd<'_>> {
        match self {
            Self::Tcp(listener) => Some(listener.as_fd()),
            Self::Unix(listener, _) => Some(listener.as_fd()),
            Self::Serial { .. } | Self::Pair => None,
        }
    }

    /// The next client's stream, which never blocks.
    pub fn accept(&self) -> io::Result<File> {
        let socket: OwnedFd = match self {
            Self::Tcp(listener) => {
                let (stream, _) = listener.accept()?;
                stream.set_nodelay(true)?;
                stream.into()
            }
            Self::Unix(listener, _) => listener.accept()?.0.into(),
            Self::Serial { path, baud } => return open_serial(path, *baud),
            Self::Pair => return Err(ErrorKind::WouldBlock.into()),
        };
        non_blocking(socket)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Self::Unix(_, path) = self {
            // One that is left behind is removed at the next start.
            let _ = std::fs::remove_file(path);
        }
    }
}

pub fn non_blocking(socket: impl Into<OwnedFd>) -> io::Result<File> {
    let socket = socket.into();
    rustix::io::ioctl_fionbio(&socket, true)?;
    Ok(socket.into())
}

/// Removes the socket of a drive that was killed, and nothing else.
fn remove_if_abandoned(path: &Path) -> io::Result<()> {
    let is_socket = path.symlink_metadata().is_ok_and(|stat| stat.file_type().is_socket());
    let is_refused = |cause: io::Error| cause.kind() == ErrorKind::ConnectionRefused;
    if is_socket && UnixStream::connect(path).is_err_and(is_refused) {
        std::fs::remove_file(path)?;
    }
    Ok(())
}
