//! The tasks of a `no_overlap` or a `cumulative` in the order of their starts.
//!
//! The methods take the values of the constraint's operands, the *ports*, which hold the tasks themselves.

use fastrand::Rng;
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub struct Span {
    pub start: i64,
    pub end: i64,
    pub demand: i64,
}

impl Span {
    pub fn is_present(self) -> bool {
        self.start < self.end && self.demand > 0
    }
}

#[derive(Clone, Default)]
pub struct Timeline {
    /// The ports of one task: its start, its length and perhaps its demand. A capacity comes last.
    pub width: usize,
    /// The variable of each task's start, if it has just one.
    pub owners: Box<[Option<u32>]>,
    /// The tasks that are present, with their starts.
    order: Vec<(i64, u32)>,
    /// No task has ever been longer.
    longest: i64,
    /// The demand above the capacity, summed over time.
    excess: i128,
    /// The task that last added to that.
    suspect: u32,
}

impl Timeline {
    pub fn new(width: usize, owners: Box<[Option<u32>]>) -> Self {
        Self { width, owners, ..Self::default() }
    }

    pub fn overload(&self) -> i64 {
        self.excess.clamp(0, 1 << 61) as i64
    }

    #[inline]
    pub fn span(&self, ports: &[i64], task: u32) -> Span {
        let task = &ports[task as usize * self.width..][..self.width];
        Span {
            start: task[0],
            end: task[0].saturating_add(task[1]),
            demand: *task.get(2).unwrap_or(&1),
        }
    }

    fn capacity(&self, ports: &[i64]) -> i128 {
        if self.width == 2 { 1 } else { ports[ports.len() - 1].max(0).into() }
    }

    pub fn recount(&mut self, ports: &[i64]) {
        self.order.clear();
        for task in 0..self.owners.len() as u32 {
            let span = self.span(ports, task);
            if span.is_present() {
                self.order.push((span.start, task));
                self.longest = self.longest.max(span.end - span.start);
            }
        }
        self.order.sort_unstable();
        let (capacity, mut excess) = (self.capacity(ports), 0_i128);
        self.sweep(
            ports,
            (i64::MIN, i64::MAX),
            |_| true,
            |from, to, load| {
                excess = excess
                    .wrapping_add((load - capacity).max(0).wrapping_mul(to.abs_diff(from).into()));
            },
        );
        self.excess = excess;
    }

    /// Changes a port, and gives the steps that this took.
    pub fn set(&mut self, ports: &mut [i64], port: usize, value: i64) -> u64 {
        let task = (port / self.width) as u32;
        if task as usize == self.owners.len() {
            ports[port] = value;
            self.recount(ports);
            return 4 * self.order.len() as u64;
        }
        let (old, mut work) = (self.span(ports, task), 1);
        if old.is_present() {
            self.excess = self.excess.wrapping_sub(self.share(ports, task, &mut work));
        }
        ports[port] = value;
        let new = self.span(ports, task);
        let place = |order: &[(i64, u32)], start| order.partition_point(|&it| it < (start, task));
        match (old.is_present(), new.is_present()) {
            (false, false) => return work,
            (true, false) => drop(self.order.remove(place(&self.order, old.start))),
            (false, true) => self.order.insert(place(&self.order, new.start), (new.start, task)),
            (true, true) => {
                let (from, to) = (place(&self.order, old.start), place(&self.order, new.start));
                self.order[from].0 = new.start;
                if from < to {
                    self.order[from..to].rotate_left(1)
                } else {
                    self.order[to..=from].rotate_right(1)
                }
            }
        }
        if new.is_present() {
            self.longest = self.longest.max(new.end - new.start);
            let share = self.share(ports, task, &mut work);
            self.excess = self.excess.wrapping_add(share);
            self.suspect = if share > 0 { task } else { self.suspect };
        }
        work
    }

    /// What the overload would fall by without a task.
    fn share(&self, ports: &[i64], task: u32, work: &mut u64) -> i128 {
        let (own, capacity) = (self.span(ports, task), self.capacity(ports));
        if self.width == 2 {
            // With one task at a time, it is the part that any other covers, and they come in order.
            let (mut reached, mut covered) = (own.start, 0);
            for other in self
                .meeting(ports, own.start, own.end)
                .filter(|&other| other != task)
                .map(|it| self.span(ports, it))
            {
                covered += (other.end.min(own.end) - other.start.max(reached)).max(0);
                (reached, *work) = (reached.max(other.end.min(own.end)), *work + 1);
                if reached == own.end {
                    break;
                }
            }
            *work += 6;
            return covered.into();
        }
        let added =
            |load: i128| (load + i128::from(own.demand) - capacity).clamp(0, own.demand.into());
        let mut share = added(0) * i128::from(own.end - own.start);
        *work += self.sweep(
            ports,
            (own.start, own.end),
            |other| other != task,
            |from, to, load| {
                let length = i128::from(to.min(own.end)) - i128::from(from.max(own.start));
                share += (added(load) - added(0)) * length.max(0);
            },
        );
        share
    }

    /// The present tasks that start from one time on and before another.
    pub fn starting(&self, from: i64, to: i64) -> impl Iterator<Item = u32> {
        let first = self.order.partition_point(|it| it.0 < from);
        self.order[first..].iter().take_while(move |it| it.0 < to).map(|it| it.1)
    }

    /// The present tasks that start before a time, the latest first.
    pub fn before(&self, time: i64) -> impl Iterator<Item = u32> {
        self.order[..self.order.partition_point(|it| it.0 < time)].iter().rev().map(|it| it.1)
    }

    pub fn meeting(&self, ports: &[i64], from: i64, to: i64) -> impl Iterator<Item = u32> {
        self.starting(from.saturating_sub(self.longest), to)
            .filter(move |&task| self.span(ports, task).end > from)
    }

    /// Visits the stretches of equal load that the counted tasks make which meet a window, and gives the steps.
    fn sweep(
        &self,
        ports: &[i64],
        (from, to): (i64, i64),
        counts: impl Fn(u32) -> bool,
        mut visit: impl FnMut(i64, i64, i128),
    ) -> u64 {
        let mut steps = SmallVec::<[(i64, i64); 32]>::new();
        for task in self.meeting(ports, from, to).filter(|&task| counts(task)) {
            let span = self.span(ports, task);
            steps.push((span.start, span.demand));
            steps.push((span.end, -span.demand));
        }
        steps.sort_unstable_by_key(|step| step.0);
        let mut load = 0;
        for pair in steps.windows(2) {
            load += i128::from(pair[0].1);
            if pair[0].0 < pair[1].0 {
                visit(pair[0].0, pair[1].0, load);
            }
        }
        8 + 2 * steps.len() as u64
    }

    /// The first start from `from` on at which a task fits among the others that count.
    pub fn earliest(
        &self,
        ports: &[i64],
        task: u32,
        mut from: i64,
        counts: impl Fn(u32) -> bool,
        work: &mut u64,
    ) -> i64 {
        let own = self.span(ports, task);
        let room = self.capacity(ports) - i128::from(own.demand);
        if self.width == 2 && own.is_present() {
            *work += 6;
            for other in self.starting(from.saturating_sub(self.longest), i64::MAX) {
                let span = self.span(ports, other);
                if span.start >= from.saturating_add(own.end - own.start) {
                    break;
                }
                from =
                    if span.end > from && other != task && counts(other) { span.end } else { from };
                *work += 1;
            }
            return from;
        }
        while own.is_present() && room >= 0 {
            let window = (from, from.saturating_add(own.end - own.start));
            *work += self.sweep(
                ports,
                window,
                |other| other != task && counts(other),
                |since, until, load| {
                    if load > room && since < window.1 {
                        from = from.max(until);
                    }
                },
            );
            if from == window.0 {
                break;
            }
        }
        from
    }

    /// A port of a task that is in an overload, and a change of it that may help.
    pub fn aim(&self, ports: &[i64], random: &mut Rng, work: &mut u64) -> Option<(usize, i64)> {
        let (after, before) = self.order.split_at(random.usize(..self.order.len().max(1)));
        let suspect = Some(self.suspect)
            .filter(|&it| (it as usize) < self.owners.len() && self.span(ports, it).is_present());
        let mut tasks = suspect.into_iter().chain(before.iter().chain(after).map(|it| it.1));
        let span = self.span(ports, tasks.find(|&task| self.share(ports, task, work) > 0)?);
        let meeting: SmallVec<[u32; 16]> = self.meeting(ports, span.start, span.end).collect();
        let (&task, &other) = (random.choice(&meeting)?, random.choice(&meeting)?);
        let (own, port) = (self.span(ports, task), task as usize * self.width);
        Some(match random.usize(..3 * self.width) {
            0 => (port + 1, -ports[port + 1]),
            6 => (port + 2, -own.demand),
            7 => (ports.len() - 1, 1),
            1 => (port, self.span(ports, other).start.saturating_sub(own.end)),
            _ => (
                port,
                self.earliest(ports, task, own.start, |_| true, work).saturating_sub(own.start),
            ),
        })
    }
}
