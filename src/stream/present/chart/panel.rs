//! Draws one panel of a chart: its legend, its grid, and its bars or lines.

use super::axis::{Axis, share};
use super::curve::Point;
use super::svg::{Svg, TextStyle, width_of};

pub const WIDTH: f64 = 960.0;
pub const MARGIN: f64 = 20.0;
pub const RIGHT: f64 = WIDTH - 2.0 * MARGIN;
pub const LINE_HEIGHT: f64 = 18.0;
/// Okabe and Ito's colours, which readers with any colour vision can tell apart, and three more.
const COLORS: [&str; 10] = [
    "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#333333", "#8c564b", "#7f3fbf",
    "#a6a61c",
];
/// Once the colours have run out, lines differ by their dashes.
const DASHES: [&str; 5] = ["none", "7 3", "2 2", "9 3 2 3", "2 6"];

/// One line, or one set of bars.
pub struct Series {
    pub name: String,
    pub color: usize,
    pub points: Vec<Point>,
}

pub struct Panel {
    /// The column, if the legend names its keys.
    pub title: String,
    pub series: Vec<Series>,
}

/// Where one panel stands, and what its edges mean.
pub struct Frame<'a> {
    pub left: f64,
    pub top: f64,
    pub bottom: f64,
    pub across: &'a Axis,
    pub up: &'a Axis,
}

impl Frame<'_> {
    pub fn x(&self, value: f64) -> f64 {
        self.left + (RIGHT - self.left) * share(value, self.across.low, self.across.high)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.bottom + (self.top - self.bottom) * share(value, self.up.low, self.up.high)
    }
}

fn color_of(series: &Series) -> &'static str {
    COLORS[series.color % COLORS.len()]
}

fn dashes_of(series: &Series) -> &'static str {
    DASHES[series.color / COLORS.len() % DASHES.len()]
}

/// Draws the title and the legend of a panel from `start` on, and returns the height of their last line.
pub fn draw_legend(svg: &mut Svg, panel: &Panel, start: (f64, f64), has_bars: bool) -> f64 {
    let sign = if has_bars { 11.0 } else { 24.0 };
    let (mut x, mut y) = start;
    if !panel.title.is_empty() {
        svg.text(start, TextStyle::Title, &panel.title);
        x += 1.25 * width_of(&panel.title) + MARGIN;
    }
    for series in &panel.series {
        let width = sign + 5.0 + width_of(&series.name);
        if x + width > RIGHT {
            (x, y) = (start.0, y + LINE_HEIGHT);
        }
        match has_bars {
            true => svg.bar((x, y - 10.0), (sign, sign), color_of(series)),
            false => svg.line(
                [(x, y - 4.0), (x + sign, y - 4.0)].into_iter(),
                color_of(series),
                2.5,
                dashes_of(series),
            ),
        }
        svg.text((x + sign + 5.0, y), TextStyle::Legend, &series.name);
        x += width + MARGIN;
    }
    y
}

pub fn draw_axes(svg: &mut Svg, frame: &Frame<'_>) {
    for tick in &frame.up.ticks {
        let y = frame.y(tick.at);
        svg.rule((frame.left, y), (RIGHT, y), if tick.at == 0.0 { "#888" } else { "#e4e4e4" });
        svg.text((frame.left - 8.0, y + 4.0), TextStyle::RightAligned, &tick.label);
    }
    svg.rule((frame.left, frame.bottom), (RIGHT, frame.bottom), "#888");
    for x in frame.across.ticks.iter().map(|tick| frame.x(tick.at)) {
        svg.rule((x, frame.bottom), (x, frame.bottom + 4.0), "#888");
    }
}

pub fn draw_bars(svg: &mut Svg, frame: &Frame<'_>, all: &[Series], spacing: f64) {
    const WIDEST_BAR: f64 = 120.0;
    let place = frame.x(frame.across.low + spacing) - frame.left;
    // Narrow bars touch, since thin white stripes between them would flicker.
    let width = (place * if place < 5.0 { 1.0 } else { 0.8 } / all.len() as f64).min(WIDEST_BAR);
    for (position, series) in all.iter().enumerate() {
        let offset = width * (position as f64 - all.len() as f64 / 2.0);
        for (x, y) in series.points.iter().filter_map(|point| Some((frame.x(point.x), frame.y(point.y?)))) {
            let base = frame.y(0.0);
            svg.bar((x + offset, y.min(base)), (width, (y - base).abs()), color_of(series));
        }
    }
}

pub fn draw_line(svg: &mut Svg, frame: &Frame<'_>, series: &Series) {
    let width = if series.points.len() > 1000 { 0.8 } else { 1.8 };
    for stretch in series.points.split(|point| point.y.is_none()) {
        let mut places = stretch.iter().filter_map(|point| Some((frame.x(point.x), frame.y(point.y?))));
        match stretch.len() {
            0 | 1 => places.next().into_iter().for_each(|place| svg.dot(place, color_of(series))),
            _ => svg.line(places, color_of(series), width, dashes_of(series)),
        }
    }
}
