//! Each shift gets someone who has the skill and enough rest. Wishes for days are kept, and the work is shared fairly.

use anyhow::{Result, ensure};
use decorum::group;
use decorum::prelude::*;
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    /// The least time between two shifts of one person.
    rest: i64,
    /// What it costs to ignore a wish, beside 1 for a shift more or less than the mean.
    weight: u32,
    staff: Vec<Person>,
    shifts: Vec<Shift>,
}

#[derive(Deserialize)]
struct Person {
    /// A bit for each.
    skills: u64,
    /// For each day.
    marks: Vec<u8>,
}

const UNAVAILABLE: u8 = 1;
const UNDESIRED: u8 = 2;
const DESIRED: u8 = 3;

#[derive(Clone, Deserialize)]
struct Shift {
    day: usize,
    start: i64,
    end: i64,
    skill: u32,
}

impl Person {
    fn can_take(&self, shift: &Shift) -> bool {
        let is_skilled = self.skills.checked_shr(shift.skill).is_some_and(|it| it & 1 == 1);
        is_skilled && self.marks.get(shift.day).is_some_and(|&mark| mark != UNAVAILABLE)
    }
}

pub fn plan(
    &Problem { rest, weight, ref staff, ref shifts }: &Problem,
    solver: &mut Solver,
    run: &Run,
) -> Result<()> {
    ensure!(!staff.is_empty(), "there is no staff");
    let mean = shifts.len() / staff.len();
    let are_apart = move |a: &Shift, b: &Shift| {
        a.day != b.day
            && (a.end.saturating_add(rest) <= b.start || b.end.saturating_add(rest) <= a.start)
    };
    model! { solver =>
        var who[shift in shifts] in (0..staff.len()).filter(|&p| staff[p].can_take(shift));
        let roster = group(shifts.iter().zip(&who));
        for (p, person) in staff.iter().enumerate() {
            let mine = roster.of(p);
            #[name("person {p}'s rest")] mine.all_pairs(are_apart);

            let days = |mark| {
                let marks = person.marks.clone();
                mine.sum(move |shift| marks.get(shift.day) == Some(&mark))
            };
            let desired = person.marks.iter().filter(|&&mark| mark == DESIRED).count();
            #[pref(1, weight = weight)] #[name("person {p}'s undesired days")] minimize(days(UNDESIRED));
            #[pref(1, weight = weight)] #[name("person {p}'s desired days")] minimize((desired - days(DESIRED)).max(0));
            #[pref(1)] #[name("person {p}'s share")] minimize((mine.count() - mean).pow(2));
        }
    }
    run.solve(solver, |plan| plan.values(&who))
}
