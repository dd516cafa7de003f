//! Takes a GeoJSON file's features one at a time, so that its size does not matter.

use std::path::Path;

use serde_json::{Map, Value};

use crate::build::Reporter;
use crate::error::{Error, Result};
use crate::import::source;
use crate::import::text::{Text, count_lines};

/// The longest feature. A road of 100,000 points has about 4 MiB.
const MAX_VALUE_BYTES: usize = 16 << 20;

/// Real features nest about six deep.
const MAX_DEPTH: usize = 64;

pub(super) struct Scanner {
    pub text: Text,
    /// The line that the scanner has reached, or that the latest value began on after an error in it.
    pub line: u64,
    /// The collection's member `crs`.
    pub crs: Value,
}

impl Scanner {
    /// Calls `visit` with each feature of a file and its line, and gives any error its line.
    pub fn scan(
        path: &Path,
        encoding: Option<&str>,
        reporter: Reporter,
        mut visit: impl FnMut(&Value, u64) -> Result<()>,
    ) -> Result<Self> {
        let text = Text::new(source::open(path, reporter)?, encoding)
            .map_err(|error| error.in_file(path))?;
        let mut scanner = Self { text, line: 1, crs: Value::Null };
        scanner
            .features(&mut |feature, line| {
                visit(feature, line).map_err(|error| error.at(path, line))
            })
            .map_err(|error| error.at(path, scanner.line))?;
        Ok(scanner)
    }

    /// The file may hold a collection, an array of features, or features one after the other.
    fn features(&mut self, visit: &mut impl FnMut(&Value, u64) -> Result<()>) -> Result<()> {
        while let Some(first) = self.peek()? {
            match first {
                b'[' => self.array(visit)?,
                _ => self.object(visit)?,
            }
        }
        Ok(())
    }

    fn array(&mut self, visit: &mut impl FnMut(&Value, u64) -> Result<()>) -> Result<()> {
        self.list(*b"[]", |scanner| {
            scanner.peek()?;
            let line = scanner.line;
            visit(&scanner.value()?, line)
        })
    }

    fn object(&mut self, visit: &mut impl FnMut(&Value, u64) -> Result<()>) -> Result<()> {
        let (line, mut members, mut is_collection) = (self.line, Map::new(), false);
        self.list(*b"{}", |scanner| {
            let name = scanner.value()?;
            scanner.expect(b":")?;
            match name.as_str() {
                Some("features") => {
                    is_collection = true;
                    scanner.array(visit)?;
                }
                Some("crs") => scanner.crs = scanner.value()?,
                Some(
                    name @ ("type" | "id" | "properties" | "geometry" | "coordinates"
                    | "geometries"),
                ) => {
                    members.insert(name.into(), scanner.value()?);
                }
                Some(_) => drop(scanner.value()?),
                None => {
                    return Err(Error::input(
                        "the JSON is malformed: a member's name is not in quotes",
                    ));
                }
            }
            Ok(())
        })?;
        if is_collection { Ok(()) } else { visit(&members.into(), line) }
    }

    fn list(
        &mut self,
        [open, close]: [u8; 2],
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.expect(&[open])?;
        if self.peek()? == Some(close) {
            return self.expect(&[close]).map(drop);
        }
        loop {
            item(self)?;
            if self.expect(&[b',', close])? == close {
                return Ok(());
            }
        }
    }

    fn expect(&mut self, allowed: &[u8]) -> Result<u8> {
        let found = self.peek()?.ok_or_else(cut_short)?;
        if !allowed.contains(&found) {
            let allowed: Vec<String> =
                allowed.iter().map(|&byte| format!("`{}`", char::from(byte))).collect();
            return Err(Error::input(format!(
                "the JSON is malformed: expected {}",
                allowed.join(" or ")
            )));
        }
        self.text.advance(1);
        Ok(found)
    }

    /// Passes blanks, and gives the byte after them.
    fn peek(&mut self) -> Result<Option<u8>> {
        let mut after_return = false;
        loop {
            let bytes = self.text.bytes();
            let blanks = bytes
                .iter()
                .take_while(|&&byte| byte.is_ascii_whitespace() || byte == 0x1e)
                .count();
            let next = bytes.get(blanks).copied();
            self.line += count_lines(&bytes[..blanks], after_return);
            after_return = bytes.last() == Some(&b'\r');
            self.text.advance(blanks);
            if next.is_some() || self.text.ended() {
                return Ok(next);
            }
            self.text.fill()?;
        }
    }

    fn value(&mut self) -> Result<Value> {
        self.peek()?;
        let length = loop {
            match value_length(self.text.bytes())? {
                Some(length) if length <= MAX_VALUE_BYTES => break length,
                _ if self.text.bytes().len() > MAX_VALUE_BYTES => {
                    return Err(Error::limit("the feature is longer than 16 MiB"));
                }
                _ if self.text.ended() => return Err(cut_short()),
                _ => self.text.fill()?,
            }
        };
        let source = &self.text.rest()[..length];
        self.text.check(source)?;
        let value = serde_json::from_str(source).map_err(|error| {
            self.line += (error.line() as u64).saturating_sub(1);
            let message = error.to_string();
            Error::input(format!(
                "the JSON is malformed: {}",
                message.split(" at line ").next().unwrap_or_default()
            ))
        })?;
        self.line += count_lines(source.as_bytes(), false);
        self.text.advance(length);
        Ok(value)
    }
}

fn cut_short() -> Error {
    Error::input("the file ends inside its JSON; is it complete?")
}

/// Where the value at the start of `bytes` ends, if it ends in them.
fn value_length(bytes: &[u8]) -> Result<Option<usize>> {
    let (mut depth, mut in_string, mut escaped) = (0, false, false);
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' if in_string => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' if depth == MAX_DEPTH => {
                return Err(Error::limit("the JSON nests more than 64 deep"));
            }
            b'{' | b'[' => depth += 1,
            b'}' | b']' | b',' | b':' if depth == 0 => return Ok(Some(at)),
            b'}' | b']' => depth -= 1,
            _ => {}
        }
    }
    Ok(None)
}
