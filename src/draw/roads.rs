//! The roads, fragment by fragment.

use super::canvas::Canvas;
use super::cells::paint;
use super::painter::{Class, Light, Painter, UNDERLAY};
use super::svg::Svg;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::places::CellIndex;
use crate::route::Trace;
use crate::store::Reader;

/// Draws the roads in view, and returns the number of fragments that the trace read.
pub(super) fn draw(
    contents: &Contents,
    trace: Option<&Trace>,
    cells_shown: Option<&CellIndex>,
    canvas: &Canvas,
    svg: &mut Svg<'_>,
) -> Result<u64> {
    let (graph, reader) = (&contents.graph, &mut Reader::for_scan(&contents.snapshot));
    let view = canvas.view();
    let mut with_network = view;
    with_network.cover(graph.record.bounds);
    let mut in_view = None::<Vec<u32>>;
    let mut edges = graph.record.edges;
    if with_network != view {
        let leaves = in_view.insert(graph.leaves_meeting(reader, view)?);
        edges = (edges / u64::from(graph.record.leaves).max(1)).saturating_mul(leaves.len() as u64);
    }
    let mut painter = Painter::new(canvas, edges);
    painter.begin_roads(svg)?;

    let (mut fragments_read, mut next_leaf) = (0, 0_u32);
    let (mut cells, mut points) = (Vec::new(), Vec::new());
    for number in 0..contents.tree.record.fragments {
        let fragment = contents.tree.fragment(reader, number)?;
        let leaves = next_leaf..next_leaf.saturating_add(fragment.leaves);
        if fragment.first_leaf != next_leaf || leaves.end > graph.record.leaves {
            return Err(Error::damaged("the fragments do not divide the leaves"));
        }
        next_leaf = leaves.end;
        let light = match trace {
            Some(trace) if leaves.clone().any(|leaf| trace.leaves.contains(&leaf)) => Light::Bright,
            None if cells_shown.is_none() => Light::Plain,
            _ => Light::Dimmed,
        };
        fragments_read += u64::from(light == Light::Bright);
        painter.begin_group("fragment", number, light);
        // Under cells, all roads lie dimmed in one colour.
        painter.colour = cells_shown.map(|_| UNDERLAY);
        for leaf in leaves {
            if in_view.as_ref().is_some_and(|leaves| leaves.binary_search(&leaf).is_err()) {
                continue;
            }
            let (_, geometry) = graph.leaf_with_geometry(reader, leaf)?;
            for edge in geometry.edges() {
                geometry.line(edge, &mut cells)?;
                points.clear();
                points.extend(cells.iter().map(|&cell| canvas.grid.point(cell)));
                painter.add(Class::of(geometry.edge(edge).kinds), &points);
            }
            painter.write_if_full(svg)?;
        }
        painter.write(svg)?;
    }
    cells_shown.map(|cells| paint(cells, graph, reader, &mut painter, svg)).transpose()?;
    svg.line("</g>").map(|()| fragments_read)
}
