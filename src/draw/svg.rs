//! The picture's text, and the colours that all its parts share.

use std::io::{BufWriter, Write};

use crate::error::{Error, Result};

pub(super) const BACKGROUND: &str = "#0e1420";
pub(super) const FOREGROUND: &str = "#fff";

/// The SVG text on its way out.
pub(super) struct Svg<'a>(BufWriter<&'a mut dyn Write>);

impl<'a> Svg<'a> {
    pub fn new(output: &'a mut dyn Write) -> Self {
        Self(BufWriter::new(output))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.0.flush().map_err(unwritable)
    }

    pub fn line(&mut self, text: &str) -> Result<()> {
        writeln!(self.0, "{text}").map_err(unwritable)
    }
}

/// The fault is the caller's output, which must not pass for a fault of the database.
fn unwritable(error: std::io::Error) -> Error {
    Error::input(format!("cannot write the picture: {error}"))
}

/// Text that is safe between XML tags.
pub(super) fn escaped(text: &str) -> String {
    let plain = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(plain, " ")
}
