//! Which variables have a part in what a line comes to: the two shifts that clash, and not all that might have.

use rustc_hash::FxHashSet;

use super::cell::Value;
use super::{Block, Duty, Line, Sheet, Source};
use crate::model::group::{Items, Measure};
use crate::model::list::Part;
use crate::model::{Global, Legs, Op, Operand};

/// In a larger group all are blamed for its pairs, which would take too long to go through.
const MOST_PAIRED: usize = 256;

impl Sheet {
    /// They come in ascending order. An item of lists goes by its owner.
    pub fn blame(&self, line: Line) -> Vec<u32> {
        let (mut open, mut met, mut variables) =
            (vec![line.cell], FxHashSet::default(), Vec::new());
        while let Some(cell) = open.pop() {
            if self.cells[cell as usize].value == Value::Open {
            } else if cell < self.layout.variables {
                variables.push(if let Some(Part::Position { owner }) = self.names().part(cell) {
                    owner
                } else {
                    cell
                });
            } else if met.insert(cell) {
                let block = self.layout.block(cell);
                match block.duty(cell) {
                    Duty::Operation(op) => self.causes(block, (op, cell), &mut open),
                    _ => open.extend(block.cell(block.formula().root)),
                }
            }
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Adds the cells that an operation owes its value to.
    fn causes(&self, block: &Block, (op, cell): (&Op<Operand>, u32), causes: &mut Vec<u32>) {
        let (own, value) =
            (self.cells[cell as usize].value, |operand| self.read(block, operand).value);
        let mut those = |test: &dyn Fn(usize, Operand) -> bool| {
            let operands = op.operands().enumerate().filter(|it| test(it.0, *it.1));
            causes.extend(operands.filter_map(|it| block.cell(*it.1)));
        };
        match op {
            Op::And(_) | Op::Or(_) | Op::Min(_) | Op::Max(_) => those(&|_, it| value(it) == own),
            Op::Sum(_) => those(&|_, it| {
                value(it) != Value::Known(0) || it.as_var().is_some() && !self.is_truth(block, it)
            }),
            Op::If(parts) => {
                those(&|place, _| place != if value(parts[0]) == Value::Known(0) { 1 } else { 2 })
            }
            Op::Element(items, index) => {
                those(&|place, _| {
                    place == items.len() || value(*index) == Value::Known(place as i64)
                });
            }
            Op::SharedElement(list, index) => {
                let item = value(*index)
                    .known()
                    .and_then(|it| list.items().get(usize::try_from(it).ok()?));
                causes.extend(item.into_iter().chain([index]).filter_map(|&it| block.cell(it)));
            }
            Op::Shared(term) => causes.push(self.layout.part(term).last),
            Op::Grouped(keys, aggregate) => {
                let rows = self.layout.part(keys);
                let Source::Keys(_, grouping) = rows.source else { return };
                for group in self.groupings[grouping].sources(aggregate, cell) {
                    let items = culprits(&aggregate.measure, &keys.members().items, group);
                    causes
                        .extend(items.flat_map(|it| keys.row(it)).filter_map(|&it| rows.cell(it)));
                }
            }
            Op::Global(Global::AllDifferent, items) if own == Value::Known(0) => {
                let mut values = Vec::from_iter(items.iter().filter_map(|&it| value(it).known()));
                values.sort_unstable();
                let is_repeated =
                    |it| values.get(values.partition_point(|&other| other < it) + 1) == Some(&it);
                those(&|_, it| value(it).known().is_some_and(is_repeated));
            }
            Op::Global(global, operands) => {
                let mut values = Vec::new();
                let width = global.task_width().filter(|_| own == Value::Known(0));
                let changeovers =
                    if let Global::NoOverlap(it) = global { it.as_deref() } else { None };
                match width.zip(self.load(block, (global, operands), &mut values)) {
                    Some((width, ())) => {
                        let clashes = clashes(&values, width, changeovers);
                        those(&|place, _| clashes.get(place / width) != Some(&false));
                    }
                    None => those(&|_, _| true),
                }
            }
            _ => those(&|_, _| true),
        }
    }
}

/// The items that add to a measure of their group.
fn culprits(measure: &Measure, items: &Items, group: &[u32]) -> impl Iterator<Item = u32> {
    let counts = move |&(place, &item): &(usize, &u32)| match measure {
        Measure::Sum(weights) => weights.of(items, item) != 0,
        Measure::Pairs(pairs) if group.len() <= MOST_PAIRED => {
            (pairs.function)(items, item, &group[..place]) != 0
                || group[place + 1..]
                    .iter()
                    .any(|&later| (pairs.function)(items, later, &[item]) != 0)
        }
        _ => true,
    };
    group.iter().enumerate().filter(counts).map(|it| *it.1)
}

/// Whether each task meets an overload, or lacks the time for a changeover.
fn clashes(values: &[i64], width: usize, changeovers: Option<&Legs>) -> Vec<bool> {
    let tasks = values.chunks_exact(width);
    let (capacity, mut clashes) =
        (tasks.remainder().first().copied().unwrap_or(1), vec![false; tasks.len()]);
    let tasks = tasks
        .zip(0..)
        .map(|(it, number)| (it[0], number, it[0] + it[1], it.get(2).copied().unwrap_or(1)));
    let mut tasks = Vec::from_iter(tasks.filter(|it| it.0 < it.2 && it.3 > 0));
    tasks.sort_unstable();
    let mut changes = Vec::from_iter(tasks.iter().flat_map(|it| [(it.0, it.3), (it.2, -it.3)]));
    changes.sort_unstable();
    let (mut load, mut overloads) = (0, Vec::new());
    for pair in changes.windows(2) {
        load += pair[0].1;
        overloads.extend((load > capacity && pair[0].0 < pair[1].0).then_some(pair[0].0));
    }
    // An overload begins anew wherever a task does.
    for &(start, number, end, _) in &tasks {
        clashes[number as usize] =
            overloads.get(overloads.partition_point(|&it| it < start)).is_some_and(|&it| it < end);
    }
    if let Some(legs) = changeovers {
        tasks.retain(|it| (it.1 as usize) < legs.len());
        for pair in tasks
            .windows(2)
            .filter(|it| it[1].0.saturating_sub(it[0].2) < legs.of(it[0].1, it[1].1))
        {
            pair.iter().for_each(|it| clashes[it.1 as usize] = true);
        }
    }
    clashes
}
