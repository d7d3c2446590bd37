//! Partitions and tallies come with the first formula that needs them, and go with the last.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Groups, NOWHERE, Partition, Place, Recipe, Subject, Tally};
use crate::invariants::{Graph, Source};
use crate::model::group::{Aggregate, Key};
use crate::model::{Operand, Shared};

impl Recipe {
    fn of(keys: &Shared, item: u32) -> Self {
        let (mut recipe, mut met) = (Self::default(), rustc_hash::FxHashSet::default());
        let mut open = SmallVec::<[_; 8]>::from_slice(keys.row(item));
        while let Some(operand) = open.pop() {
            match operand {
                Operand::Var(var) => recipe.variables.push(var),
                Operand::Node(node) if met.insert(node) => {
                    recipe.nodes.push(node);
                    open.extend(keys.formula.nodes[node as usize].op.operands().copied());
                }
                Operand::Node(_) | Operand::Const(_) => {}
            }
        }
        recipe.nodes.sort_unstable();
        recipe.variables.sort_unstable();
        recipe.variables.dedup();
        recipe
    }
}

impl Partition {
    fn tallies(&mut self, place: Option<(u32, Key)>) -> &mut SmallVec<[u32; 4]> {
        place.map_or(&mut self.overall, |it| &mut self.places[it.0 as usize].tallies)
    }
}

impl Graph {
    /// The items of a new one are in no group until values are next loaded.
    fn partition(&mut self, keys: &Arc<Shared>) -> u32 {
        *self.groups.partition_of.entry(keys.id).or_insert_with(|| {
            let (number, count) =
                (self.groups.partitions.vacant_key() as u32, keys.members().len());
            let recipes: Vec<_> = (0..count as u32).map(|item| Recipe::of(keys, item)).collect();
            for (item, recipe) in (0..).zip(&recipes) {
                for &var in &recipe.variables {
                    self.variables[var as usize].items.push((number, item));
                    self.edits.unlisted.insert(var as usize);
                }
            }
            self.state.work += 8 * keys.formula.size();
            self.groups.partitions.insert(Partition {
                keys: keys.clone(),
                items: keys.members().items.clone(),
                homes: vec![NOWHERE; count],
                recipes,

                places: Default::default(),
                numbers: Default::default(),
                small: Vec::new(),
                overall: Default::default(),
                users: 0,
                has_rules: false,
            });
            number
        })
    }

    /// Counts the slot at hand among the users of a term.
    pub(in crate::invariants) fn tally(
        &mut self,
        keys: &Arc<Shared>,
        aggregate: &Arc<Aggregate>,
        range: (i64, i64),
    ) -> Source {
        let (owner, Groups { partitions, tallies, subjects, .. }) =
            (self.partition(keys), &mut self.groups);
        let partition = &mut partitions[owner as usize];
        let place = aggregate.key.map(|key| (partition.place(key), key));
        let Aggregate { ref measure, limit, .. } = **aggregate;
        let known = partition
            .tallies(place)
            .iter()
            .copied()
            .find(|&it| tallies[it as usize].measure.is(measure));
        let number = known.unwrap_or_else(|| {
            let mut subject = Subject {
                partition: owner,
                place,
                shares: Vec::new(),
                suspects: Vec::new(),
                range,
                users: 0,
            };
            let of = |place: &Place| measure.of(&partition.items, &place.members);
            let mut total = place.map_or(0, |it| of(&partition.places[it.0 as usize]));
            for (number, own) in partition.places.iter().take_while(|_| place.is_none()) {
                let share = if own.members.is_empty() { 0 } else { of(own) };
                subject.add_share(number as u32, share);
                total = total.wrapping_add(share);
            }
            tallies.insert(Tally {
                measure: measure.clone(),
                total,
                limit,
                outputs: Default::default(),
            });
            let number = subjects.insert(subject) as u32;
            partition.tallies(place).push(number);
            partition.users += 1;
            number
        });
        subjects[number as usize].users += 1;
        self.edits.owned.rest().tallies.push(number);
        Source::Tally(number)
    }

    pub(in crate::invariants) fn release_tally(&mut self, number: u32) {
        let groups = &mut self.groups;
        groups.subjects[number as usize].users -= 1;
        if groups.subjects[number as usize].users > 0 {
            return;
        }
        groups.tallies.remove(number as usize);
        let Subject { partition: owner, place, .. } = groups.subjects.remove(number as usize);
        let partition = &mut groups.partitions[owner as usize];
        partition.tallies(place).retain(|it| *it != number);
        partition.users -= 1;
        if partition.users == 0 {
            let keys = groups.partitions.remove(owner as usize).keys;
            groups.partition_of.remove(&keys.id);
            for &var in &keys.variables {
                self.variables[var as usize].items.retain(|it| it.0 != owner);
            }
        }
    }

    /// Has the variables that are `lifted` be so, and no others, and puts each item where it then belongs.
    pub fn settle_groups(&mut self, lifted: &[u32]) {
        for var in 0..self.variables.len() as u32 {
            if self.groups.lifted > 0 && self.variables[var as usize].is_lifted {
                self.toggle(var);
            }
        }
        lifted.iter().for_each(|&var| self.toggle(var));
        for (number, partition) in &self.groups.partitions {
            self.groups
                .stale
                .extend((0..partition.homes.len() as u32).rev().map(|item| (number as u32, item)));
        }
        self.propagate();
        self.commit();
    }
}
