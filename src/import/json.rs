//! Takes the items of a JSON file's lists one at a time, so that its size does not matter.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::source;
use super::text::{Text, count_lines};
use crate::build::Reporter;
use crate::error::{Error, Result};

/// The longest feature. A road of 100,000 points has about 4 MiB.
const MAX_VALUE_BYTES: usize = 16 << 20;

/// Real features nest about six deep.
const MAX_DEPTH: usize = 64;

/// The members of an object at the top that are kept.
const KEPT: [&str; 8] =
    ["type", "id", "properties", "geometry", "coordinates", "geometries", "crs", "remark"];

/// What the scanner is inside of. Each says whether it has had an item yet.
#[derive(Clone, Copy)]
enum Open {
    List(bool),
    Object(bool),
}

/// The file may hold an object with a list of items, a list of them, or one after the other.
pub(super) struct Scanner {
    pub text: Text,
    /// The member that holds the items, such as `features`.
    list: &'static str,
    /// The line that the scanner has reached, or that the latest value began on after an error in it.
    line: u64,
    open: Vec<Open>,
    /// The latest object at the top: its line, and whether it has had the list.
    object: (u64, bool),
    /// Its other members.
    pub members: Map<String, Value>,
}

impl Scanner {
    pub fn open(
        path: &Path,
        list: &'static str,
        encoding: Option<&str>,
        reporter: Reporter,
    ) -> Result<Self> {
        let text = Text::new(source::open(path, reporter)?, encoding)?;
        Ok(Self { text, list, line: 1, open: Vec::new(), object: (1, false), members: Map::new() })
    }

    /// The next item with its line. Errors blame a line of `path`.
    pub fn next<T: DeserializeOwned>(&mut self, path: &Path) -> Result<Option<(T, u64)>> {
        self.item().map_err(|error| error.at(path, self.line))
    }

    fn item<T: DeserializeOwned>(&mut self) -> Result<Option<(T, u64)>> {
        loop {
            match self.open.pop() {
                None => match self.peek()? {
                    None => return Ok(None),
                    Some(b'[') => self.enter(b"[", Open::List(false))?,
                    Some(_) => {
                        (self.object, self.members) = ((self.line, false), Map::new());
                        self.enter(b"{", Open::Object(false))?;
                    }
                },
                Some(Open::List(has_items)) => {
                    if self.goes_on(has_items, b']')? {
                        self.open.push(Open::List(true));
                        self.peek()?;
                        let line = self.line;
                        return Ok(Some((self.value()?, line)));
                    }
                }
                Some(Open::Object(has_items)) => {
                    if self.goes_on(has_items, b'}')? {
                        self.open.push(Open::Object(true));
                        self.member()?;
                    } else if let (line, false) = self.object {
                        let item =
                            serde_json::from_str(&Value::from(self.members.clone()).to_string());
                        return Ok(Some((item.map_err(malformed)?, line)));
                    }
                }
            }
        }
    }

    fn enter(&mut self, bracket: &[u8], open: Open) -> Result<()> {
        self.open.push(open);
        self.expect(bracket).map(drop)
    }

    /// Passes a comma or the closing bracket, and says whether an item follows.
    fn goes_on(&mut self, has_items: bool, close: u8) -> Result<bool> {
        match has_items || self.peek()? == Some(close) {
            true => Ok(self.expect(&[b',', close])? != close),
            false => Ok(true),
        }
    }

    fn member(&mut self) -> Result<()> {
        let Value::String(name) = self.value()? else {
            return Err(Error::input("the JSON is malformed: a member's name is not in quotes"));
        };
        self.expect(b":")?;
        if name == self.list {
            self.object.1 = true;
            return self.enter(b"[", Open::List(false));
        }
        let value = self.value()?;
        if KEPT.contains(&name.as_str()) {
            self.members.insert(name, value);
        }
        Ok(())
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

    fn value<T: DeserializeOwned>(&mut self) -> Result<T> {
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
        let value =
            serde_json::from_str(source).or_else(|_| serde_json::from_str(&without_nan(source)));
        let value = value.map_err(|error| {
            self.line += (error.line() as u64).saturating_sub(1);
            malformed(error)
        })?;
        self.line += count_lines(source.as_bytes(), false);
        self.text.advance(length);
        Ok(value)
    }
}

/// Python writes a missing number as `NaN`, which JSON lacks.
fn without_nan(source: &str) -> String {
    let (mut mended, mut in_string) = (String::new(), false);
    for piece in source.split_inclusive('"') {
        mended += &if in_string { piece.into() } else { piece.replace("NaN", "null") };
        let backslashes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        in_string ^= backslashes % 2 == 0;
    }
    mended
}

fn malformed(error: serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    Error::input(format!("the JSON is malformed: {}", cause.chars().take(200).collect::<String>()))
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
