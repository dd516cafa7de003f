//! The band under the map: title, legend, scale and attribution.

use super::canvas::Canvas;
use super::painter::{COLOURS, DIMMED, GREY};
use super::picture::Picture;
use super::svg::{FOREGROUND, Svg, escaped};
use crate::contents::Contents;
use crate::error::Result;
use crate::graph::Coordinates;

const BAND: &str = "#161e2e";
const QUIET_TEXT: &str = "#a9b4c8";
const INDENT: f64 = 24.0;
const LINE_HEIGHT: f64 = 22.0;

/// The viewer chooses the font, so the width of a letter is a generous guess: this share of the size.
const LETTER_WIDTH: f64 = 0.56;

const LEGEND_SIZE: f64 = 14.0;
const SAMPLE_WIDTH: f64 = 32.0;

/// The longest scale bar, in pixels.
const LONGEST_BAR: f64 = 120.0;

/// The most lines of a title or an attribution.
const MOST_LINES: usize = 12;

/// Breaks text into lines that fit `pixels`, between words where it can.
fn wrapped(text: &str, pixels: f64, size: f64) -> Vec<String> {
    let most = (pixels / (size * LETTER_WIDTH)) as usize;
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() && lines.len() < MOST_LINES {
        let end =
            rest.char_indices().nth(most).map(|(end, _)| rest[..end].rfind(' ').unwrap_or(end));
        let (line, later) = rest.split_at(end.unwrap_or(rest.len()));
        let is_cut = lines.len() + 1 == MOST_LINES && !later.is_empty();
        lines.push(format!("{line}{}", if is_cut { "…" } else { "" }));
        rest = later.trim_start();
    }
    lines
}

fn counted(number: u64, noun: &str) -> String {
    let mut digits = number.to_string();
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|index| digits.insert(index, ','));
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(super) struct Caption<'a> {
    pub contents: &'a Contents,
    pub picture: &'a Picture,
    pub canvas: &'a Canvas,
}

impl Caption<'_> {
    /// The height is needed before the fragments read are known, so it allows for all of them.
    pub fn height(&self) -> f64 {
        self.lay_out(self.contents.tree.record.fragments).1
    }

    pub fn draw(&self, fragments_read: u64, svg: &mut Svg<'_>) -> Result<()> {
        let [width, top] = self.canvas.size;
        svg.line(&format!(
            r#"<g id="caption" transform="translate(0 {top})" fill="{QUIET_TEXT}" font-size="{LEGEND_SIZE}"><rect width="{width}" height="{}" fill="{BAND}"/>"#,
            self.height()
        ))?;
        self.lay_out(fragments_read).0.iter().try_for_each(|element| svg.line(element))?;
        svg.line("</g>")
    }

    /// The band's elements, and its height.
    fn lay_out(&self, fragments_read: u64) -> (Vec<String>, f64) {
        let room = self.canvas.size[0] - 2.0 * INDENT;
        let (mut elements, mut y) = (Vec::from_iter(self.scale_bar()), 8.0);
        for line in wrapped(&self.picture.title, room - LONGEST_BAR - 100.0, 19.0) {
            y += LINE_HEIGHT;
            elements.push(format!(
                r#"<text x="{INDENT}" y="{y}" font-size="17" font-weight="bold" fill="{FOREGROUND}">{}</text>"#,
                escaped(&line)
            ));
        }
        y = y.max(8.0 + LINE_HEIGHT) + LINE_HEIGHT + 4.0;
        let mut x = INDENT;
        for (sample, label) in self.legend(fragments_read) {
            let letters = label.chars().count() as f64;
            let width = SAMPLE_WIDTH + 8.0 + (letters * LEGEND_SIZE * LETTER_WIDTH).round();
            if x > INDENT && x + width > INDENT + room {
                (x, y) = (INDENT, y + LINE_HEIGHT);
            }
            elements.push(format!(
                r#"<g transform="translate({x} {y})">{sample}<text x="{}">{}</text></g>"#,
                SAMPLE_WIDTH + 8.0,
                escaped(&label)
            ));
            x += width + 16.0;
        }
        for line in wrapped(&self.contents.graph.record.attribution, room, 12.0) {
            y += LINE_HEIGHT;
            let line = escaped(&line);
            elements.push(format!(r#"<text x="{INDENT}" y="{y}" font-size="12">{line}</text>"#));
        }
        (elements, y + 16.0)
    }

    /// Samples of what is on the map, each with its meaning.
    fn legend(&self, fragments_read: u64) -> Vec<(String, String)> {
        let swatches = |opacity: f64| {
            let swatch = |(index, colour): (usize, &&str)| {
                let x = 11 * index;
                format!(
                    r#"<rect x="{x}" y="-10" width="10" height="10" rx="2" fill="{colour}" opacity="{opacity}"/>"#
                )
            };
            COLOURS.iter().take(3).enumerate().map(swatch).collect::<String>()
        };
        if let Some((set, _)) = &self.picture.cells {
            let grey = format!(r#"<path d="m2-5h28" stroke="{GREY}" opacity="{DIMMED}"/>"#);
            return vec![
                (swatches(1.0), format!("tight cells of {set}")),
                (grey, "in no tight cell".into()),
            ];
        }
        let fragments = counted(self.contents.tree.record.fragments, "fragment");
        let Some(trace) = &self.picture.trace else {
            let edges = counted(self.contents.graph.record.edges, "edge");
            return vec![(swatches(1.0), format!("{edges} in {fragments}"))];
        };
        let pages = counted(self.contents.snapshot.page_count(), "page");
        let route = format!(r#"<path d="m2-5h28" stroke="{FOREGROUND}" stroke-width="3.5"/>"#);
        let label = if trace.route().is_some() { &self.picture.route_label } else { "no route" };
        let pages_read = trace.io().total().pages_read;
        vec![
            (route, label.into()),
            (
                swatches(1.0),
                format!("read: {fragments_read} of {fragments}, {pages_read} of {pages}"),
            ),
            (swatches(DIMMED), "not read".into()),
        ]
    }

    /// A bar of 1, 2 or 5 times a power of ten.
    fn scale_bar(&self) -> Option<String> {
        let pixel = self.canvas.pixel_length()?;
        let power = (LONGEST_BAR * pixel).log10().floor() as i32;
        let lengths = [5, 2, 1].map(|digit| format!("{digit}e{power}").parse::<f64>().ok());
        let length = lengths.into_iter().flatten().find(|length| length / pixel <= LONGEST_BAR)?;
        let label = match self.canvas.grid.coordinates {
            Coordinates::Planar => length.to_string(),
            _ if length < 1000.0 => format!("{length} m"),
            _ => format!("{} km", length / 1000.0),
        };
        let pixels = (length / pixel).round();
        let left = self.canvas.size[0] - INDENT - pixels;
        Some(format!(
            r#"<path d="m{left} 23v5h{pixels}v-5" fill="none" stroke="{QUIET_TEXT}"/><text x="{}" y="29" font-size="12" text-anchor="end">{label}</text>"#,
            left - 8.0
        ))
    }
}
