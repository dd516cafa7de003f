//! The options that constrain a query, or define a metric.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use wayfile::import::{AreaFile, ChangeTable, TableOptions};
use wayfile::{Constraints, Cost, Database, Query, RoadKinds, Vehicle, WhatIfBudget};

use crate::failure::{Failure, tell, tell_all};
use crate::tables::Reading;
use crate::writing::Unmatched;

fn road_kind() -> impl TypedValueParser<Value = RoadKinds> {
    PossibleValuesParser::new(RoadKinds::ALL.names()).try_map(|name| name.parse())
}

#[derive(Args)]
#[command(next_help_heading = "Constraints")]
pub struct Constraining {
    /// Keep off the edges with this id, which in OpenStreetMap is the way's; may be repeated
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    avoid_edge: Vec<String>,
    /// Keep off the edges at this node; may be repeated
    #[arg(long, value_name = "ID", allow_negative_numbers = true)]
    avoid_node: Vec<String>,
    /// Keep off the edges that touch the polygons in this GeoJSON or other GIS file; may be repeated
    #[arg(long, value_name = "FILE.geojson")]
    avoid_area: Vec<PathBuf>,
    /// Keep off a kind of road; may be repeated
    #[arg(long, value_parser = road_kind(), value_name = "KIND", value_delimiter = ',')]
    avoid: Vec<RoadKinds>,
    /// Take no edge that costs more than this
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    max_edge_cost: Option<Cost>,
    /// Keep to the roads that this vehicle may use, in metres and tonnes: some of
    /// height=4,width=2.5,length=16,weight=40,axle-load=10,hazmat
    #[arg(long, value_name = "SPEC")]
    vehicle: Option<Vehicle>,
    /// Suppose the changes in this table, as `update` reads it
    #[arg(long, value_name = "CHANGES.csv")]
    what_if: Option<PathBuf>,
}

/// Constraints, with the line of each what-if.
pub struct Read {
    pub constraints: Constraints,
    pub lines: Vec<u64>,
}

impl Constraining {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.avoid_area.iter().chain(&self.what_if).map(PathBuf::as_path)
    }

    /// For a command whose only table is that of the what-ifs.
    pub fn read_alone(
        &self,
        database: &Database,
        reading: &Reading,
        budget: WhatIfBudget,
    ) -> Result<Read, Failure> {
        reading.places(database, [])?;
        self.read_beside_places(database, reading, budget)
    }

    /// The same where --crs is for places on the command line. --layer is the areas' if there are any.
    pub fn read_beside_places(
        &self,
        database: &Database,
        reading: &Reading,
        budget: WhatIfBudget,
    ) -> Result<Read, Failure> {
        let has_areas = !self.avoid_area.is_empty();
        if self.what_if.is_none() {
            reading.refuse_all_but(if has_areas { &["--crs", "--layer"] } else { &["--crs"] })?;
        }
        let tables = reading.without_crs(reading.layer().filter(|_| !has_areas), "");
        self.read(database, &tables, reading.layer(), budget)
    }

    pub fn read(
        &self,
        database: &Database,
        tables: &TableOptions,
        layer: Option<&str>,
        budget: WhatIfBudget,
    ) -> Result<Read, Failure> {
        let mut constraints = self
            .avoid_edge
            .iter()
            .map(String::as_str)
            .fold(Constraints::new(), Constraints::avoid_edge);
        constraints =
            self.avoid_node.iter().map(String::as_str).fold(constraints, Constraints::avoid_node);
        for file in &self.avoid_area {
            let options = layer.into_iter().fold(TableOptions::new(), TableOptions::layer);
            let read = AreaFile::new(file).tables(options.network(&database.info())).read()?;
            tell_all(&read.diagnostics);
            constraints = read.areas.into_iter().fold(constraints, Constraints::avoid_area);
        }
        let kinds = self.avoid.iter().copied();
        constraints = self
            .max_edge_cost
            .into_iter()
            .fold(kinds.fold(constraints, Constraints::avoid), Constraints::max_edge_cost);
        constraints = self.vehicle.into_iter().fold(constraints, Constraints::vehicle);
        let mut lines = Vec::new();
        if let Some(file) = &self.what_if {
            let mut table = ChangeTable::open(file, tables)?.for_network(&mut database.query())?;
            // Rows that do not fit are only counted, for the error's advice.
            let mut count = 0;
            for row in &mut table {
                let (line, change) = row?;
                count += 1;
                if budget.allows(count) {
                    lines.push(line);
                    constraints = constraints.what_if(change);
                }
            }
            budget.check(count)?;
            tell_all(&table.diagnostics());
        }
        Ok(Read { constraints, lines })
    }

    /// Warns of the kinds to avoid that no road is marked as, since many inputs mark none.
    pub fn tell_unmarked(&self, database: &Database) {
        let kinds = self.avoid.iter().copied();
        let unmarked = kinds.filter(|&kind| !database.info().road_kinds.intersects(kind));
        for name in unmarked.flat_map(RoadKinds::names) {
            tell(&format!("warning: no road is marked as {name}, so none is avoided for it"));
        }
    }

    /// Warns of the what-ifs, read from `lines`, that a query found no road for.
    pub fn tell_unmatched(&self, query: &Query, lines: &[u64]) {
        let mut unmatched = Unmatched::default();
        query.unmatched_what_ifs().iter().for_each(|&index| unmatched.add(lines[index]));
        self.what_if.iter().for_each(|file| unmatched.tell(file));
    }
}
