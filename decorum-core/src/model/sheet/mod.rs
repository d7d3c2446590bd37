//! Every formula worked out as in a spreadsheet: each variable and each operation has a *cell*, and a change is carried
//! through the cells that it reaches, in their order.
//!
//! This is for people, who want to know exactly what each rule comes to, also while some variables have no value. Local
//! search has `invariants`, which merge and rescale the rules for the sake of speed.

mod blame;
mod cell;
mod groups;
mod turning_points;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::list::Part;
use super::{Entry, Formula, Names, Op, Operand, Problem, Revision, Role, Shared};
use cell::{Cell, Value};
use groups::Grouping;

/// What a constraint or an objective comes to.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Mark {
    /// How far a condition is from holding.
    pub degree: i64,
    pub cost: i64,
}

#[derive(Clone)]
enum Source {
    Entry(Arc<Entry>),
    Term(Arc<Shared>),
    /// The items of some `Element`s. They have only a last cell.
    List(Arc<Shared>),
    /// The keys of a group, and the number of its grouping. In the place of the last node, each item has a cell.
    Keys(Arc<Shared>, usize),
}

/// The cells of one formula: one for each node, and a last one for the whole.
#[derive(Clone)]
struct Block {
    source: Source,
    first: u32,
    last: u32,
}

impl Block {
    fn formula(&self) -> &Formula {
        match &self.source {
            Source::Entry(entry) => &entry.formula,
            Source::Term(it) | Source::List(it) | Source::Keys(it, _) => &it.formula,
        }
    }

    fn cell(&self, operand: Operand) -> Option<u32> {
        match operand {
            Operand::Const(_) => None,
            Operand::Var(var) => Some(var),
            Operand::Node(node) => Some(self.first + node),
        }
    }

    fn duty(&self, cell: u32) -> Duty<'_> {
        let (nodes, place) = (&self.formula().nodes, (cell - self.first) as usize);
        match &self.source {
            _ if cell == self.last => Duty::Whole,
            Source::Keys(keys, grouping) if place + 1 >= nodes.len() => {
                Duty::Item(keys, *grouping, (place + 1 - nodes.len()) as u32)
            }
            _ => Duty::Operation(&nodes[place].op),
        }
    }
}

enum Duty<'a> {
    Operation(&'a Op<Operand>),
    Item(&'a Shared, usize, u32),
    Whole,
}

/// What does not change with the values. The variables have the first cells, and a shared part comes before its users.
#[derive(Default)]
struct Layout {
    names: Names,
    variables: u32,
    blocks: Vec<Block>,
    /// The block of each cell after the variables, and whether its distance from the other truth is wanted.
    owners: Vec<u32>,
    is_graded: Vec<bool>,
    parts: FxHashMap<Revision, u32>,
    /// Where the readers of each cell begin, and those. Terms on one group are not among them.
    readers: OnceLock<(Vec<u32>, Vec<u32>)>,
}

impl Layout {
    fn add(&mut self, source: Source, cells: usize) {
        let first = self.variables + self.owners.len() as u32;
        self.owners.extend(std::iter::repeat_n(self.blocks.len() as u32, cells + 1));
        self.is_graded.resize(self.owners.len(), false);
        self.blocks.push(Block { source, first, last: first + cells as u32 });
    }

    fn block(&self, cell: u32) -> &Block {
        &self.blocks[self.owners[(cell - self.variables) as usize] as usize]
    }

    fn part(&self, shared: &Shared) -> &Block {
        &self.blocks[self.parts[&shared.id] as usize]
    }

    /// Calls a function on each cell and one that reads it.
    fn each_reading(&self, mut visit: impl FnMut(u32, u32)) {
        for block in &self.blocks {
            for cell in block.first..=block.last {
                let mut read =
                    |it: &Operand| block.cell(*it).into_iter().for_each(|it| visit(it, cell));
                match (block.duty(cell), &block.source) {
                    (Duty::Item(keys, _, item), _) => keys.row(item).iter().for_each(read),
                    (Duty::Whole, Source::List(list)) => list.items().iter().for_each(read),
                    (Duty::Whole, Source::Keys(..)) => {}
                    (Duty::Whole, _) => read(&block.formula().root),
                    (Duty::Operation(op), _) => {
                        op.operands().for_each(&mut read);
                        if let Op::Shared(part) | Op::SharedElement(part, _) = op {
                            visit(self.part(part).last, cell);
                        }
                    }
                }
            }
        }
    }

    fn readers(&self, cell: u32) -> &[u32] {
        let (starts, readers) = self.readers.get_or_init(|| {
            let mut starts = vec![0; self.variables as usize + self.owners.len() + 1];
            self.each_reading(|cell, _| starts[cell as usize] += 1);
            (1..starts.len()).for_each(|it| starts[it] += starts[it - 1]);
            let mut readers = vec![0; starts[starts.len() - 1] as usize];
            self.each_reading(|cell, reader| {
                starts[cell as usize] -= 1;
                readers[starts[cell as usize] as usize] = reader;
            });
            (starts, readers)
        });
        &readers[starts[cell as usize] as usize..starts[cell as usize + 1] as usize]
    }
}

#[derive(Clone)]
pub(crate) struct Sheet {
    layout: Arc<Layout>,
    cells: Vec<Cell>,
    groupings: Vec<Grouping>,
    /// The cells that are out of date. Each stays here until it is done, in case a closure of the user's panics.
    stale: BinaryHeap<Reverse<u32>>,
    buffer: Vec<i64>,
    /// The cells that have changed since the caller last emptied it, with what they had.
    log: Vec<(u32, Cell)>,
}

/// What some changes have done, and what it takes to undo them.
#[derive(Default)]
pub(crate) struct Trail {
    /// What the variables had, and the last cells of entries.
    variables: FxHashMap<u32, Cell>,
    entries: FxHashMap<u32, Cell>,
}

/// A constraint or an objective of a sheet.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub entry: &'a Arc<Entry>,
    pub mark: Mark,
    cell: u32,
}

impl Sheet {
    /// An item of lists that lacks a value is in none of them. Each value must lie in its variable's domain.
    pub fn new(problem: &Problem, value_of: impl Fn(u32) -> Option<i64>) -> Self {
        let (names, variables) = (problem.names().clone(), problem.variable_count() as u32);
        let (mut layout, mut groupings) =
            (Layout { names, variables, ..Layout::default() }, Vec::new());
        for entry in problem.entries() {
            for (op, part) in
                entry.formula.nodes.iter().filter_map(|it| Some((&it.op, it.op.shared()?)))
            {
                let blocks = layout.blocks.len() as u32;
                if *layout.parts.entry(part.id).or_insert(blocks) != blocks {
                    continue;
                }
                let (nodes, part) = (part.formula.nodes.len(), part.clone());
                match op {
                    Op::Shared(_) => layout.add(Source::Term(part), nodes),
                    Op::SharedElement(..) => layout.add(Source::List(part), 0),
                    _ => {
                        let items = part.members().len();
                        groupings.push(Grouping::new(&part));
                        layout.add(Source::Keys(part, groupings.len() - 1), nodes - 1 + items);
                    }
                }
            }
            let start = layout.owners.len();
            layout.add(Source::Entry(entry.clone()), entry.formula.nodes.len());
            cell::grade(entry, &mut layout.is_graded[start..]);
            for (cell, node) in (variables + start as u32..).zip(&entry.formula.nodes) {
                if let Op::Grouped(keys, aggregate) = &node.op
                    && let Source::Keys(_, grouping) = layout.part(keys).source
                {
                    groupings[grouping].watch(aggregate.key, cell);
                }
            }
        }
        let given = |var: u32| value_of(var).or_else(|| blank(&layout.names, var));
        let ranks = problem.closed_ranks(|var| given(var.index()));
        let mut cells = Vec::from_iter((0..variables).map(|var| Cell::from(given(var))));
        ranks.into_iter().for_each(|(var, rank)| cells[var.index() as usize] = Some(rank).into());
        cells.resize(cells.len() + layout.owners.len(), None.into());
        let (layout, (stale, buffer, log)) = (Arc::new(layout), Default::default());
        let mut sheet = Self { layout: layout.clone(), cells, groupings, stale, buffer, log };
        for block in &layout.blocks {
            for cell in block.first..=block.last {
                sheet.cells[cell as usize] = sheet.work_out(&layout, block, cell);
            }
        }
        sheet.stale.clear();
        sheet.groupings.iter_mut().for_each(Grouping::settle);
        sheet
    }

    pub fn names(&self) -> &Names {
        &self.layout.names
    }

    pub fn value(&self, var: u32) -> Option<i64> {
        self.cells[var as usize].value.known()
    }

    /// All the constraints and objectives, oldest first.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.layout.blocks.iter().filter_map(|it| self.line(it.last, self.cells[it.last as usize]))
    }

    fn line(&self, cell: u32, content: Cell) -> Option<Line<'_>> {
        let block = self.layout.block(cell);
        let Source::Entry(entry) = &block.source else { return None };
        let weight = entry.weight as i64;
        let mark = match (content.value, entry.role) {
            (Value::Known(0), Role::Condition) => Mark {
                degree: content.margin.clamp(1, i64::MAX as u64) as i64,
                cost: if entry.level > 0 { weight } else { 0 },
            },
            (Value::Known(value), Role::Minimize) => {
                Mark { degree: 0, cost: weight.wrapping_mul(value) }
            }
            (Value::Known(value), Role::Maximize) => {
                Mark { degree: 0, cost: (-weight).wrapping_mul(value) }
            }
            _ => Mark::default(),
        };
        (cell == block.last).then_some(Line { entry, mark, cell })
    }

    /// Gives variables other values, or none. The other items of lists close up.
    pub fn change(&mut self, values: impl IntoIterator<Item = (u32, Option<i64>)>) {
        values.into_iter().for_each(|(var, value)| self.set(var, value));
        let layout = self.layout.clone();
        while let Some(&Reverse(cell)) = self.stale.peek() {
            let block = layout.block(cell);
            let content = self.work_out(&layout, block, cell);
            // Closing up may have put earlier cells ahead of it, and then it is due again.
            while self.stale.peek() == Some(&Reverse(cell)) {
                self.stale.pop();
            }
            if content != self.cells[cell as usize] || matches!(block.source, Source::List(_)) {
                self.write(cell, content);
            }
        }
        self.groupings.iter_mut().for_each(Grouping::settle);
    }

    fn set(&mut self, var: u32, value: Option<i64>) {
        let content = value.or_else(|| blank(self.names(), var)).into();
        if content != self.cells[var as usize] {
            self.write(var, content);
        }
    }

    fn write(&mut self, cell: u32, content: Cell) {
        self.log.push((cell, std::mem::replace(&mut self.cells[cell as usize], content)));
        self.stale.extend(self.layout.readers(cell).iter().map(|&it| Reverse(it)));
    }

    /// Adds the changes since the last call to some trails.
    pub fn record(&mut self, trails: &mut [Trail]) {
        for &(cell, old) in &self.log {
            let is_variable = cell < self.layout.variables;
            if is_variable || self.layout.block(cell).last == cell {
                for Trail { variables, entries } in &mut *trails {
                    if is_variable { variables } else { entries }.entry(cell).or_insert(old);
                }
            }
        }
        self.log.clear();
    }

    pub fn undo(&mut self, trail: &Trail) {
        self.change(trail.variables.iter().map(|(&var, old)| (var, old.value.known())));
    }

    /// The lines that differ from the beginning of a trail, each as it was and as it is, in no order.
    pub fn differences(&self, trail: &mut Trail) -> impl Iterator<Item = (Mark, Line<'_>)> {
        trail.entries.retain(|&cell, old| self.cells[cell as usize] != *old);
        let both = |(&cell, &old): (&u32, &Cell)| {
            Some((self.line(cell, old)?.mark, self.line(cell, self.cells[cell as usize])?))
        };
        trail.entries.iter().filter_map(both).filter(|it| it.0 != it.1.mark)
    }

    #[inline]
    fn read(&self, block: &Block, operand: Operand) -> Cell {
        match block.cell(operand) {
            Some(cell) => self.cells[cell as usize],
            None => operand.as_constant().into(),
        }
    }

    fn work_out(&mut self, layout: &Layout, block: &Block, cell: u32) -> Cell {
        match (block.duty(cell), &block.source) {
            (Duty::Item(keys, grouping, item), _) => self.regroup(block, (keys, grouping), item),
            (Duty::Whole, &Source::Keys(ref keys, grouping)) => self.close_up(keys, grouping),
            (Duty::Whole, Source::List(_)) => {}
            (Duty::Whole, _) => return self.read(block, block.formula().root),
            (Duty::Operation(Op::Shared(term)), _) => {
                return self.cells[layout.part(term).last as usize];
            }
            (Duty::Operation(Op::Grouped(keys, aggregate)), _) => {
                if let Source::Keys(_, grouping) = layout.part(keys).source {
                    return Some(self.groupings[grouping].value(keys, aggregate, cell)).into();
                }
            }
            (Duty::Operation(op), _) => {
                let (mut buffer, is_graded) = (
                    std::mem::take(&mut self.buffer),
                    layout.is_graded[(cell - layout.variables) as usize],
                );
                let content = self.operate(block, op, is_graded, &mut buffer);
                self.buffer = buffer;
                return content;
            }
        }
        None.into()
    }
}

/// What stands for no value in a variable of an item of lists.
fn blank(names: &Names, var: u32) -> Option<i64> {
    names.part(var).map(|part| if let Part::Owner { none } = part { none } else { 0 })
}
