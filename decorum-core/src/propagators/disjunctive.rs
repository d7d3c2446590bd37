//! Tasks that run one at a time: overload checking, edge finding and detectable precedences, each
//! in time n log n (Vilím, Barták and Čepek, 2004), and explained by windows of time (Vilím, 2005).
//!
//! The rules raise earliest starts. Run with time reversed, they lower latest ends. A task whose
//! presence is open pushes nothing and is not pushed, but is ruled out if it cannot fit.

use super::rest::Rest;
use super::theta_tree::ThetaTree;
use super::{Context, Propagator, Subscriptions, Task, Wake};
use crate::deductions::{Atom, Conflict, DomainEvent, Domains, Point, State, View};

/// A push by a set of tasks can be part of a cycle that the store does not recognise, and move a
/// bound one value at a time. So after this many runs in a row have pushed, the next only checks.
const MOST_LAPS: u32 = 16;

/// A task at its least length, which is positive, as it stood when a pass began.
#[derive(Clone, Copy)]
struct Activity {
    task: usize,
    earliest_start: i128,
    latest_end: i128,
    length: i128,
    is_present: bool,
}

/// Some activities, by their places, that start at `from` or later and cannot all end before `end`.
struct Stint {
    places: Vec<usize>,
    from: i128,
    end: i128,
}

/// It is redundant beside the order of each pair, or time-tabling. The tasks' demands are all 1.
#[derive(Clone)]
pub(crate) struct Disjunctive {
    guard: Atom,
    tasks: Box<[Task]>,
    rest: Rest,
    /// Whether it must reach its fixpoint, however many `laps` that takes.
    is_exact: bool,
    laps: u32,
    /// During a pass: its direction, and the activities in order of their earliest starts.
    is_reversed: bool,
    activities: Vec<Activity>,
    tree: ThetaTree,
}

impl Disjunctive {
    pub fn new(guard: Atom, tasks: &[Task], is_exact: bool) -> Self {
        let (tasks, rest, tree) = (tasks.into(), Rest::default(), ThetaTree::default());
        Self {
            guard,
            tasks,
            rest,
            is_exact,
            laps: 0,
            is_reversed: false,
            activities: Vec::new(),
            tree,
        }
    }

    fn begin_pass(&mut self, is_reversed: bool, cx: &mut Context) {
        self.is_reversed = is_reversed;
        self.activities.clear();
        for (index, task) in self.tasks.iter().enumerate() {
            let length = task.length.min(cx);
            if length > 0 && !cx.fails(task.presence) {
                let (from, to) = (task.start.min(cx), task.start.max(cx) + length);
                let (earliest_start, latest_end) =
                    if is_reversed { (-to, -from) } else { (from, to) };
                let is_present = cx.holds(task.presence);
                self.activities.push(Activity {
                    task: index,
                    earliest_start,
                    latest_end,
                    length,
                    is_present,
                });
            }
        }
        self.activities.sort_by_key(|it| it.earliest_start);
        let count = self.activities.len();
        cx.spend(self.tasks.len() + 2 * count * (1 + count.max(1).ilog2() as usize));
    }

    fn sorted_by(&self, key: impl Fn(&Activity) -> i128) -> Vec<usize> {
        let mut places = Vec::from_iter(0..self.activities.len());
        places.sort_by_key(|&place| key(&self.activities[place]));
        places
    }

    fn task(&self, place: usize) -> &Task {
        &self.tasks[self.activities[place].task]
    }

    fn starts_from(&self, place: usize, time: i128, domains: &Domains) -> Atom {
        let start = &self.task(place).start;
        if self.is_reversed {
            start.at_most(domains, -time - self.activities[place].length)
        } else {
            start.at_least(domains, time)
        }
    }

    fn ends_by(&self, place: usize, time: i128, domains: &Domains) -> Atom {
        !self.starts_from(place, time + 1 - self.activities[place].length, domains)
    }

    /// The fewest of the tree's last members, with a candidate, that cannot end before `end`.
    fn stint(&self, candidate: Option<usize>, end: i128, cx: &mut Context) -> Stint {
        cx.spend(self.activities.len() / 4);
        let (mut places, mut from, mut work) = (Vec::new(), 0, 0);
        for (place, activity) in self.activities.iter().enumerate().rev() {
            if self.tree.is_member(place) || Some(place) == candidate {
                places.push(place);
                (from, work) = (activity.earliest_start, work + activity.length);
                if from + work >= end {
                    break;
                }
            }
        }
        debug_assert!(from + work >= end);
        cx.spend(places.len());
        Stint { places, from, end: from + work }
    }

    /// Why a stint's activities are as long and as late as it says, and end by their deadlines.
    fn why(
        &self,
        stint: &Stint,
        deadline: impl Fn(usize) -> Option<i128>,
        domains: &Domains,
    ) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for &place in &stint.places {
            let length = self.activities[place].length;
            let task = self.task(place);
            atoms.push(self.starts_from(place, stint.from, domains));
            atoms.extend(deadline(place).map(|time| self.ends_by(place, time, domains)));
            atoms.push(task.length.at_least(domains, length));
            atoms.extend(self.activities[place].is_present.then_some(task.presence));
        }
        atoms.retain(|&atom| atom != Atom::TRUE);
        atoms
    }

    /// Goes through the deadlines from the last. The members are the activities that are due by then.
    /// One that does not fit in with them ends later, and so comes after them all.
    fn find_edges(&mut self, may_push: bool, cx: &mut Context) -> Result<(), Conflict> {
        self.tree.reset(self.activities.len());
        for (place, it) in self.activities.iter().enumerate() {
            if it.is_present {
                self.tree.set_member(place, it.earliest_start, it.length);
            } else if may_push {
                self.tree.set_candidate(place, it.earliest_start, it.length);
            }
        }
        for last in self.sorted_by(|it| -it.latest_end) {
            let Activity { earliest_start, latest_end: deadline, length, is_present, .. } =
                self.activities[last];
            if self.tree.end() > deadline {
                let stint = self.stint(None, deadline + 1, cx);
                return cx
                    .set_because(!self.guard, |it| self.why(&stint, |_| Some(stint.end - 1), it));
            }
            while let Some(late) = self.tree.late_candidate(deadline) {
                self.put_last(late, deadline, cx)?;
                self.tree.remove(late);
                if cx.yields() {
                    return Ok(());
                }
            }
            if is_present && may_push {
                self.tree.set_candidate(last, earliest_start, length);
            } else {
                self.tree.remove(last);
            }
        }
        Ok(())
    }

    /// Pushes a candidate that cannot end by `deadline`. One of open presence is due by then.
    fn put_last(&self, late: usize, deadline: i128, cx: &mut Context) -> Result<(), Conflict> {
        let is_present = self.activities[late].is_present;
        let atom = if is_present {
            self.starts_from(
                late,
                self.tree.end().max(self.activities[late].earliest_start),
                cx.domains,
            )
        } else {
            !self.task(late).presence
        };
        if cx.holds(atom) {
            return Ok(());
        }
        let crowd = self.stint(Some(late), deadline + 1, cx);
        let due = |place| (place != late || !is_present).then_some(crowd.end - 1);
        let mut because = self.why(&crowd, due, cx.domains);
        if is_present {
            let before = self.stint(None, self.tree.end(), cx);
            because.extend(self.why(&before, due, cx.domains));
        }
        cx.set_because(atom, |_| because.into_iter().chain([self.guard]))
    }

    /// An activity comes after all those that must start before it can end. They are the members.
    fn detect_precedences(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let latest_start = |it: &Activity| it.latest_end - it.length;
        let mut waiting = self.sorted_by(|it| -latest_start(it));
        waiting.retain(|&place| self.activities[place].is_present);
        self.tree.reset(self.activities.len());
        for place in self.sorted_by(|it| it.earliest_start + it.length) {
            let own = self.activities[place];
            let end = own.earliest_start + own.length;
            while let Some(other) = waiting.pop_if(|it| latest_start(&self.activities[*it]) < end) {
                let Activity { earliest_start, length, .. } = self.activities[other];
                self.tree.set_member(other, earliest_start, length);
            }
            let is_member = self.tree.is_member(place);
            if is_member {
                self.tree.remove(place);
            }
            let bound = if own.is_present { own.earliest_start } else { latest_start(&own) };
            if self.tree.end() > bound {
                self.put_after_members(place, cx)?;
                if cx.yields() {
                    break;
                }
            }
            if is_member {
                self.tree.set_member(place, own.earliest_start, own.length);
            }
        }
        Ok(())
    }

    fn put_after_members(&self, place: usize, cx: &mut Context) -> Result<(), Conflict> {
        let (own, task) = (self.activities[place], self.task(place));
        let pushed = self.starts_from(place, self.tree.end(), cx.domains);
        let (atom, given) =
            if own.is_present { (pushed, task.presence) } else { (!task.presence, !pushed) };
        if cx.holds(atom) {
            return Ok(());
        }
        let before = self.stint(None, self.tree.end(), cx);
        let others = before.places.iter().map(|&other| &self.activities[other]);
        let started = others.map(|it| it.latest_end - it.length).max().unwrap_or(0);
        cx.set_because(atom, |domains| {
            let due = |other: usize| Some(started + self.activities[other].length);
            let ends_later = !self.ends_by(place, started, domains);
            let rest = [ends_later, task.length.at_least(domains, own.length), given, self.guard];
            self.why(&before, due, domains).into_iter().chain(rest)
        })
    }

    fn prune(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let may_push = cx.holds(self.guard) && (self.is_exact || self.laps < MOST_LAPS);
        for is_reversed in [false, true] {
            self.begin_pass(is_reversed, cx);
            self.find_edges(may_push, cx)?;
            if !may_push || cx.yields() {
                break;
            }
            self.detect_precedences(cx)?;
        }
        Ok(())
    }
}

impl Propagator for Disjunctive {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.tasks.iter().for_each(|task| task.subscribe(to));
        to.atom(self.guard, 0);
    }

    fn holds(&self, point: &Point) -> bool {
        !point.holds(self.guard) || Task::fit(&self.tasks, &View::constant(1), point)
    }

    fn notify(&mut self, _: u32, _: &DomainEvent, cx: &mut Context) -> Result<Wake, Conflict> {
        Ok(self.rest.wake(cx))
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        if cx.fails(self.guard) {
            return Ok(());
        }
        let before = cx.domains.now();
        let outcome = self.prune(cx);
        self.laps = if cx.domains.now() > before { self.laps.saturating_add(1) } else { 0 };
        // Only failure counts as fruit. Counting pruning too made job shops no faster to prove.
        self.rest.begin(outcome.is_err() || cx.fails(self.guard));
        outcome
    }
}
