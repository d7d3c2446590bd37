//! Giving tasks other places in a list, which keeps each after its predecessors.

use smallvec::SmallVec;

use super::plan::Plan;
use crate::analysis::shop::Shop;

/// Tasks, each with the place that it is to have, counted in halves: 2p + 1 is that of the task at p.
pub type Relocation = SmallVec<[(usize, u32); 8]>;

/// Room to work in.
#[derive(Clone, Default)]
pub struct Relocator {
    segment: Vec<u32>,
    marks: Vec<bool>,
}

impl Relocator {
    /// Where that would break a precedence, the task that is moving this way takes the other along.
    pub fn relocate(
        &mut self,
        shop: &Shop,
        plan: &mut Plan,
        mut moved: Relocation,
        is_earlier: bool,
    ) {
        moved.sort_unstable_by_key(|it| (it.0, plan.place(it.1)));
        let ends =
            moved.iter().flat_map(|it| [(it.0 / 2).min(plan.order.len() - 1), plan.place(it.1)]);
        let Some((first, last)) = ends.clone().min().zip(ends.max()) else { return };
        let (Self { segment, marks }, mut coming) = (self, moved.iter().peekable());
        marks.resize(plan.order.len(), false);
        moved.iter().for_each(|it| marks[it.1 as usize] = true);
        segment.clear();
        for (place, &task) in plan.order.iter().enumerate().take(last + 1).skip(first) {
            segment.extend(
                std::iter::from_fn(|| coming.next_if(|it| it.0 <= 2 * place + 1)).map(|it| it.1),
            );
            segment.extend((!std::mem::replace(&mut marks[task as usize], true)).then_some(task));
        }
        segment.extend(coming.map(|it| it.1));
        // The marked tasks are those of the segment that have yet to get their places. It is a stack, with the next on top.
        if is_earlier {
            segment.reverse();
        }
        let mut filled = 0;
        while let Some(&task) = segment.last() {
            let (own, depth) = (shop.task(task), segment.len());
            match is_earlier {
                true => segment.extend(own.predecessors().filter(|&it| marks[it as usize])),
                false => segment.extend(own.followers.iter().filter(|&&it| marks[it as usize])),
            }
            if segment.len() == depth
                && segment.pop().is_some()
                && std::mem::take(&mut marks[task as usize])
            {
                let place = if is_earlier { first + filled } else { last - filled };
                (plan.order[place], plan.places[task as usize], filled) =
                    (task, place as u32, filled + 1);
            }
        }
    }
}
