//! A set's tight cells, each in a colour, and its places.

use rustc_hash::FxHashSet;

use super::canvas::Canvas;
use super::painter::{Class, Painter};
use super::svg::{BACKGROUND, FOREGROUND, Svg};
use crate::contents::Contents;
use crate::error::Result;
use crate::places::{CellIndex, PlaceSet};
use crate::store::Reader;

/// Of the places in a square of this many pixels, one gets a dot.
const SPACING: f64 = 4.0;

pub(super) struct CellLayer {
    pub set: PlaceSet,
    index: CellIndex,
}

impl CellLayer {
    pub fn open(contents: &Contents, set: &str, metric: Option<&str>) -> Result<Self> {
        let (snapshot, (metric, _)) =
            (&contents.snapshot, &contents.metrics[contents.metric_index(metric)?]);
        let index = CellIndex::open(snapshot, &contents.graph, set, metric)?;
        Ok(Self { set: PlaceSet::open(snapshot, set)?, index })
    }

    /// Paints the tight cells in view over the roads.
    pub fn paint(
        &self,
        contents: &Contents,
        reader: &mut Reader,
        painter: &mut Painter<'_>,
        svg: &mut Svg<'_>,
    ) -> Result<()> {
        let cells = self.index.meeting(reader, painter.canvas.view(), false)?;
        for (number, (site, _)) in (0..).zip(cells) {
            painter.begin_group("cell");
            self.index.for_each_edge(reader, (&contents.graph, &self.set), site, |edge| {
                if edge.is_tight {
                    painter.add(Class::of(edge.kinds), edge.points);
                }
                painter.write_if_full(number, Some(true), svg)
            })?;
            painter.write(number, Some(true), svg)?;
        }
        Ok(())
    }

    pub fn draw_places(
        &self,
        contents: &Contents,
        canvas: &Canvas,
        svg: &mut Svg<'_>,
    ) -> Result<()> {
        let (graph, reader) = (&contents.graph, &mut Reader::for_scan(&contents.snapshot));
        let radius = if self.set.record.places > 1000 { 1.5 } else { 3.5 };
        svg.line(&format!(r#"<g id="places" fill="{FOREGROUND}" stroke="{BACKGROUND}">"#))?;
        let (mut entries, mut taken) = (Vec::new(), FxHashSet::default());
        for leaf in 0..graph.record.leaves {
            self.set.read_leaf(reader, leaf, &mut entries)?;
            for entry in &entries {
                let Some(point) = self.set.describe(reader, graph, entry.at)?.on_road else {
                    continue;
                };
                let pixel @ [x, y] = canvas.pixel(point);
                let is_in_view = (0..2).all(|axis| (0.0..canvas.size[axis]).contains(&pixel[axis]));
                if is_in_view && taken.insert(pixel.map(|at| (at / SPACING) as u32)) {
                    svg.line(&format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}"/>"#))?;
                }
            }
        }
        svg.line("</g>")
    }
}
