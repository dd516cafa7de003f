//! The tools whose tables mean more than their headings say.

use crate::graph::{Dimension, Quantity, Unit};
use crate::import::coordinates::Stated;
use crate::import::format::Format;
use crate::import::table::{Axes, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Plain,
    /// A row for each direction, with lengths in metres and times in seconds.
    Osmnx,
    /// Its `cost` is a length in degrees.
    Osm2pgrouting,
    /// Its `cost` is in hours, and a million is no such direction.
    Osm2po,
    /// AequilibraE's and TransCAD's: `direction` is 1, -1, or 0 for both.
    Aequilibrae,
    Gmns,
}

impl Dialect {
    pub fn of(table: &Table) -> Self {
        let has = |names: &[&str]| names.iter().all(|name| table.has_heading(name));
        let is_graph = table.format() == Format::GraphMl;
        let has_pairs = table.columns().any(|column| {
            let heading = table.header()[column.index()].to_ascii_lowercase();
            heading.starts_with("ba_") || heading.ends_with("_ba")
        });
        if has(&["link_id", "to_node_id"]) {
            Self::Gmns
        } else if (has(&["u", "v"]) && ["key", "osmid", "reversed"].iter().any(|it| has(&[it])))
            || (is_graph && matches!(table.stated(Axes::Own), Stated::Crs(_)))
        {
            Self::Osmnx
        } else if has(&["cost", "cost_s", "length_m"])
            && (has(&["source_osm"]) || has(&["one_way"]))
        {
            Self::Osm2pgrouting
        } else if has(&["km", "kmh", "cost", "reverse_cost"]) {
            Self::Osm2po
        } else if has(&["a_node", "b_node", "direction"]) || has_pairs {
            Self::Aequilibrae
        } else {
            Self::Plain
        }
    }

    /// What a column holds, given what its `heading` says.
    pub fn quantity(self, table: &Table, heading: &str, said: Quantity) -> Quantity {
        match (self, said) {
            (Self::Osmnx, Quantity::Of(Dimension::Time)) => Quantity::In(Unit::SECOND),
            (Self::Osmnx, Quantity::Of(Dimension::Length)) => Quantity::In(Unit::METRE),
            (Self::Aequilibrae, _) if heading == "distance" && table.has_heading("modes") => {
                Quantity::In(Unit::METRE)
            }
            (Self::Osm2po, _) if matches!(heading, "cost" | "reverse_cost") => {
                Quantity::In(Unit::HOUR)
            }
            _ => said,
        }
    }

    /// The columns that only repeat what others say.
    pub fn redundant(self) -> &'static [&'static str] {
        match self {
            Self::Osmnx => &["u", "v", "reversed", "bridge", "tunnel", "maxspeed", "speed_kph"],
            Self::Osm2pgrouting => {
                &["oneway", "one_way", "length", "maxspeed_forward", "maxspeed_backward"]
            }
            Self::Osm2po => &["kmh"],
            Self::Gmns => &["grade", "dir_flag"],
            Self::Plain | Self::Aequilibrae => &[],
        }
    }
}
