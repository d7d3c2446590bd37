//! The present plan and the best ones, and trying another.

use std::ops::Range;
use std::sync::Arc;

use super::costs::{Costs, Difference, VIOLATION};
use super::generator::Generator;
use super::plan::Plan;
use super::wake::Wake;
use crate::analysis::shop::Shop;
use crate::budget::Budget;
use crate::invariants::Tier;

/// So many steps make a unit of work, which then takes 40 to 130 ns.
const STEPS_PER_UNIT: u64 = 10;

/// The best plan since some time.
#[derive(Clone, Default)]
pub struct Record {
    pub plan: Plan,
    pub is_valid: bool,
    /// What the present plan costs beyond it, and what it costs beyond the first.
    pub behind: Difference,
    pub progress: Difference,
}

impl Record {
    fn restart(&mut self, plan: &Plan, is_valid: bool) {
        self.plan.clone_from(plan);
        self.is_valid = is_valid;
        (self.behind, self.progress) = Default::default();
    }

    /// It says whether the plan is a new record.
    fn follow(&mut self, plan: &Plan, is_valid: bool, rise: &Difference) -> bool {
        self.behind.join(rise, 1.0);
        // Degrees of violation leave rounding errors.
        self.behind.0.retain(|it| it.0 != VIOLATION || !(self.is_valid && is_valid));
        let is_gain = if is_valid == self.is_valid { self.behind.is_gain() } else { is_valid };
        if is_gain {
            self.plan.clone_from(plan);
            self.is_valid = is_valid;
            self.progress.join(&std::mem::take(&mut self.behind), 1.0);
        }
        is_gain
    }
}

#[derive(Clone)]
pub struct Walk {
    pub shop: Arc<Shop>,
    pub generator: Generator,
    pub costs: Costs,
    /// A move changes `plan`. Between moves it is the same as `kept`.
    pub plan: Plan,
    pub kept: Plan,
    pub wake: Wake,
    /// The best of all, and that of the present run.
    pub best: Record,
    pub local: Record,
    /// Whether the best is still to be offered.
    pub has_news: bool,
    /// The variables that equations define, with their values in the best.
    pub defined: Vec<(u32, i64)>,
}

impl Walk {
    pub fn new(shop: Shop, costs: Costs, defined: impl Iterator<Item = u32>) -> Self {
        Self {
            generator: Generator::new(&shop),
            wake: Wake::new(&shop),
            shop: Arc::new(shop),
            costs,
            plan: Plan::default(),
            kept: Plan::default(),
            best: Record::default(),
            local: Record::default(),
            has_news: false,
            defined: defined.map(|var| (var, 0)).collect(),
        }
    }

    /// What the plan costs beyond the kept one. The timelines must hold all of it.
    pub fn price(&mut self) -> (Difference, Option<(Tier, f64)>) {
        self.costs.price(&self.shop, &self.plan, &self.generator.timelines)
    }

    /// Works out what a move has changed, and gives the places of that. Sums of legs are read off whole timelines.
    pub fn complete(&mut self) -> Range<usize> {
        let Self { shop, generator, plan, kept, wake, costs, .. } = self;
        let can_stop = kept.excess() == 0.0 && !costs.has_legs();
        generator
            .complete(shop, plan, |plan, task| can_stop && wake.has_died(shop, [kept, plan], task))
    }

    /// Goes to the plan, which differs from the kept one at some places.
    pub fn accept(&mut self, rise: &Difference, places: Range<usize>) {
        self.costs.commit(&self.plan);
        self.kept.clone_from(&self.plan);
        self.local.follow(&self.plan, self.costs.is_valid(), rise);
        if self.best.follow(&self.plan, self.costs.is_valid(), rise) {
            self.note_best();
        }
        self.generator.work +=
            self.wake.keep(&self.shop, &self.plan, places) + self.plan.order.len() as u64 / 4;
    }

    pub fn all(&self) -> Range<usize> {
        0..self.plan.order.len()
    }

    /// Forgets the best so far.
    pub fn take_as_best(&mut self) {
        self.best.restart(&self.plan, self.costs.is_valid());
        self.note_best();
    }

    pub fn take_as_local(&mut self) {
        self.local.restart(&self.plan, self.costs.is_valid());
    }

    fn note_best(&mut self) {
        self.has_news = true;
        self.defined.iter_mut().for_each(|it| it.1 = self.costs.graph.values[it.0 as usize]);
    }

    /// Takes back a move that has changed nothing before a place.
    pub fn reject(&mut self, first: usize) {
        self.costs.graph.discard();
        self.generator.seek(&self.shop, &self.plan, first);
        self.plan.clone_from(&self.kept);
        self.generator.work += self.plan.order.len() as u64 / 4;
    }

    /// Works out all of the plan, and goes there if what that costs passes a test.
    pub fn jump_if(&mut self, test: impl FnOnce(&Difference) -> bool) -> bool {
        self.generator.generate(&self.shop, &mut self.plan);
        let rise = self.price().0;
        let is_taken = test(&rise);
        if is_taken {
            self.accept(&rise, self.all())
        } else {
            self.reject(0)
        }
        is_taken
    }

    pub fn jump(&mut self) {
        self.jump_if(|_| true);
    }

    /// Goes to a plan that has been worked out before.
    pub fn return_to(&mut self, plan: &Plan) {
        self.plan.clone_from(plan);
        self.generator.clear();
        self.generator.seek(&self.shop, plan, plan.order.len());
        let rise = self.price().0;
        self.accept(&rise, self.all());
    }

    /// Counts the work since the last call, and gives its steps.
    pub fn spend(&mut self, budget: &mut Budget) -> u64 {
        let steps = std::mem::take(&mut self.generator.work)
            + 2 * std::mem::take(&mut self.costs.graph.state.work);
        budget.spend(steps.div_ceil(STEPS_PER_UNIT));
        steps
    }
}
