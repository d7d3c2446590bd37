//! After a kick, each time that it concerns goes to its earliest start, and so on for those that follow:
//! a serial schedule generation scheme (Kolisch, 1996) that visits only what has changed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::slack::Slack;
use super::{Cue, Kick, Mover};
use crate::local_search::network::{Checkpoint, Function, Network, Signal, Tier};

/// The most times that one move recomputes. A polite one stops moving them forward after fewer.
const RETIMED: usize = 1000;
const POLITELY_ADVANCED: usize = 24;
/// A task's being longer counts so many times as much as its being later, since it takes room.
const LENGTHENING: f64 = 15.0;
/// The most modes of a task that are tried.
const MODES: usize = 8;

/// How a task finds its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Manner {
    /// It does not: no time is recomputed.
    Alone,
    /// It takes the first gap.
    #[default]
    Polite,
    /// It takes the first gap, in the mode that lets it end first.
    Picky,
    /// It gives way only to the tasks that came before it, and pushes the others back in their order.
    Pushy,
}

#[derive(Clone, Default)]
pub struct Scheduler {
    manner: Manner,
    /// The times to recompute, by their places in the order, each with whether its mode is open.
    pending: BinaryHeap<Reverse<(i64, u32, bool)>>,
    /// For each variable, the last move in which it was made pending, was recomputed, and got a new task.
    stamps: Vec<[u64; 3]>,
    stamp: u64,
    /// The times that a first plan has yet to place. They are in nobody's way.
    pub unplaced: Vec<bool>,
    /// A time that the kick has put at a value, and does not want earlier.
    held: Option<(u32, i64)>,
    /// How much of the trail has been looked at, and how many times have been recomputed.
    seen: (usize, usize),
    retimed: usize,
    /// How much later the tasks that are present start, and how much longer they are, in all.
    pub delay: f64,
    /// The strongest tier whose cost has been seen to depend on a time.
    timed: Option<Tier>,
}

impl Scheduler {
    pub fn resize(&mut self, variables: usize) {
        self.stamps.resize(variables, [0; 3]);
        self.unplaced.resize(variables, false);
    }

    pub fn begin(&mut self, manner: Manner) {
        self.pending.clear();
        self.stamp += 1;
        (self.manner, self.held, self.seen, self.retimed, self.delay) =
            (manner, None, (0, 0), 0, 0.0);
    }

    /// Lets the times that this move has recomputed be recomputed again.
    pub fn resume(&mut self) {
        self.stamp += 1;
    }

    fn enqueue(&mut self, time: u32, key: i64, is_open: bool) {
        let is_new =
            std::mem::replace(&mut self.stamps[time as usize][0], self.stamp) != self.stamp;
        if is_new && !self.unplaced[time as usize] {
            self.pending.push(Reverse((key, time, is_open)));
            if is_open {
                self.stamps[time as usize][2] = self.stamp;
            }
        }
    }
}

impl Mover {
    /// Takes the times out of each other's way, until `place` has put each, or ends that.
    pub fn lift_times(&mut self, is_lifted: bool) {
        self.structure
            .times
            .iter()
            .for_each(|&time| self.scheduler.unplaced[time as usize] = is_lifted);
    }

    pub fn place(&mut self, time: u32) {
        self.scheduler.begin(Manner::Picky);
        self.scheduler.unplaced[time as usize] = false;
        self.scheduler.enqueue(time, i64::MIN, true);
        self.settle(f64::INFINITY);
    }

    pub(super) fn kick_time(&mut self, kick: Kick, cue: Cue) -> Option<()> {
        let mut time = cue.var;
        // A time that is as early as it can be gets earlier only if one on its critical path does.
        while kick != Kick::Shift
            && cue.aim.is_some()
            && self.random.u8(..8) > 0
            && let Some(blocker) = self.blocker(time)
        {
            time = blocker;
        }
        let mut key = self.network.values[time as usize];
        if kick == Kick::Overtake {
            let &(gate, task) = self.random.choice(&self.structure.facts[time as usize].tasks)?;
            let (timeline, ports) = self.network.timeline(gate)?;
            let own = Some(timeline.span(ports, task)).filter(|span| span.is_present())?;
            let reach = self.random.usize(1..=timeline.width * 2);
            let other = timeline.before(own.start).take(1 + self.random.usize(..reach)).last()?;
            key = key.saturating_sub(own.start.saturating_sub(timeline.span(ports, other).start));
        } else if kick == Kick::Shift {
            key = cue.aim.map_or_else(
                || self.network.terminals[time as usize].draw(key, &mut self.random),
                |aim| aim.1,
            );
            self.scheduler.held = Some((time, key));
            if self.scheduler.manner == Manner::Alone {
                self.shift(time, key);
            }
        }
        self.scheduler.enqueue(time, key, true);
        Some(())
    }

    /// A time that ends just as another starts, or must precede it and has no slack.
    fn blocker(&mut self, time: u32) -> Option<u32> {
        let slack = Slack::of(&mut self.network, time);
        let blocker = match slack.tightest.filter(|_| slack.amount <= 0) {
            Some(gate) => self.network.links[gate as usize]
                .inputs
                .iter()
                .filter_map(|it| it.source.var())
                .find(|&var| var != time && self.is_time(var)),
            None => self.structure.facts[time as usize].tasks.iter().find_map(|&(gate, task)| {
                let (timeline, ports) = self.network.timeline(gate)?;
                let own = Some(timeline.span(ports, task)).filter(|span| span.is_present())?;
                let touching = timeline.meeting(ports, own.start.saturating_sub(1), own.start);
                { touching }
                    .find(|&it| timeline.span(ports, it).end == own.start)
                    .and_then(|it| timeline.owners[it as usize])
            }),
        };
        blocker.filter(|&var| self.is_time(var))
    }

    fn is_time(&self, var: u32) -> bool {
        self.structure.facts[var as usize].is_time
    }

    /// Recomputes the times that the move concerns. It says no, and spares itself that, if the costs
    /// alone are above a limit and are not known to depend on times.
    pub(super) fn settle(&mut self, limit: f64) -> bool {
        if self.structure.times.is_empty() || self.scheduler.manner == Manner::Alone {
            return true;
        }
        let (mut impact, checkpoint) =
            (self.network.impact(Checkpoint::default()), self.network.checkpoint());
        impact.penalty = 0.0;
        let is_final = impact
            .strongest()
            .is_some_and(|cost| self.scheduler.timed.is_none_or(|timed| cost.tier < timed));
        if is_final && self.network.broken.is_empty() && self.energy.of(&impact, 0.0) > limit {
            return false;
        }
        self.notice(None);
        while let Some(Reverse((key, time, is_open))) = self.scheduler.pending.pop() {
            self.scheduler.retimed += 1;
            if self.scheduler.retimed > RETIMED {
                break;
            }
            let is_first = std::mem::replace(
                &mut self.scheduler.stamps[time as usize][1],
                self.scheduler.stamp,
            ) != self.scheduler.stamp;
            if is_first && is_open && self.scheduler.manner == Manner::Picky {
                self.choose_modes(time, key);
            }
            let start = self.earliest(time, key);
            self.shift(time, start);
            self.notice(Some(time));
            self.scheduler.stamps[time as usize][0] = 0;
        }
        let timed = self.network.impact(checkpoint).costs.iter().map(|cost| cost.tier).min();
        self.scheduler.timed = self.scheduler.timed.into_iter().chain(timed).min();
        true
    }

    fn shift(&mut self, time: u32, value: i64) {
        self.network.set(time, value);
        self.network.spread();
    }

    /// Queues the times that the changes since the last look may push back or let go forward.
    fn notice(&mut self, moved: Option<u32>) {
        let Self { network, structure, scheduler, .. } = self;
        let trail = &network.signals.trail;
        let (gates, ports_seen) =
            std::mem::replace(&mut scheduler.seen, (trail.gates.len(), trail.ports.len()));
        let is_pushy = scheduler.manner == Manner::Pushy;
        let mut delay = 0.0;
        let mut enqueue = |var: Option<u32>, is_open| {
            if let Some(var) = var.filter(|&var| structure.facts[var as usize].is_time) {
                scheduler.enqueue(var, network.values[var as usize], is_open);
            }
        };
        for &(gate, port, old) in trail.ports.iter().skip(ports_seen) {
            let Some((timeline, ports)) = network.timeline(gate) else {
                enqueue(follower(network, gate), false);
                continue;
            };
            let (task, part) = (port / timeline.width as u32, port as usize % timeline.width);
            let Some(&owner) = timeline.owners.get(task as usize) else { continue };
            let span = timeline.span(ports, task);
            enqueue(owner.filter(|_| owner != moved), part > 0);
            if span.is_present() || part > 0 {
                delay += (ports[port as usize] as f64 - old as f64) * [1.0, LENGTHENING, 0.0][part];
                let (start, length) = match part {
                    0 => (old, span.end.saturating_sub(span.start)),
                    1 => (span.start, old),
                    _ => (span.start, span.end.saturating_sub(span.start)),
                };
                let freed = timeline.starting(
                    start.saturating_add(1),
                    start.saturating_add(length).saturating_add(1),
                );
                let in_the_way = timeline
                    .meeting(ports, span.start, span.end)
                    .take_while(|_| is_pushy && owner == moved && span.is_present());
                freed.chain(in_the_way).for_each(|it| enqueue(timeline.owners[it as usize], false));
            }
        }
        for &(gate, ..) in trail.gates.iter().skip(gates) {
            enqueue(follower(network, gate), false);
        }
        scheduler.delay += delay;
    }

    /// The least value that a time's precedences and resources allow, given its place in the order.
    fn earliest(&mut self, time: u32, key: i64) -> i64 {
        let slack = Slack::of(&mut self.network, time);
        let Self { network, structure, scheduler, .. } = &*self;
        let (terminal, now) = (&network.terminals[time as usize], network.values[time as usize]);
        let is_pushy = scheduler.manner == Manner::Pushy;
        let floor = match scheduler.held {
            Some((held, value)) if held == time => value,
            _ if !is_pushy
                && scheduler.retimed > POLITELY_ADVANCED
                && !structure.facts[time as usize].tasks.is_empty() =>
            {
                now
            }
            _ => i64::MIN,
        };
        let (mut start, mut work) =
            (terminal.snap(now.saturating_sub(slack.amount).max(floor), true), 0);
        let counts = |owner: Option<u32>| {
            owner.filter(|&var| self.is_time(var)).is_none_or(|var| {
                let [_, is_placed, is_new] =
                    scheduler.stamps[var as usize].map(|stamp| stamp == scheduler.stamp);
                let is_ahead =
                    is_placed || !is_new && (!is_pushy || network.values[var as usize] < key);
                var != time && !scheduler.unplaced[var as usize] && is_ahead
            })
        };
        let (tasks, mut agreed) = (&structure.facts[time as usize].tasks, 0);
        for &(gate, task) in tasks.iter().cycle() {
            let Some((timeline, ports)) = network.timeline(gate).filter(|_| agreed < tasks.len())
            else {
                break;
            };
            let offset = timeline.span(ports, task).start.wrapping_sub(now);
            let free = timeline
                .earliest(
                    ports,
                    task,
                    start.saturating_add(offset),
                    |it| counts(timeline.owners[it as usize]),
                    &mut work,
                )
                .saturating_sub(offset);
            let snapped = if free > start { terminal.snap(free, true) } else { start };
            agreed = if snapped <= start { agreed + 1 } else { usize::from(snapped == free) };
            start = start.max(snapped);
        }
        self.network.signals.work += work;
        start
    }

    /// Gives a task that is present the modes in which it ends first.
    fn choose_modes(&mut self, time: u32, key: i64) {
        for place in 0..self.structure.facts[time as usize].modes.len() {
            let (choice, checkpoint, mut best) =
                (self.structure.facts[time as usize].modes[place], self.network.checkpoint(), None);
            if self.length(time).is_none() || self.network.has_moved(self.member(choice, 0)) {
                continue;
            }
            let (size, first) = (self.size(choice), self.random.usize(..self.size(choice)));
            for number in 0..size.min(MODES) {
                let value = self.nth(choice, first.wrapping_add(number) % size);
                if self.put(choice, value).is_some() {
                    self.network.spread();
                    let end = self
                        .length(time)
                        .map(|length| (self.earliest(time, key).saturating_add(length), value));
                    best = best.into_iter().chain(end).min_by_key(|it: &(i64, i64)| it.0);
                }
                self.network.undo(checkpoint);
            }

            best.and_then(|(_, value)| self.put(choice, value));
            self.network.spread();
        }
    }

    /// The greatest length of the tasks that start at a time, if any is present.
    fn length(&self, time: u32) -> Option<i64> {
        let span = |&(gate, task)| {
            self.network.timeline(gate).map(|(timeline, ports)| timeline.span(ports, task))
        };
        let spans = self.structure.facts[time as usize].tasks.iter().filter_map(span);
        spans.filter(|span| span.is_present()).map(|span| span.end - span.start).max()
    }
}

/// The variable that a temporal gate wants to be late enough.
fn follower(network: &Network, mut gate: u32) -> Option<u32> {
    network.gate(gate).is_temporal.then_some(())?;
    loop {
        let links = &network.links[gate as usize];
        let source = match network.operator(gate).map(|it| &it.function) {
            Some(Function::Element { selected, .. }) => return selected.var(),
            _ => links.inputs[links.follower as usize].source,
        };
        let Signal::Gate(below) = source else { return source.var() };
        gate = below;
    }
}
