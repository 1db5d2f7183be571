//! Holds the points of one curve, and thins them so that its peaks and its gaps stay.

/// A curve is thinned whenever it has this many points, so that memory stays flat.
const MAX_POINTS: usize = 40_000;
/// The slices of the axis that thinning keeps points for: while points still come, and at the end. The last is about one
/// for each pixel.
const FINE_SLICES: usize = 4000;
const FINAL_SLICES: usize = 900;

/// A point without a height is a gap.
#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: Option<f64>,
}

#[derive(Default)]
pub struct Curve(Vec<Point>);

impl Curve {
    pub fn push(&mut self, x: f64, y: Option<f64>) {
        self.0.push(Point { x, y });
        if self.0.len() == MAX_POINTS {
            self.thin(FINE_SLICES);
        }
    }

    /// The points from left to right.
    pub fn into_points(mut self) -> Vec<Point> {
        self.thin(FINAL_SLICES);
        self.0
    }

    /// Keeps the first, the lowest, the highest and the last reading of each slice. Those draw the same pixels as all would.
    fn thin(&mut self, slices: usize) {
        self.0.sort_by(|one, other| one.x.total_cmp(&other.x));
        let [first, .., last] = self.0[..] else { return };
        if self.0.len() <= 2 * slices {
            return;
        }
        let slice_of =
            |point: &Point| (super::axis::share(point.x, first.x, last.x) * slices as f64) as usize;
        let mut kept = Vec::with_capacity(4 * slices);
        for slice in self.0.chunk_by(|one, next| slice_of(one) == slice_of(next)) {
            let readings =
                slice.iter().enumerate().filter_map(|(position, point)| Some((position, point.y?)));
            let by_height = |one: &(usize, f64), other: &(usize, f64)| one.1.total_cmp(&other.1);
            let ends = [readings.clone().next(), readings.clone().next_back()];
            let extremes = [readings.clone().min_by(by_height), readings.max_by(by_height)];
            let mut chosen: Vec<usize> =
                ends.into_iter().chain(extremes).flatten().map(|(position, _)| position).collect();
            // A gap is seen only if it fills a slice.
            chosen.extend(chosen.is_empty().then_some(0));
            chosen.sort_unstable();
            chosen.dedup();
            kept.extend(chosen.into_iter().map(|position| slice[position]));
        }
        self.0 = kept;
    }
}
