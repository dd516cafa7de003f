//! `--measure`, and its values in the outputs.

use clap::Args;
use serde_json::{Map, Value};
use wayfile::{Cost, Query};

use crate::failure::Failure;
use crate::output::cost_json;

/// The measures of a query, in the order in which they were given.
#[derive(Args)]
#[command(next_help_heading = "Query options")]
pub struct Measures {
    /// Also give the sum of this metric along each route, such as the distance of the fastest; may
    /// be repeated
    #[arg(id = "measure", long = "measure", value_name = "NAME")]
    names: Vec<String>,
}

impl Measures {
    /// The query object, asking for these.
    pub fn apply(&self, mut query: Query) -> Result<Query, Failure> {
        query.set_measures(&self.names)?;
        Ok(query)
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.names.iter().map(String::as_str)
    }

    /// Each one's name and value, given an answer's `values`. An answer without a route has none.
    pub fn named<'a>(
        &'a self,
        values: &'a [Option<Cost>],
    ) -> impl Iterator<Item = (&'a str, Option<Cost>)> {
        self.names().enumerate().map(|(index, name)| (name, values.get(index).copied().flatten()))
    }

    /// A cell of CSV for each.
    pub fn cells<'a>(&'a self, values: &'a [Option<Cost>]) -> impl Iterator<Item = String> {
        self.named(values).map(|(_, value)| value.map(|it| it.to_string()).unwrap_or_default())
    }

    /// `object`, with the member `measures` if any were asked for.
    pub fn add_to(&self, mut object: Value, values: &[Option<Cost>]) -> Value {
        if !self.names.is_empty() {
            let members = self.named(values).map(|(name, value)| (name.into(), cost_json(value)));
            object["measures"] = Map::from_iter(members).into();
        }
        object
    }
}
