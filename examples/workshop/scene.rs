//! A plan in the workshop's own words, with the reason for each late order.

use std::collections::HashMap;
use std::ops::Range;

use decorum::{Cause, Error, Holdup, Solution, Solver};

use crate::model::{LATENESS, MAKESPAN, Task, Workshop};
use crate::{run, text};

/// A reason gives so many links of its chain, and so many late orders get one.
const LINKS: usize = 8;
const MOST_EXPLAINED: usize = 200;

pub struct Scene {
    pub title: String,
    pub summary: String,
    pub now: i64,
    /// For each machine.
    pub bars: Vec<Vec<Bar>>,
    pub repairs: Vec<Range<i64>>,
    /// The costliest first.
    pub delays: Vec<Delay>,
}

pub struct Bar {
    pub order: usize,
    pub name: String,
    pub period: Range<i64>,
    pub is_late: bool,
}

pub struct Delay {
    pub order: usize,
    pub headline: String,
    pub reasons: Vec<String>,
}

impl Scene {
    pub fn new(
        workshop: &Workshop,
        solver: &Solver,
        plan: &Solution,
        (title, now): (String, i64),
    ) -> Result<Self, Error> {
        let (Workshop { instance, tasks, .. }, mut late) = (workshop, Vec::new());
        let mut bars = Vec::from_iter(instance.machines.iter().map(|_| Vec::new()));
        for task in tasks {
            let (order, start) = (&instance.orders[task.order], plan.value(task.start));
            let period = start..start + plan.value(&task.length);
            let minutes = order.due.map_or(0, |due| period.end - due);
            late.extend((minutes > 0 && task.step + 1 == order.steps.len()).then_some((
                minutes * order.weight,
                minutes,
                task,
            )));
            bars[plan.value(&task.machine) as usize].push(Bar {
                order: task.order,
                name: name(workshop, task),
                period,
                is_late: minutes > 0,
            });
        }
        bars.iter_mut().for_each(|bars| bars.sort_by_key(|bar| bar.period.start));
        late.sort_by_key(|it| -it.0);

        let (by_start, mut delays) =
            (HashMap::from_iter(tasks.iter().map(|it| (it.start.into(), it))), Vec::new());
        for &(_, minutes, task) in &late {
            let chain = if delays.len() < MOST_EXPLAINED {
                solver.why_late(plan, task.start)?
            } else {
                Vec::new()
            };
            let mut reasons = Vec::from_iter(
                chain.iter().take(LINKS).map(|it| reason(workshop, plan, &by_start, it)),
            );
            reasons.extend((chain.len() > LINKS).then(|| {
                format!("and {} before that", text::counted(chain.len() - LINKS, "more link"))
            }));
            let headline = format!(
                "{} is {} late",
                instance.orders[task.order].name,
                text::counted(minutes as usize, "minute")
            );
            delays.push(Delay { order: task.order, headline, reasons });
        }
        let (end, status) =
            (instance.show(plan.cost(MAKESPAN)), run::status(is_proved(plan, MAKESPAN)));
        let summary = format!(
            "{} late, weighted minutes late {}, all done at {end} ({status})",
            text::counted(late.len(), "order"),
            plan.cost(LATENESS)
        );
        Ok(Self { title, summary, now, bars, repairs: workshop.repairs.clone(), delays })
    }
}

/// Whether no plan is better on the levels up to one.
pub fn is_proved(plan: &Solution, level: u32) -> bool {
    (LATENESS..=level).all(|it| plan.cost(it) == plan.bound(it))
}

fn name(workshop: &Workshop, task: &Task) -> String {
    let order = &workshop.instance.orders[task.order];
    format!("{} ({})", order.name, order.steps[task.step].name)
}

fn reason(
    workshop: &Workshop,
    plan: &Solution,
    tasks: &HashMap<decorum::VarId, &Task>,
    holdup: &Holdup,
) -> String {
    let task = tasks[&holdup.task.id()];
    let other = holdup.other.as_ref().map(|it| name(workshop, tasks[&it.id()])).unwrap_or_default();
    let (own, number) = (name(workshop, task), plan.value(&task.machine) as usize);
    let machine = &workshop.instance.machines[number].name;
    let [from, to] =
        [holdup.period.start, holdup.period.end].map(|time| workshop.instance.show(time));
    match holdup.cause {
        Cause::Precedence => format!("{own} follows {other}, which ends at {to}"),
        Cause::Resource => format!("{own} waits for {machine}, which has {other} until {to}"),
        Cause::Changeover => {
            format!("{own} waits for {machine} to change over, from {from} to {to}")
        }
        Cause::Closed if workshop.repairs[number].clone().any(|it| holdup.period.contains(&it)) => {
            format!("{own} waits for {machine}, which is broken down or closed from {from} to {to}")
        }
        Cause::Closed if holdup.period.start < 0 => {
            format!("{own} waits for {machine} to open at {to}")
        }
        Cause::Closed => {
            format!("{own} does not fit in before {machine} closes, from {from} to {to}")
        }
        Cause::Release if holdup.constraint.is_some() => format!("{own} had begun at {to}"),
        Cause::Release => format!("{own} can be planned from {to} on"),
        _ => format!("{own} could start before {to}, but that alone would gain nothing"),
    }
}
