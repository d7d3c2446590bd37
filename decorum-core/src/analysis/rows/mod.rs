//! A problem as *rows* of decisions, each bound by rules of its own, and a few kinds of constraint across them: the block
//! structure of Dantzig and Wolfe (1960). A nurse's days are a row, and so are a generator's hours.
//!
//! | A constraint or a cost that is | becomes |
//! |---|---|
//! | on one decision, or *cell* | a price for each of its *options* |
//! | on a few cells of a row, or an automaton | a part of the row's decision diagram |
//! | a function of a sum within a row | a *resource* of that row |
//! | a function of a sum across rows | a *link* |
//! | anything else | part of the *rest* |
//!
//! `finding` says which cells make a row, `forms` rewrites formulas over cells, `reading` sorts them as above, `machines`
//! turns rules into automata, `diagram` multiplies those, and `assembly` weighs the ranks and puts all together.

mod assembly;
mod curve;
mod diagram;
mod finding;
mod forms;
mod interner;
mod machines;
mod reading;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use curve::Curve;
pub(crate) use diagram::{Layer, Letter};

use super::{Decision, Definition};
use crate::model::{Problem, Rank};

/// The price of what a required constraint rules out. Sums of many such are still finite.
pub(crate) const BANNED: f32 = 1e30;
/// The most costs that a search keeps for the nodes of one row.
pub(crate) const MOST_LANES: usize = 1 << 24;

/// All costs are in one number, in which each rank weighs far more than the next.
pub(crate) struct Decomposition {
    pub rows: Vec<Row>,
    pub links: Vec<Curve>,
    /// What a unit of each rank's cost weighs, and a unit of violation outside the rows. The lightest step of any cost is 1.
    pub factors: Vec<(Rank, f32)>,
    pub penalty: f32,
    /// The most that two letters of a layer differ by in their shifts.
    pub reach: usize,
    /// The rest and all the definitions, in their slots, if there are any.
    pub rest: Option<(Problem, BTreeMap<u32, Definition>)>,
    /// Whether the rest is empty, and every decision a cell.
    pub is_whole: bool,
}

pub(crate) struct Row {
    pub cells: Vec<Cell>,
    /// The first is carried through the diagram, as the shifts of its letters.
    pub resources: Vec<Curve>,
}

impl Row {
    pub fn nodes(&self) -> usize {
        self.cells.iter().map(|it| it.layer.arcs.len()).sum()
    }
}

pub(crate) struct Cell {
    pub decision: Decision,
    /// The value and the price of each option.
    pub values: Arc<[i64]>,
    pub prices: Box<[f32]>,
    pub layer: Arc<Layer>,
    pub resources: Arc<Uses>,
    pub links: Arc<Uses>,
    /// Whether the rest depends on it.
    pub is_in_rest: bool,
}

/// What each option of a cell adds to some sums.
pub(crate) struct Uses {
    starts: Box<[u32]>,
    amounts: Box<[(u32, i32)]>,
    /// Each of those sums, with the least and the most.
    pub ranges: Box<[(u32, i32, i32)]>,
}

impl Uses {
    #[inline]
    pub fn of(&self, option: usize) -> &[(u32, i32)] {
        &self.amounts[self.starts[option] as usize..self.starts[option + 1] as usize]
    }
}
