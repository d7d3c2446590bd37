//! Moves on the items of groups. Each looks at a few places, so none takes longer for there being more.

use smallvec::SmallVec;

use super::{Search, Target};
use crate::invariants::Estimator;

/// The places, or the items to trade with, that a move looks at. With 6, `school` ends no lower.
const PLACES: usize = 16;
/// The most items that are taken from one group, and the further places that are looked at for each.
const FEW: usize = 8;
/// The most groups that are ruined at once.
const RUINED_GROUPS: usize = 3;
/// The part of the places that are the variable's favourite.
const HOMEWARD: f64 = 0.1;

pub type Values = SmallVec<[i64; 32]>;
type Variables = SmallVec<[u32; 32]>;

impl Search {
    /// The decision of a variable that is in the key of an item, and can be moved by itself.
    pub fn placeable(&self, var: u32) -> Option<u32> {
        self.structure.single(var).filter(|_| self.graph.is_key(var))
    }

    /// The mean bulk of an item, as a part of the mean in which large ones weigh more. It is 1 if they are all alike.
    pub fn evenness(&self) -> f64 {
        let bulks = || self.bulks.iter().filter(|&&it| it > 0.0);
        let squares = bulks().map(|it| it * it).sum::<f64>() * bulks().count() as f64;
        if squares > 0.0 { bulks().sum::<f64>().powi(2) / squares } else { 1.0 }
    }

    /// Gives a variable that is lifted a value.
    pub fn put_down(&mut self, var: u32, value: i64) {
        self.graph.set(var, value);
        self.graph.lift(var, false);
        self.graph.propagate();
    }

    /// A value for a variable. It is often one that another has, since most places may be empty.
    fn any_place(&mut self, var: u32) -> i64 {
        let Self { graph, random, .. } = self;
        if let Some(home) = graph.variables[var as usize]
            .favourite
            .filter(|&it| it != graph.values[var as usize] && random.f64() < HOMEWARD)
        {
            return home;
        }
        let taken = if random.bool() { graph.fellow_value(var, random) } else { None };
        taken.unwrap_or_else(|| {
            graph.variables[var as usize].draw(graph.values[var as usize], random)
        })
    }

    /// Adds some values for a variable: all, or else so many.
    pub fn sample(&mut self, var: u32, count: usize, values: &mut Values) {
        let options = &self.graph.variables[var as usize].options;
        self.graph.state.work += count as u64;
        if (1..=count).contains(&options.len()) {
            let (before, after) = options.split_at(self.random.usize(..options.len()));
            values.extend(after.iter().chain(before).copied());
        } else {
            values.extend((0..count).map(|_| self.any_place(var)));
        }
    }

    /// The one of some values that looks cheapest for a variable.
    pub(super) fn best_place(
        &mut self,
        var: u32,
        values: impl Iterator<Item = i64>,
    ) -> Option<i64> {
        let Self { graph, energy, random, .. } = self;
        let mut estimator = Estimator::new(graph, |node, value| energy.of_root(node, value));
        let (mut least, mut best, noise) = (f64::INFINITY, None, energy.temperature);
        for value in values.filter(|&it| graph.variables[var as usize].admits(it)) {
            let price = estimator.of_arrival((var, value), None, least) + noise * random.f64();
            if price < least {
                (least, best) = (price, Some(value));
            }
        }
        graph.state.work += estimator.work;
        best
    }

    /// Another value for a variable, which looks the cheapest of a few.
    pub(super) fn cheap_place(&mut self, var: u32) -> i64 {
        let (now, mut values) = (self.graph.values[var as usize], Values::new());
        self.sample(var, PLACES, &mut values);
        self.best_place(var, values.into_iter().filter(|&it| it != now)).unwrap_or(now)
    }

    /// So many of the variables that are in a place, at most.
    fn occupants(
        &self,
        place: (u32, i64),
        group: usize,
        most: usize,
        random: &mut fastrand::Rng,
    ) -> Variables {
        let mut vars: Variables = self.graph.occupants(place, group).take(4 * most + 64).collect();
        for at in 0..most.min(vars.len()) {
            let other = random.usize(at..vars.len());
            vars.swap(at, other);
        }
        vars.truncate(most);
        vars
    }
}

/// An item changes places with the one that looks best of a few, beginning with those at the value that the target asks for.
pub fn trade(search: &mut Search, Target { var, aim }: Target) -> Option<()> {
    let (decision, group) =
        (search.placeable(var)?, search.graph.any_group(var, &mut search.random)?);
    let (now, mut random) = (search.get(decision), search.random.fork());
    let (mut least, mut best, mut left) = (f64::INFINITY, None, PLACES);
    let mut wanted = aim.map(|it| it.1);
    while left > 0 {
        let value = wanted.take().unwrap_or_else(|| search.any_place(var));
        let partners = search.occupants((var, value), group, left.min(FEW), &mut random);
        left -= partners.len().max(1);
        let Search { graph, energy, .. } = search;
        let mut estimator = Estimator::new(graph, |node, value| energy.of_root(node, value));
        let can_come = |&other: &u32| {
            value != now && other != var && graph.variables[other as usize].admits(now)
        };
        for other in partners.into_iter().filter(can_come) {
            let price = estimator.of_arrival((var, value), Some(other), f64::INFINITY)
                + estimator.of_arrival((other, now), Some(var), f64::INFINITY)
                + energy.temperature * random.f64();
            if price < least {
                (least, best) = (price, Some((other, value)));
            }
        }
        graph.state.work += estimator.work + 4;
    }
    let (other, value) = best?;
    search.exchanged = (now, value);
    search.put(decision, value)?;
    search.put(search.placeable(other)?, now)
}

/// A variable goes back to its favourite value. Without it, `a2_3` of `servers` ends 7% higher.
pub fn go_home(search: &mut Search, Target { var, .. }: Target) -> Option<()> {
    let (decision, home) =
        (search.placeable(var)?, search.graph.variables[var as usize].favourite?);
    search.exchanged = (search.get(decision), home);
    search.put(decision, home)
}

/// Ruin and recreate (Schrimpf and others, 2000): some items of a few groups are taken out, and each goes to the best
/// of those groups and of a few others, mostly the bulkiest first.
pub fn ruin_and_recreate(search: &mut Search, Target { var, .. }: Target) -> Option<()> {
    let (decision, group) =
        (search.placeable(var)?, search.graph.any_group(var, &mut search.random)?);
    let (mut places, mut vars) =
        (Values::from_slice(&[search.get(decision)]), Variables::from_slice(&[var]));
    let (count, most) = (search.random.usize(..RUINED_GROUPS), search.random.usize(1..=FEW));
    places.extend((0..count).map(|_| search.any_place(var)));
    let mut random = search.random.fork();
    vars.extend(
        places.iter().flat_map(|&value| search.occupants((var, value), group, most, &mut random)),
    );
    vars.retain(|var| search.placeable(*var).is_some());
    vars.sort_unstable();
    vars.dedup();
    vars.iter().for_each(|&var| search.graph.lift(var, true));
    search.graph.propagate();
    let bulk = |var: u32| (search.bulks[var as usize] + 1e-9) * (1.0 + random.f64());
    let mut order: SmallVec<[_; 32]> =
        vars.iter().copied().map(bulk).zip(vars.iter().copied()).collect();
    order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    for (_, var) in order {
        let mut values = places.clone();
        search.sample(var, FEW, &mut values);
        let value = search.best_place(var, values.into_iter())?;
        search.put_down(var, value);
        places.extend((!places.contains(&value)).then_some(value));
    }
    Some(())
}
