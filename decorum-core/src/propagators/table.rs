//! A table of allowed rows, kept arc consistent with a bit for each row: Compact-Table (Demeulenaere
//! and others, 2016). It explains by lost supports, the paper's AC4 style.

use std::sync::Arc;

use super::{Because, Context, Encoding, Propagator, Subscriptions, Wake};
use crate::deductions::{Atom, Conflict, DomainEvent, Point, State};

/// The tag of the guard. The other tags are indices into `Layout::words`.
const GUARD: u32 = u32::MAX;

/// Those of 64 consecutive rows that use some value.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Block {
    rows: u64,
    index: u32,
}

/// One word of one column.
#[derive(Clone, Copy)]
struct ColumnWord {
    column: usize,
    word: usize,
}

/// What never changes. Values are numbered through all the columns.
struct Layout {
    columns: Vec<Encoding>,
    /// Each column's first value, and its first entry in `words`.
    firsts: Vec<(usize, usize)>,
    words: Vec<ColumnWord>,
    cells: Vec<u16>,
    /// The blocks that use each value; only those, so that memory grows with the table.
    blocks: Vec<Block>,
    /// Where each value's blocks start.
    starts: Vec<u32>,
}

impl Layout {
    #[inline]
    fn blocks(&self, column: usize, value: usize) -> &[Block] {
        let value = self.firsts[column].0 + value;
        &self.blocks[self.starts[value] as usize..self.starts[value + 1] as usize]
    }

    fn row_count(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    fn all_rows(&self) -> impl Iterator<Item = u64> {
        let count = self.row_count();
        (0..count.div_ceil(64))
            .map(move |block| !u64::MAX.unbounded_shl((count - 64 * block).min(64) as u32))
    }
}

/// Shows `visit` each cell's value and row, and whether it is the first with that value among its
/// 64 rows.
#[inline]
fn each_cell(
    cells: &[u16],
    firsts: &[(usize, usize)],
    values: usize,
    mut visit: impl FnMut(usize, usize, bool),
) {
    let mut last = vec![usize::MAX; values];
    for (row, cells) in cells.chunks_exact(firsts.len()).enumerate() {
        for (&cell, &(first, _)) in cells.iter().zip(firsts) {
            let value = first + usize::from(cell);
            visit(value, row, std::mem::replace(&mut last[value], row / 64) != row / 64);
        }
    }
}

#[derive(Clone)]
pub(crate) struct Table {
    guard: Atom,
    layout: Arc<Layout>,
    /// The values of each word as last seen, followed by the rows that these allow.
    memory: Vec<u64>,
    /// For each value, the block where it last had a row.
    residues: Vec<u32>,
    kept: Vec<u64>,
}

impl Table {
    /// `cells` holds the rows end to end, as numbers of values in the columns, which are on
    /// different variables.
    pub fn new(guard: Atom, columns: Vec<Encoding>, cells: Vec<u16>) -> Self {
        let (mut firsts, mut words, mut values) = (Vec::new(), Vec::new(), 0);
        for (column, encoding) in columns.iter().enumerate() {
            firsts.push((values, words.len()));
            words.extend((0..encoding.words().len()).map(|word| ColumnWord { column, word }));
            values += encoding.len();
        }
        // One pass counts each value's blocks, and the next fills them.
        let mut starts = vec![0; values + 1];
        each_cell(&cells, &firsts, values, |value, _, opens| starts[value + 1] += u32::from(opens));
        (0..values).for_each(|value| starts[value + 1] += starts[value]);
        let (mut blocks, mut ends) =
            (vec![Block::default(); starts[values] as usize], starts.clone());
        each_cell(&cells, &firsts, values, |value, row, opens| {
            ends[value] += u32::from(opens);
            let block = &mut blocks[ends[value] as usize - 1];
            *block = Block { rows: block.rows | 1 << (row % 64), index: (row / 64) as u32 };
        });
        let residues = vec![0; starts.len()];
        let layout = Arc::new(Layout { columns, firsts, words, cells, blocks, starts });
        Self { guard, layout, memory: Vec::new(), residues, kept: Vec::new() }
    }

    /// Starts from all rows again if any value has come back.
    fn reset_if_restored(&mut self, cx: &Context) -> bool {
        let layout = &*self.layout;
        let restored = |(at, seen): (&ColumnWord, &u64)| {
            layout.columns[at.column].left(cx, at.word) & !seen != 0
        };
        if self.memory.is_empty() || layout.words.iter().zip(&self.memory).any(restored) {
            self.memory.clear();
            self.memory.extend(
                layout
                    .words
                    .iter()
                    .map(|at| layout.columns[at.column].left(&cx.domains.initial(), at.word)),
            );
            self.memory.extend(layout.all_rows());
            return true;
        }
        false
    }

    /// Drops the rows that use values which a column has lost, and says whether there were any.
    fn drop_rows(&mut self, column: usize, cx: &mut Context) -> bool {
        let layout = &*self.layout;
        let (encoding, first_word, first_row) =
            (&layout.columns[column], layout.firsts[column].1, layout.words.len());
        let words = 0..encoding.words().len();
        if words.clone().all(|word| encoding.left(cx, word) == self.memory[first_word + word]) {
            return false;
        }
        let (mut lost, mut left, mut dropped) = (0, 0, false);
        for word in words.clone() {
            lost += (self.memory[first_word + word] & !encoding.left(cx, word)).count_ones();
            left += encoding.left(cx, word).count_ones();
        }
        let mut keep_only = |memory: &mut [u64], cx: &mut Context, slot: usize, kept: u64| {
            if memory[slot] & !kept != 0 {
                cx.save(slot as u32, memory[slot]);
                memory[slot] &= kept;
                dropped |= slot >= first_row;
            }
        };
        if left + 1 < lost {
            self.kept.clear();
            self.kept.resize(self.memory.len() - first_row, 0);
            for value in encoding.remaining(cx) {
                layout
                    .blocks(column, value)
                    .iter()
                    .for_each(|block| self.kept[block.index as usize] |= block.rows);
            }
            for (index, &kept) in self.kept.iter().enumerate() {
                keep_only(&mut self.memory, cx, first_row + index, kept);
            }
        } else {
            for word in words.clone() {
                for value in Encoding::numbers(
                    word,
                    self.memory[first_word + word] & !encoding.left(cx, word),
                ) {
                    for block in layout.blocks(column, value) {
                        keep_only(
                            &mut self.memory,
                            cx,
                            first_row + block.index as usize,
                            !block.rows,
                        );
                    }
                }
            }
        }
        for word in words {
            let left = encoding.left(cx, word);
            keep_only(&mut self.memory, cx, first_word + word, left);
        }
        cx.spend(lost.min(left) as usize + (self.memory.len() - first_row) / 4);
        dropped
    }

    /// Removes the values that have no row left.
    fn prune(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let layout = &*self.layout;
        let (seen, rows) = self.memory.split_at_mut(layout.words.len());
        let alive = |block: &Block| rows[block.index as usize] & block.rows != 0;
        for (tag, &ColumnWord { column, word }) in layout.words.iter().enumerate() {
            let mut unsupported = 0;
            for bit in crate::deductions::ones(seen[tag]) {
                let value = word * Encoding::WORD + bit;
                let (blocks, residue) = (
                    layout.blocks(column, value),
                    &mut self.residues[layout.firsts[column].0 + value],
                );
                if !blocks.get(*residue as usize).is_some_and(alive) {
                    cx.spend(blocks.len() / 8);
                    match blocks.iter().position(alive) {
                        Some(position) => *residue = position as u32,
                        None => unsupported |= 1 << bit,
                    }
                }
            }
            if unsupported != 0 {
                cx.set(layout.columns[column].avoids(word, unsupported), tag as u32)?;
                cx.save(tag as u32, seen[tag]);
                seen[tag] &= !unsupported;
            }
        }
        cx.spend(layout.words.len());
        Ok(())
    }
}

impl Propagator for Table {
    fn subscribe(&self, to: &mut Subscriptions) {
        for (tag, at) in self.layout.words.iter().enumerate() {
            to.variable(self.layout.columns[at.column].words()[at.word], tag as u32);
        }
        to.atom(self.guard, GUARD);
    }

    #[cfg(feature = "self-check")]
    fn encodings(&self) -> Vec<Encoding> {
        self.layout.columns.clone()
    }

    fn holds(&self, point: &Point) -> bool {
        let layout = &*self.layout;
        let lists = layout
            .columns
            .iter()
            .enumerate()
            .map(|(column, encoding)| Some(layout.blocks(column, encoding.at(point)?)));
        let Some(mut lists) = lists.collect::<Option<smallvec::SmallVec<[_; 16]>>>() else {
            return !point.holds(self.guard);
        };
        lists.sort_unstable_by_key(|blocks| blocks.len());
        let shared = |block: &Block| {
            lists[1..].iter().try_fold(block.rows, |rows, blocks| {
                let same =
                    blocks.binary_search_by_key(&{ block.index }, |other| other.index).ok()?;
                Some(rows & blocks[same].rows).filter(|&rows| rows != 0)
            })
        };
        !point.holds(self.guard) || lists[0].iter().any(|block| shared(block).is_some())
    }

    fn notify(&mut self, tag: u32, _: &DomainEvent, cx: &mut Context) -> Result<Wake, Conflict> {
        let unseen = |at: &ColumnWord| {
            self.layout.columns[at.column].left(cx, at.word) != self.memory[tag as usize]
        };
        Ok(if self.layout.words.get(tag as usize).is_none_or(unseen) {
            Wake::Yes
        } else {
            Wake::No
        })
    }

    fn is_slow(&self) -> bool {
        self.layout.cells.len() > 2048
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        if cx.is_stale() {
            self.reset_if_restored(cx);
        }
        let mut dropped = false;
        for column in 0..self.layout.columns.len() {
            dropped |= self.drop_rows(column, cx);
        }
        if self.memory[self.layout.words.len()..].iter().all(|&rows| rows == 0) {
            cx.set(!self.guard, GUARD)
        } else if cx.holds(self.guard) && (dropped || cx.is_stale() || self.guard != Atom::TRUE) {
            self.prune(cx)
        } else {
            Ok(())
        }
    }

    fn undo(&mut self, slot: u32, saved: u64) {
        self.memory[slot as usize] = saved;
    }

    /// Finds, for each row that would have supported the values, a value of it that had gone.
    fn explain(&self, tag: u32, atom: Atom, because: &mut Because) -> Atom {
        let (layout, past) = (&*self.layout, because.past);
        let pruned = layout.words.get(tag as usize);
        let mut scratch = std::mem::take(because.scratch);
        scratch.clear();
        scratch
            .extend(layout.words.iter().map(|at| layout.columns[at.column].left(&past, at.word)));
        scratch.extend(layout.words.iter().map(|_| 0));
        scratch.extend(layout.all_rows().map(|rows| if pruned.is_some() { 0 } else { rows }));
        let (left, rest) = scratch.split_at_mut(layout.words.len());
        let (blamed, rows) = rest.split_at_mut(layout.words.len());
        if let Some(&ColumnWord { column, word }) = pruned {
            because.push(self.guard);
            for value in Encoding::numbers(word, left[tag as usize] & !atom.bits()) {
                layout
                    .blocks(column, value)
                    .iter()
                    .for_each(|block| rows[block.index as usize] |= block.rows);
            }
        }
        for index in 0..rows.len() {
            while rows[index] != 0 {
                let row = 64 * index + rows[index].trailing_zeros() as usize;
                let cells = &layout.cells[row * layout.columns.len()..][..layout.columns.len()];
                let gone = cells.iter().enumerate().filter_map(|(column, &value)| {
                    let (word, bit) = layout.columns[column].locate(value.into());
                    let word = layout.firsts[column].1 + word;
                    (left[word] & bit == 0).then_some((column, usize::from(value), word, bit))
                });
                // A word that is blamed already keeps the explanation short.
                let Some((column, value, word, bit)) =
                    gone.min_by_key(|&(_, _, word, _)| blamed[word] == 0)
                else {
                    break;
                };
                blamed[word] |= bit;
                layout
                    .blocks(column, value)
                    .iter()
                    .for_each(|block| rows[block.index as usize] &= !block.rows);
            }
        }
        for (at, &values) in layout.words.iter().zip(&*blamed).filter(|(_, values)| **values != 0) {
            because.push(layout.columns[at.column].avoids(at.word, values));
        }
        let proved = if pruned.is_some() {
            Atom::new(atom.side(), atom.bits() | !left[tag as usize])
        } else {
            !self.guard
        };
        *because.scratch = scratch;
        proved
    }
}
