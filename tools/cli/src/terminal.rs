//! Keeping the control characters in ids and names from a terminal, which would act on them.

use std::io::{self, IsTerminal, Write};

/// The first byte of the C1 controls in UTF-8.
const C1_LEAD: u8 = 0xc2;

/// Standard output. A pipe or a file gets every byte as it is.
pub fn stdout() -> Box<dyn Write> {
    match io::stdout().is_terminal() {
        true => Box::new(Escaping::new(io::stdout())),
        false => Box::new(io::stdout()),
    }
}

/// Writes control characters other than line feeds and tabs as JSON would.
pub struct Escaping<W> {
    output: W,
    /// Whether the last write ended in [`C1_LEAD`], which has not been passed on.
    after_lead: bool,
}

impl<W> Escaping<W> {
    pub fn new(output: W) -> Self {
        Self { output, after_lead: false }
    }
}

impl<W: Write> Write for Escaping<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut shown = Vec::with_capacity(bytes.len() + 1);
        for &byte in bytes {
            match (std::mem::replace(&mut self.after_lead, byte == C1_LEAD), byte) {
                (_, C1_LEAD) => {}
                (true, 0x80..0xa0) | (_, ..b'\t' | 0x0b..b' ' | 0x7f) => {
                    write!(shown, "\\u{byte:04x}")?
                }
                (true, _) => shown.extend([C1_LEAD, byte]),
                (false, _) => shown.push(byte),
            }
        }
        self.output.write_all(&shown).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_spelt_out_however_the_text_is_cut() {
        for length in 1..9 {
            let mut escaping = Escaping::new(Vec::new());
            for piece in "a\x1b[2J\u{9b}\r\x7f\t°Û\n".as_bytes().chunks(length) {
                escaping.write_all(piece).unwrap();
            }
            assert_eq!(escaping.output, "a\\u001b[2J\\u009b\\u000d\\u007f\t°Û\n".as_bytes());
        }
    }
}
