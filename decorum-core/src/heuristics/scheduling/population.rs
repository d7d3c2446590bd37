//! One run of a genetic algorithm on activity lists, each of which is justified. A child keeps a stretch of one parent in
//! which the resources are well used, and has the other tasks in the order of the other parent: the peak crossover of Valls,
//! Ballestín and Quintanilla (2008), as Debels and Vanhoucke (2007) simplify it.

use fastrand::Rng;

use super::costs::Difference;
use super::justification::Justifier;
use super::plan::Plan;
use super::walk::Walk;
use crate::analysis::shop::{Makespan, Shop};

/// The members, for the square root of the plans that a run has time for.
const SIZE: f64 = 0.7;
/// Two lists are much alike if a task's places differ by less than this part of their length, on average.
const ALIKE: f64 = 0.02;
/// The stretches among which the peak is chosen. With 1 or 3, the projects end 0.4% higher.
const PEAKS: usize = 8;

#[derive(Clone, Default)]
pub struct Population {
    /// Each with what it costs beyond the best plan before this run.
    members: Vec<(Difference, Plan)>,
    /// The steps that the first member took.
    steps: f64,
}

impl Population {
    /// Makes one plan, in a run of so many steps.
    pub fn step(
        &mut self,
        walk: &mut Walk,
        (justifier, makespan): (&mut Justifier, Option<&Makespan>),
        length: f64,
        random: &mut Rng,
    ) {
        let (shop, work) = (&*walk.shop.clone(), walk.generator.work);
        let size = (SIZE * (length / self.steps.max(1.0)).sqrt()).clamp(4.0, 1000.0) as usize;
        let (count, plan) = (walk.plan.order.len(), &mut walk.plan);
        let mut keys = Vec::from_iter(plan.places.iter().map(|&it| f64::from(it)));
        if self.members.len() < size {
            keys.iter_mut().for_each(|key| *key += random.f64() * count as f64);
        } else {
            let mut pick = || {
                let [a, b] = [(); 2].map(|()| &self.members[random.usize(..self.members.len())]);
                if b.0.beats(&a.0) { &b.1 } else { &a.1 }
            };
            let (father, mother) = (pick(), pick());
            let peak = peak(shop, father, random);
            plan.wishes.clone_from(&mother.wishes);
            for (place, &task) in father.order.iter().enumerate() {
                let side = if place < peak.start { -1.0 } else { 1.0 };
                keys[task as usize] = mother.place(task) as f64 + side * count as f64;
                if peak.contains(&place) {
                    keys[task as usize] = place as f64 / count as f64 - 1.0;
                    shop.task(task)
                        .choices
                        .iter()
                        .for_each(|&it| plan.wishes[it as usize] = father.wishes[it as usize]);
                }
            }
            if random.bool() {
                let place = random.usize(..count);
                let other =
                    (place + random.usize(..=count / 4)).saturating_sub(count / 8).min(count - 1);
                keys[father.order[place] as usize] = keys[father.order[other] as usize];
                if let Some(&choice) = random.choice(&shop.task(father.order[place]).choices) {
                    plan.wishes[choice as usize] =
                        random.choice(&shop.choices[choice as usize].allowed).copied().unwrap_or(0);
                }
            }
        }
        plan.set_order(shop.order_by(|task| (keys[task as usize] * count as f64) as i64));
        walk.generator.generate(shop, plan);
        justifier.justify(walk, makespan);
        walk.generator.work += 16 * count as u64 + self.members.len() as u64;
        self.steps =
            if self.members.is_empty() { (walk.generator.work - work) as f64 } else { self.steps };

        let (rise, mut child) = (walk.price().0, walk.plan.clone());
        let mut cost = rise.clone();
        [&walk.best.behind, &walk.best.progress].into_iter().for_each(|it| cost.join(it, 1.0));
        if rise.is_gain() {
            walk.accept(&rise, walk.all())
        } else {
            walk.reject(0)
        }
        child.sort_by_start(shop);
        self.admit((cost, child), size, random);
    }

    /// A child takes the place of a member that is much like it, or else of the worst, unless that is better.
    fn admit(&mut self, child: (Difference, Plan), size: usize, random: &mut Rng) {
        let (members, count) = (&mut self.members, child.1.order.len());
        if members.len() < size {
            return members.push(child);
        }
        let first = random.usize(..members.len());
        let places = (first..members.len()).chain(0..first);
        let worst = places
            .reduce(|a, b| if members[a].0.beats(&members[b].0) { b } else { a })
            .unwrap_or(0);
        if members[worst].0.beats(&child.0) {
            return;
        }
        let distance = |other: &Plan| {
            other
                .places
                .iter()
                .zip(&child.1.places)
                .map(|(a, b)| u64::from(a.abs_diff(*b)))
                .sum::<u64>()
        };
        let nearest = (0..members.len()).map(|it| (distance(&members[it].1), it)).min();
        let twin = nearest.filter(|it| (it.0 as f64) < ALIKE * (count * count) as f64);
        let rival = &mut members[twin.map_or(worst, |it| it.1)];
        if !rival.0.beats(&child.0) {
            *rival = child;
        }
    }
}

/// Of a few stretches of a list that is in the order of the starts, the one with the most work for its time.
fn peak(shop: &Shop, plan: &Plan, random: &mut Rng) -> std::ops::Range<usize> {
    let count = plan.order.len();
    let length = random.usize(count / 4..=count * 3 / 4).max(1);
    let density = |first: &usize| {
        let tasks = &plan.order[*first..first + length];
        let stays = tasks.iter().flat_map(|&task| shop.task(task).uses(&plan.picks));
        let capacity =
            |resource: u32| shop.resources[resource as usize].capacity.unwrap_or(1).max(1) as f64;
        let work: f64 = stays
            .map(|it| it.length.least() as f64 * it.demand as f64 / capacity(it.resource))
            .sum();
        work / (plan.start(tasks[length - 1]) - plan.start(tasks[0])).max(1) as f64
    };
    let firsts = (0..PEAKS).map(|_| random.usize(..=count - length));
    let first =
        firsts.map(|it| (density(&it), it)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |it| it.1);
    first..first + length
}
