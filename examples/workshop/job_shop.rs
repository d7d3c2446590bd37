//! The public formats for job shops. The first line has the numbers of jobs and of machines, and each further line is a job.
//!
//! In the standard format, a job is a machine, from 0, and a length for each step. In Brandimarte's, for flexible shops, it is
//! the number of its steps, and for each of these the number of its machines, each of which, from 1, has a length.

use anyhow::Result;

use crate::instance::{DAY, Instance, Machine, Order, Step};
use crate::text::{Fields, Line, Text};

const LONGEST: i64 = 1_000_000_000;

pub fn read(text: &Text, name: String) -> Result<Instance> {
    let mut lines = text.lines();
    let mut header = lines.next().ok_or_else(|| text.ends_before("the number of jobs"))?.words();
    let jobs = header.number("the number of jobs", 1..=1_000_000)?;
    let machines = header.number("the number of machines", 1..=10_000)?;
    let lines = Vec::from_iter(lines);
    // Only the flexible format has a third number, and it may lack that.
    let is_flexible =
        header.remaining() > 0 || lines.iter().all(|&line| flexible(line, machines).is_ok());
    let order = |(job, &line): (usize, &Line)| {
        let modes = if is_flexible { flexible(line, machines) } else { standard(line, machines) }?;
        let steps = (1..)
            .zip(modes)
            .map(|(step, modes)| Step { name: format!("step {step}"), modes })
            .collect();
        Ok(Order {
            name: format!("job {}", job + 1),
            family: String::new(),
            due: None,
            weight: 1,
            steps,
        })
    };
    let orders = lines.iter().enumerate().take(jobs).map(order).collect::<Result<Vec<_>>>()?;
    if orders.len() < jobs {
        return Err(text.ends_before(format!("job {}", orders.len() + 1)));
    }
    if let Some(line) = lines.get(jobs) {
        return Err(line.error(format!(
            "the first line says that there are {jobs} jobs, and this is one more"
        )));
    }
    let machine = |number| Machine {
        name: format!("machine {number}"),
        changeover: 0,
        opens: 0,
        open_for: DAY,
    };
    let machines = (usize::from(is_flexible)..).take(machines).map(machine).collect();
    Ok(Instance { name, machines, orders, has_clock: false })
}

fn mode(fields: &mut Fields, machines: usize, first: usize) -> Result<(usize, i64)> {
    let machine = fields.number("a machine", first..=first + machines - 1)?;
    Ok((machine - first, fields.number("a length", 0..=LONGEST)?))
}

/// A job may end with `-1 -1`.
fn standard(mut line: Line, machines: usize) -> Result<Vec<Vec<(usize, i64)>>> {
    let open = line.text.strip_suffix("-1").and_then(|it| it.trim_end().strip_suffix("-1"));
    line.text = open.filter(|it| !it.is_empty()).unwrap_or(line.text);
    line.words().each(|fields| Ok(vec![mode(fields, machines, 0)?]))
}

fn flexible(line: Line, machines: usize) -> Result<Vec<Vec<(usize, i64)>>> {
    let (mut fields, mut steps) = (line.words(), Vec::new());
    for _ in 0..fields.number("the number of steps", 1..=1_000_000)? {
        let mut modes = Vec::<(usize, i64)>::new();
        for _ in 0..fields.number("the number of a step's machines", 1..=machines)? {
            let mode = mode(&mut fields, machines, 1)?;
            if modes.iter().any(|it| it.0 == mode.0) {
                return Err(line.error(format!("a step has machine {} twice", mode.0 + 1)));
            }
            modes.push(mode);
        }
        steps.push(modes);
    }
    fields.end().map(|()| steps)
}
