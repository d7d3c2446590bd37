//! A shift scheduling problem, and its reader for the files of Curtois and Qu.

use std::collections::HashSet;
use std::fmt;

use anyhow::Result;

use crate::text::{Fields, Line, Text};

/// Far above any real number, and low enough that no cost can overflow.
const MOST: usize = 1_000_000;
const MOST_DAYS: usize = 3_660;

/// Day 0 is a Monday.
pub struct Instance {
    pub days: usize,
    pub shifts: Vec<Shift>,
    pub staff: Vec<Nurse>,
    pub requests: Vec<Request>,
    pub covers: Vec<Cover>,
}

#[derive(PartialEq)]
pub struct Shift {
    pub number: usize,
    pub name: String,
    pub minutes: usize,
    /// The shifts that cannot be worked on the next day.
    pub not_before: Vec<usize>,
}

impl fmt::Display for Shift {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}

pub struct Nurse {
    pub name: String,
    /// Shifts, each with the most times that it can be worked.
    pub quotas: Vec<(usize, usize)>,
    pub most_minutes: usize,
    pub least_minutes: usize,
    pub longest_run: usize,
    pub shortest_run: usize,
    pub shortest_rest: usize,
    pub most_weekends: usize,
    pub days_off: Vec<usize>,
}

/// A wish to work a shift, or not to.
pub struct Request {
    pub nurse: usize,
    pub day: usize,
    pub shift: usize,
    pub on: bool,
    pub weight: usize,
}

/// How many nurses a shift needs, and what each one too few or too many costs.
pub struct Cover {
    pub day: usize,
    pub shift: usize,
    pub need: usize,
    pub under: usize,
    pub over: usize,
}

pub fn read(text: &Text) -> Result<Instance> {
    let [horizon, shift_rows, staff_rows, days_off, on_requests, off_requests, cover_rows] =
        sections(text)?;
    let days = match horizon[..] {
        [line] => row(line, |row| row.number("the horizon", 1..=MOST_DAYS))?,
        [] => return Err(text.ends_before("the horizon")),
        [_, second, ..] => return Err(second.error("the horizon is given twice")),
    };
    let day = |row: &mut Fields| row.number("the day", 0..=days - 1);

    let (mut shift_names, mut nurse_names) = (Vec::new(), Vec::new());
    for line in &shift_rows {
        line.split(',').declare("the shift", &mut shift_names)?;
    }
    let shift = |row: &mut Fields| row.one_of("the shift", &shift_names);
    let shifts = rows(&shift_rows, |row| {
        let number = shift(row)?;
        Ok(Shift {
            number,
            name: shift_names[number].to_owned(),
            minutes: row.number("the length", 0..=MOST)?,
            not_before: row.nested().split('|').each(shift)?,
        })
    })?;

    let quota = |quotas: &mut Fields| {
        let mut quota = quotas.nested().split('=');
        let read = (shift(&mut quota)?, quota.number("the most shifts", 0..=MOST)?);
        quota.end().map(|()| read)
    };
    let mut staff = rows(&staff_rows, |row| {
        Ok(Nurse {
            name: row.declare("the nurse", &mut nurse_names)?,
            quotas: row.nested().split('|').each(quota)?,
            most_minutes: row.number("the most minutes", 0..=MOST)?,
            least_minutes: row.number("the least minutes", 0..=MOST)?,
            longest_run: row.number("the most shifts in a row", 0..=MOST)?,
            shortest_run: row.number("the least shifts in a row", 0..=days)?,
            shortest_rest: row.number("the least days off in a row", 0..=days)?,
            most_weekends: row.number("the most weekends", 0..=MOST)?,
            days_off: Vec::new(),
        })
    })?;
    let nurse = |row: &mut Fields| row.one_of("the nurse", &nurse_names);
    for line in days_off {
        let mut row = line.split(',');
        staff[nurse(&mut row)?].days_off.extend(row.each(day)?);
    }

    let mut requests = Vec::new();
    for (lines, on) in [(on_requests, true), (off_requests, false)] {
        requests.extend(rows(&lines, |row| {
            let (nurse, day, shift) = (nurse(row)?, day(row)?, shift(row)?);
            Ok(Request { nurse, day, shift, on, weight: row.number("the weight", 0..=MOST)? })
        })?);
    }
    let mut covered = HashSet::new();
    let cover_name =
        |(day, shift): (usize, usize)| format!("the cover of {} on day {day}", shift_names[shift]);
    let covers = rows(&cover_rows, |row| {
        let (day, shift) = (day(row)?, shift(row)?);
        if !covered.insert((day, shift)) {
            return Err(row.line.error(format!("{} is given twice", cover_name((day, shift)))));
        }
        Ok(Cover {
            day,
            shift,
            need: row.number("the requirement", 0..=10_000)?,
            under: row.number("the weight for too few", 0..=MOST)?,
            over: row.number("the weight for too many", 0..=MOST)?,
        })
    })?;
    // The covers come last, so only the lack of the last ones shows that the file was cut short.
    let mut every_shift =
        (0..days).flat_map(|day| (0..shifts.len()).map(move |shift| (day, shift)));
    if let Some(missing) = every_shift.find(|shift| !covered.contains(shift)) {
        let name = cover_name(missing);
        let place = |cover: &Cover| (cover.day, cover.shift);
        return Err(match covers.iter().position(|cover| place(cover) > missing) {
            Some(after) => {
                cover_rows[after].error(format!("{name} has no row; it would come before this one"))
            }
            None => text.ends_before(name),
        });
    }
    Ok(Instance { days, shifts, staff, requests, covers })
}

const SECTIONS: [&str; 7] = [
    "SECTION_HORIZON",
    "SECTION_SHIFTS",
    "SECTION_STAFF",
    "SECTION_DAYS_OFF",
    "SECTION_SHIFT_ON_REQUESTS",
    "SECTION_SHIFT_OFF_REQUESTS",
    "SECTION_COVER",
];

/// The lines under each of [`SECTIONS`]. All must be there, or a file cut short would pass.
fn sections(text: &Text) -> Result<[Vec<Line<'_>>; 7]> {
    let mut sections: [Option<Vec<Line>>; 7] = Default::default();
    let mut current = None;
    for line in text.lines() {
        let heading = line.text.trim_end_matches(',').to_ascii_uppercase();
        if let Some(section) = SECTIONS.iter().position(|&known| known == heading) {
            current = Some(sections[section].get_or_insert_default());
        } else if let Some(lines) = current.as_mut().filter(|_| !heading.starts_with("SECTION_")) {
            lines.extend((!heading.is_empty()).then_some(line));
        } else {
            return Err(line.error(format!("expected one of {}", SECTIONS.join(", "))));
        }
    }
    match sections.iter().position(Option::is_none) {
        Some(missing) => Err(text.ends_before(SECTIONS[missing])),
        None => Ok(sections.map(Option::unwrap_or_default)),
    }
}

fn rows<'a, T>(
    lines: &[Line<'a>],
    mut read: impl FnMut(&mut Fields<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    lines.iter().map(|&line| row(line, &mut read)).collect()
}

fn row<'a, T>(line: Line<'a>, read: impl FnOnce(&mut Fields<'a>) -> Result<T>) -> Result<T> {
    let mut fields = line.split(',');
    let item = read(&mut fields)?;
    fields.end().map(|()| item)
}
