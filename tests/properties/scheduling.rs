//! Machines, calendars and precedences under edits, held against plain Rust that goes minute by minute.

use std::cell::Cell;
use std::ops::Range;

use decorum::prelude::*;
use decorum::{Calendar, Cause, Error, Machines, if_else, machines};
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any};
use proptest::prop_oneof;

use crate::check_one_in;

/// A task's mode is its machine, or this.
const LEFT_OUT: usize = 2;

#[derive(Clone, Debug)]
struct Task {
    release: i64,
    modes: Vec<usize>,
    work: [i64; 2],
    family: usize,
    demand: i64,
    pauses: bool,
}

#[derive(Clone, Debug)]
struct Shop {
    tasks: Vec<Task>,
    horizon: i64,
    closed: Vec<Range<i64>>,
    changeovers: [[i64; 3]; 3],
}

/// Each task's start and mode.
type Plan = [(i64, usize)];

#[derive(Clone, Copy, Debug)]
enum Rule {
    /// With changeovers, and with closed times.
    Machines(bool, bool),
    Overlap,
    Crew(i64),
    /// Each even task holds a berth of one or two until so long after the next task's start, if there is one.
    Berths(i64, i64),
    Before(usize, usize, i64),
    BeforeIfPresent(usize, usize),
    NoWait(usize, usize),
    Within(usize, usize, i64),
    Deadline(usize, i64),
    Pin(usize, i64),
    Present(usize),
    Together(usize, usize),
    Next(usize, usize),
    Previous(usize, usize),
}

#[derive(Clone, Copy, Debug)]
enum Cost {
    Makespan,
    /// The same, through a variable that an equation defines or that each end bounds.
    DefinedMakespan,
    BoundedMakespan,
    Lateness(i64),
    Deviation(i64),
    Legs,
    Refusals,
}

#[derive(Clone, Copy, Debug)]
enum Edit {
    Rule(Rule, usize),
    Cost(Cost, usize),
    Remove(usize),
}

impl Shop {
    fn is_closed(&self, time: i64) -> bool {
        self.closed.iter().any(|it| it.contains(&time))
    }

    fn end(&self, plan: &Plan, task: usize) -> i64 {
        let ((start, mode), own) = (plan[task], &self.tasks[task]);
        let work = own.work.get(mode).copied().unwrap_or(0) as usize;
        (start..)
            .filter(|&it| !(own.pauses && self.is_closed(it)))
            .take(work)
            .last()
            .map_or(start, |it| it + 1)
    }

    /// Each task with the next on its machine.
    fn legs(&self, plan: &Plan) -> Vec<[usize; 2]> {
        let mut tasks =
            Vec::from_iter((0..plan.len()).filter(|&it| self.end(plan, it) > plan[it].0));
        tasks.sort_by_key(|&it| (plan[it].1, plan[it].0));
        tasks
            .windows(2)
            .filter(|it| plan[it[0]].1 == plan[it[1]].1)
            .map(|it| [it[0], it[1]])
            .collect()
    }

    fn changeover(&self, a: usize, b: usize) -> i64 {
        self.changeovers[self.tasks[a].family][self.tasks[b].family]
    }

    fn holds(&self, rule: Rule, plan: &Plan) -> bool {
        let (end, none) = (|task| self.end(plan, task), plan.len());
        match rule {
            Rule::Machines(changes, closes) => {
                let gap = |a, b| if changes { self.changeover(a, b) } else { 0 };
                let is_open = |task: usize| (plan[task].0..end(task)).all(|it| !self.is_closed(it));
                self.legs(plan).into_iter().all(|[a, b]| end(a) + gap(a, b) <= plan[b].0)
                    && (!closes || (0..none).all(is_open))
            }
            Rule::Overlap => !self.holds(Rule::Machines(true, false), plan),
            Rule::Crew(usual) => (0..none).flat_map(|task| plan[task].0..end(task)).all(|time| {
                let running = (0..none).filter(|&it| (plan[it].0..end(it)).contains(&time));
                running.map(|it| self.tasks[it].demand).sum::<i64>()
                    <= if self.is_closed(time) { 2 } else { usual }
            }),
            Rule::Berths(berths, lag) => {
                let stays = || plan.chunks(2).map(|it| it[0].0..it[it.len() - 1].0 + lag);
                stays()
                    .flatten()
                    .all(|time| stays().filter(|it| it.contains(&time)).count() as i64 <= berths)
            }
            Rule::Before(a, b, lag) => end(a) + lag <= plan[b].0,
            Rule::BeforeIfPresent(a, b) => plan[b].1 == LEFT_OUT || end(a) <= plan[b].0,
            Rule::NoWait(a, b) => end(a) == plan[b].0,
            Rule::Within(a, b, lag) => plan[b].0 <= plan[a].0 + lag,
            Rule::Deadline(task, time) => end(task) <= time,
            Rule::Pin(task, time) => plan[task].0 == time,
            Rule::Present(task) => plan[task].1 != LEFT_OUT,
            Rule::Together(a, b) => plan[a].1 == plan[b].1,
            Rule::Next(a, b) => {
                self.legs(plan).iter().find(|it| it[0] == a).map_or(none, |it| it[1]) == b
            }
            Rule::Previous(a, b) => {
                self.legs(plan).iter().find(|it| it[1] == a).map_or(none, |it| it[0]) == b
            }
        }
    }

    fn cost(&self, cost: Cost, plan: &Plan) -> i64 {
        let ends = (0..plan.len()).map(|task| self.end(plan, task));
        match cost {
            Cost::Makespan | Cost::DefinedMakespan | Cost::BoundedMakespan => ends.max().unwrap(),
            Cost::Lateness(due) => {
                ends.zip(1..).map(|(end, weight)| weight * (end - due).max(0)).sum()
            }
            Cost::Deviation(due) => ends.map(|end| (end - due).abs()).sum(),
            Cost::Legs => self.legs(plan).into_iter().map(|[a, b]| self.changeover(a, b) - 1).sum(),
            Cost::Refusals => plan.iter().filter(|it| it.1 == LEFT_OUT).count() as i64,
        }
    }
}

struct Desk {
    solver: Solver,
    shop: Shop,
    starts: Vec<Var<i64>>,
    modes: Vec<Var<usize>>,
    lengths: Vec<Term>,
    standing: Vec<(ConstraintId, Edit)>,
}

impl Desk {
    fn new(shop: Shop, turn: u64) -> Self {
        let (mut solver, nights) = (Solver::new(), Calendar::closed(shop.closed.clone()));
        solver.set_first_turn(turn);
        solver.set_threads(if turn == 16 { 3 } else { 1 });
        let starts = Vec::from_iter(
            shop.tasks.iter().map(|it| solver.var("start", it.release..=shop.horizon).unwrap()),
        );
        let modes = Vec::from_iter(
            shop.tasks.iter().map(|it| solver.var("mode", it.modes.clone()).unwrap()),
        );
        let length = |(task, own): (usize, &Task)| {
            let work = element([own.work[0], own.work[1], 0], modes[task]);
            if own.pauses { nights.pausing(starts[task], work) } else { work }
        };
        let lengths = shop.tasks.iter().enumerate().map(length).collect();
        Self { solver, shop, starts, modes, lengths, standing: Vec::new() }
    }

    fn machines(&self) -> Machines {
        machines(
            (0..self.starts.len()).map(|it| (self.starts[it], &self.lengths[it], self.modes[it])),
        )
    }

    fn condition(&self, rule: Rule) -> Condition {
        let Self { shop, starts, modes, lengths, .. } = self;
        let end = |task: usize| starts[task] + &lengths[task];
        match rule {
            Rule::Machines(changes, closes) => {
                let all = self
                    .machines()
                    .changeover(|a, b| if changes { shop.changeover(a, b) } else { 0 });
                all.closed(&Calendar::closed(shop.closed.iter().filter(|_| closes).cloned()))
                    .no_overlap()
            }
            Rule::Overlap => !self.condition(Rule::Machines(true, false)),
            Rule::Crew(usual) => {
                let tasks =
                    (0..starts.len()).map(|it| (starts[it], &lengths[it], shop.tasks[it].demand));
                Calendar::new(usual).during(shop.closed.clone(), 2).cumulative(tasks)
            }
            Rule::Berths(berths, lag) => {
                let stays =
                    starts.chunks(2).map(|it| (it[0], (it[it.len() - 1] + lag - it[0]).max(0)));
                if berths == 1 {
                    no_overlap(stays)
                } else {
                    cumulative(stays.map(|it| (it, 1)), berths)
                }
            }
            Rule::Before(a, b, lag) => (end(a) + lag).le(starts[b]),
            Rule::BeforeIfPresent(a, b) => modes[b].ne(LEFT_OUT).implies(end(a).le(starts[b])),
            Rule::NoWait(a, b) => end(a).eq(starts[b]),
            Rule::Within(a, b, lag) => starts[b].le(starts[a] + lag),
            Rule::Deadline(task, time) => end(task).le(time),
            Rule::Pin(task, time) => starts[task].eq(time),
            Rule::Present(task) => modes[task].ne(LEFT_OUT),
            Rule::Together(a, b) => modes[a].eq(modes[b]),
            Rule::Next(a, b) => self.machines().next(a).eq(b),
            Rule::Previous(a, b) => self.machines().previous(a).eq(b),
        }
    }

    fn term(&mut self, cost: Cost) -> Term {
        let ends = Vec::from_iter(
            self.starts.iter().zip(&self.lengths).map(|(&start, length)| start + length),
        );
        match cost {
            Cost::Makespan => max(ends),
            Cost::DefinedMakespan | Cost::BoundedMakespan => {
                let last = self.solver.var("last", 0..=self.shop.horizon + 99).unwrap();
                match cost {
                    Cost::DefinedMakespan => _ = self.solver.add(last.eq(max(ends))).unwrap(),
                    _ => ends.iter().for_each(|end| _ = self.solver.add(end.le(last)).unwrap()),
                }
                last.into()
            }
            Cost::Lateness(due) => {
                sum(ends.iter().zip(1..).map(|(end, weight)| (end - due).max(0) * weight))
            }
            Cost::Deviation(due) => sum(ends.iter().map(|end| end.abs_diff(due))),
            Cost::Legs => self.machines().legs(|a, b| self.shop.changeover(a, b) - 1),
            Cost::Refusals => sum(self.modes.iter().map(|mode| if_else(mode.eq(LEFT_OUT), 1, 0))),
        }
    }

    fn edit(&mut self, edit: Edit) {
        let constraint = match edit {
            Edit::Rule(rule, 0) => Constraint::new(self.condition(rule)),
            Edit::Rule(rule, level) => Constraint::new(self.condition(rule)).pref(level),
            Edit::Cost(cost, level) => Constraint::minimize(self.term(cost)).pref(level),
            Edit::Remove(place) if place < self.standing.len() => {
                return self.solver.remove(self.standing.remove(place).0).unwrap();
            }
            Edit::Remove(_) => return,
        };
        self.standing.push((self.solver.add(constraint).unwrap(), edit));
    }

    /// The cost of each level, unless a required rule is broken.
    fn costs(&self, plan: &Plan) -> Option<[i64; 2]> {
        let mut costs = [0; 2];
        for &(_, edit) in &self.standing {
            match edit {
                Edit::Rule(rule, level) if !self.shop.holds(rule, plan) => {
                    costs[level.checked_sub(1)?] += 1
                }
                Edit::Cost(cost, level) => costs[level - 1] += self.shop.cost(cost, plan),
                _ => {}
            }
        }
        Some(costs)
    }

    fn best(&self, plan: &mut Vec<(i64, usize)>) -> Option<[i64; 2]> {
        let Some(task) = self.shop.tasks.get(plan.len()) else { return self.costs(plan) };
        let places = (task.release..=self.shop.horizon)
            .flat_map(|start| task.modes.iter().map(move |&mode| (start, mode)));
        let with = |place| {
            plan.push(place);
            let best = self.best(plan);
            plan.pop();
            best
        };
        places.filter_map(with).min()
    }

    /// Checks a solution, and gives what plain Rust says that it costs.
    fn check(&self, solution: &Solution) -> [i64; 2] {
        let plan = Vec::from_iter(
            solution.values(&self.starts).into_iter().zip(solution.values(&self.modes)),
        );
        let costs = self.costs(&plan).expect("it keeps the required rules");
        // A variable that only bounds the ends may be above them.
        let is_loose =
            self.standing.iter().any(|it| matches!(it.1, Edit::Cost(Cost::BoundedMakespan, _)));
        assert!(
            costs == [solution.cost(1), solution.cost(2)] || is_loose && !solution.is_optimal()
        );
        for (task, &start) in self.starts.iter().enumerate() {
            self.check_chain(solution, &plan, task, start);
        }
        self.check_draft(solution, &plan);
        costs
    }

    /// Each start that is recommended for the first task is as good as it is said to be.
    fn check_draft(&self, solution: &Solution, plan: &Plan) {
        let has_last = |it: &(_, Edit)| {
            matches!(it.1, Edit::Cost(Cost::DefinedMakespan | Cost::BoundedMakespan, _))
        };
        if self.standing.iter().any(has_last) {
            return;
        }
        for (start, change) in
            self.solver.draft(solution).unwrap().recommend(self.starts[0]).unwrap()
        {
            let costs = [1, 2].map(|level| solution.cost(level) + change.cost(level));
            let other = [&[(start, plan[0].1)], &plan[1..]].concat();
            assert_eq!(change.is_valid().then_some(costs), self.costs(&other));
        }
    }

    /// Each link is true of the plan, and a task that is held up cannot start a minute sooner.
    fn check_chain(&self, solution: &Solution, plan: &Plan, task: usize, start: Var<i64>) {
        let Ok(chain) = self.solver.why_late(solution, start) else { return };
        let number =
            |id| self.starts.iter().position(|&it| decorum::VarId::from(it) == id).unwrap();
        let has_berths =
            self.standing.iter().any(|it| matches!(it.1, Edit::Rule(Rule::Berths(..), 0)));
        for link in chain.iter().filter(|it| !has_berths || it.cause != Cause::Resource) {
            match (link.cause, link.other.as_ref().map(|it| number(it.id()))) {
                (Cause::Resource, Some(other)) => {
                    assert_eq!(link.period, plan[other].0..self.shop.end(plan, other))
                }
                (Cause::Changeover, Some(other)) => {
                    let end = self.shop.end(plan, other);
                    assert_eq!(
                        link.period,
                        end..end + self.shop.changeover(other, number(link.task.id()))
                    );
                }
                (Cause::Precedence | Cause::Release, _) => {
                    assert!(link.period.end <= plan[number(link.task.id())].0)
                }
                (Cause::Closed | Cause::Nothing, None) => {}
                other => panic!("{other:?}"),
            }
        }
        let mut sooner = plan.to_vec();
        sooner[task].0 -= 1;
        let is_held = chain[0].cause != Cause::Nothing && !self.shop.tasks[task].pauses;
        assert!(
            !is_held
                || sooner[task].0 < self.shop.tasks[task].release
                || self.costs(&sooner).is_none(),
            "{chain:?}"
        );
    }
}

fn shop(tasks: usize, horizon: i64) -> impl Strategy<Value = Shop> {
    let modes = proptest::sample::select(vec![
        vec![0],
        vec![0],
        vec![1],
        vec![0, 1],
        vec![0, 1],
        vec![0, LEFT_OUT],
        vec![0, 1, LEFT_OUT],
    ]);
    let task =
        (0..3_i64, modes, [1..4_i64, 0..4], 0..3_usize, 1..3_i64, proptest::bool::weighted(0.15));
    let task = task.prop_map(|(release, modes, work, family, demand, pauses)| Task {
        release,
        modes,
        work,
        family,
        demand,
        pauses,
    });
    let closed = vec(
        (-1..horizon, 0..3_i64).prop_map(|(from, length)| from..from + length),
        0..2 + tasks / 3,
    );
    let changeovers = proptest::array::uniform3(proptest::array::uniform3(
        prop_oneof![3 => 0..2_i64, 1 => 0..5_i64],
    ));
    (vec(task, tasks), closed, changeovers).prop_map(move |(tasks, closed, changeovers)| Shop {
        tasks,
        horizon,
        closed,
        changeovers,
    })
}

fn resource() -> impl Strategy<Value = Rule> {
    prop_oneof![3 => any::<(bool, bool)>().prop_map(|it| Rule::Machines(it.0, it.1)), 1 => (1..4_i64).prop_map(Rule::Crew), 1 => (1..3_i64, 0..3_i64).prop_map(|it| Rule::Berths(it.0, it.1))]
}

fn cost(horizon: i64) -> impl Strategy<Value = Edit> {
    use Cost::*;
    let all = move |due| {
        [
            Makespan,
            Makespan,
            DefinedMakespan,
            BoundedMakespan,
            Lateness(due),
            Deviation(due),
            Legs,
            Refusals,
        ]
    };
    (0..8_usize, 0..horizon, 1..3_usize)
        .prop_map(move |(kind, due, level)| Edit::Cost(all(due)[kind], level))
}

fn edit(tasks: usize, horizon: i64) -> impl Strategy<Value = Edit> {
    use Rule::*;
    let simple = (0..12_usize, 0..tasks, 1..tasks, -2..3_i64, 2..horizon).prop_map(
        move |(kind, a, step, lag, time)| {
            let (b, or_none) = ((a + step) % tasks, (a + step) % (tasks + 1));
            let [first, second] = [a.min(b), a.max(b)];
            let forward = [
                Before(first, second, lag),
                Before(first, second, 0),
                BeforeIfPresent(a, b),
                NoWait(first, second),
            ];
            let others = [
                Within(a, b, lag + 3),
                Deadline(a, time + 2),
                Pin(a, time),
                Present(a),
                Together(a, b),
            ];
            *[&forward[..], &others, &[Next(a, or_none), Previous(a, or_none), Overlap]]
                .concat()
                .get(kind)
                .unwrap()
        },
    );
    let level = prop_oneof![3 => Just(0), 1 => 1..3_usize];
    let rule = (prop_oneof![1 => resource(), 5 => simple], level)
        .prop_map(|(rule, level)| Edit::Rule(rule, level));
    prop_oneof![7 => rule, 2 => cost(horizon), 1 => (0..6_usize).prop_map(Edit::Remove)]
}

/// A resource and a cost, and then edits, after some of which it is solved.
fn run(share: u32, (tasks, horizon): (usize, i64), turns: &[u64], ask: impl Fn(&mut Desk)) {
    let edits = vec((edit(tasks, horizon), proptest::bool::weighted(0.3)), 0..2 * tasks);
    let scenario = (
        shop(tasks, horizon),
        resource(),
        cost(horizon),
        edits,
        proptest::sample::select(turns.to_vec()),
    );
    check_one_in(share, scenario, |(shop, resource, cost, edits, turn)| {
        let mut desk = Desk::new(shop, turn);
        desk.edit(Edit::Rule(resource, 0));
        for (edit, asks) in edits.into_iter().chain([(cost, true)]) {
            desk.edit(edit);
            if asks {
                ask(&mut desk);
            }
        }
    });
}

#[test]
fn a_small_shop_gets_the_best_schedule_after_every_edit() {
    run(2, (3, 8), &[1, 8, 8, 16, 1_000_000], |desk| {
        let best = desk.best(&mut Vec::new());
        desk.solver.set_work_limit(100_000_000);
        match desk.solver.solve() {
            Err(Error::Infeasible(_)) => assert_eq!(best, None),
            outcome => {
                let solution = outcome.unwrap();
                assert_eq!((solution.is_optimal(), Some(desk.check(&solution))), (true, best));
            }
        }
    });
}

/// The checking mode fails a call in which the scheduler takes a plan for valid that is not. Dynamic backtracking has no
/// bounds from counting work, so it must not find a plan below one.
#[test]
fn a_larger_shop_gets_valid_schedules_and_true_bounds() {
    let improved = Cell::new(0);
    run(8, (9, 40), &[8], |desk| {
        desk.solver.set_work_limit(150_000);
        let solution = match desk.solver.solve() {
            Err(Error::Infeasible(_) | Error::Stopped) => return,
            outcome => outcome.unwrap(),
        };
        assert!(desk.check(&solution)[0] >= solution.bound(1));
        improved
            .set(improved.get() + desk.solver.finds().filter(|it| it.0 == "local search").count());
        let mut rival = desk.solver.clone();
        rival.set_search(Search::DynamicBacktracking);
        rival.set_work_limit(50_000);
        assert!(rival.solve().unwrap().cost(1) >= solution.bound(1));
    });
    assert!(improved.get() > 0);
}
