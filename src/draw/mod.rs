//! Pictures of a network, as SVG.
//!
//! The leaves are read once, in order, and written as they come. What is kept in memory and what
//! is written are both bounded by the picture's pixels, whatever the size of the network.

mod canvas;
mod caption;
mod cells;
mod painter;
mod pen;
mod picture;
mod roads;
mod strokes;
mod svg;

use std::io::Write;

use crate::contents::Contents;
use crate::error::Result;
use crate::places::CellIndex;
use crate::route::Trace;
use canvas::Canvas;
use caption::Caption;
use pen::Pen;
use svg::{BACKGROUND, FOREGROUND, Svg, escaped};

pub use picture::{DrawReport, Picture};

/// Lines other than roads are placed to this fraction of a pixel.
const FINE: f64 = 4.0;

pub(crate) fn draw(
    contents: &Contents,
    picture: &Picture,
    output: &mut dyn Write,
) -> Result<DrawReport> {
    picture.check(contents)?;
    let canvas = Canvas::new(&contents.graph.record, picture)?;
    let mut cells = None;
    if let Some((set, metric)) = &picture.cells {
        let (metric, _) = &contents.metrics[contents.metric_index(metric.as_deref())?];
        cells = Some(CellIndex::open(contents, set, metric)?);
    }
    let caption = Caption { contents, picture, canvas: &canvas };
    let (width, height) = (canvas.size[0], canvas.size[1] + caption.height());
    let svg = &mut Svg::new(output);
    svg.line(&format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" fill="none" stroke-linecap="round" stroke-linejoin="round" font-family="Helvetica,Arial,sans-serif">"#
    ))?;
    svg.line(&format!("<title>{}</title>", escaped(&picture.title)))?;
    svg.line(&format!(r#"<rect width="{width}" height="{height}" fill="{BACKGROUND}"/>"#))?;
    for (ring, [red, green, blue]) in &picture.backdrops {
        let ring = ring.iter().map(|&point| canvas.pixel(point)).collect::<Vec<_>>();
        svg.line(&format!(
            r##"<path transform="scale({})" fill="#{red:02x}{green:02x}{blue:02x}" d="{}"/>"##,
            1.0 / FINE,
            fine_path([ring])
        ))?;
    }
    let fragments_read =
        roads::draw(contents, picture.trace.as_ref(), cells.as_ref(), &canvas, svg)?;
    cells.map(|cells| cells::draw_places(contents, cells.set, &canvas, svg)).transpose()?;
    if let Some(trace) = &picture.trace {
        draw_route(trace, &canvas, svg)?;
    }
    caption.draw(fragments_read, svg)?;
    svg.line("</svg>")?;
    svg.flush()?;
    Ok(DrawReport { fragments_read })
}

fn fine_path(lines: impl IntoIterator<Item = Vec<[f64; 2]>>) -> String {
    let mut pen = Pen::default();
    for line in lines {
        let dots: Vec<_> = line.iter().map(|&pixel| strokes::dot(pixel, FINE)).collect();
        strokes::simplified(&dots).windows(2).for_each(|pair| pen.segment(pair[0], pair[1]));
    }
    pen.finish()
}

fn draw_route(trace: &Trace, canvas: &Canvas, svg: &mut Svg<'_>) -> Result<()> {
    let path = fine_path(canvas.visible(&trace.line));
    svg.line(&format!(r#"<g id="route" transform="scale({})">"#, 1.0 / FINE))?;
    for (colour, pixels) in [(BACKGROUND, 8.0), (FOREGROUND, 3.5)] {
        svg.line(&format!(
            r#"<path stroke="{colour}" stroke-width="{}" d="{path}"/>"#,
            pixels * FINE
        ))?;
    }
    svg.line("</g>")?;
    for (index, &stop) in trace.stops.iter().enumerate() {
        let [x, y] = canvas.pixel(stop);
        let label = match index {
            0 => "A".into(),
            _ if index + 1 == trace.stops.len() => "B".into(),
            _ => index.to_string(),
        };
        svg.line(&format!(
            r#"<g class="stop" transform="translate({x:.1} {y:.1})"><circle r="11" fill="{FOREGROUND}" stroke="{BACKGROUND}" stroke-width="3"/><text y="4.5" font-size="13" font-weight="bold" text-anchor="middle" fill="{BACKGROUND}">{label}</text></g>"#
        ))?;
    }
    Ok(())
}
