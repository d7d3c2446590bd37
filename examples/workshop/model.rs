//! The model, and the edits that a day brings.

use std::ops::Range;

use decorum::prelude::*;
use decorum::{Calendar, Error, Machines, VarId, machines};

use crate::instance::{Instance, Order};

/// The levels. The first has the minutes late, each times its order's weight.
pub const LATENESS: u32 = 1;
pub const MAKESPAN: u32 = 2;
/// Without this level, a step that delays nothing might wait for no reason.
const PROMPTNESS: u32 = 3;

/// A step of an order.
pub struct Task {
    pub order: usize,
    pub step: usize,
    pub start: Var<i64>,
    pub length: Term,
    pub machine: Term,
    /// The variable behind that, if there is a choice.
    choice: Option<Var<usize>>,
}

pub struct Workshop {
    pub instance: Instance,
    pub tasks: Vec<Task>,
    /// For each machine, the time in which it is broken, and its rule.
    pub repairs: Vec<Range<i64>>,
    rules: Vec<ConstraintId>,
    horizon: i64,
    end: Var<i64>,
    now: i64,
}

impl Workshop {
    pub fn new(solver: &mut Solver, mut instance: Instance, horizon: i64) -> Result<Self, Error> {
        model! { solver =>
            var end in 0..=horizon;
            #[pref(MAKESPAN)] #[name("the end of the last order")] minimize(end);
        }
        let (orders, repairs) =
            (std::mem::take(&mut instance.orders), vec![0..0; instance.machines.len()]);
        let mut workshop =
            Self { instance, tasks: Vec::new(), repairs, rules: Vec::new(), horizon, end, now: 0 };
        workshop.take_orders(solver, orders)?;
        Ok(workshop)
    }

    pub fn take_orders(&mut self, solver: &mut Solver, orders: Vec<Order>) -> Result<(), Error> {
        for order in orders {
            self.add_steps(solver, &order)?;
            self.instance.orders.push(order);
        }
        self.state_rules(solver, 0..self.instance.machines.len())
    }

    fn add_steps(&mut self, solver: &mut Solver, order: &Order) -> Result<(), Error> {
        let (name, mut ready) = (&order.name, None);
        for (number, step) in order.steps.iter().enumerate() {
            let start = solver
                .var(format!("the start of {name}, {}", step.name), self.now..=self.horizon)?;
            let (choice, machine, length) = match step.modes[..] {
                [(machine, length)] => (None, machine.into(), length.into()),
                _ => {
                    let able = Vec::from_iter(step.modes.iter().map(|mode| mode.0));
                    let choice =
                        solver.var(format!("the machine of {name}, {}", step.name), able)?;
                    (Some(choice), expr!(choice + 0), expr!(choice.map(|it| step.length_on(it))))
                }
            };
            if let Some(ready) = ready.replace(start + &length) {
                model! { solver => #[name("{name} is done step by step")] start >= ready; }
            }
            if self.instance.has_clock {
                model! { solver => #[pref(PROMPTNESS)] #[name("{name} is begun promptly")] minimize(start); }
            }
            self.tasks.push(Task {
                order: self.instance.orders.len(),
                step: number,
                start,
                length,
                machine,
                choice,
            });
        }
        let Some(done) = ready else { return Ok(()) };
        model! { solver =>
            #[name("{name} is done by the end")] done <= self.end;
            if let Some(due) = order.due {
                #[pref(LATENESS, weight = order.weight)] #[name("{name}'s minutes late")] minimize((done - due).max(0));
            }
        }
        Ok(())
    }

    /// States the rules of some machines, in place of those that they have.
    fn state_rules(&mut self, solver: &mut Solver, numbers: Range<usize>) -> Result<(), Error> {
        let all: Machines =
            machines(self.tasks.iter().map(|it| (it.start, &it.length, &it.machine)));
        let family = |task: usize| &self.instance.orders[self.tasks[task].order].family;
        for number in numbers {
            let machine = &self.instance.machines[number];
            let closed = Calendar::closed(
                machine.nights(self.horizon).chain([self.repairs[number].clone()]),
            );
            let mut own = all.of(number).closed(&closed);
            if machine.changeover > 0 {
                own = own
                    .changeover(|a, b| if family(a) == family(b) { 0 } else { machine.changeover });
            }
            let rule = Constraint::new(own.no_overlap()).name(machine.name.clone());
            match self.rules.get(number) {
                Some(&old) => solver.replace(old, rule)?,
                None => self.rules.push(solver.add(rule)?),
            }
        }
        Ok(())
    }

    /// What has begun stays as it is, unless its machine breaks down under it. All else is still to come.
    pub fn pass_time(
        &mut self,
        solver: &mut Solver,
        plan: &Solution,
        now: i64,
        broken: Option<usize>,
    ) -> Result<(), Error> {
        for Task { start, length, machine, choice, .. } in &self.tasks {
            let vars = choice.iter().map(VarId::from).chain([start.into()]);
            let is_lost =
                broken == Some(plan.value(machine) as usize) && plan.value(start + length) > now;
            if plan.value(start) < now && !is_lost {
                solver.pin(plan, vars)?;
            } else {
                solver.unpin(vars)?;
                solver.set_domain(*start, now..=self.horizon)?;
            }
        }
        self.now = now;
        Ok(())
    }

    pub fn break_down(
        &mut self,
        solver: &mut Solver,
        machine: usize,
        minutes: i64,
    ) -> Result<(), Error> {
        self.repairs[machine] = self.now..self.now + minutes;
        self.state_rules(solver, machine..machine + 1)
    }
}
