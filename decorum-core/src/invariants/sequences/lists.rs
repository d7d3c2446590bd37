//! The lists of a `list` statement: their leaves, which come and go with the formulas, and their variables.

use std::sync::Arc;

use fastrand::Rng;

use super::gauge::{Gauge, Kind};
use super::{FIXED, Family, List, NOWHERE, Origin};
use crate::invariants::form::Form;
use crate::invariants::{Checkpoint, Graph, Source};
use crate::model::group::{Aggregate, Measure};
use crate::model::list::{END, Roster, START};
use crate::model::{Operand, Shared};

#[derive(Clone)]
pub(super) struct Leaf {
    family: usize,
    /// The lists that feed it.
    lists: std::ops::Range<usize>,
    users: u32,
    /// About what one item changes it by.
    step: f64,
}

impl Family {
    fn of_lists(keys: &Arc<Shared>) -> Self {
        let variables = |item| match *keys.row(item) {
            [Operand::Var(owner), Operand::Var(position), _] => [owner, position],
            _ => [FIXED; 2],
        };
        let variables = Vec::from_iter((0..keys.members().len() as u32).map(variables));
        let list = |key| List { stops: vec![START, END], key, ..List::default() };
        let lists = Vec::from_iter(keys.roster().into_iter().flat_map(Roster::keys).map(list));
        Self {
            empties: (0..lists.len() as u32).collect(),
            lists,
            homes: variables
                .iter()
                .map(|it| if it[0] == FIXED { FIXED } else { NOWHERE })
                .collect(),
            places: vec![0; variables.len()],
            variables,
            origin: Origin::Lists(keys.clone()),
            users: 0,
            is_stale: false,
        }
    }

    /// The number of the list that has a key.
    pub fn list_of(&self, key: i64) -> Option<usize> {
        self.lists.binary_search_by_key(&key, |it| it.key).ok().filter(|_| !self.is_tour())
    }

    pub fn roster(&self) -> Option<&Roster> {
        if let Origin::Lists(keys) = &self.origin { keys.roster() } else { None }
    }

    /// The value of an owner that stands for a list, or for none.
    pub fn key(&self, list: Option<usize>) -> i64 {
        list.map_or_else(|| self.roster().map_or(0, |it| it.none), |it| self.lists[it].key)
    }
}

impl Graph {
    pub fn has_lists(&self) -> bool {
        !self.sequences.leaves.is_empty()
    }

    pub fn is_in_list(&self, var: u32) -> bool {
        self.variables[var as usize].stop.is_some_and(|it| !self.family(it.0 as usize).is_tour())
    }

    /// Counts the slot at hand among the users of a term. New lists are empty until values are next loaded.
    pub(in crate::invariants) fn leaf(
        &mut self,
        keys: &Arc<Shared>,
        aggregate: &Arc<Aggregate>,
        range: (i64, i64),
    ) -> Source {
        let families = &mut self.sequences.families;
        let known = families
            .iter()
            .find(|it| matches!(&it.1.origin, Origin::Lists(own) if own == keys))
            .map(|it| it.0);
        let number = known.unwrap_or_else(|| families.insert(Family::of_lists(keys)));
        let family = &families[number];
        for (item, variables) in (0..)
            .zip(&family.variables)
            .take_while(|_| known.is_none())
            .filter(|it| it.1[0] != FIXED)
        {
            variables
                .iter()
                .for_each(|&var| self.variables[var as usize].stop = Some((number as u32, item)));
            self.state.work += 8;
        }
        let lists = match aggregate.key {
            Some(key) => family.list_of(key[0]).map_or(0..0, |it| it..it + 1),
            None if matches!(aggregate.measure, Measure::Misplaced) => 0..0,
            None => 0..family.lists.len(),
        };
        let mut gauges = family.lists[lists.clone()].iter().take(1).flat_map(|it| &it.gauges);
        let node = gauges.find(|it| Arc::ptr_eq(&it.aggregate, aggregate)).map(|it| it.leaf);
        let node = node.unwrap_or_else(|| {
            let (items, node) = (&*keys.members().items, self.build(Form::default()));
            self.edits.owned.nodes.pop();
            let family = &mut self.sequences.families[number];
            let mut total =
                if lists.is_empty() { aggregate.value(items, [&[][..]].into_iter()) } else { 0 };
            let mut step = if let Measure::Sum(weights) = &aggregate.measure {
                weights.typical(keys.members())
            } else {
                1.0
            };
            for list in &mut family.lists[lists.clone()] {
                let gauge = Gauge::new(node, aggregate, items, &list.stops);
                if let (Kind::Legs(legs) | Kind::Clock(legs, _), count @ 1..) =
                    (&gauge.kind, family.homes.len() as u32)
                {
                    step = (0..8)
                        .map(|it| legs.way.leg(START, it * count / 8).abs() as f64)
                        .sum::<f64>()
                        / 32.0;
                }
                total += gauge.saturated(gauge.total);
                list.gauges.push(gauge);
                self.state.work += 40 + 4 * list.len() as u64;
            }
            family.users += 1;
            let (leaf, adjacency) =
                (&mut self.state.nodes[node as usize], &mut self.adjacency[node as usize]);
            (leaf.total, leaf.value) = (total, total);
            (adjacency.range, adjacency.least_total, adjacency.is_shared) = (range, range.0, true);
            self.sequences.leaves.insert(node, Leaf { family: number, lists, users: 0, step });
            node
        });
        self.sequences.leaves.entry(node).and_modify(|it| it.users += 1);
        self.edits.owned.rest().leaves.push(node);
        Source::Node(node)
    }

    pub(in crate::invariants) fn release_leaf(&mut self, node: u32) {
        let Some(mut leaf) = self.sequences.leaves.remove(&node) else { return };
        leaf.users -= 1;
        if leaf.users > 0 {
            self.sequences.leaves.insert(node, leaf);
            return;
        }
        self.take_down(node);
        let family = &mut self.sequences.families[leaf.family];
        family.lists[leaf.lists]
            .iter_mut()
            .for_each(|list| list.gauges.retain(|it| it.leaf != node));
        family.users -= 1;
        if family.users == 0 {
            self.remove_family(leaf.family);
        }
    }

    pub(super) fn remove_family(&mut self, number: usize) {
        for var in self
            .sequences
            .families
            .remove(number)
            .variables
            .into_iter()
            .flatten()
            .filter(|&it| it != FIXED)
        {
            self.variables[var as usize].stop.take_if(|it| it.0 == number as u32);
        }
    }

    /// About what one item changes a node by, if that is a leaf.
    pub(in crate::invariants) fn step_of_leaf(&self, node: u32) -> Option<f64> {
        self.sequences.leaves.get(&node).map(|it| it.step)
    }

    /// The owners of the items that count in a leaf.
    pub(in crate::invariants) fn counted_stops(&self, node: u32) -> impl Iterator<Item = u32> {
        let (leaf, family) =
            (&self.sequences.leaves[&node], self.family(self.sequences.leaves[&node].family));
        let items = family.lists[leaf.lists.clone()].iter().flat_map(|it| &it.stops[1..=it.len()]);
        items.flat_map(|&item| family.variables[item as usize])
    }

    /// If a node is a leaf: the owner of an item of its list or, if it may be too low, of any item; and that list.
    pub(in crate::invariants) fn blame_leaf(
        &self,
        node: u32,
        step: i64,
        random: &mut Rng,
    ) -> Option<(u32, i64)> {
        let leaf = self.sequences.leaves.get(&node)?;
        let family = self.family(leaf.family);
        let list = random.choice(&family.lists[leaf.lists.clone()])?;
        // What a fold pays at an item is often the fault of one just before.
        let paying = list.gauges.iter().find(|it| it.leaf == node && step < 0).and_then(|it| {
            match &it.kind {
                Kind::Fold(folder) if random.u8(..4) > 0 => folder.place_at(random.f64()),
                _ => None,
            }
        });
        let items = &list.stops[1..=list.len()];
        let near = paying.and_then(|it| items.get(it.saturating_sub(3)..=it));
        let own = random
            .choice(near.unwrap_or(items))
            .filter(|_| random.u8(..8) >= if step > 0 { 4 } else { 1 });
        let [owner, _] = *own.map_or_else(
            || random.choice(&family.variables),
            |&it| family.variables.get(it as usize),
        )?;
        (owner != FIXED).then_some((owner, list.key))
    }

    /// Has the variables of an item say that it is at a place in a list, or in none.
    #[inline]
    pub fn write_item(&mut self, family: usize, item: u32, home: Option<(usize, usize)>) {
        let family = self.family(family);
        let ([owner, position], key) =
            (family.variables[item as usize], family.key(home.map(|it| it.0)));
        for (var, value) in [(owner, key), (position, home.map_or(0, |it| it.1 as i64 - 1))] {
            if self.values[var as usize] != value {
                self.set(var, value);
            }
        }
    }

    /// Brings the variables up to date with the splices since a point of the trial.
    pub fn write_lists(&mut self, since: Checkpoint) {
        for at in since.splices()..self.state.log.lists.len() {
            let id = self.state.log.lists[at].0;
            if !self.family(id.0).is_tour()
                && self.state.log.lists[at + 1..].iter().all(|it| it.0 != id)
            {
                let len = self.stops(id).len() - 1;
                (1..len).for_each(|place| {
                    self.write_item(id.0, self.stops(id)[place], Some((id.1, place)))
                });
                self.state.work += len as u64 / 2;
            }
        }
        for at in 0..self.sequences.taken.len() {
            let (family, item) = self.sequences.taken[at];
            if self.family(family).home(item).is_none() {
                self.write_item(family, item, None);
            }
        }
        self.propagate();
    }

    /// Brings the lists up to date with their variables, as a part of a trial, and gives the positions their shape.
    pub fn read_lists(&mut self) {
        for number in Vec::from_iter(self.sequences.families.iter().map(|it| it.0)) {
            let family = &mut self.sequences.families[number];
            family.is_stale = family.is_tour();
            if family.is_tour() {
                continue;
            }
            let items = (0..family.homes.len() as u32).filter(|&it| family.is_item(it));
            let mut rows = Vec::from_iter(items.map(|item| {
                let [owner, position] =
                    family.variables[item as usize].map(|var| self.values[var as usize]);
                (owner, position, item)
            }));
            rows.sort_unstable();
            let mut stops = Vec::new();
            for list in 0..family.lists.len() {
                let key = self.family(number).lists[list].key;
                let own = rows[rows.partition_point(|it| it.0 < key)..]
                    .iter()
                    .take_while(|it| it.0 == key);
                stops.clear();
                stops.extend([START].into_iter().chain(own.map(|it| it.2)).chain([END]));
                self.set_stops((number, list), &stops);
            }
            for &(.., item) in &rows {
                let family = self.family(number);
                self.write_item(
                    number,
                    item,
                    family.home(item).map(|it| (it, family.places[item as usize] as usize)),
                );
            }
            self.state.work += 4 * rows.len() as u64;
        }
        self.propagate();
    }
}
