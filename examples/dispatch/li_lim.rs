//! Li and Lim's format for pickups and deliveries: Solomon's rows, each with the number of its pickup and of its delivery.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use crate::instance::{Instance, MOST, MOST_STOPS, Unit};
use crate::solomon;
use crate::text::Text;

pub fn read(text: &Text) -> Result<Instance> {
    let mut lines = solomon::lines(text);
    let mut fleet = lines.next().ok_or_else(|| text.ends_before("the number of vans"))?.words();
    let vans = fleet.number("the number of vans", 1..=MOST_STOPS)?;
    let capacity = fleet.number("the capacity", 0..=MOST)?;
    // The published files have 0 or 1, and mean 1 by both.
    fleet.number("the speed", 0..=1)?;
    fleet.end()?;

    let mut rows = Vec::new();
    let (depot, visits) = solomon::sites(text, lines, (Unit::Thousandth, -MOST), |row| {
        rows.push((row.line, [row.word("the pickup")?, row.word("the delivery")?]));
        row.end()
    })?;
    let places: HashMap<_, _> = visits.iter().map(|site| &*site.name).zip(0..).collect();
    let (rows, mut pairs) = (&rows[1..], Vec::new());
    for (here, (site, &(line, partners))) in visits.iter().zip(rows).enumerate() {
        let side = partners.iter().position(|&it| it != "0").filter(|_| partners.contains(&"0"));
        let side = side.ok_or_else(|| {
            line.error("a customer has either a pickup or a delivery, and 0 for the other")
        })?;
        let other = places.get(partners[side]).copied();
        let other = other.ok_or_else(|| {
            line.error(format!("the customer `{}` is not declared", partners[side]))
        })?;
        let is_mutual = rows[other].1[1 - side] == site.name && visits[other].load == -site.load;
        ensure!(
            is_mutual,
            line.error(format!(
                "`{}` must name this customer in turn, with the opposite demand",
                partners[side]
            ))
        );
        ensure!(
            side == 0 || site.load >= 0,
            line.error("the demand of a pickup cannot be negative")
        );
        pairs.extend((side == 1).then_some((here, other)));
    }
    Ok(Instance { name: "Pickups and deliveries".into(), vans, capacity, depot, visits, pairs })
}
