//! Roads as few strokes, in colours that differ from those beside them.

use super::canvas::Canvas;
use super::pen::Pen;
use super::strokes::{Dot, Marks, Segments, dot, simplified};
use super::svg::Svg;
use crate::error::Result;
use crate::graph::{Point, RoadKinds};

pub(super) const COLOURS: [&str; 8] =
    ["#4cc9f0", "#ffb347", "#ff6b9d", "#6ee7a0", "#b794ff", "#f5e663", "#ff7f5c", "#6b9bff"];

/// The colour of roads under cells, and its number.
pub(super) const GREY: &str = "#c3cbd9";
pub(super) const UNDERLAY: usize = COLOURS.len();

/// The opacity of the fragments that a query did not read.
pub(super) const DIMMED: f64 = 0.4;

/// A fragment with more segments than this is written in several goes.
const MOST_SEGMENTS: usize = 50_000;

/// Fragments within about this many pixels of each other try to differ in colour.
const NEIGHBOURHOOD: f64 = 12.0;

#[derive(Clone, Copy)]
pub(super) enum Class {
    Street,
    Motorway,
    Ferry,
}

impl Class {
    const ALL: [Self; 3] = [Self::Street, Self::Motorway, Self::Ferry];

    pub fn of(kinds: RoadKinds) -> Self {
        match () {
            () if kinds.intersects(RoadKinds::FERRY) => Self::Ferry,
            () if kinds.intersects(RoadKinds::MOTORWAY) => Self::Motorway,
            () => Self::Street,
        }
    }

    fn attributes(self, width: f64) -> String {
        match self {
            Self::Street => String::new(),
            Self::Motorway => format!(r#" stroke-width="{:.1}""#, 2.6 * width),
            Self::Ferry => format!(r#" stroke-dasharray="{:.1}""#, 4.0 * width),
        }
    }
}

/// How a group of roads stands out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Light {
    /// The picture has neither a trace nor cells.
    Plain,
    /// A tight cell, or a fragment that the traced query read.
    Bright,
    Dimmed,
}

/// How finely roads are drawn. Lengths are in dots.
struct Resolution {
    dots_per_pixel: f64,
    /// A segment is drawn only if it is the first in some square of this side.
    square: i32,
    line_width: f64,
}

impl Resolution {
    /// The more edges there are for each pixel, the coarser.
    fn new(edges: u64, canvas: &Canvas) -> Self {
        let (dots_per_pixel, square, line_width) = match canvas.size[0].powi(2) / edges as f64 {
            100.0.. => (4.0, 4, 4.6),
            20.0.. => (2.0, 3, 1.5),
            _ => (1.0, 2, 0.7),
        };
        Self { dots_per_pixel, square, line_width }
    }
}

/// The fragment that is being drawn, and the traces of those before it.
pub(super) struct Painter<'a> {
    pub canvas: &'a Canvas,
    resolution: Resolution,
    /// What has not been written yet, by class.
    pending: [Segments; 3],
    /// What the roads that are being drawn belong to: its kind, and its number.
    group: (&'static str, u64),
    light: Light,
    pub colour: Option<usize>,
    /// A mark for each class.
    inked: Marks,
    /// A mark for each colour.
    coloured: Marks,
}

impl<'a> Painter<'a> {
    /// A painter for so many `edges` in view.
    pub fn new(canvas: &'a Canvas, edges: u64) -> Self {
        let resolution = Resolution::new(edges, canvas);
        let corner = dot(canvas.size, resolution.dots_per_pixel);
        Self {
            canvas,
            pending: Default::default(),
            group: ("", 0),
            light: Light::Plain,
            colour: None,
            inked: Marks::new(corner, resolution.square),
            coloured: Marks::new(corner, (NEIGHBOURHOOD * resolution.dots_per_pixel) as i32),
            resolution,
        }
    }

    /// Opens the element that holds all roads. The caller closes it.
    pub fn begin_roads(&self, svg: &mut Svg<'_>) -> Result<()> {
        svg.line(&format!(
            r#"<g id="roads" transform="scale({})" stroke-width="{}">"#,
            1.0 / self.resolution.dots_per_pixel,
            self.resolution.line_width
        ))
    }

    pub fn begin_group(&mut self, kind: &'static str, number: u64, light: Light) {
        (self.group, self.light, self.colour) = ((kind, number), light, None);
    }

    pub fn write_if_full(&mut self, svg: &mut Svg<'_>) -> Result<()> {
        let is_full = self.pending.iter().map(Segments::len).sum::<usize>() > MOST_SEGMENTS;
        if is_full { self.write(svg) } else { Ok(()) }
    }

    pub fn add(&mut self, class: Class, line: &[Point]) {
        for stretch in self.canvas.visible(line) {
            for pair in stretch.windows(2) {
                let [from, to] = [0, 1].map(|end| dot(pair[end], self.resolution.dots_per_pixel));
                self.pending[class as usize].add(from, to);
            }
        }
    }

    /// The colour that is rarest beside some strokes.
    fn rarest_colour<'s>(&mut self, fragment: u64, dots: impl Iterator<Item = &'s Dot>) -> usize {
        let mut clashes = [0_u64; COLOURS.len()];
        for &dot in dots {
            // What is nearer counts more often.
            for reach in [1, 1, 1, 3] {
                let around = [[reach, 0], [-reach, 0], [0, reach], [0, -reach], [0, 0]];
                let marks = around.iter().fold(0, |all, &way| all | *self.coloured.near(dot, way));
                (0..).zip(&mut clashes).for_each(|(bit, sum)| *sum += u64::from(marks >> bit & 1));
            }
        }
        let in_turn = (0..COLOURS.len()).map(|shift| (fragment as usize + shift) % COLOURS.len());
        in_turn.min_by_key(|&colour| clashes[colour]).unwrap_or(0)
    }

    /// Writes what is pending.
    pub fn write(&mut self, svg: &mut Svg<'_>) -> Result<()> {
        let (kind, number) = self.group;
        let strokes = self.pending.each_mut().map(Segments::take_strokes);
        let dots = || strokes.iter().flatten().flatten();
        if dots().next().is_none() {
            return Ok(());
        }
        let colour = self.colour.unwrap_or_else(|| self.rarest_colour(number, dots()));
        self.colour = Some(colour);
        dots()
            .filter(|_| colour != UNDERLAY)
            .for_each(|&dot| *self.coloured.near(dot, [0, 0]) |= 1 << colour);

        let mut paths = String::new();
        for (class, strokes) in Class::ALL.into_iter().zip(&strokes) {
            // Dimmed roads must not stand in for bright ones.
            let mark = 1 << (class as u8 + 4 * u8::from(self.light == Light::Bright));
            let mut pen = Pen::default();
            for stroke in strokes {
                for pair in simplified(stroke).windows(2) {
                    if self.inked.cover(pair[0], pair[1], mark) {
                        pen.segment(pair[0], pair[1]);
                    }
                }
            }
            let data = pen.finish();
            if !data.is_empty() {
                let attributes = class.attributes(self.resolution.line_width);
                paths += &format!(r#"<path{attributes} d="{data}"/>"#);
            }
        }
        if paths.is_empty() {
            return Ok(());
        }
        let light = match self.light {
            Light::Bright => r#" class="read""#.into(),
            Light::Dimmed => format!(r#" stroke-opacity="{DIMMED}""#),
            Light::Plain => String::new(),
        };
        let colour = COLOURS.get(colour).unwrap_or(&GREY);
        svg.line(&format!(r#"<g data-{kind}="{number}" stroke="{colour}"{light}>{paths}</g>"#))
    }
}
