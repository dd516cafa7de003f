//! `wayfile nearest --service`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;
use wayfile::import::{Row, Table};
use wayfile::remote::{
    Client, ClientOptions, Estimates, Osrm, ServiceOptions, Strategy, Usage, User,
};
use wayfile::{Database, Error, ErrorKind, Place, Query};

use super::answers::{Accuracy, ending, places_json};
use super::{Arguments, FAULTS_SHOWN};
use crate::failure::{Failure, tell, tell_all};
use crate::options::parse_positive_duration;
use crate::output::{counted, joined, print_json, printable};
use crate::progress::Bar;
use crate::stats;
use crate::tables::label;
use crate::terminal;

#[derive(clap::Args)]
#[command(next_help_heading = "Service options")]
pub struct ServiceArguments {
    /// Estimate by the live times, in seconds, of a server with OSRM's route API; --threads is then
    /// the requests under way at once, 1 by default
    #[arg(long, value_name = "URL")]
    pub service: Option<String>,
    /// The direction of travel at --from, clockwise from north; a table has a column `heading`
    #[arg(long, value_name = "DEGREES", requires = "service", conflicts_with = "queries")]
    heading: Option<f64>,
    /// Which requests are made: basic, pruned, nearest-in or min-in [default: nearest-in]
    #[arg(long, value_name = "NAME", requires = "service")]
    strategy: Option<Strategy>,
    /// A speed that no trip's average passes; the lower, the fewer requests [default: 130]
    #[arg(long, value_name = "KMH", requires = "service")]
    top_speed: Option<f64>,
    /// Ask from each user's own position, and not from the junction ahead
    #[arg(long, requires = "service")]
    no_user_groups: bool,
    /// How long one request may take [default: 10s]
    #[arg(long, value_name = "DURATION", requires = "service", value_parser = parse_positive_duration)]
    timeout: Option<Duration>,
    /// How often a request is tried again after a passing fault [default: 3]
    #[arg(long, value_name = "N", requires = "service")]
    retries: Option<u32>,
    /// How far the service's road may lie from the file's [default: 100]
    #[arg(long, value_name = "METRES", requires = "service")]
    service_radius: Option<u32>,
    /// The most requests in a UTC day, over all runs
    #[arg(long, value_name = "N", requires = "service")]
    daily_quota: Option<u64>,
    /// Keep replies for this long, such as 10m, and use them again
    #[arg(long, value_name = "DURATION", requires = "service", value_parser = parse_positive_duration)]
    cache: Option<Duration>,
    /// Where the quota and the cache are kept [default: DB.service]
    #[arg(long, value_name = "FOLDER", requires = "service")]
    service_state: Option<PathBuf>,
}

impl ServiceArguments {
    fn client(&self, url: &str, database: &Path) -> wayfile::Result<Client> {
        let osrm = self.timeout.into_iter().fold(Osrm::new(url)?, Osrm::timeout);
        let osrm = self.service_radius.into_iter().fold(osrm, Osrm::radius);
        let beside =
            || PathBuf::from([database.as_os_str(), ".service".as_ref()].join("".as_ref()));
        let needs_state = self.daily_quota.is_some() || self.cache.is_some();
        let state = self.service_state.clone().or_else(|| needs_state.then(beside));
        let mut options = state.into_iter().fold(ClientOptions::new(), ClientOptions::state);
        options = self.retries.into_iter().fold(options, ClientOptions::retries);
        options = self.daily_quota.into_iter().fold(options, ClientOptions::daily_quota);
        Client::new(osrm, &self.cache.into_iter().fold(options, ClientOptions::cache))
    }
}

struct ServiceRun<'a> {
    arguments: &'a Arguments,
    database: &'a Database,
    query: Query,
    client: Client,
    options: ServiceOptions,
    /// The users asked for, and how long that took.
    users_asked: u64,
    time: Duration,
}

pub fn run(
    arguments: &Arguments,
    url: &str,
    database: &Database,
    query: Query,
) -> Result<(), Failure> {
    let outside = &arguments.outside;
    let mut options = ServiceOptions::new(arguments.k())
        .strategy(outside.strategy.unwrap_or_default())
        .group_users(!outside.no_user_groups)
        .threads(arguments.threads.given().unwrap_or(1));
    options = arguments.within.into_iter().fold(options, ServiceOptions::within);
    options = outside.top_speed.into_iter().fold(options, ServiceOptions::top_speed);
    let client = outside.client(url, &arguments.open.database)?;
    let mut run = ServiceRun {
        arguments,
        database,
        query,
        client,
        options,
        users_asked: 0,
        time: Duration::ZERO,
    };
    match (&arguments.from, &arguments.queries) {
        (Some(from), _) => run.answer_one(from)?,
        (_, Some(path)) => run.answer_table(path)?,
        _ => return Err(Failure::Usage("give --from or --queries".into())),
    }
    if arguments.asking.stats {
        stats::print(database, run.users_asked, run.time, [&run.query]);
    }
    Ok(())
}

impl ServiceRun<'_> {
    fn ask(&mut self, users: &[User]) -> wayfile::Result<Estimates> {
        let (bar, start) = (Bar::new(), Instant::now());
        bar.show("asking the service", 0, 0);
        let found = self.query.nearest_by_service(
            &self.arguments.set,
            users,
            &self.options,
            &self.client,
        )?;
        bar.clear();
        (self.users_asked, self.time) = (users.len() as u64, start.elapsed());
        if found.too_fast > 0 {
            let routes = counted(found.too_fast, "route");
            tell(&format!(
                "warning: {routes} beat the top speed, so places may be missing; raise --top-speed"
            ));
        }
        Ok(found)
    }

    /// `3 requests to the service; 40 today`
    fn bill(&self, usage: Usage) -> String {
        let mut bill = format!("{} to the service", counted(usage.requests, "request"));
        if usage.cached > 0 {
            bill += &format!(", and {} from the cache", usage.cached);
        }
        bill.extend(self.client.requests_today().map(|count| format!("; {count} today")));
        bill
    }

    fn answer_one(&mut self, from: &Place) -> Result<(), Failure> {
        let user = self.arguments.outside.heading.into_iter().fold(User::at(from), User::heading);
        let mut found = self.ask(&[user])?;
        if let Some(error) = found.stopped {
            tell(&format!("note: {}", self.bill(found.usage)));
            return Err(error.into());
        }
        let (places, mut out) = (found.answers.remove(0)?, terminal::stdout());
        if self.arguments.json {
            let object = json!({"places": places_json(&places, &self.arguments.measures), "requests": found.usage.requests});
            return Ok(print_json(&joined(object, ending(self.database, Accuracy::Approximate)))?);
        }
        let ids: Vec<String> =
            places.iter().map(|place| printable(&place.id.to_string())).collect();
        let width = ids.iter().map(|id| id.chars().count()).max().unwrap_or(0);
        for (index, place) in places.iter().enumerate() {
            let (time, name) =
                (format!("about {:.0} s", place.cost.as_f64()), printable(&place.name));
            let line = format!("{:>3}  {:width$}  {time:>12}  {name}", index + 1, ids[index]);
            writeln!(out, "{}", line.trim_end())?;
        }
        let verdict = if places.is_empty() { "No place was found" } else { "Estimated" };
        Ok(writeln!(out, "{verdict} by {}.", self.bill(found.usage))?)
    }

    fn answer_table(&mut self, path: &Path) -> Result<(), Failure> {
        // All that can be refused is refused before the output is emptied or a request is paid for.
        self.ask(&[])?;
        let (labels, users) = self.read_users(path)?;
        let mut output = self.arguments.answer_writer(self.database, path)?;
        let (found, mut answered, mut faults) = (self.ask(&users)?, 0, Vec::new());
        tell(&format!("note: the costs are estimates, by {}", self.bill(found.usage)));
        let (rows, mut answers) = (counted(labels.len() as u64, "row"), found.answers.into_iter());
        for Label { query, line, fault } in labels {
            let Some(answer) = fault.map(Err).or_else(|| answers.next()) else { break };
            output.write(&query, line, answer.as_ref().map_err(Error::message), None)?;
            match answer {
                Ok(_) => answered += 1,
                Err(error) if error.kind() == ErrorKind::Service => {}
                Err(error) => faults.push((line, error.message().to_owned())),
            }
        }
        output.finish(self.database, json!({"requests": found.usage.requests}))?;
        for (line, cause) in faults.iter().take(FAULTS_SHOWN as usize) {
            tell(&format!("warning: {}, line {line}: {}", path.display(), printable(cause)));
        }
        let summary = format!("{}: {answered} of its {rows} could be answered", path.display());
        match found.stopped {
            None if faults.is_empty() => Ok(()),
            None if answered == 0 => Err(Failure::Usage(summary)),
            stopped => {
                tell(&format!("warning: {summary}"));
                stopped.map_or(Ok(()), |error| Err(error.into()))
            }
        }
    }

    /// A label for each row of a table, and a user for each that has no fault.
    fn read_users(&self, path: &Path) -> Result<(Vec<Label>, Vec<User>), Failure> {
        let mut table =
            Table::open(path, &self.arguments.asking.reading.options_for(self.database))?;
        let (id, at) =
            (table.first_column(&["id", "query", "feature id"])?, table.place_columns("")?);
        let heading = table.first_column(&["heading", "bearing", "course"])?;
        let time = table.first_column(&["depart", "arrive"])?;
        let time = time.filter(|_| !self.arguments.ignore_times);
        let (mut row, mut labels, mut users) = (Row::new(), Vec::new(), Vec::new());
        while table.read(&mut row)? {
            let filled = |column: &_| row.value(*column).is_ok_and(|text| text.is_some());
            if time.filter(filled).is_some() {
                let cause = "a service answers by its present times, and cannot honour a row's own";
                return Err(row.error(cause).into());
            }
            let degrees = heading.filter(filled).map(|column| row.number(column)).transpose();
            let place = row.place(at);
            let query = label(&row, id, place.as_ref().ok(), labels.len() + 1);
            let user =
                place.and_then(|at| Ok(degrees?.into_iter().fold(User::at(at), User::heading)));
            labels.push(Label {
                query,
                line: row.line(),
                fault: user.map(|it| users.push(it)).err(),
            });
        }
        tell_all(&table.diagnostics());
        Ok((labels, users))
    }
}

/// What the output calls a row, its line, and why it gives no user.
struct Label {
    query: String,
    line: u64,
    fault: Option<Error>,
}
