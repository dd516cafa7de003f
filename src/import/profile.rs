//! The kinds of traveller, and the side of the road that they keep to.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// Who travels: this decides which OpenStreetMap ways are roads, and how fast they are.
///
/// ```
/// assert_eq!("bike".parse::<wayfile::Profile>()?, wayfile::Profile::Bike);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// A private car.
    #[default]
    Car,
    /// A bicycle.
    Bike,
    /// A walker.
    Foot,
    /// An articulated lorry of 40 tonnes.
    Truck,
}

impl Profile {
    /// Every profile that is built in.
    pub const ALL: &[Self] = &[Self::Car, Self::Truck, Self::Bike, Self::Foot];
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Car => "car",
            Self::Truck => "truck",
            Self::Bike => "bike",
            Self::Foot => "foot",
        })
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|it| it.to_string() == name).ok_or_else(|| {
            Error::input(format!("there is no profile {name:?}; choose car, truck, bike or foot"))
        })
    }
}

/// The side of the road that traffic keeps to. A turn to the other side crosses oncoming traffic.
///
/// ```
/// assert_eq!("left".parse::<wayfile::DrivingSide>()?, wayfile::DrivingSide::Left);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DrivingSide {
    /// As in Britain, India and Japan.
    Left,
    /// As in most of Europe and the Americas.
    Right,
}

impl FromStr for DrivingSide {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "left" => Ok(Self::Left),
            "right" => Ok(Self::Right),
            _ => Err(Error::input(format!("the side of driving is left or right, not {name:?}"))),
        }
    }
}
