//! What a plan costs: its excess, and what the graph of the shop's rest makes of its starts and picks.

use std::sync::Arc;

use fastrand::Rng;
use smallvec::SmallVec;

use super::plan::Plan;
use super::timeline::Timeline;
use crate::analysis::shop::{Rest, Shop, TOO_LATE};
use crate::budget::{Budget, Stopped};
use crate::invariants::{Graph, Price, Tier};
use crate::model::{Legs, Paged, Ranking};

/// The tier of the excess and the broken required constraints.
pub const VIOLATION: Tier = 0;

/// What a difference on a stronger tier counts as.
pub const STRONGER: f64 = 1e30;

/// By how much one plan costs more than another on each tier where they differ, in order.
#[derive(Clone, Default)]
pub struct Difference(pub SmallVec<[(Tier, f64); 4]>);

impl Difference {
    fn of(price: &Price, excess: f64) -> Self {
        let mut difference = Self::default();
        difference.add(VIOLATION, price.violation + excess);
        price.costs.iter().for_each(|it| difference.add(it.tier, it.exact));
        difference
    }

    pub fn add(&mut self, tier: Tier, rise: f64) {
        let place = self.0.partition_point(|it| it.0 < tier);
        let before = if self.0.get(place).is_some_and(|it| it.0 == tier) {
            self.0.remove(place).1
        } else {
            0.0
        };
        // Degrees of violation are not whole numbers.
        if (before + rise).abs() > 1e-6 {
            self.0.insert(place, (tier, before + rise));
        }
    }

    pub fn join(&mut self, other: &Self, sign: f64) {
        other.0.iter().for_each(|it| self.add(it.0, sign * it.1));
    }

    /// What it comes to on a tier.
    pub fn on(&self, tier: Tier) -> f64 {
        self.0
            .first()
            .filter(|it| it.0 <= tier)
            .map_or(0.0, |it| if it.0 < tier { it.1.signum() * STRONGER } else { it.1 })
    }

    pub fn is_gain(&self) -> bool {
        self.0.first().is_some_and(|it| it.1 < 0.0)
    }

    pub fn beats(&self, other: &Self) -> bool {
        let mut difference = self.clone();
        difference.join(other, -1.0);
        difference.is_gain()
    }
}

#[derive(Clone)]
pub struct Costs {
    pub graph: Graph,
    /// The tasks, each with its variable, and the choices that the graph reads.
    pub timed: Vec<(u32, u32)>,
    chosen: Vec<u32>,
    legs: Vec<(u32, u32, Arc<Legs>)>,
    is_priced: Vec<bool>,
    has_rules: bool,
    /// The task that each variable starts or makes a choice for.
    tasks: Vec<Option<u32>>,
    /// That of the plan which the graph was last committed to.
    excess: f64,
}

impl Costs {
    pub fn new(
        shop: &Shop,
        rest: &Rest,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let mut graph = Graph::new(ranking);
        graph.define_by(&rest.definitions);
        graph.follow(&rest.problem, budget)?;
        let (mut is_read, mut tasks) =
            (vec![false; graph.values.len()], vec![None; graph.values.len()]);
        let mut parts = rustc_hash::FxHashSet::default();
        for formula in rest.problem.iter().map(|it| &it.formula) {
            let shared = formula
                .shared()
                .filter(|it| parts.insert(it.id))
                .flat_map(|it| it.variables.iter().copied());
            formula
                .operands()
                .filter_map(|it| it.as_var())
                .chain(shared)
                .for_each(|var| is_read[var as usize] = true);
        }
        let mut timed =
            Vec::from_iter((0..).zip(&shop.tasks).filter_map(|(task, it)| Some((task, it.var?))));
        timed.iter().for_each(|&(task, var)| tasks[var as usize] = Some(task));
        for choice in &shop.choices {
            choice
                .decision
                .variables()
                .iter()
                .for_each(|&var| tasks[var as usize] = choice.tasks.first().copied());
        }
        timed.retain(|it| is_read[it.1 as usize]);
        let chosen = (0..)
            .zip(&shop.choices)
            .filter(|it| it.1.decision.variables().iter().any(|&var| is_read[var as usize]));
        let (chosen, legs, is_priced) =
            (chosen.map(|it| it.0).collect(), rest.legs.clone(), rest.is_priced.clone());
        Ok(Self {
            graph,
            timed,
            chosen,
            legs,
            is_priced,
            has_rules: rest.has_rules,
            tasks,
            excess: 0.0,
        })
    }

    /// Takes the values of the variables that are not the shop's too.
    pub fn load(&mut self, values: &Paged<i64>) {
        self.graph.load((0..).zip(values.iter().copied()));
    }

    pub fn has_legs(&self) -> bool {
        !self.legs.is_empty()
    }

    fn pick(&mut self, shop: &Shop, choice: u32, option: u32) {
        shop.choices[choice as usize]
            .assignment(option)
            .for_each(|(var, value)| self.graph.set(var, value));
    }

    /// Tries a plan whose tasks the timelines hold. It also gives what leads across a plateau.
    pub fn price(
        &mut self,
        shop: &Shop,
        plan: &Plan,
        timelines: &[Timeline],
    ) -> (Difference, Option<(Tier, f64)>) {
        for &(task, var) in &self.timed {
            if self.graph.values[var as usize] != plan.start(task) {
                let (own, start) = (shop.task(task), plan.start(task));
                self.graph.set(var, if start > own.latest { own.window.fit(start) } else { start });
            }
        }
        for place in 0..self.chosen.len() {
            self.pick(shop, self.chosen[place], plan.picks[self.chosen[place] as usize]);
        }
        for (var, resource, legs) in &self.legs {
            let stays = &timelines[*resource as usize].stays;
            self.graph
                .set(*var, stays.windows(2).map(|it| legs.of(it[0].number, it[1].number)).sum());
            self.graph.state.work += stays.len() as u64 / 4;
        }
        self.graph.propagate();
        self.graph.state.work += (self.timed.len() + self.chosen.len()) as u64 / 4;
        let price = self.graph.price();
        let graded = price.costs.iter().filter(|it| it.graded != 0.0).min_by_key(|it| it.tier);
        (Difference::of(&price, plan.excess() - self.excess), graded.map(|it| (it.tier, it.graded)))
    }

    pub fn commit(&mut self, plan: &Plan) {
        self.graph.commit();
        self.excess = plan.excess();
    }

    pub fn is_valid(&self) -> bool {
        self.excess == 0.0 && self.graph.broken.is_empty()
    }

    /// What a change to the graph's values would come to.
    fn probe(&mut self, change: impl FnOnce(&mut Self)) -> Difference {
        let checkpoint = self.graph.checkpoint();
        change(self);
        self.graph.propagate();
        let (price, mut difference) = (self.graph.price_since(checkpoint), Difference::default());
        self.graph.discard_since(checkpoint);
        // Without rules, it is only of defined variables, whose bounds the shop has as precedences.
        difference.add(VIOLATION, if self.has_rules { price.violation } else { 0.0 });
        price.costs.iter().for_each(|it| difference.add(it.tier, it.exact + it.graded / 1024.0));
        difference
    }

    /// The cheapest option of each choice, while those before it have theirs. They stay in the trial.
    pub fn favourites(&mut self, shop: &Shop) -> Vec<u32> {
        let favourite = |(choice, own): (u32, &crate::analysis::shop::Choice)| {
            let mut options =
                Vec::from_iter(own.allowed.iter().copied().filter(|&it| Some(it) != own.refusal));
            options.extend(own.refusal);
            let mut best = (options[0], self.probe(|it| it.pick(shop, choice, options[0])));
            if !self.is_priced[choice as usize] {
                options.truncate(1);
            }
            for &option in &options[1..] {
                let price = self.probe(|it| it.pick(shop, choice, option));
                best = if price.beats(&best.1) { (option, price) } else { best };
            }
            self.pick(shop, choice, best.0);
            self.graph.propagate();
            best.0
        };
        (0..).zip(&shop.choices).map(favourite).collect()
    }

    /// A number for each option of each choice. Two have the same if they count alike in the required constraints, and
    /// cost the same up to a tier, but for the times. If it `is_lenient`, they need only break the same as things are.
    pub fn classes(&mut self, shop: &Shop, focus: Tier, is_lenient: bool) -> Vec<Vec<u32>> {
        let mut classes = Vec::with_capacity(shop.choices.len());
        for (choice, own) in (0..).zip(&shop.choices) {
            let (mut numbers, mut effects) = (vec![0; own.values.len()], Vec::new());
            let priced = if self.is_priced[choice as usize] { &own.allowed[..] } else { &[] };
            for &option in priced {
                let (mut totals, first) = (Vec::new(), self.graph.state.log.nodes.len());
                let mut price = self
                    .probe(|it| {
                        it.pick(shop, choice, option);
                        it.graph.propagate();
                        let nodes = it.graph.state.log.nodes[first..]
                            .iter()
                            .map(|log| (log.0, log.1, it.graph.node(log.0)));
                        totals.extend(
                            nodes
                                .filter(|it| {
                                    !is_lenient && it.2.is_required() && it.2.total != it.1
                                })
                                .map(|it| (it.0, it.2.total)),
                        );
                    })
                    .0;
                price.retain(|it| it.0 <= focus);
                let effect = (price, totals);
                let known = effects.iter().position(|it| *it == effect);
                numbers[option as usize] = known.unwrap_or(effects.len()) as u32;
                effects.extend(known.is_none().then_some(effect));
            }
            own.refusal.into_iter().for_each(|it| numbers[it as usize] = u32::MAX);
            classes.push(numbers);
        }
        classes
    }

    /// The time before which a task costs more, while all else stays: where being early costs, or moving does.
    /// It bisects as if the cost were convex.
    pub fn aim(&mut self, shop: &Shop, (task, var): (u32, u32)) -> i64 {
        let (own, now) = (shop.task(task), self.graph.values[var as usize]);
        let mut price = |start: i64| self.probe(|it| it.graph.set(var, own.window.fit(start)));
        let (mut low, mut high) = (own.earliest, own.latest);
        let first = price(low);
        if !price(own.window.fit(low + 1)).beats(&first) {
            high = low;
        }
        while low < high {
            let middle = own.window.at_or_below(low + (high - low) / 2).unwrap_or(low);
            let next = own.window.fit(middle + 1);
            if price(next).beats(&price(middle)) { low = next } else { high = middle }
        }
        match Difference::default().beats(&price(low)) {
            true => now,
            false if low > own.earliest => low,
            false => -TOO_LATE,
        }
    }

    /// The last of some starts at which a task costs no more than at the first, on the strongest tier that minds its being
    /// at the last. With that tier, and what it costs there for each unit after.
    pub fn due_date(
        &mut self,
        shop: &Shop,
        (task, var): (u32, u32),
        [mut low, last]: [i64; 2],
    ) -> (i64, Tier, f64) {
        let mut price =
            |start: i64| self.probe(|it| it.graph.set(var, shop.task(task).window.fit(start)));
        let first = price(low);
        let mut rise = |start: i64| {
            let mut rise = price(start);
            rise.join(&first, -1.0);
            rise
        };
        let Some(&(tier, most)) = rise(last).0.iter().find(|it| it.0 != VIOLATION) else {
            return (last, Tier::MAX, 0.0);
        };
        let mut high = last;
        while low < high {
            let middle = high - (high - low) / 2;
            if rise(middle).0.iter().any(|it| it.0 == tier && it.1 > 0.0) {
                high = middle - 1
            } else {
                low = middle
            }
        }
        (low, tier, most.max(0.0) / (last - low).max(1) as f64)
    }

    /// A task whose start or choice has a part in a broken constraint or else in a cost.
    pub fn culprit(&mut self, random: &mut Rng) -> Option<u32> {
        let roots =
            if self.graph.broken.is_empty() { &self.graph.paid } else { &self.graph.broken };
        let root = *random.choice(roots)?;
        self.tasks[self.graph.blame(root, random)?.0 as usize]
    }

    /// The tiers on which something is paid, in order.
    pub fn paid_tiers(&self) -> Vec<Tier> {
        let mut tiers = Vec::from_iter(self.graph.paid.iter().map(|&it| self.graph.node(it).tier));
        tiers.sort_unstable();
        tiers.dedup();
        tiers
    }
}
