//! Sizes as people write them.

use crate::error::{Error, Result};

/// The bytes in a size such as `256KiB`, `1.5 GB` or `4096`. `K`, `M`, `G` and `T` alone are binary.
///
/// ```
/// assert_eq!(wayfile::parse_size("2MiB")?, 2 << 20);
/// # Ok::<(), wayfile::Error>(())
/// ```
pub fn parse_size(text: &str) -> Result<u64> {
    let (number, unit) =
        text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let factor = |prefix: &str, base: f64| {
        ["", "k", "m", "g", "t"]
            .iter()
            .position(|&known| known == prefix)
            .map(|power| base.powi(power as i32))
    };
    let unit = unit.to_ascii_lowercase();
    let factor = match (unit.strip_suffix("ib"), unit.strip_suffix('b')) {
        (Some(prefix), _) => factor(prefix, 1024.0),
        (_, Some(prefix)) => factor(prefix, 1000.0),
        _ => factor(&unit, 1024.0),
    };
    match (number.trim().parse::<f64>(), factor) {
        (Ok(number), Some(factor)) if number >= 0.0 => Ok((number * factor) as u64),
        _ => Err(Error::input(format!("{text:?} is no size; write one like 256KiB, 64MiB or 2GB"))),
    }
}

/// A size as [`parse_size`] reads it, rounded up to whole mebibytes.
pub(crate) fn mebibytes(bytes: u64) -> String {
    format!("{}MiB", bytes.div_ceil(1 << 20))
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_have_binary_and_decimal_units() {
        for (text, bytes) in [
            ("256KiB", 262_144),
            ("2GB", 2_000_000_000),
            ("1.5 mib", 1_572_864),
            ("4096", 4096),
            ("8M", 8 << 20),
        ] {
            assert_eq!(parse_size(text).unwrap(), bytes);
        }
        for text in ["", "MiB", "-1MiB", "2 parsecs", "1e9"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
