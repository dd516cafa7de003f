//! The user's own names for nodes and edges.

use std::fmt;
use std::sync::Arc;

/// A node's or an edge's id as the input gave it: a 64-bit integer or any text.
///
/// Text that is an integer in its plain spelling is that integer: `"42"` equals `42`, while
/// `"042"` is another id.
///
/// ```
/// use wayfile::Id;
/// assert_eq!(Id::from("42"), Id::from(42));
/// assert_eq!(Id::from("A17").to_string(), "A17");
/// ```
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(Repr);

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Repr {
    Integer(i64),
    Text(Arc<str>),
}

/// An id in 64 bits: the integer itself, or a hash of the text in the lowest quarter of the range.
///
/// The loader refuses two texts with one key, and look-ups compare the stored text.
pub(crate) type Key = i64;

const FIRST_INTEGER_KEY: Key = i64::MIN / 2;

/// Whether the id behind a key is stored as text.
#[inline]
pub(crate) fn is_text(key: Key) -> bool {
    key < FIRST_INTEGER_KEY
}

impl Id {
    /// The id as an integer, if it is one.
    pub fn as_i64(&self) -> Option<i64> {
        match &self.0 {
            Repr::Integer(value) => Some(*value),
            Repr::Text(text) => plain_integer(text),
        }
    }

    #[inline]
    pub(crate) fn key(&self) -> Key {
        match &self.0 {
            Repr::Integer(value) => *value,
            Repr::Text(text) => {
                i64::MIN + (xxhash_rust::xxh3::xxh3_64(text.as_bytes()) >> 2) as i64
            }
        }
    }

    /// The text to store beside the key, where the key does not tell the id.
    #[inline]
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.0 {
            Repr::Integer(_) => None,
            Repr::Text(text) => Some(text),
        }
    }
}

fn plain_integer(text: &str) -> Option<i64> {
    let plain = match text.as_bytes() {
        [b'0'] => true,
        [b'-', first, ..] | [first, ..] => matches!(first, b'1'..=b'9'),
        [] => false,
    };
    plain.then(|| text.parse().ok()).flatten()
}

impl From<i64> for Id {
    #[inline]
    fn from(value: i64) -> Self {
        Self(if is_text(value) {
            Repr::Text(value.to_string().into())
        } else {
            Repr::Integer(value)
        })
    }
}

impl From<i32> for Id {
    #[inline]
    fn from(value: i32) -> Self {
        i64::from(value).into()
    }
}

impl From<u32> for Id {
    #[inline]
    fn from(value: u32) -> Self {
        i64::from(value).into()
    }
}

impl From<u64> for Id {
    #[inline]
    fn from(value: u64) -> Self {
        i64::try_from(value).map_or_else(|_| value.to_string().into(), Self::from)
    }
}

impl From<&str> for Id {
    fn from(text: &str) -> Self {
        plain_integer(text).map_or_else(|| Self(Repr::Text(text.into())), Self::from)
    }
}

impl From<String> for Id {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&Id> for Id {
    fn from(id: &Id) -> Self {
        id.clone()
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Integer(value) => value.fmt(f),
            Repr::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_spellings_are_integers() {
        for text in ["0", "-7", "9223372036854775807", "-9223372036854775808"] {
            assert_eq!(Id::from(text).as_i64(), text.parse().ok());
            assert_eq!(Id::from(text), Id::from(text.parse::<i64>().unwrap()));
        }
        for text in ["", "-", "-0", "+1", "007", "1.0", "9223372036854775808"] {
            assert_eq!(Id::from(text).as_i64(), None);
            assert_eq!(Id::from(text).to_string(), text);
            assert!(is_text(Id::from(text).key()));
        }
    }
}
