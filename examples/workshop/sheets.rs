//! A workshop from two tables. `machines.csv` and `orders.csv` here show the columns.

use anyhow::Result;

use crate::instance::{DAY, Machine, Order, Step};
use crate::table::{self, Row};
use crate::text::Text;

const MOST_MINUTES: i64 = 1_000_000;

/// The machines, and the work that each does.
pub struct Floor {
    pub machines: Vec<Machine>,
    works: Vec<String>,
}

impl Floor {
    /// Says which machines no order has work for, since that may be misspelt.
    pub fn note_idle<'a>(&self, orders: impl Iterator<Item = &'a Order> + Clone) {
        for (machine, work) in self.machines.iter().zip(&self.works) {
            if orders.clone().flat_map(|it| &it.steps).all(|it| it.name != *work) {
                eprintln!("note: no order needs `{work}`, the work of `{}`", machine.name);
            }
        }
    }
}

pub fn machines(text: &Text) -> Result<Floor> {
    let mut floor = Floor { machines: Vec::new(), works: Vec::new() };
    for row in table::rows(text, &["machine", "work", "changeover", "opens", "closes"], 2)? {
        let name = row.name("machine")?.to_owned();
        if floor.machines.iter().any(|it| it.name == name) {
            return Err(row.error(format!("the machine `{name}` is listed twice")));
        }
        let (opens, open_for) = match (row.time("opens")?, row.time("closes")?) {
            (Some(opens), Some(closes)) => (opens % DAY, (closes - opens - 1).rem_euclid(DAY) + 1),
            (None, None) => (0, DAY),
            _ => {
                return Err(
                    row.error("a machine needs both `opens` and `closes`, or neither".into())
                );
            }
        };
        let changeover = row.number("changeover", 0..=MOST_MINUTES)?.unwrap_or(0);
        floor.machines.push(Machine { name, changeover, opens, open_for });
        floor.works.push(row.name("work")?.to_owned());
    }
    Ok(floor)
}

/// Each row is a step, and an order's steps are done in the order of their rows. Its later rows may leave what
/// they would repeat empty, its name included.
pub fn orders(text: &Text, floor: &Floor, known: &[Order]) -> Result<Vec<Order>> {
    let (mut orders, mut last) = (Vec::<Order>::new(), None);
    for row in
        table::rows(text, &["order", "work", "minutes", "family", "day", "time", "weight"], 3)?
    {
        let (family, due, weight) =
            (row.get("family"), due(&row)?, row.number("weight", 1..=1000)?);
        let place = match last.filter(|_| row.get("order").is_none()) {
            Some(place) => place,
            None => {
                let name = row.name("order")?;
                if known.iter().any(|it| it.name == name) {
                    return Err(row.error(format!("there is an order `{name}` already")));
                }
                orders.iter().rposition(|it| it.name == name).unwrap_or_else(|| {
                    let (name, family) = (name.to_owned(), family.unwrap_or_default().to_owned());
                    orders.push(Order {
                        name,
                        family,
                        due,
                        weight: weight.unwrap_or(1),
                        steps: Vec::new(),
                    });
                    orders.len() - 1
                })
            }
        };
        let order = &mut orders[*last.insert(place)];
        if family.is_some_and(|it| it != order.family)
            || due.is_some_and(|it| Some(it) != order.due)
            || weight.is_some_and(|it| it != order.weight)
        {
            return Err(row.error(format!(
                "the first row of `{}` has another family, due date or weight",
                order.name
            )));
        }
        order.steps.push(step(&row, floor)?);
    }
    Ok(orders)
}

/// Without a time, an order is due at the end of its day.
fn due(row: &Row) -> Result<Option<i64>> {
    match (row.number("day", 1..=10_000)?, row.time("time")?) {
        (None, Some(_)) => Err(row.error("a `time` needs a `day`, which counts from 1".into())),
        (day, time) => Ok(day.map(|day| (day - 1) * DAY + time.unwrap_or(DAY))),
    }
}

fn step(row: &Row, floor: &Floor) -> Result<Step> {
    let (work, minutes) = (row.name("work")?, row.number("minutes", 1..=MOST_MINUTES)?);
    let minutes = minutes.ok_or_else(|| row.error("the minutes are missing".into()))?;
    let mut able = Vec::from_iter((0..floor.works.len()).filter(|&it| floor.works[it] == work));
    if able.is_empty() {
        return Err(row.error(format!("no machine does the work `{work}`")));
    }
    able.retain(|&it| floor.machines[it].open_for == DAY || floor.machines[it].open_for >= minutes);
    if able.is_empty() {
        return Err(
            row.error(format!("no machine for `{work}` is open for {minutes} minutes on end"))
        );
    }
    Ok(Step { name: work.to_owned(), modes: able.into_iter().map(|it| (it, minutes)).collect() })
}
