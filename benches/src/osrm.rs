//! Installing OSRM, and running its server on the loopback interface.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Deserializer, Value};
use wayfile::Point;

use crate::Result;
use crate::python::run;

const PACKAGE: &str = "osrm-bindings==26.10.0";

/// The interpreter of an environment that has OSRM.
pub fn install(benches: &Path) -> Result<PathBuf> {
    crate::python::with_package(benches, PACKAGE)
}

/// What OSRM says of one start.
#[derive(Default)]
pub struct TableRow {
    /// The metres to the road on which it begins.
    pub snapped: Option<f64>,
    /// To each end.
    pub seconds: Vec<Option<f64>>,
}

/// `osrm-routed`, which ends when this is dropped.
pub struct Routed {
    pub url: String,
    process: Child,
}

impl Routed {
    /// Prepares an extract with OSRM's car profile in `folder`, and serves it on a free port.
    pub fn start(extract: &Path, folder: &Path) -> Result<Self> {
        let python = install(Path::new(env!("CARGO_MANIFEST_DIR")))?;
        let place =
            Command::new(python).args(["-c", "import osrm; print(*osrm.__path__)"]).output()?;
        let package = PathBuf::from(String::from_utf8(place.stdout)?.trim());
        let tool = |name: &str| {
            let mut command = Command::new(package.join("bin").join(name));
            command.current_dir(folder).args(["--verbosity", "ERROR"]).stdout(Stdio::null());
            command
        };
        std::fs::copy(extract, folder.join("map.osm.pbf"))?;
        let profile = package.join("share/profiles/car.lua");
        run(tool("osrm-extract").arg("--profile").arg(profile).arg("map.osm.pbf"))?;
        run(tool("osrm-contract").arg("map.osrm"))?;

        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let port = address.port().to_string();
        let process = tool("osrm-routed")
            .args(["--ip", "127.0.0.1", "--port", &port, "map.osrm"])
            .args(["--max-table-size", "20000"])
            .spawn()?;
        let mut routed = Self { url: format!("http://{address}"), process };
        for _ in 0..600 {
            std::thread::sleep(Duration::from_millis(100));
            if routed.process.try_wait()?.is_some() {
                break;
            } else if TcpStream::connect(address).is_ok() {
                return Ok(routed);
            }
        }
        Err("osrm-routed did not start".into())
    }

    /// The seconds from each start, with its heading, to each end, by OSRM's table service. This
    /// shares no code with Wayfile's client.
    pub fn table(&self, starts: &[(Point, Option<u16>)], ends: &[Point]) -> Result<Vec<TableRow>> {
        let all = || starts.iter().copied().chain(ends.iter().map(|&end| (end, None)));
        let list = |items: &mut dyn Iterator<Item = String>| items.collect::<Vec<_>>().join(";");
        let numbers =
            |range: std::ops::Range<usize>| list(&mut range.map(|number| number.to_string()));
        let request = format!(
            "GET /table/v1/driving/{}?generate_hints=false&bearings={}&sources={}&destinations={} HTTP/1.0\r\n\
             Connection: close\r\n\r\n",
            list(&mut all().map(|(at, _)| format!("{:.7},{:.7}", at.x, at.y))),
            list(
                &mut all()
                    .map(|(_, heading)| heading.map_or(String::new(), |to| format!("{to},45")))
            ),
            numbers(0..starts.len()),
            numbers(starts.len()..starts.len() + ends.len()),
        );
        let (mut stream, mut reply) =
            (TcpStream::connect(self.url.trim_start_matches("http://"))?, String::new());
        stream.write_all(request.as_bytes())?;
        stream.read_to_string(&mut reply)?;
        let value = |name: &str| reply.split_once(name).ok_or_else(|| format!("{reply:.400}"));
        let parser = |name: &str| value(name).map(|found| Deserializer::from_str(found.1));
        let rows: Vec<Vec<Option<f64>>> =
            parser(r#""durations":"#)?.into_iter().next().ok_or("no table")??;
        let sources: Vec<Value> =
            parser(r#""sources":"#)?.into_iter().next().ok_or("no sources")??;
        let row = |(seconds, source): (_, Value)| TableRow {
            snapped: source["distance"].as_f64(),
            seconds,
        };
        Ok(rows.into_iter().zip(sources).map(row).collect())
    }
}

impl Drop for Routed {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
