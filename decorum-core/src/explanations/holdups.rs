//! Why a task starts no earlier: what stops it from starting a moment sooner while all the others stay, then the same
//! for the task that does, and so on back. That is its critical path.

use std::ops::Range;

use crate::analysis::shop::{NEVER, ORIGIN, Shop, TOO_LATE, Use};
use crate::model::{ConstraintInfo, Problem, VarInfo};

/// One link in the chain that keeps a task from starting earlier. See [`Solver::why_late`](crate::Solver::why_late).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Holdup {
    /// The start of the task that is held up.
    pub task: VarInfo,
    /// What holds it up.
    pub cause: Cause,
    /// When that is so. It is empty for a release date, and where nothing does. A calendar's first closed time may begin at −2^60.
    pub period: Range<i64>,
    /// The start of the task that it waits for, or changes over from.
    pub other: Option<VarInfo>,
    /// The constraint that says so. There is none for the task's domain, and for a pause.
    pub constraint: Option<ConstraintInfo>,
}

/// What a task waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A task that it must follow.
    Precedence,
    /// A task that has its machine, or some of a resource that it needs.
    Resource,
    /// The changeover from the task before it.
    Changeover,
    /// A time that is closed or short of capacity, which it would not be done before, or pauses over.
    Closed,
    /// Its release date, or a pin. This ends a chain.
    Release,
    /// None of those. This ends a chain too: the task is where a cost or a rule of another form
    /// wants it, or being earlier would gain nothing.
    Nothing,
}

struct Link {
    cause: Cause,
    period: Range<i64>,
    other: Option<u32>,
    slot: Option<u32>,
}

/// A task's stay on a resource.
struct Stay {
    task: u32,
    number: u32,
    period: Range<i64>,
    demand: i64,
}

pub(crate) struct Timetable<'a> {
    shop: &'a Shop,
    starts: Vec<i64>,
    picks: Vec<u32>,
    /// Those of each resource, in order, and the longest of all.
    stays: Vec<Vec<Stay>>,
    longest: i64,
}

impl<'a> Timetable<'a> {
    pub fn new(shop: &'a Shop, value_of: impl Fn(u32) -> i64) -> Self {
        let starts = Vec::from_iter(
            shop.tasks.iter().map(|it| it.var.map_or(0, &value_of).clamp(-TOO_LATE, TOO_LATE)),
        );
        let picks = Vec::from_iter(shop.choices.iter().map(|it| it.pick(&value_of).unwrap_or(0)));
        let mut table = Self { shop, starts, picks, stays: Vec::new(), longest: 0 };
        let mut stays = Vec::from_iter(shop.resources.iter().map(|_| Vec::new()));
        for (&start, task) in table.starts.iter().zip(0..) {
            for Use { resource, number, offset, length, demand, .. } in table.uses(task, start) {
                let period = start + offset..shop.after(start + offset, &length);
                stays[resource as usize].push(Stay { task, number, period, demand });
            }
        }
        stays.iter_mut().for_each(|it| it.sort_unstable_by_key(|it| (it.period.start, it.number)));
        table.longest =
            stays.iter().flatten().map(|it| it.period.end - it.period.start).fold(0, i64::max);
        Self { stays, ..table }
    }

    /// The stays that a task has at some start.
    fn uses(&self, task: u32, start: i64) -> impl Iterator<Item = Use> {
        let own = self.shop.task(task);
        let held = own.releaser.map_or(0, |it| self.starts[it as usize] - start);
        own.uses(&self.picks)
            .filter(move |it| !it.is_held || it.length.plus + held > 0)
            .map(move |it| it.held_for(|| held))
    }

    pub fn chain(&self, problem: &Problem, first: u32) -> Vec<Holdup> {
        let names = problem.names();
        let info =
            |task: u32| self.shop.task(task).var.map(|var| VarInfo::new(names.id(var), names));
        let (mut chain, mut is_met, mut next) =
            (Vec::new(), vec![false; self.starts.len()], Some(first));
        while let Some(number) =
            next.take().filter(|&it| !std::mem::replace(&mut is_met[it as usize], true))
        {
            let Some(task) = info(number) else { break };
            for Link { cause, period, other, slot } in self.links(number) {
                let constraint = slot.map(|slot| ConstraintInfo::new(problem.entry(slot), names));
                chain.push(Holdup {
                    task: task.clone(),
                    cause,
                    period,
                    other: other.and_then(info),
                    constraint,
                });
                next = other;
            }
        }
        chain
    }

    /// What holds up one task, the latest first.
    fn links(&self, task: u32) -> Vec<Link> {
        let (own, start) = (self.shop.task(task), self.starts[task as usize]);
        let closed = |period, slot| Link { cause: Cause::Closed, period, other: None, slot };
        let paused = own.uses(&self.picks).find(|it| it.length.work > 0).map(|it| it.length);
        let breaks =
            paused.iter().flat_map(|it| self.shop.calendars[it.calendar as usize].0.iter().rev());
        let end = paused.map_or(start, |it| self.shop.after(start, &it));
        let mut links = Vec::from_iter(
            breaks
                .clone()
                .filter(|it| start < it.to && it.from < end)
                .map(|it| closed(it.from..it.to, None)),
        );
        let ((ready, readiness), mut sooner) = (self.readiness(task), start - 1);
        while ready <= sooner {
            let pause = breaks.clone().find(|it| (it.from..it.to).contains(&sooner));
            let opening = own.window.at_or_above(sooner).filter(|&it| it > sooner);
            let hole = opening.zip(own.window.at_or_below(sooner)).map(|(to, last)| last + 1..to);
            let (link, latest) = match pause.map(|it| it.from..it.to).or(hole) {
                Some(period) => (closed(period.clone(), None), period.start - 1),
                None => self
                    .uses(task, sooner)
                    .find_map(|it| self.clash(task, &it, sooner))
                    .unwrap_or_else(|| {
                        (
                            Link {
                                cause: Cause::Nothing,
                                period: sooner + 1..sooner + 1,
                                other: None,
                                slot: None,
                            },
                            sooner,
                        )
                    }),
            };
            let is_last = link.cause != Cause::Closed;
            links.push(link);
            if is_last {
                return links;
            }
            sooner = latest;
        }
        links.into_iter().chain(readiness).collect()
    }

    /// The last to end of its release date, its precedences and the tasks before it on its machines, with any changeover first.
    fn readiness(&self, task: u32) -> (i64, Vec<Link>) {
        let (shop, own) = (self.shop, self.shop.task(task));
        let release =
            |time, slot| Link { cause: Cause::Release, period: time..time, other: None, slot };
        let mut latest = (own.earliest, vec![release(own.earliest, own.release)]);
        let mut consider = |ready: i64, links| {
            if ready > latest.0 {
                latest = (ready, links);
            }
        };
        for it in own.leaders.iter().filter(|it| it.lags.get(&self.picks).plus != NEVER) {
            let (begin, slot) = (self.starts[it.from as usize], Some(it.slot));
            let ready = shop.after(begin, it.lags.get(&self.picks));
            let link = Link {
                cause: Cause::Precedence,
                period: begin.min(ready)..ready,
                other: Some(it.from),
                slot,
            };
            consider(ready, vec![if it.from == ORIGIN { release(ready, slot) } else { link }]);
        }
        for stay in self
            .uses(task, self.starts[task as usize])
            .filter(|it| shop.resources[it.resource as usize].capacity.is_none())
        {
            let (resource, stays) =
                (&shop.resources[stay.resource as usize], &self.stays[stay.resource as usize]);
            let Some(before) = stays[..stays
                .partition_point(|it| it.period.start < self.starts[task as usize] + stay.offset)]
                .last()
            else {
                continue;
            };
            let changeover =
                resource.changeovers.as_ref().map_or(0, |it| it.of(before.number, stay.number));
            let link = |cause, period| Link {
                cause,
                period,
                other: Some(before.task),
                slot: Some(resource.slot),
            };
            let ready = before.period.end + changeover;
            let changing =
                (changeover > 0).then(|| link(Cause::Changeover, before.period.end..ready));
            consider(
                ready - stay.offset,
                changing
                    .into_iter()
                    .chain([link(Cause::Resource, before.period.clone())])
                    .collect(),
            );
        }
        latest
    }

    /// What a stay would run into if its task had another start, and the latest start at which it might not.
    fn clash(&self, task: u32, own: &Use, start: i64) -> Option<(Link, i64)> {
        let (resource, from) = (&self.shop.resources[own.resource as usize], start + own.offset);
        let (stays, to) = (&self.stays[own.resource as usize], self.shop.after(from, &own.length));
        let near =
            stays[stays.partition_point(|it| it.period.start < from - self.longest)..].iter();
        let others = near
            .take_while(|it| it.period.start < to && resource.capacity.is_some())
            .filter(|it| it.task != task);
        let taken = resource.taken.iter().map(|&(start, end, demand)| (start..end, demand, None));
        let mut meeting = Vec::from_iter(
            others.map(|it| (it.period.clone(), it.demand, Some(it.task))).chain(taken),
        );
        meeting.retain(|it| it.0.start < to && from < it.0.end);
        let running = |time: i64| meeting.iter().filter(move |it| it.0.contains(&time));
        let room = resource.capacity.unwrap_or(1) - own.demand;
        let is_full = |&time: &i64| running(time).map(|it| it.1).sum::<i64>() > room;
        let full = meeting.iter().map(|it| it.0.start.max(from)).filter(is_full).max()?;
        // Only what leaves no room by itself is a closed time. Other fixed tasks are named if no others run.
        let closed = running(full).find(|it| it.2.is_none() && it.1 > room);
        let (period, _, other) =
            closed.or(running(full).min_by_key(|it| (it.2.is_none(), it.0.end)))?.clone();
        let (cause, latest) = (
            closed.map_or(Cause::Resource, |_| Cause::Closed),
            period.start.saturating_sub(to - start),
        );
        Some((Link { cause, period, other, slot: Some(resource.slot) }, latest.min(start - 1)))
    }
}
