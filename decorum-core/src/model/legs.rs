//! A number for each ordered pair of tasks, which counts where one comes just after the other: a changeover.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::bounds::Interval;

/// Tasks that are alike as the first of a pair share a row, and those alike as the second a column. No number
/// is beyond ±2^36.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Legs {
    /// For each task, where its row begins, and its column.
    places: Box<[(usize, usize)]>,
    width: usize,
    cells: Box<[i64]>,
}

/// The number of each item among the distinct ones, and those in order.
fn numbered<T: Eq + Hash>(items: impl Iterator<Item = T>) -> (Vec<usize>, Vec<T>) {
    let mut known = FxHashMap::default();
    let number = |item| {
        let next = known.len();
        *known.entry(item).or_insert(next)
    };
    let numbers = items.map(number).collect();
    let mut distinct = Vec::from_iter(known);
    distinct.sort_unstable_by_key(|it| it.1);
    (numbers, distinct.into_iter().map(|it| it.0).collect())
}

impl Legs {
    /// From the numbers of each task to every task. `rows` says which of those each task has.
    pub fn new(rows: impl Iterator<Item = usize>, numbers: impl Iterator<Item = Vec<i64>>) -> Self {
        let (kinds, distinct) = numbered(numbers);
        let column = |task| Vec::from_iter(distinct.iter().map(|row| row[task]));
        let (columns, cells) = numbered((0..distinct.first().map_or(0, Vec::len)).map(column));
        let width = cells.len();
        Self {
            places: rows.map(|row| kinds[row] * width).zip(columns).collect(),
            width,
            cells: (0..distinct.len())
                .flat_map(|row| cells.iter().map(move |it| it[row]))
                .collect(),
        }
    }

    /// The same with each pair the other way round.
    pub fn reversed(&self) -> Self {
        let column =
            |column| Vec::from_iter(self.places.iter().map(|it| self.cells[it.0 + column]));
        Self::new(self.places.iter().map(|it| it.1), (0..self.width).map(column))
    }

    /// The number of tasks.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// It is 0 if either is not among the tasks.
    #[inline]
    pub fn of(&self, first: u32, second: u32) -> i64 {
        match (self.places.get(first as usize), self.places.get(second as usize)) {
            (Some(first), Some(second)) => self.cells[first.0 + second.1],
            _ => 0,
        }
    }

    /// Tasks of one kind have the same numbers with every task.
    pub fn kind(&self, task: u32) -> (usize, usize) {
        self.places[task as usize]
    }

    pub fn greatest(&self) -> i64 {
        self.cells.iter().copied().fold(0, i64::max)
    }

    pub fn range(&self) -> Interval {
        let extremes =
            |row: &[i64]| row.iter().fold((0, 0), |all, &it| (it.min(all.0), it.max(all.1)));
        let rows = Vec::from_iter(self.cells.chunks(self.width.max(1)).map(extremes));
        let of_tasks = self.places.iter().map(|it| rows[it.0 / self.width]);
        of_tasks.fold((0, 0), |sum, it| (sum.0 + i128::from(it.0), sum.1 + i128::from(it.1)))
    }

    /// Each leg's number, and the time between its tasks, given each task's start and length. Tasks of length 0 are
    /// passed over, and those that start together go by their numbers.
    fn walk(&self, values: &[i64]) -> impl Iterator<Item = (i64, i64)> {
        let tasks = values.chunks_exact(2).take(self.len()).zip(0..).filter(|it| it.0[1] > 0);
        let mut tasks = Vec::from_iter(tasks.map(|(task, number)| (task[0], number, task[1])));
        tasks.sort_unstable();
        (1..tasks.len()).map(move |place| {
            let [(start, first, length), (next, second, _)] = [tasks[place - 1], tasks[place]];
            (self.of(first, second), next.saturating_sub(start.saturating_add(length)))
        })
    }

    pub fn total(&self, values: &[i64]) -> i64 {
        self.walk(values).map(|it| it.0).sum()
    }

    /// The time that is lacking for the changeovers, beside that by which tasks overlap.
    pub fn shortfall(&self, values: &[i64]) -> i64 {
        self.walk(values).map(|(needed, gap)| (needed - gap.max(0)).max(0)).sum()
    }
}
