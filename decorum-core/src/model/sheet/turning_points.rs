//! The values that are worth a try for a variable that has too many, such as the start of a task.

use rustc_hash::FxHashMap;

use super::{Duty, Sheet};
use crate::model::{Comparison, Global, Op, Operand};

impl Sheet {
    /// Moves a variable from its value to another nearby. From how the operands follow, it gives the values at which a
    /// comparison, a `min`, a `max` or an `abs` would turn, or a task would touch another, and says whether any task has moved.
    pub fn turning_points(&mut self, var: u32, next: i64) -> (Vec<i128>, bool) {
        let (here, known) = (self.value(var).unwrap_or(next), self.log.len());
        self.change([(var, Some(next))]);
        let before: FxHashMap<_, _> = self.log[known..].iter().rev().copied().collect();
        let mut readers =
            Vec::from_iter(before.keys().flat_map(|&it| self.layout.readers(it)).copied());
        readers.sort_unstable();
        readers.dedup();
        let (mut points, mut is_task) = (Vec::new(), false);
        for cell in readers {
            let block = self.layout.block(cell);
            let Duty::Operation(op) = block.duty(cell) else { continue };
            // An operand's value before, and its rise.
            let line = |operand: Operand| {
                let new = self.read(block, operand);
                let old = block
                    .cell(operand)
                    .and_then(|it| before.get(&it))
                    .unwrap_or(&new)
                    .value
                    .known()?;
                Some((i128::from(old), i128::from(new.value.known()?) - i128::from(old)))
            };
            let mut meet = |a: Option<(i128, i128)>, b: Option<(i128, i128)>, around: i128| {
                let Some((a, b)) = a.zip(b).filter(|(a, b)| a.1 != b.1) else { return };
                let Some(way) = (b.0 - a.0).checked_mul(i128::from(next) - i128::from(here)) else {
                    return;
                };
                let (point, is_exact) =
                    (i128::from(here) + way / (a.1 - b.1), way % (a.1 - b.1) == 0);
                let around = if is_exact { around } else { 1 };
                points.extend(point - around..=point + around);
            };
            match op {
                &Op::Compare(comparison, [a, b]) => {
                    let is_strict = matches!(
                        comparison,
                        Comparison::Less | Comparison::Greater | Comparison::NotEqual
                    );
                    meet(line(a), line(b), is_strict.into());
                }
                &Op::Abs(term) => meet(line(term), Some((0, 0)), 0),
                Op::In(term, values) => {
                    let ends = values.ranges().iter().flat_map(|it| [it.0, it.1]);
                    ends.for_each(|end| meet(line(*term), Some((end.into(), 0)), 0));
                }
                Op::Min(items) | Op::Max(items) => {
                    let lines = items.iter().filter_map(|&it| line(it));
                    let still = lines.clone().filter(|it| it.1 == 0);
                    let rival = if matches!(op, Op::Min(_)) { still.min() } else { still.max() };
                    lines.for_each(|it| meet(Some(it), rival, 0));
                }
                Op::Global(global, operands) => {
                    let Some(width) = global.task_width() else { continue };
                    let changeover = |first, second| match global {
                        Global::NoOverlap(Some(legs)) => i128::from(legs.of(first, second)),
                        _ => 0,
                    };
                    let task = |(number, it): (u32, &[Operand])| {
                        Some((number, line(it[0])?, line(it[1])?))
                    };
                    let tasks = Vec::from_iter(
                        (0..)
                            .zip(operands.chunks_exact(width))
                            .filter_map(task)
                            .filter(|it| it.2.0 > 0),
                    );
                    for &own in tasks.iter().filter(|it| it.1.1 != 0) {
                        is_task = true;
                        for (first, second) in
                            tasks.iter().flat_map(|&other| [(own, other), (other, own)])
                        {
                            let end = (
                                first.1.0 + first.2.0 + changeover(first.0, second.0),
                                first.1.1 + first.2.1,
                            );
                            meet(Some(end), Some(second.1), 0);
                        }
                    }
                }
                _ => {}
            }
        }
        (points, is_task)
    }
}
