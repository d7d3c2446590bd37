//! What each total of a sum costs.

use super::BANNED;

pub(crate) struct Curve {
    /// The least total, and the costs from there on.
    low: i32,
    costs: Box<[f32]>,
    /// The slopes of their lower convex hull, from each total to the next. Toward totals that are banned, they are a penalty.
    slopes: Box<[f32]>,
    /// The first and the last total that is allowed, and whether all of those cost nothing.
    pub allowed: (i32, i32),
    pub is_flat: bool,
    /// The most that one cell changes the total by, and the most that this changes the cost by.
    pub stride: f32,
    pub steepness: f32,
}

impl Curve {
    /// Unless every total is banned. The `penalty` is for a whole stride.
    pub(super) fn new(low: i32, costs: Box<[f32]>, stride: f32, penalty: f32) -> Option<Self> {
        let mut hull = Vec::<usize>::new();
        let slope = |from: usize, to: usize| (costs[to] - costs[from]) / (to - from) as f32;
        for total in (0..costs.len()).filter(|&it| costs[it] < BANNED) {
            while matches!(hull[..], [.., a, b] if slope(a, b) >= slope(b, total)) {
                hull.pop();
            }
            hull.push(total);
        }
        let (first, last) = (*hull.first()?, *hull.last()?);
        let mut slopes = vec![-penalty / stride; first];
        hull.windows(2).for_each(|it| slopes.resize(it[1], slope(it[0], it[1])));
        slopes.resize(costs.len() - 1, penalty / stride);
        let steepness = stride
            * [slopes.first(), slopes.last()]
                .into_iter()
                .flatten()
                .fold(0.0, |most, it| it.abs().max(most));
        let (allowed, is_flat) = (
            (low + first as i32, low + last as i32),
            costs[first..=last].iter().all(|&it| it == 0.0),
        );
        Some(Self { low, costs, slopes: slopes.into(), allowed, is_flat, stride, steepness })
    }

    #[inline]
    pub fn at(&self, total: i32) -> f32 {
        self.costs.get((total - self.low) as usize).copied().unwrap_or(BANNED)
    }

    /// The hull's, from a total to the next.
    #[inline]
    pub fn slope(&self, total: i32) -> f32 {
        let place = ((total - self.low).max(0) as usize).min(self.slopes.len().wrapping_sub(1));
        self.slopes.get(place).copied().unwrap_or(0.0)
    }

    /// The first and the last total that is best if each unit earns so much.
    pub fn targets(&self, multiplier: f32) -> (i32, i32) {
        let first = self.slopes.partition_point(|&it| it < multiplier);
        (
            self.low + first as i32,
            self.low + self.slopes.partition_point(|&it| it <= multiplier) as i32,
        )
    }

    /// A multiplier after a step toward one whose targets include a total. It goes no further than that.
    pub fn toward(&self, total: i32, multiplier: f32, step: f32) -> f32 {
        if step > 0.0 {
            (multiplier + step).min(self.slope(total - 1))
        } else {
            (multiplier + step).max(self.slope(total))
        }
    }
}
