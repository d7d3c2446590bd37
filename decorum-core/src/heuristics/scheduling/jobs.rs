//! The tasks that precedences link, such as the steps of an order. Fixed tasks are in no job, and milestones link none.

use crate::analysis::shop::Shop;

#[derive(Clone, Default)]
pub struct Jobs {
    /// The job of each task, or else a number that none has.
    pub of: Vec<u32>,
    pub tasks: Vec<Vec<u32>>,
}

impl Jobs {
    pub fn new(shop: &Shop) -> Self {
        let is_step = |task: u32| {
            let own = shop.task(task);
            let is_working = own.needs.iter().flat_map(|it| &it.cells).any(|it| !it.is_empty());
            !own.is_fixed()
                && (is_working || own.predecessors().count() < 2 && own.followers.len() < 2)
        };
        let mut jobs = Self { of: vec![u32::MAX; shop.tasks.len()], tasks: Vec::new() };
        for first in (0..shop.tasks.len() as u32).filter(|&it| is_step(it)) {
            let (mut open, mut tasks) = (vec![first], Vec::new());
            while let Some(task) = open.pop() {
                if jobs.of[task as usize] == u32::MAX && is_step(task) {
                    jobs.of[task as usize] = jobs.tasks.len() as u32;
                    tasks.push(task);
                    let own = shop.task(task);
                    open.extend(
                        own.leaders
                            .iter()
                            .map(|it| it.from)
                            .chain(own.limits.iter().map(|it| it.to)),
                    );
                    open.extend(&own.followers);
                }
            }
            jobs.tasks.extend((!tasks.is_empty()).then_some(tasks));
        }
        jobs
    }

    pub fn around(&self, task: u32) -> Option<&[u32]> {
        self.tasks.get(self.of[task as usize] as usize).map(|it| &it[..])
    }
}
