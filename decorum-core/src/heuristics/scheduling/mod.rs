//! Search on a shop (`analysis::shop`), where a schedule is an order and the times follow.
//!
//! - A `plan` is an activity list. The `generator` gives it times on the resources' `timeline`s, and `costs` prices it.
//! - `construction` has the first lists, and `repair` those for values from elsewhere.
//! - `annealing` improves a list by `moves`, perhaps with `justification`. A `population` of lists suits a project's makespan.
//! - For a makespan on machines, `tabu` searches the disjunctive `graph`, a part at a time (`windows`).
//! - The search is a series of ever longer runs on one `walk`, and `selection` says which method makes the next.
//!
//! Its figures were changed one at a time, in runs of 1 to 3 s on the public job shops and projects, the factories and a dozen
//! generated shops of other kinds. A comment says so where one mattered beside the scatter of such runs.

mod annealing;
mod construction;
mod costs;
mod generator;
mod graph;
mod jobs;
mod justification;
mod moves;
mod plan;
mod population;
mod relocation;
mod repair;
mod selection;
mod tabu;
mod timeline;
mod wake;
mod walk;
mod windows;

use super::pace::Pace;
use crate::analysis::Structure;
use crate::analysis::shop::{Makespan, Shop};
use crate::budget::{Budget, Stopped};
use crate::invariants::{Tier, tier};
use crate::model::{Paged, Problem, Rank, Ranking};
use annealing::Annealing;
use costs::{Costs, VIOLATION};
use graph::Disjunctive;
use justification::Justifier;
use moves::Mover;
use plan::Plan;
use population::Population;
use selection::{Contender, Method, Outcome, Selection, Traits};
use walk::Walk;
use windows::Windows;

/// The steps between two looks at the pace.
const BATCH: u64 = 40_000;
/// The most tiers that take turns as the focus.
const FOCI: usize = 4;
/// A first run has so many steps, and so many more for each task. A later one has this part of all before it, or this part
/// of that if it is only a trial.
const FIRST_RUN: [f64; 2] = [1e6, 4000.0];
const GROWTH: f64 = 0.4;
const TRIAL: f64 = 0.125;
/// A run is stretched to a time limit once so many times its length would not fit. It takes this part of the time, or this
/// if its plan is then to be polished.
const LAST_RUN: f64 = 2.5;
const STRETCHES: [f64; 2] = [0.97, 0.9];
/// The line of plans by job counts while so many of its last gain would catch up with the best.
const CATCHING_UP: f64 = 2.0;
/// The least reach of a list that is to be justified.
const JUSTIFIED_REACH: usize = 128;

#[derive(Clone, Copy)]
struct Run {
    focus: Tier,
    method: Method,
    /// In steps.
    done: f64,
    length: f64,
    /// The part of the time before the limit that it is to take, if it is stretched to that.
    stretch: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct Scheduler {
    walk: Walk,
    mover: Mover,
    /// Whether it misses nothing that moves on the whole graph would find.
    pub is_enough: bool,
    /// Whether all the required constraints are absorbed, and tabu search has not been seen to miss a deadline.
    is_plain: bool,
    selection: Selection,
    run: Option<Run>,
    pace: Pace,
    /// Whether the last long run before a time limit has begun.
    is_closing: bool,
    annealing: Annealing,
    population: Population,
    justifier: Option<Justifier>,
    /// With the focus that they are for, unless a better plan has come from elsewhere.
    windows: Option<(Windows, Option<Tier>)>,
    /// The best plan that keeps each job together, once the priority rules have been tried.
    by_job: Option<Plan>,
}

impl Scheduler {
    pub fn new(
        problem: &Problem,
        structure: &Structure,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let Some((shop, rest)) = Shop::read(problem, structure, ranking, budget)? else {
            return Ok(None);
        };
        let (costs, mover) = (Costs::new(&shop, &rest, ranking, budget)?, Mover::new(&shop));
        Ok(Some(Self {
            is_enough: rest.is_only_costs && !rest.is_priced.contains(&true),
            is_plain: rest.is_only_costs,
            walk: Walk::new(shop, costs, rest.definitions.values().map(|it| it.var)),
            mover,
            selection: Selection::default(),
            run: None,
            pace: Pace::default(),
            is_closing: false,
            annealing: Annealing::default(),
            population: Population::default(),
            justifier: None,
            windows: None,
            by_job: None,
        }))
    }

    pub fn shop(&self) -> &Shop {
        &self.walk.shop
    }

    pub fn begin_turn(&mut self, seed: u64, budget: &Budget) {
        self.walk.generator.clock = Some(budget.interruptions());
        self.mover.random.seed(seed);
    }

    /// Builds a plan from nothing. The variables that are not the shop's have these values.
    pub fn construct(&mut self, values: &Paged<i64>, budget: &mut Budget) {
        self.walk.costs.load(values);
        self.by_job = Some(construction::construct(&mut self.walk, &self.mover.jobs, budget));
        self.walk.spend(budget);
    }

    /// Goes on from other values, which may not be a solution.
    pub fn start_from(&mut self, values: &Paged<i64>, is_valid: bool, budget: &mut Budget) {
        self.walk.costs.load(values);
        repair::adopt(&mut self.walk, &self.mover.jobs, (values, is_valid), budget);
        self.run = None;
        self.windows.iter_mut().for_each(|it| it.1 = None);
        self.walk.spend(budget);
    }

    /// Whether it is between two runs, so that nothing is lost by `start_from`.
    pub fn is_at_rest(&self) -> bool {
        self.run.is_none()
    }

    pub fn has_plan(&self) -> bool {
        self.walk.best.is_valid
    }

    /// The values that the best plan gives to the shop's variables, if it is new and breaks nothing.
    pub fn take_best(&mut self) -> Option<impl Iterator<Item = (u32, i64)>> {
        let is_new = std::mem::take(&mut self.walk.has_news) && self.walk.best.is_valid;
        is_new.then(|| self.best())
    }

    pub fn best(&self) -> impl Iterator<Item = (u32, i64)> {
        let Walk { shop, best, defined, .. } = &self.walk;
        let starts = shop
            .tasks
            .iter()
            .zip(&best.plan.starts)
            .filter_map(|(task, &start)| Some((task.var?, start)));
        let picks = shop
            .choices
            .iter()
            .zip(&best.plan.picks)
            .flat_map(|(choice, &pick)| choice.assignment(pick));
        starts.chain(picks).chain(defined.iter().copied())
    }

    /// Works for some microseconds. No rank before `open` can be improved.
    pub fn advance(&mut self, open: Option<Rank>, budget: &mut Budget) {
        if self.by_job.is_none() {
            self.by_job = Some(construction::construct(&mut self.walk, &self.mover.jobs, budget));
            return;
        }
        let mut run = self.run.unwrap_or_else(|| self.begin(open.map_or(0, tier)));
        let (shop, mut steps) = (self.walk.shop.clone(), self.walk.spend(budget));
        let (walk, mover, makespan) = (&mut self.walk, &mut self.mover, chief(&shop, run.focus));
        loop {
            match (run.method, &mut self.windows, &mut self.justifier) {
                (Method::Tabu, Some((windows, _)), _) => windows.step(walk, &mut mover.random),
                (Method::Genetic, _, Some(justifier)) => {
                    self.population.step(walk, (justifier, makespan), run.length, &mut mover.random)
                }
                (method, _, justifier) => {
                    let justifier = justifier
                        .as_mut()
                        .filter(|_| method == Method::Justified)
                        .map(|it| (it, makespan));
                    self.annealing.step(
                        walk,
                        mover,
                        justifier,
                        ((run.done + steps as f64) / run.length).min(1.0),
                    );
                }
            }
            steps += walk.spend(budget);
            if steps >= BATCH || budget.check().is_err() {
                break;
            }
        }
        run.done += steps as f64;
        self.pace.advance(steps as f64, budget.deadline());
        self.is_closing &= self.pace.is_near();
        let is_too_long = self.pace.is_too_long(run.length - run.done);
        run.stretch =
            run.stretch.filter(|_| self.pace.is_near()).or(is_too_long.then_some(STRETCHES[0]));
        run.length =
            run.stretch.map_or(run.length, |part| part * (run.done + self.pace.steps_left()));
        self.run = Some(run);
        if run.done >= run.length || run.focus == VIOLATION && self.has_plan() {
            self.end(run);
        }
    }

    fn begin(&mut self, open: Tier) -> Run {
        let (shop, walk) = (&*self.walk.shop.clone(), &mut self.walk);
        walk.return_to(&walk.best.plan.clone());
        let tiers =
            Vec::from_iter(walk.costs.paid_tiers().into_iter().filter(|&it| it >= open).take(FOCI));
        let first = FIRST_RUN[0] + FIRST_RUN[1] * shop.tasks.len() as f64;
        let focus = if walk.best.is_valid {
            self.selection.focus(&tiers, first).unwrap_or(Tier::MAX)
        } else {
            VIOLATION
        };
        let (makespan, length) = (chief(shop, focus), first.max(GROWTH * self.selection.steps));
        let is_plain = self.is_plain && tiers.first() == Some(&focus);
        let traits = Traits {
            has_makespan: makespan.is_some(),
            has_jobs: self.mover.jobs.tasks.len() > 1,
            is_plain,
        };
        let is_last = self.pace.is_too_long(LAST_RUN * length);
        let timing = [is_last, std::mem::replace(&mut self.is_closing, is_last)];
        let (Contender { method, share, .. }, is_trial) =
            self.selection.leader(focus, (shop, traits), timing);

        walk.generator.classes = walk.costs.classes(shop, focus, false);
        match self.by_job.as_ref().filter(|_| method == Method::Jobs) {
            Some(plan) => walk.return_to(plan),
            None => repair::loosen(walk),
        }
        if let Some(makespan) = makespan.filter(|_| method == Method::Tabu)
            && self.windows.as_ref().is_none_or(|it| it.1 != Some(focus))
        {
            let (graph, earlier) = (
                Disjunctive::new(shop, &walk.plan, makespan, &walk.generator.classes),
                self.windows.as_ref(),
            );
            self.windows = Some((
                Windows::new(graph, earlier.map(|it| &it.0), &mut self.mover.random),
                Some(focus),
            ));
        }
        if matches!(method, Method::Justified | Method::Genetic) {
            walk.plan.scheme.reach = walk.plan.scheme.reach.max(JUSTIFIED_REACH);
            walk.jump();
            self.justifier.get_or_insert_with(|| Justifier::new(shop));
        }
        (self.annealing, self.population) =
            (Annealing::new(walk, &self.mover, focus, share), Population::default());
        walk.take_as_local();
        walk.best.progress = Default::default();
        let (length, stretch) = (
            first.max(if is_trial { TRIAL * length } else { length }),
            STRETCHES[usize::from(method == Method::Jobs)],
        );
        Run { focus, method, done: 0.0, length, stretch: is_last.then_some(stretch) }
    }

    fn end(&mut self, Run { focus, method, done, .. }: Run) {
        match &mut self.windows {
            Some((windows, _)) if method == Method::Tabu => windows.report(&mut self.walk),
            Some((_, purpose)) if self.walk.best.progress.is_gain() => *purpose = None,
            _ => {}
        }
        let Walk { best, local, .. } = &self.walk;
        let gained = best.progress.0.first().map(|it| it.0);
        let mut outcome =
            Outcome { gain: -best.progress.on(focus), strayed: best.behind.on(focus), gained };
        if method == Method::Jobs {
            let (gain, behind) =
                (-local.progress.on(focus), outcome.strayed - local.behind.on(focus));
            outcome = Outcome {
                gain: if behind <= CATCHING_UP * gain { gain } else { 0.0 },
                strayed: local.behind.on(focus),
                gained,
            };
            self.by_job = Some(local.plan.clone());
        }
        self.selection.reward(focus, (method, done), outcome);
        if method == Method::Tabu
            && !self.walk.costs.is_valid()
            && std::mem::take(&mut self.is_plain)
        {
            self.selection = Selection::default();
        }
        self.run = None;
    }
}

fn chief(shop: &Shop, focus: Tier) -> Option<&Makespan> {
    shop.makespans.iter().find(|it| it.is_chief && tier(it.rank) == focus)
}
