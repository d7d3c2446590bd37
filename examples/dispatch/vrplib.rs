//! VRPLIB's format, for one depot in the plane, with or without time windows. What it cannot read is refused, since
//! leaving a rule out would give a wrong plan.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use crate::instance::{Instance, MOST, MOST_STOPS, Site, Unit};
use crate::solomon::coordinate;
use crate::text::{Fields, Line, Text};

const KEYS: [&str; 8] = [
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "CAPACITY",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
];
const SECTIONS: [&str; 5] = [
    "NODE_COORD_SECTION",
    "DEMAND_SECTION",
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
    "DEPOT_SECTION",
];

/// The line of each key or section, and the rows of that.
struct Parts<'a>(&'a Text, HashMap<String, (Line<'a>, Vec<Line<'a>>)>);

impl<'a> Parts<'a> {
    fn new(text: &'a Text) -> Result<Self> {
        let (mut parts, mut section, mut lines) =
            (HashMap::<_, (_, Vec<_>)>::new(), None, text.lines());
        for line in lines.by_ref().take_while(|line| !line.text.eq_ignore_ascii_case("EOF")) {
            let key = line.text.split(':').next().unwrap_or("").trim().to_ascii_uppercase();
            if KEYS.contains(&&*key) || SECTIONS.contains(&&*key) {
                section = SECTIONS.contains(&&*key).then(|| key.clone());
                let is_new = parts.insert(key.clone(), (line, Vec::new())).is_none();
                ensure!(is_new || key == "COMMENT", line.error(format!("`{key}` is given twice")));
            } else {
                let rows = section
                    .as_ref()
                    .filter(|_| !key.starts_with(char::is_alphabetic))
                    .and_then(|it| parts.get_mut(it));
                let known = || {
                    format!(
                        "`{key}` is not read; expected one of {}",
                        [&KEYS[..], &SECTIONS].concat().join(", ")
                    )
                };
                rows.ok_or_else(|| line.error(known()))?.1.push(line);
            }
        }
        lines
            .next()
            .map_or(Ok(Self(text, parts)), |line| Err(line.error("there is more after `EOF`")))
    }

    fn value(&self, key: &str) -> Option<Line<'a>> {
        let mut line = self.1.get(key)?.0;
        line.text = line.text.split_once(':').map_or("", |it| it.1.trim());
        Some(line)
    }

    fn number(&self, key: &str, least: i64, most: i64) -> Result<Option<i64>> {
        let Some(mut words) = self.value(key).map(Line::words) else { return Ok(None) };
        let number = words.number(&format!("`{key}`"), least..=most)?;
        words.end().map(|()| Some(number))
    }

    /// Reads a section, if there is one, with a row for each site in any order.
    fn each(
        &self,
        name: &str,
        sites: &mut [Site],
        read: impl Fn(&mut Site, &mut Fields) -> Result<()>,
    ) -> Result<()> {
        let Some((heading, rows)) = self.1.get(name) else { return Ok(()) };
        let mut is_read = vec![false; sites.len()];
        for mut row in rows.iter().map(|line| line.words()) {
            let node = row.number("the node", 1..=sites.len())?;
            ensure!(
                !std::mem::replace(&mut is_read[node - 1], true),
                row.line.error(format!("node {node} is given twice"))
            );
            read(&mut sites[node - 1], &mut row)?;
            row.end()?;
        }
        let missing = is_read.iter().position(|it| !it);
        missing.map_or(Ok(()), |it| {
            Err(heading.error(format!("`{name}` has no row for node {}", it + 1)))
        })
    }
}

pub fn read(text: &Text) -> Result<Instance> {
    let parts = Parts::new(text)?;
    for key in [
        "DIMENSION",
        "CAPACITY",
        "EDGE_WEIGHT_TYPE",
        "NODE_COORD_SECTION",
        "DEMAND_SECTION",
        "DEPOT_SECTION",
    ] {
        ensure!(parts.1.contains_key(key), parts.0.ends_before(format!("`{key}`")));
    }
    for (key, known) in
        [("EDGE_WEIGHT_TYPE", &["EUC_2D"][..]), ("TYPE", &["CVRP", "VRPTW", "CVRPTW"])]
    {
        if let Some(line) =
            parts.value(key).filter(|it| !known.contains(&&*it.text.to_ascii_uppercase()))
        {
            return Err(line.error(format!(
                "`{key}` must be {}, not `{}`",
                known.join(" or "),
                line.text
            )));
        }
    }
    let count = parts.number("DIMENSION", 2, MOST_STOPS as i64)?.unwrap_or(0) as usize;
    let (capacity, work) =
        (parts.number("CAPACITY", 0, MOST)?.unwrap_or(0), parts.number("SERVICE_TIME", 0, MOST)?);
    let unit = if parts.1.contains_key("TIME_WINDOW_SECTION") { Unit::Tenth } else { Unit::Whole };
    let (scale, closes) = (unit as i64, 1 << 40);
    let site = |node: usize| Site {
        name: node.to_string(),
        at: (0.0, 0.0),
        unit,
        load: 0,
        opens: 0,
        closes,
        work: scale * work.unwrap_or(0),
    };
    let mut visits = Vec::from_iter((1..=count).map(site));
    parts.each("NODE_COORD_SECTION", &mut visits, |site, row| {
        site.at = (coordinate(row, "x")?, coordinate(row, "y")?);
        Ok(())
    })?;
    parts.each("DEMAND_SECTION", &mut visits, |site, row| {
        row.number("the demand", 0..=MOST).map(|it| site.load = it)
    })?;
    parts.each("SERVICE_TIME_SECTION", &mut visits, |site, row| {
        row.number("the service time", 0..=MOST).map(|it| site.work = scale * it)
    })?;
    parts.each("TIME_WINDOW_SECTION", &mut visits, |site, row| {
        let opens = row.number("the ready time", 0..=MOST)?;
        (site.opens, site.closes) =
            (scale * opens, scale * row.number("the due date", opens..=MOST)?);
        Ok(())
    })?;

    let (heading, rows) = &parts.1["DEPOT_SECTION"];
    let [row] = rows.iter().filter(|line| line.text != "-1").collect::<Vec<_>>()[..] else {
        return Err(heading.error("`DEPOT_SECTION` must have just one depot"));
    };
    let mut words = row.words();
    let depot = Site { work: 0, ..visits.remove(words.number("the depot", 1..=count)? - 1) };
    words.end()?;
    ensure!(depot.load == 0, row.error("the depot has no demand"));
    // Where the file sets no limit, there are vans to spare.
    let needed = visits.iter().map(|it| it.load).sum::<i64>() / capacity.max(1);
    let enough = if matches!(unit, Unit::Whole) {
        (2 * needed as usize + 3).min(visits.len())
    } else {
        visits.len()
    };
    let vans = parts.number("VEHICLES", 1, MOST_STOPS as i64)?.map_or(enough, |it| it as usize);
    let name = parts.value("NAME").map_or("", |it| it.text).into();
    Ok(Instance { name, vans, capacity, depot, visits, pairs: Vec::new() })
}
