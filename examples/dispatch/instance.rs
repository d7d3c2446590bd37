//! A day of collections, and its reader for Solomon's files.

use anyhow::{Result, ensure};

use crate::text::{Fields, Line, Text};

/// Far above any real number, and low enough that no cost can overflow.
const MOST: i64 = 10_000_000;
/// The model grows with the square of the number of vans and visits.
const MOST_STOPS: usize = 2_000;

pub struct Instance {
    pub name: String,
    pub vans: usize,
    pub capacity: i64,
    pub depot: Site,
    pub visits: Vec<Site>,
}

/// Times and distances are in tenths of the file's unit, and a van drives one in one.
#[derive(Clone)]
pub struct Site {
    pub name: String,
    pub at: (i64, i64),
    pub load: i64,
    /// The work has to begin between these two times. A van that comes early waits.
    pub opens: i64,
    pub closes: i64,
    pub work: i64,
}

impl Site {
    /// The straight line, rounded down to a tenth as in the published results.
    pub fn distance(&self, to: &Site) -> i64 {
        (100 * ((self.at.0 - to.at.0).pow(2) + (self.at.1 - to.at.1).pow(2))).isqrt()
    }

    /// Whether a van that begins here as early as it may is at `to` in time.
    pub fn can_reach(&self, to: &Site) -> bool {
        self.opens + self.work + self.distance(to) <= to.closes
    }
}

/// As in `12.5`, for 125.
pub fn units(tenths: i64) -> String {
    format!("{}.{}", tenths / 10, tenths % 10)
}

pub fn read(text: &Text) -> Result<Instance> {
    let mut lines = text.lines();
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

    let (first, mut names) = (next("the depot")?, Vec::new());
    let depot = site(first.words(), &mut names)?;
    if depot.load > 0 || depot.work > 0 {
        return Err(first.error("the first row is the depot, which has no demand or service time"));
    }
    let mut visits = Vec::new();
    for line in lines {
        if vans + visits.len() == MOST_STOPS {
            return Err(line.error(format!("there are over {MOST_STOPS} vans and customers")));
        }
        visits.push(site(line.words(), &mut names)?);
    }
    ensure!(!visits.is_empty(), text.ends_before("the first customer"));
    Ok(Instance { name, vans, capacity, depot, visits })
}

fn heading(line: Line, start: &str) -> Result<()> {
    match line.text.to_ascii_uppercase().starts_with(start) {
        true => Ok(()),
        false => Err(line.error(format!("expected `{start}`, found `{}`", line.text))),
    }
}

fn site<'a>(mut row: Fields<'a>, names: &mut Vec<&'a str>) -> Result<Site> {
    let name = row.declare("the customer", names)?;
    let at = (row.number("x", -MOST..=MOST)?, row.number("y", -MOST..=MOST)?);
    let load = row.number("the demand", 0..=MOST)?;
    let opens = row.number("the ready time", 0..=MOST)?;
    let closes = row.number("the due date", opens..=MOST)?;
    let work = row.number("the service time", 0..=MOST)?;
    row.end()?;
    Ok(Site { name, at, load, opens: 10 * opens, closes: 10 * closes, work: 10 * work })
}
