//! What the positions of an edge table and its nodes mean.

use super::columns::LineColumns;
use super::dialect::Dialect;
use super::nodes::Nodes;
use super::positions::COLUMNS;
use crate::build::Loader;
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::Coordinates;
use crate::import::Import;
use crate::import::coordinates::{CoordinateDetector, Reference, Stated, read_as_planar};
use crate::import::format::Format;
use crate::import::table::{Axes, Table};

pub(super) struct Positions<'a> {
    pub import: &'a Import,
    pub dialect: Dialect,
    pub line: &'a LineColumns,
    /// What the edges' lines look like.
    pub lines: &'a CoordinateDetector,
    /// What GMNS's `config.csv` says.
    pub configured: Stated,
}

impl Positions<'_> {
    /// Gives the network the CRS of the edges, or else that of the nodes, and has both tables
    /// convert their positions to it. `None` if it has no positions.
    pub fn settle(
        self,
        edges: &mut Table,
        nodes: Option<&mut Nodes>,
        loader: &mut Loader,
    ) -> Result<Option<Reference>> {
        let Self { import, dialect, line, lines, configured } = self;
        if let Some(name) =
            COLUMNS.iter().find(|name| nodes.is_none() && import.tables.heading(name).is_some())
        {
            let cause = Diagnostic::of_option(
                "columns",
                format!("names {name:?}, a column of the node table"),
            );
            return Err(
                Error::unsupported(cause).advise("give that with {}", [Term::Option("nodes")])
            );
        }
        let nodes = nodes.filter(|nodes| nodes.has_positions());
        if nodes.is_none() && !line.exist() {
            let given = [
                ("coordinates", import.coordinates.is_some()),
                ("crs", import.tables.crs.is_some()),
            ];
            return given.iter().find(|it| it.1).map_or(Ok(None), |(option, _)| {
                let cause =
                    Diagnostic::of_option(option, "has no effect, as the table has no positions");
                Err(Error::unsupported(cause.advise("give them with {}", [Term::Option("nodes")]))
                    .in_file(edges.path()))
            });
        }
        let is_graph = edges.format() == Format::GraphMl;
        let own =
            if line.exist() || is_graph { edges.stated(line.axes(edges)) } else { Stated::Nothing };
        let (axes, of_nodes) = match &nodes {
            Some(nodes) => (nodes.axes(), nodes.table.stated(nodes.axes())),
            None => (line.axes(edges), Stated::Nothing),
        };
        let follows_nodes =
            nodes.is_some() && (is_graph || matches!(own, Stated::Nothing) || !line.has_geometry());
        let stated = match &import.tables.crs {
            Some(crs) => Stated::Crs(crs.clone()),
            None if axes == Axes::Degrees && (follows_nodes || nodes.is_none()) => {
                of_nodes.clone().or(Stated::Degrees)
            }
            None if follows_nodes => of_nodes.clone().or(own).or(configured),
            None => own.or(configured),
        };
        let is_projected = matches!(&stated, Stated::Crs(crs) if !crs.is_geographic());
        let mut known = import.coordinates;
        let detector = match &nodes {
            _ if axes == Axes::Degrees && (follows_nodes || nodes.is_none()) => {
                known = known.or((!is_projected).then_some(Coordinates::Geographic));
                CoordinateDetector::default()
            }
            Some(nodes) if follows_nodes => nodes.sample()?,
            _ => lines.clone(),
        };
        let is_bare = known.is_none()
            && matches!(stated, Stated::Nothing)
            && !is_graph
            && dialect != Dialect::Osmnx;
        if is_bare
            && detector.looks_geographic()
            && nodes.as_ref().is_some_and(|it| it.table.has_heading("x"))
        {
            known = Some(Coordinates::Planar);
            loader.note(read_as_planar("The columns x and y"));
        }
        let reference =
            detector.settle(known, &stated, loader).map_err(|error| error.in_file(edges.path()))?;
        if reference.crs.is_some() && line.exist() {
            edges.convert(Axes::Own, &reference)?;
            if line.axes(edges) == Axes::Degrees {
                edges.convert(Axes::Degrees, &reference)?;
            }
        }
        if let Some(nodes) =
            nodes.filter(|_| reference.crs.is_some() || matches!(of_nodes, Stated::Crs(_)))
        {
            nodes.table.convert(axes, &reference)?;
        }
        Ok(Some(reference))
    }
}
