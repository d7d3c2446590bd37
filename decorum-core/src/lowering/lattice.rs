//! The integer solutions of some equations, as one solution and a short basis of the steps between
//! them (Aardal, Hurkens and Lenstra, 2000).
//!
//! The equations are taken one at a time. Each step on the basis is unimodular and done in checked
//! integers, so no solution is gained or lost. Floating point only chooses the steps, by the LLL
//! algorithm (Lenstra, Lenstra and Lovász, 1982). Lengths are measured in widths of the columns.

use crate::budget::Budget;
use crate::model::Interval;
use crate::sorting::Arrange;

/// Two neighbours in the basis trade places if that takes the first below this share of its squared height.
const SWAP_BELOW: f64 = 0.75;

/// A reduction starts again from the integers at most so many times, to shed rounding errors.
/// It need not if its multiples and its swaps have stayed below `SAFE_MULTIPLE` and `SAFE_SWAPS`.
const PASSES: usize = 8;
const SAFE_MULTIPLE: f64 = 1e4;
const SAFE_SWAPS: usize = 2000;

/// `centre` aims to stay this share of each width from the bounds, with so many projections.
const MARGIN: f64 = 0.1;
const PROJECTIONS: usize = 30;

/// Operations on numbers that make one unit of work.
const PER_UNIT: usize = 16;

/// A number has outgrown `i128`, or the work allowed is used up.
pub(super) struct TooHard;

/// `point`, plus any whole multiples of the vectors in `basis`.
#[derive(Clone)]
pub(super) struct Lattice {
    pub point: Vec<i128>,
    pub basis: Vec<Vec<i128>>,
    /// Only the points with each column between 0 and its width are of interest.
    widths: Vec<i128>,
}

/// The Gram-Schmidt orthogonalisation of a basis.
#[derive(Default)]
struct Frame {
    axes: Vec<Vec<f64>>,
    /// The squared length of each axis.
    heights: Vec<f64>,
    /// How much each vector of the basis has of the axes before its own.
    shares: Vec<Vec<f64>>,
}

impl Frame {
    /// Takes the axes out of a vector, and says how much it had of each.
    fn split(&self, vector: &mut [f64]) -> Vec<f64> {
        let share = |(axis, height): (&Vec<f64>, &f64)| {
            let share = vector.iter().zip(axis).map(|(a, b)| a * b).sum::<f64>() / height;
            subtract_real(vector, share, axis);
            share
        };
        self.axes.iter().zip(&self.heights).map(share).collect()
    }

    /// Brings the heights and the shares, but not the axes, in line with a swap of `later` and the one before.
    fn swap(&mut self, later: usize) {
        let earlier = later - 1;
        let old = self.shares[later].pop().unwrap_or(0.0);
        let height = self.heights[later] + old * old * self.heights[earlier];
        let new = old * self.heights[earlier] / height;
        self.heights[later] *= self.heights[earlier] / height;
        self.heights[earlier] = height;
        self.shares.swap(earlier, later);
        self.shares[later].push(new);
        for shares in &mut self.shares[later + 1..] {
            let share = shares[later];
            shares[later] = shares[earlier] - old * share;
            shares[earlier] = share + new * shares[later];
        }
    }
}

impl Lattice {
    /// All integer points.
    pub fn new(widths: Vec<i128>) -> Self {
        let columns = 0..widths.len();
        let unit = |own| columns.clone().map(|column| i128::from(column == own)).collect();
        Self { point: vec![0; widths.len()], basis: columns.clone().map(unit).collect(), widths }
    }

    /// The points, if any, at which `row` adds up to `total`.
    pub fn solve(
        mut self,
        row: &[i128],
        total: i128,
        budget: &mut Budget,
    ) -> Result<Option<Self>, TooHard> {
        spend(budget, self.basis.len() * row.len())?;
        let missing = total.checked_sub(dot(row, &self.point)?).ok_or(TooHard)?;
        let mut effects =
            self.basis.iter().map(|it| dot(row, it)).collect::<Result<Vec<_>, _>>()?;

        // Euclid's algorithm on the two greatest effects, until only one vector has any (Brun's rule).
        let mut open = Vec::from_iter((0..effects.len()).filter(|&it| effects[it] != 0));
        loop {
            open.arrange_by_key(|&it| effects[it].unsigned_abs());
            let [.., second, first] = open[..] else { break };
            spend(budget, 3 * row.len())?;
            let times = effects[first].checked_div(effects[second]).ok_or(TooHard)?;
            effects[first] %= effects[second];
            self.shear(first, times, second)?;
            open.pop_if(|_| effects[first] == 0);
        }
        let Some(last) = open.pop() else { return Ok((missing == 0).then_some(self)) };
        if missing.checked_rem(effects[last]).ok_or(TooHard)? != 0 {
            return Ok(None);
        }
        let times = (missing / effects[last]).checked_neg().ok_or(TooHard)?;
        subtract(&mut self.point, times, &self.basis.remove(last))?;
        self.reduce(budget)?;
        self.approach(&vec![0.5; row.len()], &self.frame(budget)?, budget)?;
        Ok(Some(self))
    }

    /// Whether each step is wider than the columns allow, so that further equations would gain nothing.
    pub fn is_sparse(&self) -> bool {
        self.basis.iter().all(|it| it.iter().zip(&self.widths).any(|(a, &b)| a.abs() / 16 > b))
    }

    /// Moves `point` well inside the bounds of the columns, if alternating projections find room there.
    pub fn centre(&mut self, budget: &mut Budget) -> Result<(), TooHard> {
        let (frame, point) = (self.frame(budget)?, self.scaled(&self.point));
        let mut target = point.clone();
        for _ in 0..PROJECTIONS {
            spend(budget, self.basis.len() * point.len())?;
            target.iter_mut().for_each(|entry| *entry = entry.clamp(MARGIN, 1.0 - MARGIN));
            let mut across = target.clone();
            subtract_real(&mut across, 1.0, &point);
            frame.split(&mut across);
            subtract_real(&mut target, 1.0, &across);
        }
        self.approach(&target, &frame, budget)
    }

    /// For each vector of the basis, bounds on its multiple in the points of interest.
    ///
    /// A rounded vector of the dual basis measures one multiple, and a trace of the others. The
    /// measures are taken in integers, and all multiples are bounded together if the traces are slight.
    pub fn ranges(&self, budget: &mut Budget) -> Result<Vec<Interval>, TooHard> {
        let length = |it: &Vec<i128>| it.iter().map(|&entry| (entry as f64).abs()).sum::<f64>();
        let zoom = self.basis.iter().map(length).fold(1.0, f64::max) * 2_f64.powi(40);
        let (mut measures, mut reach) = (Vec::new(), 0);
        for (own, dual) in self.duals(budget)?.into_iter().enumerate() {
            spend(budget, (8 + self.basis.len()) * dual.len())?;
            let whole =
                |(entry, &width): (f64, &i128)| (entry * zoom / width as f64).round() as i128;
            let dual: Vec<_> = dual.into_iter().zip(&self.widths).map(whole).collect();
            let extreme = |sign: i128| {
                let corner = dual.iter().zip(&self.widths);
                let mut corner: Vec<_> = corner
                    .map(|(it, &width)| if it.signum() == sign { width } else { 0 })
                    .collect();
                subtract(&mut corner, 1, &self.point)?;
                dot(&dual, &corner)
            };
            let (low, high) = (extreme(-1)?, extreme(1)?);
            let mut traces =
                self.basis.iter().map(|it| dot(&dual, it)).collect::<Result<Vec<_>, _>>()?;
            let unit = std::mem::take(&mut traces[own]);
            traces.iter_mut().for_each(|trace| *trace = trace.abs());
            let margin = unit - dot(&traces, &vec![1; traces.len()])?;
            if margin <= 0 {
                return Err(TooHard);
            }
            reach = reach.max(low.abs().max(high.abs()) / margin);
            measures.push((low, high, unit, traces));
        }
        let mut ranges = vec![(-reach, reach); measures.len()];
        for _ in 0..2 {
            let reaches: Vec<_> = ranges.iter().map(|it| it.0.abs().max(it.1.abs())).collect();
            for (range, (low, high, unit, traces)) in ranges.iter_mut().zip(&measures) {
                let blur = dot(traces, &reaches)?;
                *range = (-(blur - low).div_euclid(*unit), (high + blur).div_euclid(*unit));
            }
        }
        Ok(ranges)
    }

    /// Subtracts a multiple of one vector of the basis from another.
    fn shear(&mut self, target: usize, times: i128, source: usize) -> Result<(), TooHard> {
        let [target, source] = self.basis.get_disjoint_mut([target, source]).or(Err(TooHard))?;
        subtract(target, times, source)
    }

    fn scaled(&self, vector: &[i128]) -> Vec<f64> {
        vector
            .iter()
            .zip(&self.widths)
            .map(|(&entry, &width)| entry as f64 / width as f64)
            .collect()
    }

    fn frame(&self, budget: &mut Budget) -> Result<Frame, TooHard> {
        let mut frame = Frame::default();
        for vector in &self.basis {
            spend(budget, (4 + frame.axes.len()) * vector.len())?;
            let mut axis = self.scaled(vector);
            frame.shares.push(frame.split(&mut axis));
            frame.heights.push(axis.iter().map(|it| it * it).sum::<f64>().max(f64::MIN_POSITIVE));
            frame.axes.push(axis);
        }
        Ok(frame)
    }

    /// LLL: makes the basis short and nearly orthogonal, with the longest steps last.
    fn reduce(&mut self, budget: &mut Budget) -> Result<(), TooHard> {
        for _ in 0..PASSES {
            let (mut frame, mut next, mut swaps, mut furthest) =
                (self.frame(budget)?, 1, 0, 0.0_f64);
            while next < self.basis.len() {
                spend(budget, self.basis.len())?;
                furthest = furthest.max(self.shorten(next, next - 1, &mut frame, budget)?);
                let share = frame.shares[next][next - 1];
                if frame.heights[next] < (SWAP_BELOW - share * share) * frame.heights[next - 1] {
                    self.basis.swap(next - 1, next);
                    frame.swap(next);
                    (next, swaps) = ((next - 1).max(1), swaps + 1);
                    continue;
                }
                for other in (0..next - 1).rev() {
                    furthest = furthest.max(self.shorten(next, other, &mut frame, budget)?);
                }
                next += 1;
            }
            if furthest < SAFE_MULTIPLE && swaps < SAFE_SWAPS {
                break;
            }
        }
        Ok(())
    }

    /// Takes the nearest whole multiple of an earlier vector out of another, and gives its magnitude.
    fn shorten(
        &mut self,
        target: usize,
        source: usize,
        frame: &mut Frame,
        budget: &mut Budget,
    ) -> Result<f64, TooHard> {
        let (earlier, later) = frame.shares.split_at_mut(target);
        if later[0][source].abs() <= 0.51 {
            return Ok(0.0);
        }
        spend(budget, 2 * self.widths.len())?;
        let times = later[0][source].round();
        later[0][source] -= times;
        subtract_real(&mut later[0], times, &earlier[source]);
        self.shear(target, times as i128, source)?;
        Ok(times.abs())
    }

    /// Moves `point` near a target, by the nearest plane (Babai, 1986).
    fn approach(
        &mut self,
        target: &[f64],
        frame: &Frame,
        budget: &mut Budget,
    ) -> Result<(), TooHard> {
        for _ in 0..PASSES {
            spend(budget, 4 * self.basis.len() * self.widths.len())?;
            let mut offset = self.scaled(&self.point);
            subtract_real(&mut offset, 1.0, target);
            let (mut shares, mut furthest) = (frame.split(&mut offset), 0.0_f64);
            while let Some(times) = shares.pop().map(f64::round) {
                let vector = shares.len();
                subtract_real(&mut shares, times, &frame.shares[vector]);
                subtract(&mut self.point, times as i128, &self.basis[vector])?;
                furthest = furthest.max(times.abs());
            }
            if furthest < SAFE_MULTIPLE {
                break;
            }
        }
        Ok(())
    }

    /// For each vector of the basis, one whose product with it is 1, and with the others 0.
    fn duals(&self, budget: &mut Budget) -> Result<Vec<Vec<f64>>, TooHard> {
        let Frame { axes: mut duals, heights, shares } = self.frame(budget)?;
        for own in (0..duals.len()).rev() {
            let (earlier, later) = duals.split_at_mut(own + 1);
            earlier[own].iter_mut().for_each(|entry| *entry /= heights[own]);
            for (other, shares) in later.iter().zip(&shares[own + 1..]) {
                subtract_real(&mut earlier[own], shares[own], other);
            }
        }
        Ok(duals)
    }
}

fn spend(budget: &mut Budget, operations: usize) -> Result<(), TooHard> {
    budget.spend((1 + operations / PER_UNIT) as u64);
    budget.check().or(Err(TooHard))
}

/// Leaves room to negate a number, and to add two.
fn moderate(number: Option<i128>) -> Result<i128, TooHard> {
    number.filter(|it| it.unsigned_abs() < 1 << 120).ok_or(TooHard)
}

/// Most factors fit `i64`, and those are several times as quick to multiply.
#[inline]
fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

fn dot(a: &[i128], b: &[i128]) -> Result<i128, TooHard> {
    let mut pairs = a.iter().zip(b).filter(|it| *it.1 != 0);
    moderate(pairs.try_fold(0_i128, |sum, (a, b)| sum.checked_add(product(*a, *b)?)))
}

fn subtract(target: &mut [i128], times: i128, source: &[i128]) -> Result<(), TooHard> {
    for (entry, other) in target.iter_mut().zip(source).filter(|it| *it.1 != 0) {
        *entry = moderate(product(times, *other).and_then(|it| entry.checked_sub(it)))?;
    }
    Ok(())
}

fn subtract_real(target: &mut [f64], times: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(entry, other)| *entry -= times * other);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every point that the ranges allow and that lies in the columns, unless there are too many to try.
    fn points(lattice: &Lattice, ranges: &[Interval]) -> Option<Vec<Vec<i128>>> {
        let mut points = vec![lattice.point.clone()];
        for (vector, &(low, high)) in lattice.basis.iter().zip(ranges) {
            if (high - low + 1) * points.len() as i128 > 3000 {
                return None;
            }
            let step = |point: &[i128], times: i128| {
                point.iter().zip(vector).map(|(a, b)| a + times * b).collect()
            };
            points = (low..=high).flat_map(|k| points.iter().map(move |it| step(it, k))).collect();
        }
        points.retain(|point| point.iter().zip(&lattice.widths).all(|(a, &b)| (0..=b).contains(a)));
        Some(points)
    }

    #[test]
    fn a_solution_is_never_lost_whatever_the_magnitudes() {
        let (mut random, mut budget) = (fastrand::Rng::with_seed(0), Budget::new(None, None, None));
        let mut checked = 0;
        for _ in 0..2000 {
            let (columns, wide, heavy) = (random.usize(2..6), random.u32(1..64), random.u32(1..60));
            let widths: Vec<_> = (0..columns).map(|_| 1 << random.u32(wide / 2..=wide)).collect();
            let hidden: Vec<_> = widths.iter().map(|&it| random.i128(0..=1) * it).collect();
            let rows: Vec<Vec<_>> = (0..random.usize(1..=columns))
                .map(|_| (0..columns).map(|_| random.i128(-1 << heavy..1 << heavy)).collect())
                .collect();
            let solved = rows.iter().try_fold(Lattice::new(widths), |lattice, row| {
                let narrower = lattice.solve(row, dot(row, &hidden)?, &mut budget)?;
                Ok::<_, TooHard>(narrower.expect("there is a solution"))
            });
            let Ok(lattice) = solved else { continue };
            let Ok(ranges) = lattice.ranges(&mut budget) else { continue };
            let Some(points) = points(&lattice, &ranges) else { continue };
            assert!(points.contains(&hidden));
            let agree = |point| rows.iter().all(|it| dot(it, point).ok() == dot(it, &hidden).ok());
            assert!(points.iter().all(|point| agree(point)));
            checked += usize::from(!ranges.is_empty());
        }
        assert!(checked > 300, "{checked} lattices");
    }
}
