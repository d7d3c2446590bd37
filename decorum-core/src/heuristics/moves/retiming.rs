//! After a move's first changes, each time that they concern goes to its earliest start, and so on for those that
//! follow: a serial schedule generation scheme (Kolisch, 1996) that visits only what has changed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Search;
use crate::analysis::Structure;
use crate::invariants::{Graph, Resource, Tier};

/// The most times that one move recomputes. Unless it shifts tasks right, it stops moving them left after fewer.
const RETIMED: usize = 1000;
const LEFT_SHIFTED: usize = 24;
/// A task's being longer counts so many times as much as its being later, since it takes room.
const LENGTHENING: f64 = 15.0;
/// The most modes of a task that are tried.
const MODES: usize = 8;

/// How a task finds its place.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Insertion {
    /// It does not: no time is recomputed.
    None,
    #[default]
    FirstGap,
    /// It takes the first gap, in the mode that lets it end first.
    BestMode,
    /// It gives way only to the tasks that came before it, and pushes the others back in their order.
    RightShift,
}

#[derive(Clone, Default)]
pub struct Retiming {
    pub insertion: Insertion,
    /// The node of each resource, and the reverse.
    nodes: Vec<Option<u32>>,
    resources: FxHashMap<u32, u32>,
    /// The mean length of a task.
    task_length: f64,
    /// The times to recompute, by their places in the order, each with whether its mode is open.
    pending: BinaryHeap<Reverse<(i64, u32, bool)>>,
    /// For each variable, the last move in which it was made pending, was recomputed, and got a new task.
    stamps: Vec<[u64; 3]>,
    stamp: u64,
    /// The times that a first plan has yet to place. They are in nobody's way.
    unplaced: Vec<bool>,
    /// A time that the move has put at a value, and does not want earlier.
    pub held: Option<(u32, i64)>,
    /// How much of the trial's log has been looked at, and how many times have been recomputed.
    seen: (usize, usize),
    retimed: usize,
    /// How much later the tasks that are present start, and how much longer they are, in all.
    delay: f64,
    /// The strongest tier whose cost has been seen to depend on a time.
    timed: Option<Tier>,
}

impl Retiming {
    pub fn bind(&mut self, structure: &Structure, graph: &Graph) {
        self.stamps.resize(graph.values.len(), [0; 3]);
        self.unplaced = vec![false; graph.values.len()];
        self.nodes = structure.resources.iter().map(|it| graph.global(it.constraint)).collect();
        self.resources = self
            .nodes
            .iter()
            .zip(0..)
            .filter_map(|(node, number)| Some(((*node)?, number)))
            .collect();
        let starts = structure.variables.iter().filter(|it| !it.tasks.is_empty());
        self.task_length = (starts.clone().map(|it| it.length as f64).sum::<f64>()
            / starts.count() as f64)
            .max(1.0);
    }

    #[inline]
    pub fn resource<'a>(&self, graph: &'a Graph, number: u32) -> Option<&'a Resource> {
        graph.invariant(self.nodes[number as usize]?).map(|it| it.0)
    }

    pub fn begin(&mut self, insertion: Insertion) {
        self.pending.clear();
        self.stamp += 1;
        (self.insertion, self.held, self.seen, self.retimed, self.delay) =
            (insertion, None, (0, 0), 0, 0.0);
    }

    /// Has the next retiming look at what changes from now on, and at nothing before.
    pub fn watch(&mut self, graph: &Graph) {
        (self.seen, self.retimed) =
            ((graph.state.log.nodes.len(), graph.state.log.operands.len()), 0);
        self.pending.clear();
        self.resume();
    }

    /// Lets the times that this move has recomputed be recomputed again.
    pub fn resume(&mut self) {
        self.stamp += 1;
    }

    pub fn enqueue(&mut self, time: u32, key: i64, is_open: bool) {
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

impl Search {
    /// Takes the times out of each other's way, until `place` has put each, or ends that.
    pub fn lift_times(&mut self, is_lifted: bool) {
        self.structure
            .times
            .iter()
            .for_each(|&time| self.retiming.unplaced[time as usize] = is_lifted);
    }

    pub fn place(&mut self, time: u32) {
        self.retiming.begin(Insertion::BestMode);
        self.retiming.unplaced[time as usize] = false;
        self.retiming.enqueue(time, i64::MIN, true);
        self.retime(f64::INFINITY);
    }

    /// How much later the move has made the tasks, in lengths of a task.
    pub fn delay(&self) -> f64 {
        self.retiming.delay / self.retiming.task_length
    }

    /// Recomputes the times that the move concerns. It says no, and spares itself that, if the costs
    /// alone are above a limit and are not known to depend on times.
    pub(super) fn retime(&mut self, limit: f64) -> bool {
        if self.structure.times.is_empty() || self.retiming.insertion == Insertion::None {
            return true;
        }
        let (mut price, checkpoint) = (self.graph.price(), self.graph.checkpoint());
        (price.violation, price.breaches) = (0.0, 0.0);
        let is_final = price
            .strongest()
            .is_some_and(|cost| self.retiming.timed.is_none_or(|timed| cost.tier < timed));
        if is_final && self.graph.broken.is_empty() && self.energy.of(&price, 0.0) > limit {
            return false;
        }
        self.notice(None);
        while let Some(Reverse((key, time, is_open))) = self.retiming.pending.pop() {
            self.retiming.retimed += 1;
            if self.retiming.retimed > RETIMED {
                break;
            }
            let Retiming { stamps, stamp, insertion, .. } = &mut self.retiming;
            let is_first = std::mem::replace(&mut stamps[time as usize][1], *stamp) != *stamp;
            if is_first && is_open && *insertion == Insertion::BestMode {
                self.choose_modes(time, key);
            }
            let start = self.earliest(time, key);
            self.graph.set(time, start);
            self.graph.propagate();
            self.notice(Some(time));
            self.retiming.stamps[time as usize][0] = 0;
        }
        let timed = self.graph.price_since(checkpoint).costs.iter().map(|cost| cost.tier).min();
        self.retiming.timed = self.retiming.timed.into_iter().chain(timed).min();
        true
    }

    /// Queues the times that the changes since the last look may push back or let go forward.
    fn notice(&mut self, moved: Option<u32>) {
        let Self { graph, structure, retiming, .. } = self;
        let log = &graph.state.log;
        let (nodes, operands) =
            std::mem::replace(&mut retiming.seen, (log.nodes.len(), log.operands.len()));
        let enqueue = |retiming: &mut Retiming, var: Option<u32>, is_open| {
            if let Some(var) = var.filter(|&var| structure.variables[var as usize].is_time) {
                retiming.enqueue(var, graph.values[var as usize], is_open);
            }
        };
        for &(node, operand, old) in log.operands.iter().skip(operands) {
            let number = retiming.resources.get(&node).copied();
            let Some((number, (resource, values))) =
                number.and_then(|it| Some((it, graph.invariant::<Resource>(node)?)))
            else {
                enqueue(retiming, graph.follower(node), false);
                continue;
            };
            let (task, part) = (operand / resource.width as u32, operand as usize % resource.width);
            let Some(&span) = resource.tasks.get(task as usize) else { continue };
            let start_of = |task| structure.resources[number as usize].start(task);
            enqueue(retiming, start_of(task).filter(|&it| Some(it) != moved), part > 0);
            if span.is_present() || part > 0 {
                retiming.delay +=
                    (values[operand as usize] as f64 - old as f64) * [1.0, LENGTHENING, 0.0][part];
                let (start, length) =
                    [(old, span.length()), (span.start, old), (span.start, span.length())][part];
                let freed = resource.starting(
                    start.saturating_add(1),
                    start.saturating_add(length).saturating_add(1),
                );
                let pushes = retiming.insertion == Insertion::RightShift
                    && start_of(task) == moved
                    && span.is_present();
                let in_the_way = resource.meeting(span.start, span.end).take_while(|_| pushes);
                freed.chain(in_the_way).for_each(|it| enqueue(retiming, start_of(it), false));
            }
        }
        for &(node, ..) in log.nodes.iter().skip(nodes) {
            enqueue(retiming, graph.follower(node), false);
        }
    }

    /// The least value that a time's precedences and resources allow, given its place in the order.
    fn earliest(&mut self, time: u32, key: i64) -> i64 {
        let slack = self.graph.slack(time);
        let Self { graph, structure, retiming, .. } = &*self;
        let (variable, now, tasks) = (
            &graph.variables[time as usize],
            graph.values[time as usize],
            &structure.variables[time as usize].tasks,
        );
        let pushes = retiming.insertion == Insertion::RightShift;
        let floor = match retiming.held {
            Some((held, value)) if held == time => value,
            _ if !pushes && retiming.retimed > LEFT_SHIFTED && !tasks.is_empty() => now,
            _ => i64::MIN,
        };
        let (mut start, mut work) =
            (variable.snap(now.saturating_sub(slack.amount).max(floor), true), 0);
        let counts = |start: Option<u32>| {
            start.filter(|&var| structure.variables[var as usize].is_time).is_none_or(|var| {
                let [_, is_placed, is_new] =
                    retiming.stamps[var as usize].map(|stamp| stamp == retiming.stamp);
                let is_ahead =
                    is_placed || !is_new && (!pushes || graph.values[var as usize] < key);
                var != time && !retiming.unplaced[var as usize] && is_ahead
            })
        };
        let mut agreed = 0;
        for &(number, task) in tasks.iter().cycle() {
            let Some(resource) = retiming.resource(graph, number).filter(|_| agreed < tasks.len())
            else {
                break;
            };
            let offset = resource.tasks[task as usize].start.wrapping_sub(now);
            let counts = |other| counts(structure.resources[number as usize].start(other));
            let free = resource
                .earliest(task, start.saturating_add(offset), counts, &mut work)
                .saturating_sub(offset);
            let snapped = if free > start { variable.snap(free, true) } else { start };
            agreed = if snapped <= start { agreed + 1 } else { usize::from(snapped == free) };
            start = start.max(snapped);
        }
        self.graph.state.work += work;
        start
    }

    /// Gives a task that is present the modes in which it ends first.
    fn choose_modes(&mut self, time: u32, key: i64) {
        for place in 0..self.structure.variables[time as usize].modes.len() {
            let (decision, checkpoint) =
                (self.structure.variables[time as usize].modes[place], self.graph.checkpoint());
            if self.length(time).is_none() || self.graph.has_moved(self.member(decision, 0)) {
                continue;
            }
            let (size, mut best) = (self.size(decision), None);
            let first = self.random.usize(..size);
            for number in 0..size.min(MODES) {
                let value = self.nth(decision, first.wrapping_add(number) % size);
                if self.put(decision, value).is_some() {
                    self.graph.propagate();
                    let end = self
                        .length(time)
                        .map(|length| (self.earliest(time, key).saturating_add(length), value));
                    best = best.into_iter().chain(end).min_by_key(|it: &(i64, i64)| it.0);
                }
                self.graph.discard_since(checkpoint);
            }
            best.and_then(|(_, value)| self.put(decision, value));
            self.graph.propagate();
        }
    }

    /// The greatest length of the tasks that start at a time, if any is present.
    fn length(&self, time: u32) -> Option<i64> {
        let span = |&(number, task): &(u32, u32)| {
            Some(self.retiming.resource(&self.graph, number)?.tasks[task as usize])
        };
        let spans = self.structure.variables[time as usize].tasks.iter().filter_map(span);
        spans.filter(|span| span.is_present()).map(|span| span.length()).max()
    }
}
