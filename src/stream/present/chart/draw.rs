//! Lays a chart out: panels above each other, each with its legend and its own scale, over one axis across.

use indexmap::IndexSet;

use super::axis::{Axis, instant, share};
use super::curve::Point;
use super::svg::{Svg, TextStyle, shortened, width_of};
use crate::report::listed;
use crate::series::{Period, PeriodFinder};
use crate::value::Zone;

const WIDTH: f64 = 960.0;
const MARGIN: f64 = 20.0;
const RIGHT: f64 = WIDTH - 2.0 * MARGIN;
const LINE_HEIGHT: f64 = 18.0;
/// Okabe and Ito's colours, which readers with any colour vision can tell apart, and three more.
const COLORS: [&str; 10] = [
    "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#333333", "#8c564b", "#7f3fbf",
    "#a6a61c",
];
/// Once the colours have run out, lines differ by their dashes.
const DASHES: [&str; 5] = ["none", "7 3", "2 2", "9 3 2 3", "2 6"];
/// Columns share a panel while the largest is at most this many times the smallest.
const MAX_SIZE_RATIO: f64 = 5.0;

/// What the axis across holds.
pub enum Across {
    /// Seconds since 1970. With a period, each is the start of one.
    Times(Option<Period>),
    Numbers,
    /// Positions among these labels.
    Labels(IndexSet<String>),
}

/// One line, or one set of bars.
pub struct Series {
    pub name: String,
    pub color: usize,
    pub points: Vec<Point>,
}

pub struct Picture<'z> {
    pub across_name: String,
    pub across: Across,
    /// Each numeric column, with a series for each key.
    pub columns: Vec<(String, Vec<Series>)>,
    pub has_keys: bool,
    pub zone: &'z Zone,
}

struct Panel {
    /// The column, if the legend names its keys.
    title: String,
    series: Vec<Series>,
}

/// Where one panel stands, and what its edges mean.
struct Frame<'a> {
    left: f64,
    top: f64,
    bottom: f64,
    across: &'a Axis,
    up: &'a Axis,
}

impl Frame<'_> {
    fn x(&self, value: f64) -> f64 {
        self.left + (RIGHT - self.left) * share(value, self.across.low, self.across.high)
    }

    fn y(&self, value: f64) -> f64 {
        self.bottom + (self.top - self.bottom) * share(value, self.up.low, self.up.high)
    }
}

impl Picture<'_> {
    pub fn draw(mut self) -> String {
        let names = listed(self.columns.iter().map(|(name, _)| shortened(name)), "and");
        let title = if self.across_name.is_empty() {
            names
        } else {
            format!("{names} by {}", shortened(&self.across_name))
        };
        self.sort_numeric_labels();
        let (mut svg, mut panels) = (Svg::default(), self.panels());
        if panels.is_empty() {
            svg.text((WIDTH / 2.0, 2.0 * MARGIN), TextStyle::Centred, "no numbers to draw");
            return svg.finish((WIDTH, 4.0 * MARGIN), "no numbers to draw");
        }
        panels
            .iter_mut()
            .flat_map(|panel| &mut panel.series)
            .for_each(|series| self.mark_absent_periods(series));
        let (across, spacing) = self.axis_across(&panels);
        let height = if panels.len() == 1 { 320.0 } else { 180.0 };
        let axes_up: Vec<Axis> =
            panels.iter().map(|panel| axis_up(panel, spacing.is_some(), height)).collect();
        let widest = |axis: &Axis| axis.ticks.iter().map(|tick| width_of(&tick.label)).fold(0.0, f64::max);
        let left = MARGIN + 8.0 + axes_up.iter().map(widest).fold(16.0, f64::max);
        let is_slanted = matches!(self.across, Across::Labels(_))
            && widest(&across) + 8.0 > (RIGHT - left) / across.ticks.len() as f64;
        let left = left.max(if is_slanted {
            0.77 * across.ticks.first().map_or(0.0, |tick| width_of(&tick.label))
        } else {
            0.0
        });

        let mut y = 0.0;
        for (panel, up) in panels.iter().zip(&axes_up) {
            let top = draw_legend(&mut svg, panel, (left, y + MARGIN + 12.0), spacing.is_some()) + 14.0;
            let frame = Frame { left, top, bottom: top + height, across: &across, up };
            draw_axes(&mut svg, &frame);
            match spacing {
                Some(spacing) => draw_bars(&mut svg, &frame, &panel.series, spacing),
                None => panel.series.iter().for_each(|series| draw_line(&mut svg, &frame, series)),
            }
            y = frame.bottom;
        }
        let frame = Frame { left, top: y, bottom: y, across: &across, up: &across };
        for tick in &across.ticks {
            let style = if is_slanted { TextStyle::Slanted } else { TextStyle::Centred };
            svg.text((frame.x(tick.at), y + LINE_HEIGHT), style, &tick.label);
            svg.text((frame.x(tick.at), y + LINE_HEIGHT + 14.0), TextStyle::Centred, &tick.context);
        }
        y += 3.0 * LINE_HEIGHT + if is_slanted { 0.65 * widest(&across) - LINE_HEIGHT } else { 0.0 };
        svg.text(((left + RIGHT) / 2.0, y), TextStyle::Centred, &self.caption());
        svg.finish((WIDTH, y + MARGIN), &title)
    }

    /// The name of the axis across, with the zone of its times.
    fn caption(&self) -> String {
        match (&self.across, self.zone.0.iana_name()) {
            (Across::Times(_), Some(zone)) if self.zone != Zone::utc() => {
                format!("{} ({zone})", self.across_name)
            }
            _ => self.across_name.clone(),
        }
    }

    /// Puts labels that are all numbers, such as the hours of the day, in rising order.
    fn sort_numeric_labels(&mut self) {
        let Across::Labels(labels) = &mut self.across else { return };
        let Ok(numbers) = labels.iter().map(|label| label.parse()).collect::<Result<Vec<f64>, _>>() else {
            return;
        };
        let mut order: Vec<usize> = (0..numbers.len()).collect();
        order.sort_by(|&one, &other| numbers[one].total_cmp(&numbers[other]));
        let sorted: IndexSet<String> = order.into_iter().map(|position| labels[position].clone()).collect();
        for series in self.columns.iter_mut().flat_map(|(_, series)| series) {
            series
                .points
                .iter_mut()
                .for_each(|it| it.x = sorted.get_index_of(&labels[it.x as usize]).unwrap_or(0) as f64);
            series.points.sort_by(|one, other| one.x.total_cmp(&other.x));
        }
        *labels = sorted;
    }

    /// A panel for each column. Without keys, neighbouring columns of a like size share one.
    fn panels(&mut self) -> Vec<Panel> {
        let size = |series: &Series| {
            series.points.iter().filter_map(|point| point.y).fold(0.0, |size, y| y.abs().max(size))
        };
        let mut panels = Vec::<Panel>::new();
        for (color, (name, mut series)) in std::mem::take(&mut self.columns).into_iter().enumerate() {
            if self.has_keys {
                panels.push(Panel { title: name, series });
                continue;
            }
            let series = Series { name, color, ..series.swap_remove(0) };
            let is_alike = |other: &Series| {
                size(other).max(size(&series)) <= MAX_SIZE_RATIO * size(other).min(size(&series))
            };
            match panels.last_mut().filter(|panel| panel.series.iter().all(is_alike)) {
                Some(panel) => panel.series.push(series),
                None => panels.push(Panel { title: String::new(), series: vec![series] }),
            }
        }
        panels
    }

    /// Puts a gap where a period has no row, so that no line runs across it. A thinned series cannot show those.
    fn mark_absent_periods(&self, series: &mut Series) {
        let Across::Times(Some(every)) = self.across else { return };
        let (mut periods, points) = (PeriodFinder::new(every, self.zone), std::mem::take(&mut series.points));
        let pixel = points.first().zip(points.last()).map_or(0.0, |(first, last)| (last.x - first.x) / WIDTH);
        for (position, &point) in points.iter().enumerate() {
            let end = periods.period_of(instant(point.x + 1e-4)).end.as_duration().as_secs_f64();
            series.points.push(point);
            if points.get(position + 1).is_some_and(|next| next.x > end + 2.0 * pixel) {
                series.points.push(Point { x: end, y: None });
            }
        }
    }

    /// The axis across, and the distance on it from one set of bars to the next, unless lines are drawn.
    fn axis_across(&self, panels: &[Panel]) -> (Axis, Option<f64>) {
        let (low, high) =
            extremes(panels.iter().flat_map(|it| &it.series).flat_map(|it| &it.points).map(|point| point.x));
        let most = panels.iter().map(|panel| panel.series.len()).max().unwrap_or(1) as f64;
        // A bar needs a pixel, and bars side by side need two each.
        let has_room = |spacing: f64| ((high - low) / spacing + 1.0) * (2.0 * most - 1.0) <= RIGHT;
        match &self.across {
            Across::Labels(labels) => {
                let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
                (Axis::of_labels(&labels, 40), Some(1.0).filter(|&spacing| has_room(spacing)))
            }
            Across::Numbers => (Axis::of_numbers(low, high, 10.0), None),
            &Across::Times(every) => {
                let spacing = every
                    .map(|every| every.longest_nanos() as f64 / 1e9)
                    .filter(|&it| !self.has_keys && has_room(it));
                let padding = spacing.map_or(if low == high { 30.0 } else { 0.0 }, |spacing| spacing / 2.0);
                (Axis::of_times(low - padding, high + padding, every, self.zone), spacing)
            }
        }
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// The scale of one panel. It starts at zero for bars, and for lines that come near zero.
fn axis_up(panel: &Panel, has_bars: bool, height: f64) -> Axis {
    let (low, high) =
        extremes(panel.series.iter().flat_map(|series| &series.points).filter_map(|point| point.y));
    let has_zero = has_bars || low.abs().min(high.abs()) < 0.3 * low.abs().max(high.abs());
    let (low, high) = if has_zero { (low.min(0.0), high.max(0.0)) } else { (low, high) };
    Axis::of_numbers(low, high, height / 36.0)
}

fn color_of(series: &Series) -> &'static str {
    COLORS[series.color % COLORS.len()]
}

fn dashes_of(series: &Series) -> &'static str {
    DASHES[series.color / COLORS.len() % DASHES.len()]
}

/// Draws the title and the legend of a panel from `start` on, and returns the height of their last line.
fn draw_legend(svg: &mut Svg, panel: &Panel, start: (f64, f64), has_bars: bool) -> f64 {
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

fn draw_axes(svg: &mut Svg, frame: &Frame<'_>) {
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

fn draw_bars(svg: &mut Svg, frame: &Frame<'_>, all: &[Series], spacing: f64) {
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

fn draw_line(svg: &mut Svg, frame: &Frame<'_>, series: &Series) {
    let width = if series.points.len() > 1000 { 0.8 } else { 1.8 };
    for stretch in series.points.split(|point| point.y.is_none()) {
        let mut places = stretch.iter().filter_map(|point| Some((frame.x(point.x), frame.y(point.y?))));
        match stretch.len() {
            0 | 1 => places.next().into_iter().for_each(|place| svg.dot(place, color_of(series))),
            _ => svg.line(places, color_of(series), width, dashes_of(series)),
        }
    }
}
