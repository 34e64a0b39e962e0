//! The one error type of this crate.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

/// Why there is no filter, or what is doubtful about one, in words for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, or a combination of them, is impossible.
    #[error("{0}")]
    Settings(String),
    /// A file is missing, damaged, over a limit, or of the wrong kind.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file, as the user named it.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// There is a filter, but the user should know this. It only ever comes as a warning.
    #[error("{0}")]
    Notice(String),
    /// The tracker's port cannot be opened.
    #[error("tracker cannot listen on {address}: {}", describe(*cause))]
    Port {
        /// The address in the `tracker` setting.
        address: SocketAddr,
        /// It is [`ErrorKind::AddrInUse`] if another filter or program has the port.
        cause: ErrorKind,
    },
    /// The host stopped before the design was complete.
    #[error("the design was stopped")]
    Stopped,
    /// A worker has panicked or cannot start. The settings are not to blame.
    #[error("{0}")]
    Worker(String),
}

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Into<String>) -> Self {
        Self::File {
            path: path.to_owned(),
            cause: cause.into(),
        }
    }

    pub(crate) fn notice_about(path: &Path, cause: &str) -> Self {
        Self::Notice(format!("{}: {cause}", path.display()))
    }

    /// The message without a file's name.
    pub(crate) fn into_cause(self) -> String {
        match self {
            Self::File { cause, .. } => cause,
            other => other.to_string(),
        }
    }
}

fn describe(port_fault: ErrorKind) -> String {
    match port_fault {
        ErrorKind::AddrInUse => "the port is in use, by another filter or program".into(),
        other => other.to_string(),
    }
}

/// Returns an [`Error::Settings`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)+) => { return Err($crate::error::Error::Settings(format!($($message)+))) };
}
pub(crate) use refuse;
