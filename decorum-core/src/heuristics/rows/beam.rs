//! A beam search along a stretch, which keeps all the resources within their limits. The bounds of `pricing` rank its *labels*,
//! and rule out most of them.

use super::path::uses;
use super::pricing::{Pricer, SLIGHT, Task};
use crate::analysis::rows::BANNED;

/// The labels that are kept at each cell, beside one for each try that has found no path.
const WIDTH: usize = 4;
/// A first path may be so many steps ahead of an even use of a resource, or behind it, and one more for each three tries. Without
/// that, a long row has used all there is before it is half done.
const LEEWAY: u32 = 2;

#[derive(Clone, Copy, Default)]
struct Label {
    /// What it has been charged, and that with the least that is left to pay.
    charged: f32,
    bound: f32,
    at: (u16, i32),
    /// The label before it, and the option and the number of the arc from there.
    parent: u32,
    option: u8,
    arc: u8,
}

#[derive(Clone, Default)]
pub struct Beam {
    /// Those of the best path so far.
    pub totals: Vec<i32>,
    labels: Vec<Label>,
    candidates: Vec<Label>,
    /// The total of each resource: for each of the latest labels, and of the next.
    held: [Vec<i32>; 2],
    /// After each cell, the range that each total has to lie in.
    limits: Vec<(i32, i32)>,
}

impl Beam {
    /// Looks for a path that costs less than `ceiling`. If there is one, it becomes the pricer's best, and this gives its cost.
    /// A label costs at least `floor` more than its bound.
    pub fn search(
        &mut self,
        pricer: &mut Pricer,
        task: &Task,
        start: (u16, i32),
        (floor, ceiling): (f32, f32),
    ) -> Option<f32> {
        self.set_limits(task, &pricer.outside);
        let (own, count) = (&task.path.resources, pricer.outside.len());
        // Labels that differ only in the other resources are alike.
        let is_scarce = |&it: &usize| {
            own[it].multiplier != 0.0 || task.row.resources[it].at(self.totals[it]) > 0.0
        };
        let (scarce, limit) = (
            Vec::from_iter((1..count).filter(is_scarce)),
            (ceiling - floor - SLIGHT).min(BANNED / 2.0),
        );
        let (Self { labels, candidates, held: [held, next], limits, totals }, mut first, mut steps) =
            (&mut *self, 0, 0);
        labels.clear();
        labels.push(Label { at: start, ..Label::default() });
        held.clone_from(&pricer.outside);
        for (place, cell) in task.cells().iter().enumerate() {
            let prices = &pricer.charged[pricer.places[place].options..];
            let takes_all =
                cell.resources.ranges.iter().any(|it| scarce.contains(&(it.0 as usize)));
            candidates.clear();
            for (parent, label) in (first as u32..).zip(&labels[first..]) {
                for (number, arc) in (0..=u8::MAX)
                    .zip(pricer.arcs(cell, place, label.at))
                    .filter(|it| label.charged + it.1.price + it.1.later < limit)
                {
                    let base = label.charged + arc.price - prices[usize::from(arc.option)];
                    for &option in if takes_all {
                        &cell.layer.classes[arc.letter.class]
                    } else {
                        std::slice::from_ref(&arc.option)
                    } {
                        let charged = base + prices[usize::from(option)];
                        let label = Label {
                            charged,
                            bound: charged + arc.later,
                            at: arc.to,
                            parent,
                            option,
                            arc: number,
                        };
                        candidates.extend((label.bound < limit).then_some(label));
                    }
                }
                steps += cell.layer.arcs[usize::from(label.at.0)].len();
            }
            candidates.sort_unstable_by(|a, b| a.bound.total_cmp(&b.bound));
            let (end, limits) = (labels.len(), &limits[place * count..][..count]);
            next.clear();
            for label in candidates.iter() {
                let (from, parent) = (next.len(), label.parent as usize);
                let (_, letter) =
                    cell.layer.arcs[usize::from(labels[parent].at.0)][usize::from(label.arc)];
                next.extend_from_slice(&held[(parent - first) * count..][..count]);
                uses(cell, &cell.layer.letters[usize::from(letter)], label.option)
                    .for_each(|it| next[from + it.0] += it.1);
                let is_like = |(other, totals): (&Label, &[i32])| {
                    other.at == label.at && scarce.iter().all(|&it| totals[it] == next[from + it])
                };
                let fits =
                    next[from..].iter().zip(limits).skip(1).fold(true, |fits, (total, range)| {
                        fits & (range.0..=range.1).contains(total)
                    });
                steps += 2 + count / 4;
                if !fits || labels[end..].iter().zip(next.chunks_exact(count)).any(is_like) {
                    next.truncate(from);
                    continue;
                }
                labels.push(*label);
                if labels.len() - end >= WIDTH + task.tries as usize {
                    break;
                }
            }
            std::mem::swap(held, next);
            (first, steps) = (end, steps + 4 * candidates.len());
            if labels.len() == first {
                break;
            }
        }
        pricer.steps += (steps + limits.len() / 2) as u64;
        let cost = |(label, totals): (&Label, &[i32])| {
            let closing = |it: usize| {
                task.closing(it, totals[it])
                    - own[it].multiplier * (totals[it] - pricer.outside[it]) as f32
            };
            label.bound + (1..count).map(closing).sum::<f32>()
        };
        let costs = labels[first..].iter().zip(held.chunks_exact(count)).map(cost).enumerate();
        let (best, cost) = costs.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|it| it.1 < ceiling)?;
        totals.copy_from_slice(&held[best * count..][..count]);
        let chain = std::iter::successors(Some(&labels[first + best]), |it| {
            Some(&labels[it.parent as usize])
        });
        pricer.best.iter_mut().rev().zip(chain).for_each(|(option, label)| *option = label.option);
        Some(cost)
    }

    fn set_limits(&mut self, task: &Task, outside: &[i32]) {
        let (count, length) = (outside.len(), task.range.len());
        // First, the least and the most that the later cells use.
        self.limits.clear();
        self.limits.resize(length * count, (0, 0));
        let mut later = vec![(0, 0); count];
        for (cell, limits) in task.cells().iter().zip(self.limits.chunks_exact_mut(count)).rev() {
            limits.copy_from_slice(&later);
            for &(resource, least, most) in cell.resources.ranges.iter().chain(&cell.layer.ranges) {
                let range = &mut later[resource as usize];
                *range = (range.0 + least, range.1 + most);
            }
        }
        for limits in self.limits.chunks_exact_mut(count) {
            for ((range, curve), all) in limits.iter_mut().zip(&task.row.resources).zip(&later) {
                let ((low, high), (least, most)) = (curve.allowed, *range);
                *range = (low - most, high - least);
                if !task.path.is_valid {
                    let (part, leeway) = (
                        1.0 - (most - least) as f32 / (all.1 - all.0).max(1) as f32,
                        (LEEWAY + task.tries / 3) as f32 * curve.stride,
                    );
                    range.0 =
                        range.0.max(all.1 - most - (part * (all.1 - low) as f32 + leeway) as i32);
                    range.1 =
                        range.1.min(all.0 - least + (part * (high - all.0) as f32 + leeway) as i32);
                }
            }
        }
    }
}
