//! Solomon's format, and the row of a site that Li and Lim's shares with it.

use std::collections::HashSet;

use anyhow::{Result, ensure};

use crate::instance::{Instance, MOST, MOST_STOPS, Site, Unit};
use crate::text::{Fields, Line, Text};

pub fn read(text: &Text) -> Result<Instance> {
    let mut lines = lines(text);
    let mut next = |what: &str| lines.next().ok_or_else(|| text.ends_before(what));
    let name = next("the name")?.text.split_whitespace().collect::<Vec<_>>().join(" ");
    heading(next("`VEHICLE`")?, "VEHICLE")?;
    heading(next("`NUMBER`")?, "NUMBER")?;
    let mut fleet = next("the number of vans")?.words();
    let vans = fleet.number("the number of vans", 1..=MOST_STOPS)?;
    let capacity = fleet.number("the capacity", 0..=MOST)?;
    fleet.end()?;
    heading(next("`CUSTOMER`")?, "CUSTOMER")?;
    heading(next("`CUST NO.`")?, "CUST")?;
    let (depot, visits) = sites(text, lines, (Unit::Tenth, 0), |row| row.end())?;
    Ok(Instance { name, vans, capacity, depot, visits, pairs: Vec::new() })
}

/// The lines without the comments. A row whose name begins with `#`, as in `#12`, is no comment.
pub fn lines(text: &Text) -> impl Iterator<Item = Line<'_>> {
    text.all_lines().filter(|line| {
        let mut words = line.text.split_whitespace();
        let name = words.next().unwrap_or_default();
        let has_a_place = || words.take(2).filter(|it| it.parse::<f64>().is_ok()).count() == 2;
        !name.starts_with('#') || !name.trim_start_matches('#').is_empty() && has_a_place()
    })
}

fn heading(line: Line, start: &str) -> Result<()> {
    match line.text.to_ascii_uppercase().starts_with(start) {
        true => Ok(()),
        false => Err(line.error(format!("expected `{start}`, found `{}`", line.text))),
    }
}

/// The depot and the visits, one on each line. `rest` reads what follows the service time.
pub fn sites<'a>(
    text: &Text,
    lines: impl Iterator<Item = Line<'a>>,
    (unit, least_load): (Unit, i64),
    mut rest: impl FnMut(&mut Fields<'a>) -> Result<()>,
) -> Result<(Site, Vec<Site>)> {
    let (mut sites, mut names, scale) = (Vec::new(), HashSet::new(), unit as i64);
    for line in lines {
        let mut row = line.words();
        let name = row.word("the customer")?;
        ensure!(
            sites.len() <= MOST_STOPS,
            line.error(format!("there are over {MOST_STOPS} customers"))
        );
        ensure!(names.insert(name), line.error(format!("the customer `{name}` is declared twice")));
        let at = (coordinate(&mut row, "x")?, coordinate(&mut row, "y")?);
        let load = row.number("the demand", least_load..=MOST)?;
        let opens = row.number("the ready time", 0..=MOST)?;
        let closes = row.number("the due date", opens..=MOST)?;
        let work = row.number("the service time", 0..=MOST)?;
        rest(&mut row)?;
        let is_plain = !sites.is_empty() || load == 0 && work == 0;
        ensure!(
            is_plain,
            line.error("the first row is the depot, which has no demand or service time")
        );
        let [opens, closes, work] = [opens, closes, work].map(|it| scale * it);
        sites.push(Site { name: name.into(), at, unit, load, opens, closes, work });
    }
    ensure!(!sites.is_empty(), text.ends_before("the depot"));
    ensure!(sites.len() > 1, text.ends_before("the first customer"));
    Ok((sites.remove(0), sites))
}

pub fn coordinate(row: &mut Fields, what: &str) -> Result<f64> {
    let word = row.word(what)?;
    let number = word.parse().ok().filter(|it: &f64| it.abs() <= MOST as f64);
    number.ok_or_else(|| {
        row.line.error(format!("{what} must be a number from -{MOST} to {MOST}, not `{word}`"))
    })
}
