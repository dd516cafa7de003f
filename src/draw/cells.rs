//! A set's tight cells, each in a colour, and its places.

use rustc_hash::FxHashSet;

use super::canvas::Canvas;
use super::painter::{Class, Light, Painter};
use super::svg::{BACKGROUND, FOREGROUND, Svg};
use crate::contents::Contents;
use crate::error::Result;
use crate::graph::Graph;
use crate::places::{CellIndex, CellKind, PlaceSet};
use crate::store::Reader;

/// Of the places in a square of this many pixels, one gets a dot.
const SPACING: f64 = 4.0;

/// Paints the tight cells in view over the roads.
pub(super) fn paint(
    cells: &CellIndex,
    graph: &Graph,
    reader: &mut Reader,
    painter: &mut Painter<'_>,
    svg: &mut Svg<'_>,
) -> Result<()> {
    let in_view = cells.meeting(reader, painter.canvas.view(), CellKind::Tight)?;
    for (number, (site, _)) in (0..).zip(in_view) {
        painter.begin_group("cell", number, Light::Bright);
        cells.for_each_edge(reader, graph, site, |edge| {
            if edge.is_tight {
                painter.add(Class::of(edge.kinds), edge.points);
            }
            painter.write_if_full(svg)
        })?;
        painter.write(svg)?;
    }
    Ok(())
}

pub(super) fn draw_places(
    contents: &Contents,
    set: PlaceSet,
    canvas: &Canvas,
    svg: &mut Svg<'_>,
) -> Result<()> {
    let (graph, reader) = (&contents.graph, &mut Reader::for_scan(&contents.snapshot));
    let radius = if set.record.places > 1000 { 1.5 } else { 3.5 };
    svg.line(&format!(r#"<g id="places" fill="{FOREGROUND}" stroke="{BACKGROUND}">"#))?;
    let mut taken = FxHashSet::default();
    for leaf in 0..graph.record.leaves {
        for entry in set.entries(reader, leaf)? {
            let Some(point) = set.describe(reader, graph, entry.at)?.on_road else { continue };
            let pixel @ [x, y] = canvas.pixel(point);
            let is_in_view = (0..2).all(|axis| (0.0..canvas.size[axis]).contains(&pixel[axis]));
            if is_in_view && taken.insert(pixel.map(|at| (at / SPACING) as u32)) {
                svg.line(&format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}"/>"#))?;
            }
        }
    }
    svg.line("</g>")
}
