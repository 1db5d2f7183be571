//! Lays a chart out: panels above each other, each with its legend and its own scale, over one axis across.

use indexmap::IndexSet;

use super::axis::{Axis, instant};
use super::curve::Point;
use super::panel::{
    Frame, LINE_HEIGHT, MARGIN, Panel, RIGHT, Series, WIDTH, draw_axes, draw_bars, draw_legend, draw_line,
};
use super::svg::{Svg, TextStyle, shortened, width_of};
use crate::report::listed;
use crate::series::{Period, PeriodFinder};
use crate::value::Zone;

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

pub struct Picture<'z> {
    pub across_name: String,
    pub across: Across,
    /// Each numeric column, with a series for each key.
    pub columns: Vec<(String, Vec<Series>)>,
    pub has_keys: bool,
    pub zone: &'z Zone,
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
