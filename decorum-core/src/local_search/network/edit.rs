//! Following the problem's edits, in time proportional to them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::compile::{Compiler, LISTED};
use super::define::{Mates, Pairing};
use super::{Input, Lens, Network, Shape, Terminal, Tier, Wire};
use crate::budget::{Budget, Stopped};
use crate::model::{Edit, Problem, Rank, Ranking};
use crate::work_list::WorkList;

/// A variable that is only added up gets no list of options if it has more values than this.
const LISTED_NUMBER: u64 = 256;

type Lists = (Arc<[i64]>, Arc<[u16]>);

#[derive(Clone, Default)]
pub struct Edits {
    ranking: Ranking,
    /// The slots that have been edited, and the first of those that have never been looked at.
    edited: WorkList,
    unseen: u32,
    /// The variables whose domains have changed.
    redeclared: WorkList,
    /// The gates of each slot, those of the slot at hand, and those that are not in use.
    owned: Vec<Box<[u32]>>,
    pub built: Vec<u32>,
    pub unused: Vec<u32>,
    /// The variables whose options are out of date.
    pub unlisted: WorkList,
    /// The options and the ranks of the variables with a range and options, which they share.
    lists: FxHashMap<((i64, i64), Vec<i64>), Lists>,
    pub lenses: FxHashMap<Arc<Lens>, u32>,
    /// The variables in the equation of each defined one, and those that have ever been in one.
    pub arguments: FxHashMap<u32, Vec<u32>>,
    pub is_argument: WorkList,
    pub pairings: Vec<(Pairing, Option<Mates>)>,
    /// Whether something has changed that a `Structure` is made from.
    pub is_restructured: bool,
}

impl Network {
    pub fn new(ranking: Ranking) -> Self {
        Self { edits: Edits { ranking, ..Edits::default() }, ..Self::default() }
    }

    pub fn ranking(&self) -> Ranking {
        self.edits.ranking
    }

    pub fn tier(rank: Rank) -> Tier {
        u64::from(rank.level) << 32 | rank.serial.min(u32::MAX.into())
    }

    pub fn edited(&mut self, edit: Edit) {
        match edit {
            Edit::Constraint(slot) if slot < self.edits.unseen => {
                self.edits.edited.insert(slot as usize);
            }
            Edit::Constraint(_) => {}
            Edit::Variable { var, .. } => _ = self.edits.redeclared.insert(var as usize),
        }
    }

    /// Takes in new variables and the edits, and says whether the structure may have changed. If it
    /// is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<bool, Stopped> {
        self.edits.owned.resize(problem.slot_count(), Box::default());
        self.declare(problem);
        while self.edits.edited.len() > 0 || (self.edits.unseen as usize) < problem.slot_count() {
            budget.check()?;
            let slot = self.edits.edited.pop().map_or(self.edits.unseen, |slot| slot as u32);
            self.edits.unseen = self.edits.unseen.max(slot + 1);
            self.clear_slot(slot as usize);
            let Some(entry) = problem.get(slot) else { continue };
            let (rank, weight) = self.edits.ranking.place(slot, entry);
            let outcome = Compiler::add(self, entry, (Self::tier(rank), weight as f64), budget);
            self.edits.owned[slot as usize] = self.edits.built.drain(..).collect();
            outcome.inspect_err(|_| self.edited(Edit::Constraint(slot)))?;
        }
        while self.edits.unlisted.len() > 0 {
            budget.check()?;
            budget.spend(self.edits.unlisted.pop().map_or(0, |var| self.list_options(var)));
        }
        Ok(std::mem::take(&mut self.edits.is_restructured))
    }

    /// Makes the terminals of the new variables, and of those whose domains have changed.
    fn declare(&mut self, problem: &Problem) {
        let mut vars = std::mem::take(&mut self.edits.redeclared);
        if vars.len() > 0 {
            let slots: Vec<_> = self.edits.edited.iter().collect();
            slots.into_iter().for_each(|slot| self.clear_slot(slot));
            self.edits.is_restructured = true;
        }
        let new = self.values.len()..problem.variable_count();
        self.values.resize(new.end, 0);
        self.terminals.resize_with(new.end, Terminal::default);
        for var in new.chain(std::iter::from_fn(|| vars.pop())) {
            let domain = problem.domain(var as u32).clone();
            self.values[var] = domain.starting_value();
            let range = domain.bounds().unwrap_or_default();
            self.terminals[var] = Terminal { domain, range, ..Terminal::default() };
            self.edits.unlisted.insert(var);
        }
    }

    fn clear_slot(&mut self, slot: usize) {
        let gates = std::mem::take(&mut self.edits.owned[slot]);
        gates.iter().rev().for_each(|&gate| self.take_down(gate));
    }

    /// The sum of some inputs of one variable, where that has a value.
    pub(super) fn total_at(&self, inputs: &[Input], value: i64) -> i64 {
        inputs
            .iter()
            .map(|input| input.coefficient.wrapping_mul(self.image(input.source, value)))
            .fold(0, i64::wrapping_add)
    }

    /// Brings a variable's options up to date, and gives the work that this took.
    fn list_options(&mut self, var: usize) -> u64 {
        let terminal = &self.terminals[var];
        let is_number = terminal.equal.is_empty()
            && terminal.lensed.is_empty()
            && !terminal.plain.iter().any(|wire| {
                self.gate(wire.gate).has_operator && self.timeline(wire.gate).is_none()
            });
        if terminal.domain.size() > u128::from(if is_number { LISTED_NUMBER } else { LISTED }) {
            self.terminals[var].options = Arc::default();
            self.terminals[var].ranks = Arc::default();
            return 1;
        }

        let is_limit =
            |wire: &Wire| self.gate(wire.gate).is_required() && !self.gate(wire.gate).has_operator;
        let is_unary = |wire: &&Wire| {
            is_limit(wire)
                && self.links[wire.gate as usize]
                    .inputs
                    .iter()
                    .all(|input| input.source.var() == Some(var as u32))
        };
        // A term of a sum can be too much even if all the others are at their least.
        let is_too_much = |wire: &Wire| {
            let (gate, links) = (self.gate(wire.gate), &self.links[wire.gate as usize]);
            is_limit(wire)
                && gate.shape == Shape::Excess
                && links.least_total.saturating_add(wire.coefficient) > gate.high
        };
        let mut options: Vec<_> = terminal.domain.values().collect();
        options.retain(|&value| !terminal.testing(value).any(is_too_much));
        let mut work = options.len() + terminal.wires().count();
        for wire in terminal.wires().filter(is_unary) {
            let (gate, inputs) = (self.gate(wire.gate), &self.links[wire.gate as usize].inputs);
            let constant = gate.total.wrapping_sub(self.total_at(inputs, self.values[var]));
            options.retain(|&value| {
                gate.value_for(self.total_at(inputs, value).wrapping_add(constant)) == 0
            });
            work += options.len();
        }
        if options.is_empty() {
            options.extend(terminal.domain.values());
        }
        let terminal = &mut self.terminals[var];
        let lists = self.edits.lists.entry((terminal.range, options)).or_insert_with_key(
            |&((low, high), ref options)| {
                let range = (low..=high).take_while(|_| high.abs_diff(low) < LISTED);
                (
                    options[..].into(),
                    range.map(|value| options.partition_point(|&it| it < value) as u16).collect(),
                )
            },
        );
        (terminal.options, terminal.ranks) = lists.clone();
        1 + work as u64 / 4
    }
}
