//! A curriculum-based timetabling problem, and its reader for the `.ctt` files of ITC-2007.
//!
//! The extended `.ectt` files are read too. What they add plays no part in the competition's rules
//! or costs, so it is checked and then left aside.

use std::iter::Peekable;
use std::ops::{Range, RangeInclusive};

use anyhow::Result;

use crate::text::{Fields, Line, Text};

/// Far above any real count, and low enough that no cost can overflow.
const MOST: usize = 100_000;
/// The model grows with the square of each of these. They allow a year in steps of five minutes.
const MOST_DAYS: usize = 366;
const MOST_PERIODS_PER_DAY: usize = 288;
/// A proof may need a condition for each course, period and room.
const MOST_PLACES: usize = 5_000_000;
/// The first line that only an extended file has.
const DAILY: &str = "Min_Max_Daily_Lectures";

pub struct Instance {
    pub name: String,
    pub days: usize,
    pub periods_per_day: usize,
    pub courses: Vec<Course>,
    pub rooms: Vec<Room>,
    pub curricula: Vec<Group>,
    pub teachers: Vec<Group>,
}

pub struct Course {
    pub name: String,
    pub lectures: usize,
    pub least_days: usize,
    pub students: usize,
    /// The periods of the week in which it cannot be taught.
    pub closed: Vec<usize>,
}

pub struct Room {
    pub name: String,
    pub seats: usize,
}

/// Courses that share their students or their teacher.
pub struct Group {
    pub name: String,
    pub courses: Vec<usize>,
}

impl Instance {
    pub fn periods(&self) -> usize {
        self.days * self.periods_per_day
    }

    pub fn periods_of(&self, day: usize) -> Range<usize> {
        day * self.periods_per_day..(day + 1) * self.periods_per_day
    }

    /// The periods just before and after `period` on the same day.
    pub fn beside(&self, period: usize) -> impl Iterator<Item = usize> {
        let day = self.periods_of(period / self.periods_per_day);
        day.filter(move |other| other.abs_diff(period) == 1)
    }

    pub fn day_name(&self, day: usize) -> String {
        let week = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
        if self.days <= week.len() { week[day].to_owned() } else { format!("Day{}", day + 1) }
    }

    /// As in `Tue 3`, with the periods of a day counted from 1.
    pub fn period_name(&self, period: usize) -> String {
        let (day, within) = (period / self.periods_per_day, period % self.periods_per_day);
        format!("{} {}", self.day_name(day), within + 1)
    }

    /// As in `Mon, Tue 1/3`: a whole day goes by its name alone.
    pub fn period_names(&self, periods: &[usize]) -> String {
        let of_day = |day| {
            let listed = self.periods_of(day).zip(1..).filter(|(p, _)| periods.contains(p));
            let listed: Vec<_> = listed.map(|(_, within)| format!("{within}")).collect();
            match listed.len() {
                0 => None,
                all if all == self.periods_per_day => Some(self.day_name(day)),
                _ => Some(format!("{} {}", self.day_name(day), listed.join("/"))),
            }
        };
        (0..self.days).filter_map(of_day).collect::<Vec<_>>().join(", ")
    }
}

pub fn read(text: &Text) -> Result<Instance> {
    let mut reader = Reader { text, lines: text.lines().peekable() };
    let name = reader.keyword("Name")?.text.to_owned();
    let course_count = reader.count("Courses", 0..=MOST)?;
    let room_count = reader.count("Rooms", 1..=MOST)?;
    let days = reader.count("Days", 1..=MOST_DAYS)?;
    let periods_per_day = reader.count("Periods_per_day", 1..=MOST_PERIODS_PER_DAY)?;
    let curriculum_count = reader.count("Curricula", 0..=MOST)?;
    let is_extended =
        reader.lines.peek().is_some_and(|line| split_keyword(line).0.eq_ignore_ascii_case(DAILY));
    let (closure_count, unsuitable_count) = if is_extended {
        let mut daily = reader.keyword(DAILY)?.words();
        daily.number("the least lectures of a day", 0..=MOST)?;
        daily.number("the most lectures of a day", 0..=MOST)?;
        daily.end()?;
        (
            reader.count("UnavailabilityConstraints", 0..=MOST)?,
            reader.count("RoomConstraints", 0..=MOST)?,
        )
    } else {
        (reader.count("Constraints", 0..=MOST)?, 0)
    };
    let sizes = [course_count.max(1), room_count, days, periods_per_day];
    if sizes.into_iter().fold(1, usize::saturating_mul) > MOST_PLACES {
        return Err(text.error(1, format!("courses × rooms × periods exceeds {MOST_PLACES}")));
    }

    let (mut course_names, mut room_names, mut curriculum_names) = (vec![], vec![], vec![]);
    let mut teachers: Vec<Group> = Vec::new();
    let mut courses = reader.section("COURSES", course_count, |row| {
        let course = course_names.len();
        let name = row.declare("the course", &mut course_names)?;
        let teacher = row.word("the teacher")?;
        match teachers.iter_mut().find(|known| known.name == teacher) {
            Some(known) => known.courses.push(course),
            None => teachers.push(Group { name: teacher.to_owned(), courses: vec![course] }),
        }
        let course = Course {
            name,
            lectures: row.number("the number of lectures", 0..=days * periods_per_day)?,
            least_days: row.number("the least number of days", 0..=MOST_DAYS)?,
            students: row.number("the number of students", 0..=MOST)?,
            closed: Vec::new(),
        };
        if is_extended {
            row.number("the wish for double lectures", 0..=1)?;
        }
        Ok(course)
    })?;
    let rooms = reader.section("ROOMS", room_count, |row| {
        let name = row.declare("the room", &mut room_names)?;
        let seats = row.number("the number of seats", 0..=MOST)?;
        if is_extended {
            row.number("the site", 0..=MOST)?;
        }
        Ok(Room { name, seats })
    })?;
    let curricula = reader.section("CURRICULA", curriculum_count, |row| {
        let name = row.declare("the curriculum", &mut curriculum_names)?;
        let mut courses = Vec::new();
        for _ in 0..row.number("the number of courses", 0..=course_count)? {
            let course = row.one_of("the course", &course_names)?;
            if courses.contains(&course) {
                return Err(row.line.error(format!("`{}` is listed twice", course_names[course])));
            }
            courses.push(course);
        }
        Ok(Group { name, courses })
    })?;
    reader.section("UNAVAILABILITY_CONSTRAINTS", closure_count, |row| {
        let course = row.one_of("the course", &course_names)?;
        let day = row.number("the day", 0..=days - 1)?;
        let period = row.number("the period", 0..=periods_per_day - 1)?;
        courses[course].closed.push(day * periods_per_day + period);
        Ok(())
    })?;
    if is_extended {
        reader.section("ROOM_CONSTRAINTS", unsuitable_count, |row| {
            row.one_of("the course", &course_names)?;
            row.one_of("the room", &room_names)
        })?;
    }
    reader.keyword("END")?.words().end()?;
    if let Some(line) = reader.lines.next() {
        return Err(line.error("unexpected text after `END.`"));
    }
    Ok(Instance { name, days, periods_per_day, courses, rooms, curricula, teachers })
}

fn split_keyword<'a>(line: &Line<'a>) -> (&'a str, &'a str) {
    let (keyword, rest) = line.text.split_once([':', '.']).unwrap_or((line.text, ""));
    (keyword.trim(), rest.trim())
}

struct Reader<'a, L: Iterator> {
    text: &'a Text,
    lines: Peekable<L>,
}

impl<'a, L: Iterator<Item = Line<'a>>> Reader<'a, L> {
    /// Reads a line that starts with `keyword`, and returns the rest of it.
    fn keyword(&mut self, keyword: &str) -> Result<Line<'a>> {
        let mut line = self.lines.next().ok_or_else(|| self.text.ends_before(keyword))?;
        let (found, rest) = split_keyword(&line);
        if !found.eq_ignore_ascii_case(keyword) {
            return Err(line.error(format!("expected `{keyword}`, found `{}`", line.text)));
        }
        line.text = rest;
        Ok(line)
    }

    fn count(&mut self, keyword: &str, range: RangeInclusive<usize>) -> Result<usize> {
        let mut row = self.keyword(keyword)?.words();
        let count = row.number(keyword, range)?;
        row.end().map(|()| count)
    }

    /// Reads a heading, and then `count` rows with `read`.
    fn section<T>(
        &mut self,
        heading: &str,
        count: usize,
        mut read: impl FnMut(&mut Fields<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.keyword(heading)?.words().end()?;
        let read_row = |done| {
            let wanted = || format!("row {} of the {count} announced under {heading}", done + 1);
            let mut row = self.lines.next().ok_or_else(|| self.text.ends_before(wanted()))?.words();
            if row.remaining() == 1 {
                return Err(row.line.error(format!("expected {}", wanted())));
            }
            let item = read(&mut row)?;
            row.end().map(|()| item)
        };
        (0..count).map(read_row).collect()
    }
}
