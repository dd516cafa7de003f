//! As much of the Protocol Buffers encoding as PBF uses, read in place.

use crate::bytes::Cursor;
use crate::error::{Error, Result};

#[cold]
pub(super) fn malformed(cause: &str) -> Error {
    Error::input(format!("the PBF data is damaged ({cause}); fetch or copy the file again"))
}

#[cold]
fn overrun(_: Error) -> Error {
    malformed("a field runs past its end")
}

#[inline]
pub(super) fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// One field of a message.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub number: u64,
    delimited: bool,
    /// The value without its length. That of an integer is a packed list of one.
    bytes: &'a [u8],
}

impl<'a> Field<'a> {
    pub fn bytes(self) -> Result<&'a [u8]> {
        if self.delimited {
            Ok(self.bytes)
        } else {
            Err(malformed("a number stands where bytes belong"))
        }
    }

    pub fn integer(self) -> Result<u64> {
        if self.delimited {
            return Err(malformed("bytes stand where a number belongs"));
        }
        Cursor(self.bytes).varint().map_err(overrun)
    }

    pub fn message(self) -> Result<Message<'a>> {
        self.bytes().map(Message::new)
    }
}

/// The fields of a message that have not been read yet.
#[derive(Clone, Copy)]
pub(super) struct Message<'a>(Cursor<'a>);

impl<'a> Message<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(Cursor(bytes))
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<Field<'a>>> {
        while !self.0.is_empty() {
            let key = self.0.varint().map_err(overrun)?;
            let (number, rest) = (key >> 3, self.0.0);
            let (delimited, bytes) = match key & 7 {
                _ if number == 0 => return Err(malformed("a field has no number")),
                0 => {
                    self.0.varint().map_err(overrun)?;
                    (false, &rest[..rest.len() - self.0.0.len()])
                }
                2 => (true, self.0.slice().map_err(overrun)?),
                // PBF defines no field of fixed width, so these belong to extensions.
                fixed @ (1 | 5) => {
                    self.0.take(if fixed == 1 { 8 } else { 4 }).map_err(overrun)?;
                    continue;
                }
                _ => return Err(malformed("a field has an unknown encoding")),
            };
            return Ok(Some(Field { number, delimited, bytes }));
        }
        Ok(None)
    }

    /// The next field with this number.
    #[inline]
    pub fn find(&mut self, number: u64) -> Result<Option<Field<'a>>> {
        while let Some(field) = self.next()? {
            if field.number == number {
                return Ok(Some(field));
            }
        }
        Ok(None)
    }

    /// The integer in a field that must be there.
    pub fn required(mut self, number: u64) -> Result<u64> {
        self.find(number)?.ok_or_else(|| malformed("a required field is missing"))?.integer()
    }

    pub fn list(self, number: u64) -> List<'a> {
        List { message: self, number, run: Cursor(&[]), sum: 0 }
    }
}

/// The integers of a repeated field, whether packed in one run, in several, or not at all.
pub(super) struct List<'a> {
    message: Message<'a>,
    number: u64,
    run: Cursor<'a>,
    sum: i64,
}

impl List<'_> {
    #[inline]
    pub fn next(&mut self) -> Result<Option<u64>> {
        while self.run.is_empty() {
            let Some(field) = self.message.find(self.number)? else { return Ok(None) };
            self.run = Cursor(field.bytes);
        }
        self.run.varint().map(Some).map_err(overrun)
    }

    /// The next value of a list that is stored as differences.
    #[inline]
    pub fn next_sum(&mut self) -> Result<Option<i64>> {
        Ok(self.next()?.map(|difference| {
            self.sum = self.sum.wrapping_add(unzigzag(difference));
            self.sum
        }))
    }
}
