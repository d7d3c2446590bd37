//! The rules of a roster, and its published cost.

use decorum::prelude::*;
use decorum::{Automaton, Choice, Error, group, regular};

use crate::instance::{Instance, Nurse, Shift};
use crate::text::counted;

/// What a nurse does on a day: a shift, or none.
type Duty<'a> = Option<&'a Shift>;

pub struct Roster<'a> {
    /// By nurse and day.
    duty: Vec<Vec<Choice<Duty<'a>>>>,
}

impl<'a> Roster<'a> {
    pub fn new(solver: &mut Solver, ward: &'a Instance) -> Result<Self, Error> {
        let (successions, shifts) = (successions(ward), &ward.shifts);
        model! { solver =>
            var duty[ward.staff.len()][ward.days] in duties(ward);

            for request in ward.requests.iter().filter(|request| request.weight > 0) {
                let (who, shift) = (&ward.staff[request.nurse].name, &shifts[request.shift]);
                let verb = if request.on { "works" } else { "is spared" };
                #[pref(1, weight = request.weight)]
                #[name("{who} {verb} {shift} on day {}", request.day)]
                (duty[request.nurse][request.day] == Some(shift)) == request.on;
            }

            let days = Vec::from_iter((0..ward.days).map(|day| group(duty.iter().map(|nurse| &nurse[day]).enumerate())));
            for cover in &ward.covers {
                let (shift, day) = (&shifts[cover.shift], cover.day);
                let present = days[day].of(Some(shift)).count();
                if cover.under > 0 {
                    #[pref(1, weight = cover.under)] #[name("nurses missing from {shift} on day {day}")]
                    minimize((cover.need - present).max(0));
                }
                if cover.over > 0 {
                    #[pref(1, weight = cover.over)] #[name("nurses to spare in {shift} on day {day}")]
                    minimize((present - cover.need).max(0));
                }
            }

            #[key(nurse.name)]
            for (nurse, duty) in ward.staff.iter().zip(&duty) {
                let (who, mine) = (&nurse.name, group(duty.iter().enumerate()));
                let works = Vec::from_iter(duty.iter().map(|duty| duty != None));
                for &day in &nurse.days_off {
                    #[name("{who} is off on day {day}")]
                    duty[day] == None;
                }
                if shifts.iter().any(|shift| !shift.not_before.is_empty()) {
                    #[name("{who} rests enough between shifts")]
                    regular(duty, &successions);
                }
                #[name("{who} works {} to {} days in a row, and then rests at least {}", nurse.shortest_run, nurse.longest_run, nurse.shortest_rest)]
                regular(&works, &runs(nurse, ward.days));

                for &(s, most) in nurse.quotas.iter().filter(|quota| quota.1 < ward.days) {
                    #[name("{who} works {} {} at most", shifts[s].name, counted(most, "time"))]
                    mine.of(Some(&shifts[s])).count() <= most;
                }
                let minutes = sum(duty.iter().map(|duty| duty.map(|shift| shift.map_or(0, |shift| shift.minutes))));
                #[name("{who} works {} to {} minutes", nurse.least_minutes, nurse.most_minutes)]
                minutes >= nurse.least_minutes && minutes <= nurse.most_minutes;

                #[name("{who} works {} at most", counted(nurse.most_weekends, "weekend"))]
                count(works.chunks(7).map(|week| any(week.iter().skip(5)))) <= nurse.most_weekends;
            }
        }
        Ok(Self { duty })
    }

    /// By nurse and day, the shift that is worked.
    pub fn shifts(&self, solution: &Solution) -> Vec<Vec<Duty<'a>>> {
        self.duty.iter().map(|days| solution.values(days)).collect()
    }
}

fn duties(ward: &Instance) -> impl Iterator<Item = Duty<'_>> + Clone {
    ward.shifts.iter().map(Some).chain([None])
}

/// Which duty may follow which. The state is the number of the last, and that of a day off comes after the shifts'.
fn successions(ward: &Instance) -> Automaton<Duty<'_>, Vec<Duty<'_>>> {
    let off = ward.shifts.len();
    let number = move |duty: Duty| duty.map_or(off, |shift| shift.number);
    let pairs = duties(ward).flat_map(|last| duties(ward).map(move |next| (last, next)));
    let allowed = pairs
        .filter(|&(last, next)| last.is_none_or(|last| !last.not_before.contains(&number(next))));
    Automaton::over(off, allowed.map(|(last, next)| (number(last), next, number(next))), 0..=off)
}

/// The runs of days at work and at rest. One that touches either end of the horizon may go on beyond it, so it is never too short.
fn runs(nurse: &Nurse, days: usize) -> Automaton<bool> {
    let (longest, rest) = (nurse.longest_run.min(days), nurse.shortest_rest.clamp(1, days));
    // The states count the days of a run: of the first at work, from 0, of a later one, and of a rest.
    let (first, later, resting) = (|day| 3 * day, |day| 3 * day + 1, |day| 3 * day + 2);
    let mut steps = vec![(resting(rest), false, resting(rest))];
    steps.extend(
        (0..longest).flat_map(|day| {
            [(first(day), true, first(day + 1)), (later(day), true, later(day + 1))]
        }),
    );
    steps.extend(
        (0..=longest).map(|day| (first(day), false, resting(if day == 0 { rest } else { 1 }))),
    );
    steps.extend((nurse.shortest_run..=longest).map(|day| (later(day), false, resting(1))));
    steps.extend((1..rest).map(|day| (resting(day), false, resting(day + 1))));
    steps.extend((longest > 0).then_some((resting(rest), true, later(1))));
    Automaton::new(first(0), steps, 0..=resting(longest.max(rest)))
}
