//! Where a command's results go: standard output, or the file of `-o`.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use wayfile::NewFile;

use crate::failure::{Failure, tell};
use crate::terminal::{self, Escaping};

/// What a command writes.
#[derive(Clone, Copy)]
pub enum Format {
    Csv,
    Json,
    Svg,
}

impl Format {
    /// Fails if the file's name promises something else, since the name chooses nothing.
    fn check_name(self, path: &Path) -> Result<(), Failure> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let advice = match (self, &*ending) {
            (Self::Csv, "json" | "geojson") => "give --json or --geojson, or another name",
            (_, "png" | "jpg" | "jpeg" | "pdf" | "xlsx" | "parquet" | "gpkg" | "shp")
            | (_, "gz" | "bz2" | "zip") => "give -o another name, and convert the file afterwards",
            _ => return Ok(()),
        };
        let (path, format) = (path.display(), ["CSV", "JSON", "SVG"][self as usize]);
        Err(Failure::Usage(format!("{path}: the output is {format}, not .{ending}; {advice}")))
    }
}

/// An earlier file of the same name stays as it is until [`Destination::finish`].
pub enum Destination {
    /// Standard output, a pipe or a device.
    Stream(Box<dyn Write>),
    /// It takes the path's place.
    Beside(NewFile, PathBuf),
    /// It is copied over a file that cannot be replaced, since its folder is not the user's.
    Elsewhere(File, PathBuf),
}

fn naming(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn copy_over(mut file: &File, path: &Path) -> io::Result<()> {
    file.rewind()?;
    io::copy(&mut file, &mut File::create(path)?).map(drop)
}

impl Destination {
    /// The file of `-o`, which may be none of the command's `inputs`.
    pub fn create<'a>(
        path: &Path,
        format: Format,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self, Failure> {
        format.check_name(path)?;
        let identity = |path: &Path| {
            path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
        };
        let output = identity(path);
        if output.is_some() && inputs.into_iter().any(|input| identity(input) == output) {
            return Err(Failure::Usage(format!(
                "{}: the output would overwrite an input; give -o another file",
                path.display()
            )));
        }
        Ok(Self::open(path).map_err(naming(path))?)
    }

    pub fn stdout() -> Self {
        Self::Stream(terminal::stdout())
    }

    fn open(path: &Path) -> io::Result<Self> {
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
            .iter()
            .any(|it| path.starts_with(it));
        // A link to nothing is followed too.
        if is_descriptor || (path.symlink_metadata().is_ok() && !path.is_file()) {
            let file = File::create(path)?;
            return Ok(Self::Stream(if file.is_terminal() {
                Box::new(Escaping::new(file))
            } else {
                Box::new(file)
            }));
        }
        if path.exists() {
            File::options().write(true).open(path)?;
        }
        match NewFile::replacing(path) {
            Err(_) if path.exists() => Ok(Self::Elsewhere(tempfile::tempfile()?, path.into())),
            file => Ok(Self::Beside(file?, path.into())),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Stream(mut stream) => stream.flush(),
            Self::Elsewhere(file, path) => copy_over(&file, &path).map_err(naming(&path)),
            Self::Beside(new, path) => {
                let file = new.file().try_clone()?;
                let replaced = new.replace().or_else(|error| match error.kind() {
                    // The file is mounted into a container, or is another user's in a shared folder.
                    io::ErrorKind::ResourceBusy | io::ErrorKind::PermissionDenied => {
                        copy_over(&file, &path)
                    }
                    _ => Err(error),
                });
                replaced.map_err(naming(&path))
            }
        }
    }

    /// Keeps results that are sound but not all, unless they would replace an earlier file.
    pub fn finish_early(self) -> io::Result<()> {
        match &self {
            Self::Beside(_, path) | Self::Elsewhere(_, path) if path.exists() => {
                tell(&format!("note: {} is left as it was", path.display()));
                Ok(())
            }
            _ => self.finish(),
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream) => stream.write(bytes),
            Self::Beside(new, path) => new.file().write(bytes).map_err(naming(path)),
            Self::Elsewhere(file, path) => file.write(bytes).map_err(naming(path)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::Stream(stream) = self { stream.flush() } else { Ok(()) }
    }
}
