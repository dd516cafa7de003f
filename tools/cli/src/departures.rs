//! `wayfile route --until`: a table of departure against travel time.

use std::io::{self, Write};

use clap::Args;
use serde_json::{Value, json};
use wayfile::{Cost, Database, Departure, Time};

use crate::options::parse_positive_duration;
use crate::output::{cost_json, io_json, print_json};
use crate::terminal;

#[derive(Args)]
#[command(next_help_heading = "A table of departures")]
pub struct Window {
    /// List the travel time for each departure from --depart to this time, and mark the best
    #[arg(long, value_name = "TIME", requires = "depart", conflicts_with_all = ["geojson", "measure"])]
    pub until: Option<Time>,
    /// The time between those departures: 30s, 5m or 1h
    #[arg(long, value_name = "DURATION", requires = "until", default_value = "15m", value_parser = parse_step)]
    pub step: Cost,
}

fn parse_step(text: &str) -> Result<Cost, &'static str> {
    let milliseconds = (parse_positive_duration(text)?.as_secs_f64() * 1e3).round().max(1.0);
    Cost::from_f64(milliseconds / 1e3).map_err(|_| "write a shorter duration")
}

impl Window {
    pub fn print(&self, database: &Database, table: &[Departure], as_json: bool) -> io::Result<()> {
        let best = table.iter().min_by_key(|row| row.cost);
        if as_json {
            let to_json = |&Departure { time, cost, .. }: &Departure| {
                let (depart, arrive) = (time.to_string(), time.plus(cost).to_string());
                json!({"depart": depart, "arrive": arrive, "cost": cost_json(Some(cost))})
            };
            return print_json(&json!({
                "step": cost_json(Some(self.step)),
                "departures": table.iter().map(to_json).collect::<Value>(),
                "best": best.map(to_json),
                "io": io_json(database.io().total()),
            }));
        }
        let mut out = terminal::stdout();
        let Some(best) = best else { return writeln!(out, "no route") };
        let width = table.iter().map(|row| format!("{:.0}", row.time.plus(row.cost)).len()).max();
        let width = width.unwrap_or(0) + 2;
        writeln!(
            out,
            "{:width$}{:width$}{:>10}  (every {} s)",
            "depart", "arrive", "seconds", self.step
        )?;
        for row @ &Departure { time, cost, .. } in table {
            let (arrival, mark) = (time.plus(cost), if row == best { "  best" } else { "" });
            writeln!(out, "{time:width$.0}{arrival:width$.0}{:>10}{mark}", cost.to_string())?;
        }
        Ok(())
    }
}
