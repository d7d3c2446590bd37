//! First plans, by priority rules.

use super::costs::VIOLATION;
use super::jobs::Jobs;
use super::plan::Plan;
use super::walk::Walk;
use crate::analysis::shop::{Lag, NEVER, Shop, TOO_LATE, Task, Use};
use crate::budget::Budget;
use crate::invariants::Tier;

/// An order is tried again so many times, with the jobs that were too late at its head (Joslin and Clements, 1999).
pub const PROMOTIONS: usize = 4;

/// What the rules go by, for each task.
struct Outlook {
    heads: Vec<i64>,
    lengths: Vec<i64>,
    /// The latest start that the deadlines allow, and that at which no cost rises. Both are negated, as tails are.
    by_deadline: Vec<i64>,
    by_due_date: Vec<i64>,
    /// What a unit of delay costs then, and the strongest tier on which any does.
    weights: Vec<f64>,
    timed: Tier,
}

impl Outlook {
    /// It sets the floors too. Once the time is up, it does without the costs.
    fn new(walk: &mut Walk, budget: &mut Budget) -> Self {
        let (shop, start) = (&*walk.shop.clone(), budget.spent());
        let length = |task: u32| {
            let of = |table| shop.allowed(table).flatten().map(|it: &Use| it.length.least()).min();
            shop.task(task).needs.iter().filter_map(of).fold(0, i64::max)
        };
        let order = shop.order_by(|_| ());
        let (heads, lengths) =
            (shop.heads(&order), Vec::from_iter((0..order.len() as u32).map(length)));
        let horizon = heads.iter().max().unwrap_or(&0) + lengths.iter().sum::<i64>();
        let deadline = |(own, length): (&Task, &i64)| {
            let limits = own.limits.iter().filter(|it| shop.task(it.to).is_fixed());
            let tails = limits.map(|it| {
                shop.allowed(&it.lags).map(Lag::least).fold(NEVER, i64::max)
                    - shop.task(it.to).latest
            });
            tails.fold((length - horizon).max(-own.latest), i64::max)
        };
        let mut by_deadline = Vec::from_iter(shop.tasks.iter().zip(&lengths).map(deadline));
        let (mut by_due_date, mut delays) =
            (by_deadline.clone(), vec![(Tier::MAX, 0.0); order.len()]);
        for timed @ (task, _) in walk.costs.timed.clone() {
            walk.spend(budget);
            if budget.is_overdue(start) {
                break;
            }
            let (own, floor) = (shop.task(task), walk.costs.aim(shop, timed));
            let last = own.latest.min(horizon).max(own.earliest);
            walk.plan.floors[task as usize] = floor;
            let (due, tier, weight) =
                walk.costs.due_date(shop, timed, [own.earliest.max(floor).min(last), last]);
            delays[task as usize] = (tier, weight);
            by_due_date[task as usize] =
                by_due_date[task as usize].max(if weight > 0.0 { -due } else { NEVER });
        }
        [&mut by_deadline, &mut by_due_date]
            .into_iter()
            .for_each(|tails| shop.pass_tails(&order, tails));
        let timed = delays.iter().map(|it| it.0).min().unwrap_or(Tier::MAX);
        let weights = delays.iter().map(|it| if it.0 == timed { it.1 } else { 0.0 }).collect();
        Self { heads, lengths, by_deadline, by_due_date, weights, timed }
    }

    /// A key for each task.
    fn keys(&self, rule: Rule, jobs: &Jobs) -> Vec<i64> {
        let (is_by_due_date, blend) = match rule {
            Rule::Deadline => return self.by_deadline.iter().map(|it| -it).collect(),
            Rule::DueDate => return self.by_due_date.iter().map(|it| -it).collect(),
            Rule::Release => return self.heads.clone(),
            Rule::JobsByDueDate(blend) => (true, blend),
            Rule::JobsByRelease(blend) => (false, blend),
        };
        let of_job = |tasks: &Vec<u32>| {
            let tasks = tasks.iter().map(|&it| it as usize);
            let date = match is_by_due_date {
                true => tasks.clone().map(|it| -self.by_due_date[it]).max(),
                false => tasks.clone().map(|it| self.heads[it]).min(),
            };
            let (work, weight) = tasks.fold((0.0, 1e-6), |sum, it| {
                (sum.0 + self.lengths[it] as f64, sum.1 + self.weights[it])
            });
            (date.unwrap_or(0), work / weight)
        };
        let (mut keys, ratios): (Vec<_>, Vec<_>) = jobs.tasks.iter().map(of_job).unzip();
        let mut ranked = Vec::from_iter(0..keys.len());
        ranked.sort_unstable_by(|&a, &b| ratios[a].total_cmp(&ratios[b]).then(a.cmp(&b)));
        let span = keys
            .iter()
            .max()
            .zip(keys.iter().min())
            .map_or(0, |it| it.0 - it.1)
            .max(keys.len() as i64);
        for (rank, &job) in ranked.iter().enumerate() {
            keys[job] = keys[job]
                .saturating_add((blend * span as f64 * rank as f64 / ranked.len() as f64) as i64);
        }
        jobs.of.iter().map(|&job| keys.get(job as usize).copied().unwrap_or(i64::MAX)).collect()
    }
}

/// Tasks go by their latest starts, by those that cost nothing, or by their earliest. Or whole jobs go by a date, each put off
/// by up to so many times the span of those dates, the more so the more work it is for its weight (Smith, 1956).
#[derive(Clone, Copy)]
enum Rule {
    Deadline,
    DueDate,
    Release,
    JobsByDueDate(f64),
    JobsByRelease(f64),
}

/// Those that keep jobs together begin here, and those that need weights there.
const BY_JOB: usize = 3;
const WEIGHTED: usize = 5;
const RULES: [Rule; 11] = {
    use Rule::{Deadline, DueDate, Release};
    use Rule::{JobsByDueDate as Due, JobsByRelease as Ready};
    [
        Deadline,
        DueDate,
        Release,
        Due(0.0),
        Ready(0.0),
        Due(0.1),
        Ready(0.1),
        Due(0.4),
        Ready(0.4),
        Due(1.5),
        Ready(64.0),
    ]
};

/// Tries each rule, while there is time. It gives the best plan of those that keep each job together.
pub fn construct(walk: &mut Walk, jobs: &Jobs, budget: &mut Budget) -> Plan {
    let (shop, start) = (&*walk.shop.clone(), budget.spent());
    walk.plan = Plan::new(shop, walk.costs.favourites(shop));
    walk.plan.scheme.is_greedy = true;
    let (outlook, mut blank) = (Outlook::new(walk, budget), walk.plan.clone());
    let deadline = |tasks: &Vec<u32>| {
        tasks.iter().map(|&it| -outlook.by_deadline[it as usize]).fold(i64::MAX, i64::min)
    };
    let deadlines = Vec::from_iter(jobs.tasks.iter().map(deadline));
    let has_weights =
        jobs.tasks.len() > 1 && outlook.weights.iter().filter(|&&it| it > 0.0).count() > 1;
    // The second round spreads the tasks over the resources, and so may keep side rules that it does not look at.
    // If there is no plan then, what the costs say of times and choices is ignored.
    for (focus, is_spread) in [(outlook.timed, false), (outlook.timed, true), (VIOLATION, false)] {
        if is_spread && shop.choices.is_empty() || focus == VIOLATION && walk.best.is_valid {
            continue;
        }
        if focus == VIOLATION {
            blank.floors.fill(-TOO_LATE);
        }
        walk.generator.classes = walk.costs.classes(shop, focus, is_spread);
        if is_spread {
            walk.generator.demands = demands(shop, &walk.generator.classes, &blank.wishes);
        }
        // Interleaved jobs that hold resources mostly wait for each other.
        let rules = RULES.iter().enumerate().take(if has_weights && focus != VIOLATION {
            RULES.len()
        } else {
            WEIGHTED
        });
        // Where placing goes back, it has the least far to go with whole jobs, and so the first plan comes soonest.
        let quickest = rules.clone().nth(BY_JOB).filter(|_| shop.goes_back() && !shop.has_holds());
        for (number, &rule) in
            quickest.into_iter().chain(rules.skip(if shop.has_holds() { BY_JOB } else { 0 }))
        {
            let (keys, mut is_promoted) = (outlook.keys(rule, jobs), vec![false; shop.tasks.len()]);
            for _ in 0..=PROMOTIONS {
                walk.plan.clone_from(&blank);
                walk.plan.set_order(shop.order_by(|task| {
                    let (job, task) =
                        (if number < BY_JOB { 0 } else { jobs.of[task as usize] }, task as usize);
                    let key = if is_promoted[task] {
                        deadlines.get(jobs.of[task] as usize).copied().unwrap_or(i64::MAX)
                    } else {
                        keys[task]
                    };
                    (!is_promoted[task], key, job, -outlook.by_deadline[task])
                }));
                walk.jump();
                if walk.best.plan.order.is_empty() {
                    walk.take_as_best();
                }
                if walk.local.plan.order.is_empty()
                    || number == BY_JOB && focus != VIOLATION && !is_spread
                {
                    walk.take_as_local();
                }
                walk.spend(budget);
                if budget.is_overdue(start) {
                    walk.generator.demands.clear();
                    return walk.local.plan.clone();
                }
                if !promote(&walk.plan, jobs, &mut is_promoted) {
                    break;
                }
            }
        }
        walk.generator.demands.clear();
    }
    walk.local.plan.clone()
}

/// For each resource, the rounded logarithm of the tasks that it would get if each chose at random in the classes of its wishes.
fn demands(shop: &Shop, classes: &[Vec<u32>], wishes: &[u32]) -> Vec<i32> {
    let mut tasks = vec![1.0_f64; shop.resources.len()];
    for table in shop.tasks.iter().flat_map(|it| &it.needs) {
        let is_open = |cell: u32| {
            table.choices.iter().all(|&(choice, stride)| {
                let (own, classes) = (&shop.choices[choice as usize], &classes[choice as usize]);
                let option = cell / stride % own.values.len() as u32;
                own.allowed.binary_search(&option).is_ok()
                    && classes[option as usize] == classes[wishes[choice as usize] as usize]
            })
        };
        let cells = Vec::from_iter(table.cells.iter().zip(0..).filter(|it| is_open(it.1)));
        cells
            .iter()
            .flat_map(|it| it.0)
            .for_each(|it| tasks[it.resource as usize] += 1.0 / cells.len() as f64);
    }
    tasks.iter().map(|it| (4.0 * it.ln()).round() as i32).collect()
}

/// Marks the jobs of the tasks that have an excess, and says whether any is new.
pub fn promote(plan: &Plan, jobs: &Jobs, is_promoted: &mut [bool]) -> bool {
    let mut is_new = false;
    for (task, _) in
        plan.order[1..].iter().zip(plan.excesses.windows(2)).filter(|it| it.1[0] < it.1[1])
    {
        if !is_promoted[*task as usize] {
            jobs.around(*task)
                .unwrap_or(&[*task])
                .iter()
                .for_each(|&it| is_promoted[it as usize] = true);
            is_new = true;
        }
    }
    is_new
}
