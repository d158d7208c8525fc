//! Files that commands write, and standard output.

use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use fogline::Image;

use crate::cli::error::Error;

/// Writes files, but never over one of the command's inputs.
#[derive(Clone)]
pub struct Outputs {
    inputs: Vec<FileId>,
}

/// The same for every link to a file, and for every spelling of its path.
#[derive(Clone, Copy, PartialEq, Eq)]
struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    fn of(path: &Path) -> Option<Self> {
        let stat = path.metadata().ok().filter(|stat| stat.is_file())?;
        Some(Self { device: stat.dev(), inode: stat.ino() })
    }
}

impl Outputs {
    pub fn protecting<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self { inputs: inputs.into_iter().filter_map(|path| FileId::of(path)).collect() }
    }

    pub fn png(&self, path: &Path, image: &Image) -> Result<(), Error> {
        self.write(path, || image.save_png(path))
    }

    pub fn text(&self, path: &Path, text: &str) -> Result<(), Error> {
        self.bytes(path, format!("{text}\n").as_bytes())
    }

    pub fn bytes(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        self.write(path, || std::fs::write(path, bytes))
    }

    /// Makes the folder for `path` and checks that it is no input, before a long run is wasted.
    pub fn prepare(&self, path: &Path) -> Result<(), Error> {
        self.write(path, || Ok(()))
    }

    fn write(&self, path: &Path, write: impl FnOnce() -> io::Result<()>) -> Result<(), Error> {
        if FileId::of(path).is_some_and(|file| self.inputs.contains(&file)) {
            return Err(Error::WouldOverwriteInput(path.to_owned()));
        }
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        folder.and_then(|()| write()).map_err(|cause| Error::Write { path: path.to_owned(), cause })
    }
}

/// Prints a result. A reader that has left, as `head` does, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    match writeln!(io::stdout(), "{text}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Write { path: "standard output".into(), cause })
        }
        _ => Ok(()),
    }
}
