//! From a term on a group to an item that can change it, and from an item to its neighbours.

use fastrand::Rng;
use smallvec::SmallVec;

use super::{Change, Item, Partition, Place, Tally};
use crate::invariants::{Edge, Graph, Role};
use crate::model::Operand;
use crate::model::group::{Key, Measure};

/// The items that are tried, to find one whose leaving or coming helps. Of pairs, all are.
const TRIED: usize = 4;

impl Graph {
    /// A variable, and a value for it that may move a tally in the direction of `shift`.
    pub(in crate::invariants) fn blame_tally(
        &mut self,
        number: u32,
        shift: i64,
        random: &mut Rng,
    ) -> Option<(u32, i64)> {
        let own = self.groups.subjects[number as usize].place;
        let place = own.map(|it| it.0).or_else(|| self.suspect(number, random));
        let (tally, partition) = (&self.groups.tallies[number as usize], self.groups.owner(number));
        let members = place.map_or(&[][..], |it| &partition.places[it as usize].members);
        let (culprit, work) = self.culprit((tally, partition), members, shift, random);

        self.state.work += work;
        let (tally, partition) = (&self.groups.tallies[number as usize], self.groups.owner(number));
        let members = place.map_or(&[][..], |it| &partition.places[it as usize].members);
        let item = match culprit {
            Some(item) => item,
            None => match own.and_then(|it| self.newcomer((tally, partition), it.1, shift, random))
            {
                Some(change) => return Some(change),
                None => random
                    .choice(members)
                    .copied()
                    .or(random.choice(0..partition.homes.len() as u32))?,
            },
        };
        let var = *random.choice(&partition.recipes[item as usize].variables)?;
        let favourite = self.variables[var as usize]
            .favourite
            .filter(|&it| it != self.values[var as usize] && random.u8(..3) == 0);
        let value = favourite.or_else(|| {
            (own.is_none() && random.bool()).then(|| self.fellow_value(var, random))?
        });
        Some((
            var,
            value.unwrap_or_else(|| {
                self.variables[var as usize].draw(self.values[var as usize], random)
            }),
        ))
    }

    /// A place that adds to a sum over all of them, and if possible one that the present trial has made worse.
    fn suspect(&mut self, number: u32, random: &mut Rng) -> Option<u32> {
        let tally = &mut self.groups.subjects[number as usize];
        let worse = |change: &Change| match *change {
            Change::Tallied(of, place, 1..) if of == number && tally.share(place) > 0 => {
                Some(place)
            }
            _ => None,
        };
        if let Some(place) = self.state.log.groups.iter().rev().find_map(worse) {
            return Some(place);
        }
        loop {
            let at = random.choice(0..tally.suspects.len())?;
            let (share, is_suspect) = &mut tally.shares[tally.suspects[at] as usize];
            if *share != 0 {
                return Some(tally.suspects[at]);
            }
            *is_suspect = false;
            tally.suspects.swap_remove(at);
        }
    }

    /// A member that has not moved, and whose leaving helps. With it come the steps that the search took.
    fn culprit(
        &self,
        (tally, Partition { items, recipes, .. }): (&Tally, &Partition),
        members: &[u32],
        shift: i64,
        random: &mut Rng,
    ) -> (Option<u32>, u64) {
        let has_moved =
            |item: u32| recipes[item as usize].variables.iter().any(|&it| self.has_moved(it));
        let (first, mut work) = (random.usize(..members.len().max(1)), 2);
        let newest = members
            .iter()
            .copied()
            .find(|&it| matches!(tally.measure, Measure::Pairs(_)) && has_moved(it));
        let helps = |&at: &usize| {
            let gain = match (&tally.measure, newest) {
                (Measure::Count | Measure::Occupied, _) => 1,
                (Measure::Sum(_), _) => tally.measure.gain(items, members[at], &[]),
                (Measure::Pairs(_), Some(newest)) => {
                    tally.measure.gain(items, members[at], &[newest])
                }
                (measure, _) => {
                    let mut others = SmallVec::<[u32; 32]>::from_slice(members);
                    work += members.len() as u64 / 4;
                    let item = others.remove(at);
                    measure.gain(items, item, &others)
                }
            };
            work += 1;
            shift == 0 || gain.signum() == -shift.signum()
        };
        let tries = if tally.measure.is_additive() { 8 * TRIED } else { TRIED };
        let places = (first..members.len()).chain(0..first).take(tries);
        let found = places.filter(|&at| !has_moved(members[at])).find(helps);
        (found.map(|at| members[at]), work)
    }

    /// A change that brings an item to the group of a tally, or nearer to it, where that helps.
    fn newcomer(
        &self,
        (tally, partition): (&Tally, &Partition),
        key: Key,
        shift: i64,
        random: &mut Rng,
    ) -> Option<(u32, i64)> {
        (0..4 * TRIED).find_map(|_| {
            let item = random.choice(0..partition.homes.len() as u32)?;
            if let Measure::Sum(weights) = &tally.measure {
                Some(())
                    .filter(|()| weights.of(&partition.items, item).signum() == shift.signum())?;
            }
            let (row, mut change) = (partition.keys.row(item), None);
            for (&part, wanted) in row.iter().zip(key[..row.len() - 1].iter().copied().chain([1])) {
                match part {
                    Operand::Var(var) if self.values[var as usize] == wanted => {}
                    Operand::Var(var) if self.variables[var as usize].admits(wanted) => {
                        change = Some((var, wanted))
                    }
                    Operand::Const(value) if value == wanted => {}
                    Operand::Var(_) | Operand::Const(_) => return None,
                    Operand::Node(_) => {}
                }
            }
            change
        })
    }

    /// The items in a group that a variable has an item in, and their partition.
    fn group_of(&self, var: u32, random: &mut Rng) -> Option<(&Partition, &[u32])> {
        let &(partition, item) = random.choice(&self.variables[var as usize].items)?;
        let partition = &self.groups.partitions[partition as usize];
        Some((partition, &partition.places.get(partition.homes[item as usize] as usize)?.members))
    }

    /// A variable of another item in such a group, or with the same constants in its key.
    pub fn groupmate(&self, var: u32, random: &mut Rng) -> Option<u32> {
        let (partition, members) = self.group_of(var, random)?;
        let item = *random.choice(members)?;
        random.choice(&partition.recipes[item as usize].variables).copied()
    }

    /// The variables that have the part of this one in the keys of a group that a value would take it to.
    pub fn occupants(&self, (var, value): (u32, i64), group: usize) -> impl Iterator<Item = u32> {
        let (partition, item) = self.variables[var as usize].items[group];
        let partition = &self.groups.partitions[partition as usize];
        let place =
            partition.destination(item, (var, value), &self.values).map(|it| &it.members[..]);
        let part = partition.recipes[item as usize].variables.partition_point(|&it| it < var);
        place
            .unwrap_or_default()
            .iter()
            .filter_map(move |&it| partition.recipes[it as usize].variables.get(part).copied())
    }

    /// The part of [`Graph::rivals`] that is in groups.
    pub(in crate::invariants) fn rivals_in_groups(
        &self,
        var: u32,
        value: i64,
        mut tell: impl FnMut(u32),
    ) -> u64 {
        let mut work = 0;
        for &(partition, item) in &self.variables[var as usize].items {
            let partition = &self.groups.partitions[partition as usize];
            work += 1;
            if !partition.has_rules {
                continue;
            }
            let Some(Place { members, tallies }) =
                partition.destination(item, (var, value), &self.values)
            else {
                continue;
            };
            let own = &partition.recipes[item as usize].variables;
            for &other in members.iter().take(8 * TRIED).filter(|&&it| it != item) {
                let clashes = |&tally: &u32| {
                    let Tally { measure, outputs, .. } = &self.groups.tallies[tally as usize];
                    let breaks = |edge: &Edge| {
                        let node = self.node(edge.node);
                        let shift = || {
                            edge.coefficient.wrapping_mul(measure.gain(
                                &partition.items,
                                item,
                                &[other],
                            ))
                        };
                        node.is_required()
                            && node.value_for(node.total.wrapping_add(shift())) > node.value
                    };
                    // No one item of several is to blame for a full place.
                    (members.len() == 1 || !matches!(measure, Measure::Count | Measure::Sum(_)))
                        && outputs.iter().any(breaks)
                };
                let theirs = partition.recipes[other as usize]
                    .variables
                    .get(own.partition_point(|&it| it < var));
                if let Some(&theirs) = theirs.filter(|&&it| self.values[it as usize] == value)
                    && tallies.iter().chain(&partition.overall).any(clashes)
                {
                    tell(theirs);
                }
                work += 2 + tallies.len() as u64;
            }
        }
        work
    }

    /// The other variables in the keys that one is in.
    pub fn companions(&self, var: u32) -> impl Iterator<Item = u32> {
        let variables = |&(partition, item): &Item| {
            &self.groups.partitions[partition as usize].recipes[item as usize].variables
        };
        self.variables[var as usize]
            .items
            .iter()
            .flat_map(variables)
            .copied()
            .filter(move |&it| it != var)
    }

    /// The fewest items that a variable is grouped among, and the number of their partition.
    pub fn circle(&self, var: u32) -> Option<(usize, u32)> {
        let size = |&(partition, _): &Item| {
            (self.groups.partitions[partition as usize].homes.len(), partition)
        };
        self.variables[var as usize].items.iter().map(size).min()
    }

    /// The variables that have the part of this one in its circle.
    pub fn fellows(&self, var: u32) -> impl Iterator<Item = u32> {
        let recipes =
            self.circle(var).map_or(&[][..], |it| &self.groups.partitions[it.1 as usize].recipes);
        recipes.iter().filter_map(|it| if let [own] = it.variables[..] { Some(own) } else { None })
    }

    pub fn first_partition(&self, var: u32) -> Option<u32> {
        self.variables[var as usize].items.iter().map(|it| it.0).min()
    }

    /// One of the groupings that a variable is in, for `occupants`.
    pub fn any_group(&self, var: u32, random: &mut Rng) -> Option<usize> {
        random.choice(0..self.variables[var as usize].items.len())
    }

    /// Another value for a variable: that of one which has its part in the same groups or in the same closure.
    pub fn fellow_value(&self, var: u32, random: &mut Rng) -> Option<i64> {
        let variable = &self.variables[var as usize];
        let at = random.choice(0..variable.items.len() + variable.linear.len())?;
        let other = match variable.items.get(at) {
            Some(&(partition, item)) => {
                let recipes = &self.groups.partitions[partition as usize].recipes;
                let part = recipes[item as usize].variables.iter().position(|&it| it == var)?;
                *random.choice(recipes)?.variables.get(part)?
            }
            None => random
                .choice(self.inputs(variable.linear[at - variable.items.len()].node))?
                .source
                .var()?,
        };
        let value = self.values[other as usize];
        (value != self.values[var as usize] && variable.admits(value) && !self.is_lifted(other))
            .then_some(value)
    }

    /// The parts of each capacity that a variable's items would take, if it is their whole key and has a value.
    pub(in crate::invariants) fn loads(
        &self,
        var: u32,
        value: i64,
    ) -> impl Iterator<Item = (u32, i64)> {
        self.variables[var as usize].items.iter().flat_map(move |&(partition, item)| {
            let Partition { keys, items, places, numbers, .. } =
                &self.groups.partitions[partition as usize];
            let place =
                numbers.get(&[value, 0, 0, 0]).filter(|_| keys.row(item)[0] == Operand::Var(var));
            let tallies = place.into_iter().flat_map(|&it| &places[it as usize].tallies);
            let sums = tallies.map(|&it| &self.groups.tallies[it as usize]);
            sums.filter(|it| matches!(it.measure, Measure::Sum(_))).flat_map(move |tally| {
                let weight = tally.measure.gain(items, item, &[]);
                let edges = tally
                    .outputs
                    .iter()
                    .filter(|it| matches!(self.node(it.node).role, Role::Required { .. }));
                edges.map(move |edge| (edge.node, weight.wrapping_mul(edge.coefficient)))
            })
        })
    }

    /// About what a tally changes by when an item comes or goes.
    pub(in crate::invariants) fn step_of(&self, tally: u32) -> f64 {
        let range = self.groups.range(tally);
        match &self.groups.tallies[tally as usize].measure {
            Measure::Sum(weights) => weights.typical(self.groups.owner(tally).keys.members()),
            Measure::Min(..) | Measure::Max(..) => (range.1.abs_diff(range.0) as f64).sqrt(),
            _ => 1.0,
        }
    }
}
