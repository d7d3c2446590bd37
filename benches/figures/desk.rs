//! What a planner waits for: on a roster of 150 people and 600 shifts, in two forms, and on a fleet with 1,000 stops.

use std::time::{Duration, Instant};

use anyhow::Result;
use decorum::prelude::*;
use decorum::{Draft, group};

const STAFF: usize = 150;
const DAYS: usize = 28;

#[derive(Clone, Copy)]
struct Shift {
    day: usize,
    start: usize,
    hours: usize,
}

impl Shift {
    fn leaves_rest(&self, other: &Self) -> bool {
        self.start + self.hours + 11 <= other.start || other.start + other.hours + 11 <= self.start
    }
}

/// Prints the median and the longest of some runs.
fn time<T>(
    what: &str,
    runs: usize,
    mut run: impl FnMut(usize) -> Result<T, decorum::Error>,
) -> Result<()> {
    let mut times = Vec::new();
    for number in 0..runs {
        let start = Instant::now();
        std::hint::black_box(run(number)?);
        times.push(start.elapsed());
    }
    times.sort_unstable();
    println!("  {what}: {:.2?}, and at most {:.2?}", times[runs / 2], times[runs - 1]);
    Ok(())
}

fn roster(has_groups: bool) -> Result<()> {
    let (mut solver, mut random) = (Solver::new(), fastrand::Rng::with_seed(1));
    let shift = |day| Shift {
        day,
        start: 24 * day + 6 + 8 * random.usize(..3),
        hours: 6 + 2 * random.usize(..4),
    };
    let shifts = Vec::from_iter((0..600).map(|it| it % DAYS).map(shift));
    model! { solver =>
        var who[shifts.len()] in 0..STAFF;
        let roster = group(shifts.iter().zip(&who));
        for (a, b) in (0..shifts.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if !has_groups && !shifts[a].leaves_rest(&shifts[b]) { who[a] != who[b]; }
        }
        #[key(person)]
        for person in 0..STAFF {
            let mine = roster.of(person);
            let total = |weight: fn(&Shift) -> usize| match has_groups {
                true => mine.sum(weight),
                false => sum(shifts.iter().zip(&who).map(|(shift, who)| weight(shift) * (who == person))),
            };
            if has_groups { #[name("{person}'s rest")] mine.all_pairs(Shift::leaves_rest); }
            #[name("{person}'s hours")] total(|it| it.hours) <= 44;
            #[pref(2)] #[name("{person}'s one weekend shift")] total(|it| usize::from(it.day % 7 >= 5)) <= 1;
            #[pref(3)] #[name("{person}'s share")] minimize(total(|it| it.hours).abs_diff(36));
            for _ in 0..11 {
                let (shift, weight) = (random.usize(..shifts.len()), random.usize(1..4));
                #[pref(2, weight = weight)] #[name("{person} asks for shift {shift}")] who[shift] == person;
            }
        }
    }
    solver.set_time_limit(Duration::from_secs(2));
    let plan = solver.solve()?;
    println!(
        "a roster {} groups, with {} wishes relaxed",
        if has_groups { "on" } else { "without" },
        plan.relaxed().len()
    );
    time("a draft", 9, |_| solver.draft(&plan))?;
    let mut draft = solver.draft(&plan)?;
    time("a trial swap", 599, |at| {
        draft.trial(|it| {
            it.set(who[at], plan.value(who[at + 1]))?.set(who[at + 1], plan.value(who[at]))
        })
    })?;
    time("who could take a shift", 99, |at| draft.recommend(who[at]))?;
    time("the score by key", 9, |_| Ok(draft.score().by_key()))?;
    time("a report, printed", 9, |_| Ok(solver.report(&plan)?.to_string()))?;

    let sick = (0..shifts.len()).filter(|&it| shifts[it].day == shifts[0].day);
    solver.add(all(sick.map(|it| who[it].ne(plan.value(who[0])))))?;
    solver.set_time_limit(Duration::from_millis(500));
    let free = solver.diff(&plan, &solver.clone().solve()?)?.moved.len();
    solver.stay_near(1, &plan)?;
    println!("  a sick day moves {free} shifts, and {} after `stay_near`", solver.solve()?.cost(1));
    Ok(())
}

fn fleet(vans: usize) -> Result<()> {
    let (mut solver, mut random) = (Solver::new(), fastrand::Rng::with_seed(1));
    let stops = Vec::from_iter((0..1001).map(|it| (it, random.i64(0..1000), random.i64(0..1000))));
    let metres = |a: &(i64, i64, i64), b: &(i64, i64, i64)| {
        ((a.1 - b.1) as f64).hypot((a.2 - b.2) as f64) as u32
    };
    model! { solver =>
        list round[vans] of &stops[1..];
        for round in &round {
            let trip = round.between(&stops[0], &stops[0]);
            round.count() <= 1100 / vans;
            trip.clock(metres, move |it| it.1..=it.1 + 1_000_000 / vans as i64).on_time();
            #[pref(1)] minimize(trip.legs(metres));
        }
        for stop in &stops[1..] { round.contains(stop); }
    }
    let mut draft: Draft = solver.draft(None)?;
    for (list, own) in round.iter().zip(stops[2..].chunks(1000 / vans)) {
        draft.set_list(list, own)?;
    }
    println!("1,000 stops in {vans} rounds");
    time("the places for a new stop", 29, |_| draft.recommend_place(&round, stops[1]))
}

pub fn measure() -> Result<()> {
    [true, false].into_iter().try_for_each(roster)?;
    [50, 10, 1].into_iter().try_for_each(fleet)
}
