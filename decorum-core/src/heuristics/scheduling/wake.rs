//! How far the effect of a move reaches. On a long schedule it dies out, and the rest can stay as it is.

use super::plan::Plan;
use crate::analysis::shop::Shop;

#[derive(Clone, Default)]
pub struct Wake {
    /// For each place of the kept plan, the first time at which a task from there on takes a resource.
    soonest: Vec<i64>,
    /// The longest changeover.
    margin: i64,
    /// The last place, and the last time, that the move has had an effect on so far.
    place: usize,
    time: i64,
}

impl Wake {
    pub fn new(shop: &Shop) -> Self {
        let margin =
            shop.resources.iter().flat_map(|it| &it.changeovers).map(|it| it.greatest()).max();
        Self {
            soonest: vec![i64::MAX; shop.tasks.len() + 1],
            margin: margin.unwrap_or(0),
            ..Self::default()
        }
    }

    /// Takes in a plan that differs from the last only at some places, and gives the steps.
    pub fn keep(&mut self, shop: &Shop, plan: &Plan, places: std::ops::Range<usize>) -> u64 {
        for place in (0..places.end).rev() {
            let task = plan.order[place];
            let begins = shop.task(task).uses(&plan.picks).map(|it| plan.start(task) + it.offset);
            let soonest = begins.fold(self.soonest[place + 1], i64::min);
            if std::mem::replace(&mut self.soonest[place], soonest) == soonest
                && place < places.start
            {
                return (places.end - place) as u64;
            }
        }
        places.end as u64
    }

    /// Begins a move that has changed the list up to a place.
    pub fn begin(&mut self, place: usize) {
        (self.place, self.time) = (place, i64::MIN);
    }

    /// Notes a task that has been placed, and says whether those after it are valid where they are.
    #[inline]
    pub fn has_died(&mut self, shop: &Shop, [kept, plan]: [&Plan; 2], task: u32) -> bool {
        let (own, number) = (shop.task(task), task as usize);
        let mut changed = own
            .choices
            .iter()
            .filter(|&&it| plan.picks[it as usize] != kept.picks[it as usize])
            .peekable();
        if plan.start(task) != kept.start(task)
            || changed.peek().is_some()
            || plan.holds.get(number) != kept.holds.get(number)
        {
            let linked =
                own.limits.iter().map(|it| it.to).chain(own.leaders.iter().map(|it| it.from));
            let others = own
                .followers
                .iter()
                .chain(changed.flat_map(|&it| &shop.choices[it as usize].tasks));
            self.place =
                others.copied().chain(linked).map(|it| plan.place(it)).fold(self.place, usize::max);
            for plan in [kept, plan] {
                for stay in own.uses(&plan.picks).map(|it| it.held_for(|| plan.holds[number])) {
                    self.time = self.time.max(
                        shop.after(plan.start(task) + stay.offset, &stay.length) + self.margin,
                    );
                }
            }
        }
        plan.place(task) >= self.place && self.time <= self.soonest[plan.place(task) + 1]
    }
}
