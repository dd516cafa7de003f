//! How far coordinates were moved, as cells, members and a note.

use serde_json::Value;
use wayfile::{Database, FarSnaps};

use crate::failure::tell_all;

pub struct Snaps(FarSnaps);

impl Snaps {
    pub fn of(database: &Database) -> Self {
        Self(FarSnaps::of(&database.info()))
    }

    #[inline]
    pub fn count(&mut self, distances: impl IntoIterator<Item = Option<f64>>) {
        self.0.extend(distances);
    }

    pub fn cell(&self, distance: Option<f64>) -> String {
        distance.map(|it| self.0.rounded(it).to_string()).unwrap_or_default()
    }

    pub fn json(&self, distance: Option<f64>) -> Value {
        distance.map(|it| self.0.rounded(it)).into()
    }

    /// Gives an object the member `name`, if there is a distance.
    pub fn add_to(&self, mut object: Value, name: &str, distance: Option<f64>) -> Value {
        if distance.is_some() {
            object[name] = self.json(distance);
        }
        object
    }

    pub fn tell(&self) {
        tell_all(self.0.note().as_slice());
    }
}
