//! Tasks on a resource, by time-tabling: starts are pushed off the stretches that other tasks
//! surely fill (explained as by Schutt and others, 2011). A task whose presence is open is ruled
//! out if they leave it no start.

use super::{Context, Propagator, Subscriptions, Task};
use crate::deductions::{Atom, Conflict, Domains, Point, State, View};

/// The stretch `from..to` is surely under this load.
#[derive(Clone, Copy)]
struct Stretch {
    from: i128,
    to: i128,
    load: i128,
}

#[derive(Clone)]
pub(crate) struct Cumulative {
    guard: Atom,
    tasks: Box<[Task]>,
    capacity: View,
    /// What each task surely fills, and the sum of these in order of time, during a run.
    parts: Vec<Stretch>,
    profile: Vec<Stretch>,
}

impl Cumulative {
    pub fn new(guard: Atom, tasks: &[Task], capacity: View) -> Self {
        Self { guard, tasks: tasks.into(), capacity, parts: Vec::new(), profile: Vec::new() }
    }

    fn build_profile(&mut self, cx: &Context) {
        self.parts.clear();
        self.parts.extend(self.tasks.iter().map(|task| Stretch {
            from: task.start.max(cx),
            to: task.start.min(cx) + task.length.min(cx),
            load: task.load(cx),
        }));
        let filled = self.parts.iter().filter(|part| part.from < part.to && part.load > 0);
        let mut steps: Vec<_> =
            filled.flat_map(|part| [(part.from, part.load), (part.to, -part.load)]).collect();
        steps.sort_unstable();
        self.profile.clear();
        let mut load = 0;
        for pair in steps.windows(2) {
            load += pair[0].1;
            if load > 0 && pair[0].0 < pair[1].0 {
                self.profile.push(Stretch { from: pair[0].0, to: pair[1].0, load });
            }
        }
    }

    /// Why the tasks, `but` apart, put at least `stretch.load` on all of the stretch.
    fn why_filled(&self, domains: &Domains, stretch: Stretch, but: Option<usize>) -> Vec<Atom> {
        let (mut atoms, mut missing) = (Vec::new(), stretch.load);
        for (index, (task, part)) in self.tasks.iter().zip(&self.parts).enumerate() {
            if missing > 0
                && Some(index) != but
                && part.load > 0
                && part.from <= stretch.from
                && stretch.to <= part.to
            {
                missing -= part.load;
                atoms.extend([
                    task.start.at_most(domains, stretch.from),
                    task.start.at_least(domains, stretch.to - task.length.min(domains)),
                ]);
                atoms.extend(task.size(domains));
            }
        }
        atoms
    }

    fn push(&self, index: usize, cx: &mut Context) -> Result<(), Conflict> {
        let (task, own) = (&self.tasks[index], self.parts[index]);
        let (length, room) = (task.length.min(cx), self.capacity.max(cx) - own.load);
        let blocks = |stretch: &&Stretch| {
            stretch.load > room && !(own.from <= stretch.from && stretch.to <= own.to)
        };
        let because = |domains: &Domains, from, to, bound| {
            let rest = [bound, self.guard, self.capacity.bounds(domains)[1]];
            self.why_filled(domains, Stretch { from, to, load: room + 1 }, Some(index))
                .into_iter()
                .chain(rest)
                .chain(task.size(domains))
        };
        let first = self.profile.partition_point(|stretch| stretch.to <= task.start.min(cx));
        for stretch in &self.profile[first..] {
            let end = task.start.min(cx) + length;
            if stretch.from >= end || cx.yields() {
                break;
            }
            if blocks(&stretch) {
                let from = end.min(stretch.to) - 1;
                cx.spend(self.tasks.len() / 8);
                cx.set_because(task.start.at_least(cx.domains, stretch.to), |d| {
                    because(d, from, stretch.to, task.start.at_least(d, from + 1 - length))
                })?;
            }
        }
        let last =
            self.profile.partition_point(|stretch| stretch.from < task.start.max(cx) + length);
        for stretch in self.profile[..last].iter().rev() {
            let start = task.start.max(cx);
            if stretch.to <= start || cx.yields() {
                break;
            }
            if blocks(&stretch) {
                let to = start.max(stretch.from) + 1;
                cx.spend(self.tasks.len() / 8);
                cx.set_because(task.start.at_most(cx.domains, stretch.from - length), |d| {
                    because(d, stretch.from, to, task.start.at_most(d, to - 1))
                })?;
            }
        }
        Ok(())
    }

    /// Makes a task absent if each of its starts meets a stretch that has no room for it.
    fn rule_out(&self, task: &Task, cx: &mut Context) -> Result<(), Conflict> {
        let (length, room) = (task.length.min(cx), self.capacity.max(cx) - task.demand.min(cx));
        let (mut start, latest, mut obstacles) =
            (task.start.min(cx), task.start.max(cx), Vec::new());
        let first = self.profile.partition_point(|stretch| stretch.to <= start);
        for stretch in &self.profile[first..] {
            if start > latest || stretch.from >= start + length {
                break;
            }
            cx.spend(1);
            if stretch.load > room {
                let from = (start + length).min(stretch.to) - 1;
                start = stretch.to.min(from.max(latest) + 1);
                obstacles.push(Stretch { from, to: start, load: room + 1 });
            }
        }
        if start <= latest {
            return Ok(());
        }
        cx.spend(obstacles.len() * self.tasks.len() / 8);
        cx.set_because(!task.presence, |d| {
            let filled = obstacles.iter().flat_map(|&stretch| self.why_filled(d, stretch, None));
            let rest = [self.guard, self.capacity.bounds(d)[1]];
            Vec::from_iter(filled.chain(rest).chain(task.start.bounds(d)).chain(task.size(d)))
        })
    }
}

impl Propagator for Cumulative {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.tasks.iter().for_each(|task| task.subscribe(to));
        to.view(&self.capacity, 0);
        to.atom(self.guard, 0);
    }

    fn holds(&self, point: &Point) -> bool {
        !point.holds(self.guard) || Task::fit(&self.tasks, &self.capacity, point)
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        if cx.fails(self.guard) {
            return Ok(());
        }
        cx.spend(8 * self.tasks.len());
        self.build_profile(cx);
        let Some(&peak) = self.profile.iter().max_by_key(|stretch| stretch.load) else {
            return Ok(());
        };
        let from = peak.from.midpoint(peak.to - 1);
        let instant = |load| Stretch { from, to: from + 1, load };
        let capacity = self.capacity.max(cx);
        if peak.load > capacity {
            return cx.set_because(!self.guard, |d| {
                self.why_filled(d, instant(capacity + 1), None)
                    .into_iter()
                    .chain([self.capacity.bounds(d)[1]])
            });
        }
        if !cx.holds(self.guard) {
            return Ok(());
        }
        cx.set_because(self.capacity.at_least(cx.domains, peak.load), |d| {
            self.why_filled(d, instant(peak.load), None).into_iter().chain([self.guard])
        })?;
        for (index, task) in self.tasks.iter().enumerate() {
            if task.demand.min(cx) <= capacity - peak.load || task.length.min(cx) == 0 {
                continue;
            }
            if self.parts[index].load > 0 && task.start.min(cx) < task.start.max(cx) {
                self.push(index, cx)?;
            } else if !cx.holds(task.presence) && !cx.fails(task.presence) {
                self.rule_out(task, cx)?;
            }
            if cx.yields() {
                break;
            }
        }
        Ok(())
    }
}
