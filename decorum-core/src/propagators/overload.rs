//! Overload checking: counts the work that must fit into a window of time.
//! Reasoning on pairs or on instants needs
//! exponential search to see that twenty tasks do not fit where nineteen do.

use super::rest::Rest;
use super::{Context, Propagator, Subscriptions, Task, Wake};
use crate::deductions::{Atom, Conflict, DomainEvent, Point, State, View};

/// With more window starts than this, a tree finds the one to try.
const STARTS: usize = 64;

/// It is redundant beside the propagators that enforce the resource, so inside a search it may
/// rest while it finds nothing.
#[derive(Clone)]
pub(crate) struct Overload {
    guard: Atom,
    tasks: Box<[Task]>,
    capacity: View,
    rest: Rest,
}

/// A task, by its least length and demand, lies within `from..to`.
struct Window {
    task: usize,
    from: i128,
    to: i128,
    work: i128,
}

impl Overload {
    pub fn new(guard: Atom, tasks: &[Task], capacity: View) -> Self {
        Self { guard, tasks: tasks.into(), capacity, rest: Rest::default() }
    }

    fn find(&self, cx: &mut Context) -> Option<Vec<Atom>> {
        let window = |(index, task): (usize, &Task)| Window {
            task: index,
            from: task.start.min(cx),
            to: task.start.max(cx) + task.length.min(cx),
            work: task.length.min(cx) * task.load(cx),
        };
        let mut windows: Vec<_> =
            self.tasks.iter().enumerate().map(window).filter(|window| window.work > 0).collect();
        windows.sort_unstable_by_key(|window| window.to);
        let mut starts: Vec<_> = windows.iter().map(|window| window.from).collect();
        starts.sort_unstable();
        starts.dedup();
        let capacity = self.capacity.max(cx);
        cx.spend(windows.len() * (4 + starts.len().min(STARTS) / 4));
        if starts.len() > STARTS {
            starts = overloaded_start(&windows, &starts, capacity).into_iter().collect();
        }
        let domains = cx.domains();
        for &from in starts.iter().rev() {
            let inside = || windows.iter().filter(|window| window.from >= from);
            let mut work: i128 = 0;
            let Some(count) = inside().position(|window| {
                work = work.saturating_add(window.work);
                work > capacity.saturating_mul(window.to - from)
            }) else {
                continue;
            };
            // The window is widened as far as the work still overflows it.
            let to = from + (work - 1) / capacity.max(1);
            let to = to.max(inside().nth(count)?.to);
            let mut atoms = vec![self.capacity.bounds(domains)[1]];
            for task in inside().take(count + 1).map(|window| &self.tasks[window.task]) {
                atoms.extend([
                    task.start.at_least(domains, from),
                    task.start.at_most(domains, to - task.length.min(domains)),
                ]);
                atoms.extend(task.size(domains));
            }
            return Some(atoms);
        }
        None
    }
}

/// One of `starts` from which the work does not fit before some end, in time n log n (the Θ-tree of
/// Vilím, 2004). The windows come in order of their ends.
fn overloaded_start(windows: &[Window], starts: &[i128], capacity: i128) -> Option<i128> {
    // A node has the work of the windows that start under it, and the start from which they reach
    // furthest, with that reach: `capacity × start`, and the work from there on.
    let leaves = starts.len().next_power_of_two();
    let mut tree = vec![(0_i128, None::<(i128, i128)>); 2 * leaves];
    windows.iter().find_map(|window| {
        let mut node = leaves + starts.partition_point(|&start| start < window.from);
        let work = tree[node].0.saturating_add(window.work);
        tree[node] = (work, Some(((capacity * window.from).saturating_add(work), window.from)));
        while node > 1 {
            node /= 2;
            let [(early, first), (late, second)] = [tree[2 * node], tree[2 * node + 1]];
            let through = first.map(|(reach, start)| (reach.saturating_add(late), start));
            tree[node] = (early.saturating_add(late), through.max(second));
        }
        tree[1].1.filter(|&(reach, _)| reach > capacity.saturating_mul(window.to)).map(|it| it.1)
    })
}

impl Propagator for Overload {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.tasks.iter().for_each(|task| task.subscribe(to));
        to.view(&self.capacity, 0);
        to.atom(self.guard, 0);
    }

    fn holds(&self, point: &Point) -> bool {
        !point.holds(self.guard) || Task::fit(&self.tasks, &self.capacity, point)
    }

    fn notify(&mut self, _: u32, _: &DomainEvent, cx: &mut Context) -> Result<Wake, Conflict> {
        Ok(self.rest.wake(cx))
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let overload = (!cx.fails(self.guard)).then(|| self.find(cx)).flatten();
        self.rest.begin(overload.is_some());
        overload.map_or(Ok(()), |because| cx.set_because(!self.guard, |_| because))
    }
}
