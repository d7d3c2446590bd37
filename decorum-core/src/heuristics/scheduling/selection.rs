//! Which tier and which method of search have the next run. No method is best on all shops, so unless the shop is of a kind
//! that has one of its own, it is that which has lately gained the most.

use std::collections::BTreeMap;

use super::costs::STRONGER;
use crate::ablation;
use crate::analysis::shop::{Shop, Task};
use crate::invariants::Tier;

/// A tier gives way to the next once this part of its steps, and so many runs, have gained nothing. But it keeps this part
/// of all the steps, and each method this part of its tier's.
const BARREN: f64 = 0.5;
const BARREN_RUNS: f64 = 3.0;
const LEAST_FOCUS: f64 = 0.2;
const LEAST_METHOD: f64 = 0.03;
/// What is left of a credit after any run, and then after one of its own.
const FADING: f64 = 0.85;
const REPLACING: f64 = 0.6;
/// The share of the costly moves that a first run begins by accepting: on jobs, and on tasks. With 0.15 for the second,
/// the factories end an eighth to two thirds higher.
const FIRST_SHARES: [f64; 2] = [0.06, 0.015];
const SHARES: (f64, f64) = (0.003, 0.3);
/// What that changes by after a run that has ended far above its best, that has gained, and that has not moved.
const HEATING: [f64; 3] = [0.7, 1.3, 2.0];

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// Annealing on a list that keeps each job together, with greedy choices. It has a line of plans of its own.
    Jobs,
    /// Annealing on a list in the order of the starts.
    Tasks,
    /// The same, with forward-backward improvement after each move.
    Justified,
    Genetic,
    Tabu,
}

impl Method {
    fn name(self) -> &'static str {
        ["job-lists", "task-lists", "justified-lists", "genetic", "tabu"][self as usize]
    }
}

/// What a shop and the costs on the focus are like.
#[derive(Clone, Copy)]
pub struct Traits {
    pub has_makespan: bool,
    pub has_jobs: bool,
    /// Whether nothing stronger is open, and all the required constraints are absorbed.
    pub is_plain: bool,
}

#[derive(Clone, Copy)]
pub struct Contender {
    pub method: Method,
    /// Its recent gains, each as if its run had had all the steps so far, and its own steps.
    credit: f64,
    steps: f64,
    /// The share of the costly moves that its next run begins by accepting.
    pub share: f64,
}

#[derive(Clone, Default)]
struct Focus {
    contenders: Vec<Contender>,
    /// The steps of its runs, and those since the last gain on it or on a stronger tier.
    steps: f64,
    barren: f64,
}

/// What a run has gained on its focus, how far above its best it has ended, and the strongest tier on which the best of all has gained.
pub struct Outcome {
    pub gain: f64,
    pub strayed: f64,
    pub gained: Option<Tier>,
}

#[derive(Clone, Default)]
pub struct Selection {
    foci: BTreeMap<Tier, Focus>,
    /// Those of all the runs.
    pub steps: f64,
}

impl Selection {
    /// Of some tiers, the strongest first, given the steps of a first run.
    pub fn focus(&self, tiers: &[Tier], first: f64) -> Option<Tier> {
        let effort =
            |tier: &Tier| self.foci.get(tier).map_or((0.0, 0.0), |it| (it.steps, it.barren));
        let is_due = |tier: &&Tier| {
            let (steps, barren) = effort(tier);
            barren <= (BARREN * steps).max(BARREN_RUNS * first) || steps < LEAST_FOCUS * self.steps
        };
        let least = || tiers.iter().min_by(|a, b| effort(a).0.total_cmp(&effort(b).0));
        tiers.iter().find(is_due).or_else(least).copied()
    }

    /// The one to go next, and whether that is only because it has had too little. The last long run before a time limit is
    /// no such trial, and after it a plan is to be polished.
    pub fn leader(
        &mut self,
        focus: Tier,
        (shop, traits): (&Shop, Traits),
        [is_last, is_closing]: [bool; 2],
    ) -> (Contender, bool) {
        let Focus { contenders, steps, .. } = self.foci.entry(focus).or_default();
        if contenders.is_empty() {
            let share = |method| FIRST_SHARES[usize::from(method != Method::Jobs)];
            let mut methods = Vec::from_iter(methods(shop, traits));
            if methods.iter().any(|it| ablation::is_on(it.name())) {
                methods.retain(|it| ablation::is_on(it.name()));
            }
            contenders.extend(methods.into_iter().map(|method| Contender {
                method,
                credit: 0.0,
                steps: 0.0,
                share: share(method),
            }));
        }
        let starved = contenders.iter().find(|it| it.steps <= LEAST_METHOD * *steps && !is_last);
        let credit = |it: &Contender| {
            if is_closing && it.method == Method::Jobs {
                -1.0
            } else {
                it.credit + 1.0 / (1.0 + it.steps)
            }
        };
        let best = contenders
            .iter()
            .fold(&contenders[0], |best, it| if credit(it) > credit(best) { it } else { best });
        (*starved.unwrap_or(best), starved.is_some())
    }

    pub fn reward(
        &mut self,
        focus: Tier,
        (method, steps): (Method, f64),
        Outcome { gain, strayed, gained }: Outcome,
    ) {
        let own = self.foci.entry(focus).or_default();
        (self.steps, own.steps, own.barren) =
            (self.steps + steps, own.steps + steps, own.barren + steps);
        // A gain on a stronger tier says nothing of this one.
        let gain = if gain < STRONGER { gain } else { 0.0 };
        for it in &mut own.contenders {
            it.credit *= FADING;
            if it.method == method {
                // The first few runs count alike.
                (it.credit, it.steps) =
                    (it.credit * REPLACING + gain * (own.steps / steps).max(4.0), it.steps + steps);
                let heating =
                    HEATING[if strayed > gain { 0 } else { 1 + usize::from(gain == 0.0) }];
                it.share = (it.share * heating).clamp(SHARES.0, SHARES.1);
            }
        }
        self.foci.range_mut(gained.unwrap_or(Tier::MAX)..).for_each(|it| it.1.barren = 0.0);
    }
}

fn methods(shop: &Shop, Traits { has_makespan, has_jobs, is_plain }: Traits) -> Vec<Method> {
    let is_simple = |it: &Task| {
        it.limits.iter().all(|it| shop.task(it.to).is_fixed())
            && it.needs.len() < 2
            && it.needs.iter().flat_map(|it| &it.cells).all(|it| it.len() < 2)
    };
    let is_disjunctive = shop.calendars.is_empty()
        && shop
            .resources
            .iter()
            .all(|it| it.capacity.is_none() && it.taken.is_empty() && it.changeovers.is_none())
        && shop.tasks.iter().all(|it| it.is_fixed() || is_simple(it));
    let (has_machines, can_mirror) =
        (shop.resources.iter().any(|it| it.capacity.is_none()), !shop.has_holds());
    match has_makespan && is_plain && can_mirror {
        true if is_disjunctive => vec![Method::Tabu],
        true if !has_machines && !has_jobs => vec![Method::Genetic],
        _ => {
            let all = [
                (Method::Tabu, has_makespan && has_machines),
                (Method::Jobs, has_jobs),
                (Method::Tasks, true),
                (Method::Justified, can_mirror),
            ];
            all.into_iter().filter(|it| it.1).map(|it| it.0).collect()
        }
    }
}
