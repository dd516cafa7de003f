//! Pictures of a network, as SVG.
//!
//! The leaves are read once, in order, and written as they come. What is kept in memory and what
//! is written are both bounded by the picture's pixels, whatever the size of the network.

mod canvas;
mod caption;
mod cells;
mod pen;
mod picture;
mod roads;
mod strokes;

use std::io::{BufWriter, Write};

use canvas::Canvas;
use caption::Caption;
use pen::Pen;
pub use picture::{DrawReport, Picture};

use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::Point;
use crate::query::Trace;

const BACKGROUND: &str = "#0e1420";
const FOREGROUND: &str = "#fff";

/// Lines other than roads are placed to this fraction of a pixel.
const FINE: f64 = 4.0;

/// The SVG text on its way out.
struct Svg<'a>(BufWriter<&'a mut dyn Write>);

impl Svg<'_> {
    fn line(&mut self, text: &str) -> Result<()> {
        writeln!(self.0, "{text}").map_err(unwritable)
    }
}

/// The fault is the caller's output, which must not pass for a fault of the database.
fn unwritable(error: std::io::Error) -> Error {
    Error::input(format!("cannot write the picture: {error}"))
}

pub(crate) fn draw(
    contents: &Contents,
    picture: &Picture,
    output: &mut dyn Write,
) -> Result<DrawReport> {
    picture.check(contents)?;
    let canvas = Canvas::new(&contents.graph.record, picture)?;
    let cells = picture
        .cells
        .as_ref()
        .map(|(set, metric)| cells::Shown::open(contents, set, metric.as_deref()))
        .transpose()?;
    let caption = Caption::new(contents, picture, &canvas);
    let (width, height) = (canvas.size[0], canvas.size[1] + caption.height());
    let svg = &mut Svg(BufWriter::new(output));
    svg.line(&format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" fill="none" stroke-linecap="round" stroke-linejoin="round" font-family="Helvetica,Arial,sans-serif">"#
    ))?;
    svg.line(&format!("<title>{}</title>", caption::escaped(&picture.title)))?;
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
        roads::draw(contents, (picture.trace.as_ref(), cells.as_ref()), &canvas, svg)?;
    cells.map(|cells| cells.draw_places(contents, &canvas, svg)).transpose()?;
    if let Some(trace) = &picture.trace {
        draw_route(trace, &canvas, svg)?;
    }
    caption.draw(fragments_read, svg)?;
    svg.line("</svg>")?;
    svg.0.flush().map_err(unwritable)?;
    Ok(DrawReport { fragments_read })
}

fn fine_path(lines: impl IntoIterator<Item = Vec<[f64; 2]>>) -> String {
    let mut pen = Pen::default();
    for line in lines {
        let dots: Vec<_> = line.iter().map(|&pixel| strokes::dot(pixel, FINE)).collect();
        strokes::simplified(&dots, 1.0).windows(2).for_each(|pair| pen.segment(pair[0], pair[1]));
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

/// The south-west and north-east corners of the box round some points.
fn corners(points: &[Point]) -> Option<[Point; 2]> {
    points.iter().map(|&point| [point; 2]).reduce(|[low, high], [point, _]| {
        [
            Point::new(low.x.min(point.x), low.y.min(point.y)),
            Point::new(high.x.max(point.x), high.y.max(point.y)),
        ]
    })
}
