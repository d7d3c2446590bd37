//! Tabu search on one window of time after another. An iteration takes time in proportion to its graph, and on a long
//! schedule it changes only one stretch. The windows grow once they have stopped paying, up to the whole.

use std::ops::Range;

use fastrand::Rng;

use super::graph::Disjunctive;
use super::tabu::Tabu;
use super::walk::Walk;

/// A first window has so many tasks, and so many more for each machine. On 100 machines after 3 s, 300 tasks in all end 5 to 8%
/// higher, the whole 5%, and 1,000 to 3,000 alike.
const FIRST_SIZE: [usize; 2] = [200, 15];
/// A window ends after as many iterations without a gain as it has tasks, and the whole after so many. With 10,000, the
/// job shops end 1% higher.
const PATIENCE: u64 = 50_000;
/// The steps for each task between two reports, each of which takes some tens.
const REPORTING: u64 = 1000;

#[derive(Clone)]
pub struct Windows {
    whole: Disjunctive,
    tabu: Tabu,
    places: Range<usize>,
    /// The tasks in a window, and the windows since the last gain.
    size: usize,
    barren: usize,
    /// The makespan before this window, that which the walk was last told of, and the steps since.
    makespan: i64,
    reported: i64,
    steps: u64,
}

impl Windows {
    pub fn new(whole: Disjunctive, earlier: Option<&Self>, random: &mut Rng) -> Self {
        let machines = whole.queues.iter().filter(|it| !it.is_empty()).count();
        let size = earlier.map_or(FIRST_SIZE[0] + FIRST_SIZE[1] * machines, |it| it.size);
        let (makespan, tabu) = (whole.makespan(), Tabu::default());
        let mut windows = Self {
            whole,
            tabu,
            places: 0..0,
            size,
            barren: 0,
            makespan,
            reported: makespan,
            steps: 0,
        };
        windows.open(random);
        windows
    }

    fn open(&mut self, random: &mut Rng) {
        let count = self.whole.order().len();
        self.size = if 3 * self.size > 2 * count { count } else { self.size };
        let middle = random.usize(..count + self.size / 2).saturating_sub(self.size / 4);
        let first = middle.saturating_sub(self.size / 2).min(count - self.size);
        self.places = first..first + self.size;
        self.tabu = Tabu::new(self.whole.window(self.places.clone()));
    }

    pub fn step(&mut self, walk: &mut Walk, random: &mut Rng) {
        let count = self.whole.order().len();
        let patience = if self.size == count { PATIENCE } else { self.size as u64 };
        let is_over = !self.tabu.step(random) || self.tabu.iteration - self.tabu.gained >= patience;
        let work = std::mem::take(&mut self.whole.work) + std::mem::take(&mut self.tabu.graph.work);
        (walk.generator.work, self.steps) = (walk.generator.work + work, self.steps + work);
        if is_over {
            self.whole.merge(self.places.clone(), &self.tabu.best.order, &self.tabu.best.modes);
            let before = std::mem::replace(&mut self.makespan, self.whole.makespan());
            self.barren = if self.makespan < before { 0 } else { self.barren + 1 };
            if self.barren * self.size > count {
                (self.size, self.barren) = (self.size + self.size / 2, 0);
            }
            self.open(random);
        }
        if self.steps > REPORTING * count as u64 {
            self.report(walk);
        }
    }

    /// Has the walk try the best order so far, if that may be new.
    pub fn report(&mut self, walk: &mut Walk) {
        let (best, order) = (&self.tabu.best, self.whole.order());
        let makespan =
            if self.tabu.has_gained() { best.makespan.min(self.makespan) } else { self.makespan };
        if std::mem::replace(&mut self.reported, makespan) == makespan {
            return;
        }
        let (plan, first) = (&mut walk.plan, self.places.start);
        for (place, &task) in order.iter().enumerate() {
            let (task, mode) = match best.order.get(place.wrapping_sub(first)) {
                Some(&own) => (order[first + own as usize], best.modes[own as usize]),
                None => (task, self.whole.modes[task as usize]),
            };
            plan.places[task as usize] = place as u32;
            let (choice, modes) = &self.whole.alternatives[task as usize];
            mode.into_iter()
                .filter(|_| !modes.is_empty())
                .for_each(|it| plan.wishes[*choice as usize] = it.option);
        }
        plan.set_order(walk.shop.order_by(|task| plan.place(task)));
        walk.jump();
        self.steps = 0;
    }
}
