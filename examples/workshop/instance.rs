//! Machines, and the orders for them.

use std::ops::Range;

pub const DAY: i64 = 24 * 60;

pub struct Instance {
    pub name: String,
    pub machines: Vec<Machine>,
    pub orders: Vec<Order>,
    /// Whether times are minutes from the first midnight. Otherwise they are bare numbers.
    pub has_clock: bool,
}

pub struct Machine {
    pub name: String,
    /// The minutes that it needs between orders of different families.
    pub changeover: i64,
    /// When it opens each day, and for how long. It may stay open past midnight.
    pub opens: i64,
    pub open_for: i64,
}

#[derive(Clone)]
pub struct Order {
    pub name: String,
    pub family: String,
    pub due: Option<i64>,
    pub weight: i64,
    pub steps: Vec<Step>,
}

#[derive(Clone)]
pub struct Step {
    pub name: String,
    /// The machines that can do it, each with the time that it takes there. There is at least one.
    pub modes: Vec<(usize, i64)>,
}

impl Step {
    pub fn length_on(&self, machine: usize) -> i64 {
        self.modes.iter().find(|mode| mode.0 == machine).map_or(0, |mode| mode.1)
    }
}

impl Machine {
    /// Its closed times, up to and past a horizon.
    pub fn nights(&self, horizon: i64) -> impl Iterator<Item = Range<i64>> {
        let days = if self.open_for < DAY { -1..horizon / DAY + 2 } else { 0..0 };
        days.map(|day| day * DAY + self.opens + self.open_for..(day + 1) * DAY + self.opens)
    }
}

impl Instance {
    /// A time by which these orders are done, even one step after another and with each losing as long again to a night.
    pub fn horizon<'a>(&self, orders: impl Iterator<Item = &'a Order>) -> i64 {
        let time = |&(machine, length): &(usize, i64)| match &self.machines[machine] {
            Machine { changeover, open_for: DAY, .. } => length + changeover,
            Machine { changeover, open_for, .. } => 2 * (length + changeover) * DAY / open_for + 1,
        };
        let (mut total, mut most_steps) = (0, 0);
        for order in orders {
            total += order
                .steps
                .iter()
                .filter_map(|step| step.modes.iter().map(time).max())
                .sum::<i64>();
            most_steps = most_steps.max(order.steps.len() as i64);
        }
        total + if self.has_clock { (most_steps + 1) * DAY } else { 0 }
    }

    pub fn show(&self, time: i64) -> String {
        let (day, minute) = (time.div_euclid(DAY) + 1, time.rem_euclid(DAY));
        if self.has_clock {
            format!("day {day} {:02}:{:02}", minute / 60, minute % 60)
        } else {
            time.to_string()
        }
    }
}
