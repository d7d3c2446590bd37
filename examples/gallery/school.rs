//! Each lesson gets a time slot and a room. A teacher likes to stay in one room, and to have no idle period.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use decorum::prelude::*;
use decorum::{apply, group};
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    days: usize,
    /// In each day.
    periods: usize,
    rooms: usize,
    lessons: Vec<Lesson>,
}

#[derive(Clone, Deserialize)]
struct Lesson {
    subject: usize,
    teacher: usize,
    group: usize,
}

pub fn plan(
    &Problem { days, periods, rooms, ref lessons }: &Problem,
    solver: &mut Solver,
    run: &Run,
) -> Result<()> {
    ensure!(periods > 0, "a day has no periods");
    let slots = days.saturating_mul(periods);
    model! { solver =>
        var slot[lessons.len()] in 0..slots;
        var room[lessons.len()] in 0..rooms;
        let held = || lessons.iter().zip(&slot);
        #[name("one lesson in a room")]
        group(lessons.iter().zip(slot.iter().zip(&room))).all(|held| held.len() <= 1);
        #[name("one lesson for a teacher")]
        group(held().map(|(it, slot)| (it, (slot, it.teacher)))).all(|held| held.len() <= 1);
        #[name("one lesson for a group")]
        group(held().map(|(it, slot)| (it, (slot, it.group)))).all(|held| held.len() <= 1);

        for (teacher, own) in numbers_by(lessons, |it| it.teacher) {
            // Each two lessons in different rooms cost 1.
            let (by_room, count) = (group(own.iter().map(|&l| (l, room[l]))), own.len());
            #[pref(1)] #[name("teacher {teacher} stays in one room")]
            minimize(by_room.sum(move |here| here.len() * (count - here.len())) / 2);
            #[pref(1)] #[name("teacher {teacher} is not idle")]
            minimize(apply(own.iter().map(|&l| slot[l]), move |slots| idle(slots, periods)));
        }
        for ((group, subject), own) in numbers_by(lessons, |it| (it.group, it.subject)) {
            #[pref(1)] #[name("group {group} has a break from subject {subject}")]
            minimize(apply(own.iter().map(|&l| slot[l]), move |slots| repeats(slots, periods)));
        }
    }
    run.solve(solver, |plan| Vec::from_iter(plan.values(&slot).into_iter().zip(plan.values(&room))))
}

/// The numbers of the lessons that have each key.
fn numbers_by<K: Ord>(lessons: &[Lesson], key: impl Fn(&Lesson) -> K) -> BTreeMap<K, Vec<usize>> {
    let mut numbers = BTreeMap::<_, Vec<_>>::new();
    lessons
        .iter()
        .enumerate()
        .for_each(|(l, lesson)| numbers.entry(key(lesson)).or_default().push(l));
    numbers
}

/// The slots that come just after another of these on one day.
fn repeats(slots: &[usize], periods: usize) -> usize {
    slots.iter().filter(|&&slot| slot % periods > 0 && slots.contains(&(slot - 1))).count()
}

/// The free periods between two of these slots on one day.
fn idle(slots: &[usize], periods: usize) -> usize {
    let mut slots = slots.to_vec();
    slots.sort_unstable();
    let on_one_day = slots.windows(2).filter(|two| two[0] / periods == two[1] / periods);
    on_one_day.map(|two| (two[1] - two[0]).saturating_sub(1)).sum()
}
