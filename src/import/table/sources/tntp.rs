//! The link table of the Transportation Networks for Research.

use std::io::{BufRead, Read};
use std::path::Path;

use super::input::Input;
use crate::build::Reporter;
use crate::error::{Error, Result};
use crate::import::source::{self, Source, unreadable};
use crate::import::table::rows::{Head, Opened, Record, Rows};

const MAX_LINE_BYTES: u64 = 1 << 20;

/// The columns of a file that does not name them.
const USUAL: &str =
    "init_node term_node capacity length free_flow_time b power speed toll link_type";

struct Links {
    source: Source,
    /// The next line that holds a link, and its number. It is empty at the end.
    text: String,
    line: u64,
    header: Vec<String>,
    first_through_node: i64,
    /// How many more the metadata promises.
    links: Option<i64>,
}

fn cells(line: &str) -> Vec<&str> {
    line.trim_end().trim_end_matches(';').split_whitespace().collect()
}

impl Links {
    fn open(location: &Path, path: &Path, reporter: Reporter) -> Result<Self> {
        let source = source::open(location, reporter)?;
        let mut links = Self {
            source,
            text: String::new(),
            line: 0,
            header: Vec::new(),
            first_through_node: 1,
            links: None,
        };
        links.advance(path)?;
        if links.links.is_none() {
            return Err(Error::input(
                "this TNTP file has no <NUMBER OF LINKS>; the network is in the _net.tntp file",
            ));
        }
        if links.header.len() < 2 {
            links.header =
                USUAL.split(' ').take(cells(&links.text).len()).map(Into::into).collect();
        }
        Ok(links)
    }

    /// Passes metadata and comments. The last comment before the first link names the columns.
    fn advance(&mut self, path: &Path) -> Result<()> {
        let is_first = self.line == 0;
        loop {
            let mut bytes = Vec::new();
            let length = (&mut self.source).take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes);
            self.line += 1;
            if length.map_err(|error| unreadable(&error))? as u64 == MAX_LINE_BYTES {
                return Err(Error::limit("the line is longer than 1 MiB").at(path, self.line));
            }
            self.text =
                String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').trim().into();
            if let Some((key, value)) =
                self.text.strip_prefix('<').and_then(|it| it.split_once('>'))
            {
                let number = || {
                    let number = value.split_whitespace().next().and_then(|it| it.parse().ok());
                    number.ok_or_else(|| {
                        Error::input(format!("<{key}> needs a number")).at(path, self.line)
                    })
                };
                match key {
                    "FIRST THRU NODE" => self.first_through_node = number()?,
                    "NUMBER OF LINKS" => self.links = Some(number()?),
                    _ => {}
                }
            } else if let Some(comment) = self.text.strip_prefix('~') {
                let names = match comment.trim().contains('\t') {
                    true => comment
                        .split(['\t', ';'])
                        .map(str::trim)
                        .filter(|it| !it.is_empty())
                        .collect(),
                    false => cells(comment),
                };
                if is_first
                    && names.first().is_some_and(|it| it.to_ascii_lowercase().starts_with("init"))
                {
                    self.header = names.into_iter().map(Into::into).collect();
                }
            } else if !self.text.is_empty() || bytes.is_empty() {
                return Ok(());
            }
        }
    }
}

/// The nodes before this one are zones, which no trip may pass through.
pub(in crate::import) fn first_through_node(path: &Path) -> Result<i64> {
    Ok(Links::open(path, path, Reporter::default())?.first_through_node)
}

struct Table(Input, Links);

impl Table {
    fn open(input: Input) -> Result<Self> {
        Links::open(input.location(), &input.path, input.reporter.clone())
            .map(|links| Self(input, links))
    }
}

pub(super) fn open(input: Input) -> Result<Opened> {
    let table = Table::open(input)?;
    Ok(Opened {
        head: Head { header: table.1.header.clone(), ..Head::default() },
        rows: Box::new(table),
    })
}

impl Rows for Table {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        let Self(input, links) = self;
        if links.text.is_empty() {
            return match links.links {
                Some(1..) => Err(Error::input(
                    "the file has fewer links than its <NUMBER OF LINKS>; is it complete?",
                )),
                _ => Ok(false),
            };
        }
        let (cells, width) = (cells(&links.text), links.header.len());
        record.begin(width, links.line);
        cells.iter().enumerate().for_each(|(column, cell)| record.cells.set(column, cell));
        if cells.len() != width {
            record.fault =
                Some(format!("the row has {} cells for {width} columns", cells.len()).into());
        }
        links.links = links.links.map(|left| left.saturating_sub(1));
        links.advance(&input.path).map(|()| true)
    }

    fn reopen(&self) -> Result<Box<dyn Rows>> {
        Ok(Box::new(Self::open(self.0.clone())?))
    }
}
