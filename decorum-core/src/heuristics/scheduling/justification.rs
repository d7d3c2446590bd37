//! Forward-backward improvement (Valls, Ballestín and Quintanilla, 2005): each task goes as late as it can without
//! delaying one that the costs read, the last first, and then each as early as it can. That closes gaps on shared resources.

use std::sync::Arc;

use super::generator::Generator;
use super::plan::Plan;
use super::walk::Walk;
use crate::analysis::shop::{Makespan, Shop};

#[derive(Clone)]
pub struct Justifier {
    mirror: Arc<Shop>,
    generator: Generator,
    plan: Plan,
}

impl Justifier {
    pub fn new(shop: &Shop) -> Self {
        let mirror = Arc::new(shop.mirrored());
        Self { generator: Generator::new(&mirror), plan: Plan::new(&mirror, Vec::new()), mirror }
    }

    /// Under a makespan, a task may be delayed up to that.
    pub fn justify(&mut self, walk: &mut Walk, makespan: Option<&Makespan>) {
        let (shop, plan, back) = (&*walk.shop, &mut walk.plan, &mut self.plan);
        let end = |task: u32| {
            let ends = shop.task(task).uses(&plan.picks).map(|it| it.offset + it.length.least());
            plan.start(task) + ends.max().unwrap_or(0)
        };
        let last = plan.order.iter().map(|&it| end(it)).max().unwrap_or(0);
        back.floors
            .iter_mut()
            .zip(0..)
            .for_each(|(floor, task)| *floor = end(task) - plan.start(task) - last);
        match makespan {
            Some(Makespan { ends, .. }) => {
                let lags = || {
                    ends.iter().map(|(task, lags)| (*task as usize, lags.get(&plan.picks).least()))
                };
                let span = lags().map(|(task, lag)| plan.starts[task] + lag).max().unwrap_or(0);
                lags()
                    .for_each(|(task, lag)| back.floors[task] = back.floors[task].max(lag - span));
            }
            None => walk
                .costs
                .timed
                .iter()
                .for_each(|&(task, _)| back.floors[task as usize] = -plan.start(task)),
        }
        back.picks.clone_from(&plan.picks);
        back.scheme.reach = plan.scheme.reach;
        back.set_order(self.mirror.order_by(|task| -end(task)));
        self.generator.generate(&self.mirror, back);
        plan.set_order(shop.order_by(|task| (plan.is_absent(shop, task), -back.start(task))));
        walk.generator.generate(shop, plan);
        walk.generator.work +=
            std::mem::take(&mut self.generator.work) + 16 * plan.order.len() as u64;
    }
}
