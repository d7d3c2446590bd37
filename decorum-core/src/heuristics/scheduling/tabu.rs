//! Tabu search for a makespan. It moves a task of a critical block to an end of that, or an end into it (Balas and
//! Vazacopoulos, 1998; Zhang and others, 2007), or a critical task to its best place on another machine (Mastrolilli and
//! Gambardella, 2000). A move is priced by the longest path through the tasks that it moves, from the old heads and tails.

use fastrand::Rng;

use super::graph::{AFTER, BEFORE, Disjunctive, Mode};

/// The iterations for which a step may not be undone. With 2 to 6, the job shops end 3% higher.
const TENURE: std::ops::RangeInclusive<u64> = 4..=12;
/// So many times as many for one to another machine. With 2, `behnke56` ends 3 to 10% higher.
const REASSIGNING: u64 = 5;

/// Tasks in a row on one machine, summed up so that two rows are joined in constant time.
#[derive(Clone, Copy)]
struct Row {
    ends: [u32; 2],
    length: i64,
    /// Its earliest end, the longest way from its start to the makespan, and the longest that enters and leaves it.
    end: i64,
    tail: i64,
    peak: i64,
}

#[derive(Clone, Copy)]
struct Step {
    task: u32,
    mode: Mode,
    from: usize,
    to: usize,
}

/// The best step so far, with its estimate and the number of those as good.
#[derive(Clone, Copy)]
struct Pick {
    estimate: i64,
    ties: u32,
    step: Option<Step>,
}

/// An order and the modes, from which a graph's queues follow.
#[derive(Clone, Default)]
pub struct Elite {
    pub makespan: i64,
    pub order: Vec<u32>,
    pub modes: Vec<Option<Mode>>,
}

#[derive(Clone, Default)]
pub struct Tabu {
    pub graph: Disjunctive,
    pub best: Elite,
    pub iteration: u64,
    /// The iteration of the last gain.
    pub gained: u64,
    /// By the hash of a pair of tasks in order, or of a task and a machine: the iteration until which that may not return.
    barred: Vec<u64>,
    has_changeovers: bool,
    path: Vec<u32>,
}

impl Tabu {
    pub fn new(graph: Disjunctive) -> Self {
        let barred = vec![0; 1 << 14];
        let mut tabu =
            Self { has_changeovers: graph.has_changeovers(), graph, barred, ..Self::default() };
        tabu.keep(tabu.graph.makespan());
        tabu
    }

    pub fn has_gained(&self) -> bool {
        self.gained > 0
    }

    fn keep(&mut self, makespan: i64) {
        self.best.makespan = makespan;
        self.graph.order().clone_into(&mut self.best.order);
        self.best.modes.clone_from(&self.graph.modes);
        self.graph.work += self.best.order.len() as u64 / 2;
    }

    fn slot(&self, first: u32, second: u32) -> usize {
        ((u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 50)
            as usize
    }

    /// What a step brings about: pairs in order, or a task on a machine.
    fn attributes(&self, Step { task, mode, from, to }: Step) -> impl Iterator<Item = (u32, u32)> {
        let (queue, is_other) =
            (&self.graph.queues[mode.machine as usize], self.is_elsewhere(task, mode));
        let passed = if is_other {
            &[]
        } else if from < to {
            &queue[from + 1..=to]
        } else {
            &queue[to..from]
        };
        let pairs =
            passed.iter().map(move |&other| if from < to { (other, task) } else { (task, other) });
        pairs.chain(is_other.then_some((task, !mode.option)))
    }

    fn is_elsewhere(&self, task: u32, mode: Mode) -> bool {
        self.graph.modes[task as usize].is_some_and(|it| it.option != mode.option)
    }

    /// It says no if there is no step to take.
    pub fn step(&mut self, random: &mut Rng) -> bool {
        self.iteration += 1;
        self.find_path(random);
        // The best that is allowed, and any at all.
        let mut picks = [Pick { estimate: i64::MAX, ties: 0, step: None }; 2];
        let is_joined =
            |&later: &u32, &earlier: &u32| self.graph.sides[BEFORE][later as usize].mate == earlier;
        let mut seen = 0;
        for block in self.path.chunk_by(is_joined) {
            let edges = [seen + block.len() == self.path.len(), seen == 0];
            seen += block.len();
            if block.len() > 1 {
                self.within(block, edges, &mut |estimate, step| {
                    self.consider(estimate, step, &mut picks, random)
                });
            }
        }
        let mut work = 12 * self.path.len() as u64;
        for &task in &self.path {
            work += self.elsewhere(task, &mut picks, random);
        }
        self.graph.work += work + 40;
        let Some(step) = picks[0].step.or(picks[1].step) else { return false };
        let tenure = random.u64(TENURE);
        let mut barred = std::mem::take(&mut self.barred);
        let old = self.graph.modes[step.task as usize].unwrap_or_default();
        match self.is_elsewhere(step.task, step.mode) {
            true => {
                barred[self.slot(step.task, !old.option)] = self.iteration + REASSIGNING * tenure
            }
            false => self
                .attributes(step)
                .for_each(|it| barred[self.slot(it.1, it.0)] = self.iteration + tenure),
        }
        if !self.graph.shift(step.task, step.mode, step.to) {
            self.attributes(step)
                .for_each(|it| barred[self.slot(it.0, it.1)] = self.iteration + tenure);
        }
        self.barred = barred;
        let makespan = self.graph.makespan();
        self.gained = if makespan < self.best.makespan { self.iteration } else { self.gained };
        // The last of equals is kept, so that the next window begins elsewhere on a plateau.
        if makespan <= self.best.makespan {
            self.keep(makespan);
        }
        true
    }

    #[inline]
    fn consider(
        &self,
        estimate: i64,
        step: Step,
        [allowed, any]: &mut [Pick; 2],
        random: &mut Rng,
    ) {
        if estimate > allowed.estimate {
            return;
        }
        let is_barred = estimate >= self.best.makespan
            && self.attributes(step).any(|it| self.barred[self.slot(it.0, it.1)] > self.iteration);
        let (pick, estimate) = if is_barred { (any, i64::MAX) } else { (allowed, estimate) };
        let ties = if estimate < pick.estimate { 1 } else { pick.ties + 1 };
        *pick = Pick {
            estimate,
            ties,
            step: if random.u32(..ties) == 0 { Some(step) } else { pick.step },
        };
    }

    /// One of the critical paths, from its last task.
    fn find_path(&mut self, random: &mut Rng) {
        let (graph, makespan) = (&self.graph, self.graph.makespan());
        let mut any = |tasks: &mut dyn Iterator<Item = u32>| {
            tasks
                .zip(1..)
                .reduce(|kept, it| if random.u32(..it.1) == 0 { it } else { kept })
                .map(|it| it.0)
        };
        let mut next = any(&mut graph.sinks().filter(|&it| graph.finish(it) == makespan));
        self.path.clear();
        while let Some(task) = next {
            self.path.push(task);
            let (own, ends) = (&graph.sides[BEFORE][task as usize], &graph.reaches[BEFORE]);
            let leaders = graph.linked(BEFORE, task).chain([(own.mate, own.changeover)]);
            next = any(&mut leaders
                .filter(|it| ends[it.0 as usize] + it.1 + own.length == ends[task as usize])
                .map(|it| it.0));
        }
    }

    #[inline]
    fn row(&self, task: u32) -> Row {
        let [head, tail] = [BEFORE, AFTER].map(|side| self.graph.outside(side, task));
        let length = self.graph.sides[BEFORE][task as usize].length;
        Row {
            ends: [task; 2],
            length,
            end: head + length,
            tail: length + tail,
            peak: head + length + tail,
        }
    }

    #[inline]
    fn changeover(&self, first: u32, second: u32) -> i64 {
        let modes = &self.graph.modes;
        if self.has_changeovers {
            self.graph.changeover(modes[first as usize], modes[second as usize])
        } else {
            0
        }
    }

    #[inline]
    fn join(&self, a: Row, b: Row) -> Row {
        let gap = self.changeover(a.ends[1], b.ends[0]);
        Row {
            ends: [a.ends[0], b.ends[1]],
            length: a.length + gap + b.length,
            end: b.end.max(a.end + gap + b.length),
            tail: a.tail.max(a.length + gap + b.tail),
            peak: a.peak.max(b.peak).max(a.end + gap + b.tail),
        }
    }

    /// The longest path through a row that stands in place of the tasks from one to another.
    #[inline]
    fn estimate(&self, row: Row, [first, last]: [u32; 2]) -> i64 {
        let Disjunctive { sides, reaches, .. } = &self.graph;
        let (before, after) =
            (sides[BEFORE][first as usize].mate, sides[AFTER][last as usize].mate);
        let head = reaches[BEFORE][before as usize] + self.changeover(before, row.ends[0]);
        let tail = reaches[AFTER][after as usize] + self.changeover(row.ends[1], after);
        row.peak.max(head + row.tail).max(row.end.max(head + row.length) + tail)
    }

    /// Whether a task can surely pass the others up to one on some side of it: no precedence leads from it to that one.
    #[inline]
    fn can_pass(&self, task: u32, other: u32, side: usize) -> bool {
        let Disjunctive { sides, reaches, .. } = &self.graph;
        let leads = |(linked, _): (u32, i64)| {
            let has_room = |side: usize, outer: u32, inner: u32| {
                reaches[side][outer as usize] - sides[side][outer as usize].length
                    >= reaches[side][inner as usize]
            };
            linked == other
                || linked != self.graph.none()
                    && has_room(side, linked, other)
                    && has_room(1 - side, other, linked)
        };
        !self.graph.linked(side, task).any(leads)
    }

    /// The steps in a block, which has its last task first. At an `edge` of the path, nothing is gained by another task
    /// at that end, unless release dates or changeovers differ.
    #[inline]
    fn within(&self, block: &[u32], edges: [bool; 2], consider: &mut impl FnMut(i64, Step)) {
        let (graph, last) = (&self.graph, block.len() - 1);
        let first =
            graph.index(block[last], graph.modes[block[0] as usize].unwrap_or_default().machine);
        for side in [BEFORE, AFTER] {
            // Counted from the block's end on this side.
            let at = |step: usize| {
                if side == BEFORE {
                    (block[last - step], first + step)
                } else {
                    (block[step], first + last - step)
                }
            };
            let inward =
                |a: Row, b: Row| if side == BEFORE { self.join(a, b) } else { self.join(b, a) };
            let ((end, end_index), floor) = (at(0), graph.sides[side][at(0).0 as usize].floor);
            if edges[side]
                && !self.has_changeovers
                && block.iter().all(|&it| graph.outside(side, it) >= floor)
            {
                continue;
            }
            let (own, mut inner) = (self.row(end), None);
            for step in 1..=last {
                let ((task, index), row) = (at(step), self.row(at(step).0));
                let span = if side == BEFORE { [end, task] } else { [task, end] };
                let mut offer = |row, task: u32, from, to| {
                    let mode = graph.modes[task as usize].unwrap_or_default();
                    consider(self.estimate(row, span), Step { task, mode, from, to });
                };
                if step > 1 && self.can_pass(task, end, side) {
                    offer(
                        inward(row, inner.map_or(own, |it| inward(own, it))),
                        task,
                        index,
                        end_index,
                    );
                }
                let passed = *inner.insert(inner.map_or(row, |it| inward(it, row)));
                if self.can_pass(end, task, 1 - side) {
                    offer(inward(passed, own), end, end_index, index);
                }
            }
        }
    }

    /// The steps to another mode. It gives its work.
    #[inline]
    fn elsewhere(&self, task: u32, picks: &mut [Pick; 2], random: &mut Rng) -> u64 {
        let (graph, mut work) = (&self.graph, 0);
        let (modes @ [_, _, ..], Some(old)) =
            (&graph.alternatives[task as usize].1[..], graph.modes[task as usize])
        else {
            return 0;
        };
        let ([head, tail], [ends, tails]) =
            ([BEFORE, AFTER].map(|side| graph.unassigned(side, task)), &graph.reaches);
        for &mode in modes.iter().filter(|it| it.machine != old.machine) {
            if head + mode.length + tail > picks[0].estimate {
                break;
            }
            let queue = &graph.queues[mode.machine as usize];
            let behind = queue.partition_point(|&it| ends[it as usize] <= head);
            let ahead = queue.partition_point(|&it| tails[it as usize] > tail);
            for to in behind.min(ahead)..=ahead.max(behind) {
                let [before, after] = [to.wrapping_sub(1), to]
                    .map(|it| queue.get(it).copied().unwrap_or(graph.none()) as usize);
                let [ready, closing] = graph.margins.each_ref().map(|it| it[mode.machine as usize]);
                let mut ways = [ends[before].max(ready), tails[after].max(closing)];
                if self.has_changeovers {
                    ways[0] += graph.changeover(graph.modes[before], Some(mode));
                    ways[1] += graph.changeover(Some(mode), graph.modes[after]);
                }
                let estimate = head.max(ways[0]) + mode.length + tail.max(ways[1]);
                self.consider(estimate, Step { task, mode, from: 0, to }, picks, random);
            }
            work += 8 + behind.abs_diff(ahead) as u64;
        }
        work
    }
}
