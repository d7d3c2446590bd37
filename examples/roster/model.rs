//! The rules of a roster, and its published cost.

use decorum::prelude::*;
use decorum::{Choice, Error};

use crate::instance::{Instance, Nurse, Shift};
use crate::text::counted;

/// What a nurse does on a day: a shift, or none.
type Duty<'a> = Choice<Option<&'a Shift>>;

pub struct Roster<'a> {
    /// By nurse and day.
    duty: Vec<Vec<Duty<'a>>>,
}

impl<'a> Roster<'a> {
    pub fn new(solver: &mut Solver, ward: &'a Instance) -> Result<Self, Error> {
        model! { solver =>
            var duty[ward.staff.len()][ward.days] in duties(ward);

            for request in ward.requests.iter().filter(|request| request.weight > 0) {
                let (who, shift) = (&ward.staff[request.nurse].name, &ward.shifts[request.shift]);
                let verb = if request.on { "works" } else { "is spared" };
                #[pref(1, weight = request.weight)]
                #[name("{who} {verb} {shift} on day {}", request.day)]
                (duty[request.nurse][request.day] == Some(shift)) == request.on;
            }
            for cover in &ward.covers {
                let (shift, day) = (&ward.shifts[cover.shift], cover.day);
                let present = count(duty.iter().map(|nurse| nurse[day] == Some(shift)));
                if cover.under > 0 {
                    #[pref(1, weight = cover.under)]
                    #[name("nurses missing from {shift} on day {day}")]
                    minimize((cover.need - present).max(0));
                }
                if cover.over > 0 {
                    #[pref(1, weight = cover.over)]
                    #[name("nurses to spare in {shift} on day {day}")]
                    minimize((present - cover.need).max(0));
                }
            }
        }
        for (nurse, duty) in ward.staff.iter().zip(&duty) {
            add_contract(solver, ward, nurse, duty)?;
        }
        Ok(Self { duty })
    }

    /// By nurse and day, the shift that is worked.
    pub fn shifts(&self, solution: &Solution) -> Vec<Vec<Option<&'a Shift>>> {
        self.duty.iter().map(|days| solution.values(days)).collect()
    }
}

fn duties(ward: &Instance) -> impl Iterator<Item = Option<&Shift>> + Clone {
    ward.shifts.iter().map(Some).chain([None])
}

/// The rules for one nurse, who has a `duty` for each day.
fn add_contract<'a>(
    solver: &mut Solver,
    ward: &'a Instance,
    nurse: &Nurse,
    duty: &[Duty<'a>],
) -> Result<(), Error> {
    let who = &nurse.name;
    let may_follow = |(first, second): (Option<&Shift>, Option<&Shift>)| {
        first.zip(second).is_none_or(|(first, second)| !first.not_before.contains(&second.number))
    };
    model! { solver =>
        let works: Vec<_> = duty.iter().map(|duty| duty != None).collect();

        for &day in &nurse.days_off {
            #[name("{who} is off on day {day}")]
            duty[day] == None;
        }
        for day in (1..ward.days).filter(|_| ward.shifts.iter().any(|shift| !shift.not_before.is_empty())) {
            #[name("{who} rests enough between days {} and {day}", day - 1)]
            (&duty[day - 1], &duty[day]).satisfies(may_follow);
        }

        for (day, run) in works.windows(nurse.longest_run + 1).enumerate() {
            #[name("{who} works {} in a row at most from day {day}", counted(nurse.longest_run, "day"))]
            count(run) <= nurse.longest_run;
        }
        // A run that touches either end of the horizon may go on beyond it, so it is never too short.
        for (working, shortest, verb) in [(true, nurse.shortest_run, "works"), (false, nurse.shortest_rest, "rests")] {
            for length in 1..shortest {
                for (before, days) in works.windows(length + 2).enumerate() {
                    #[name("{who} {verb} {shortest} days in a row at least from day {}", before + 1)]
                    days[0] == working
                        || any(days[1..=length].iter().map(|day| day != working))
                        || days[length + 1] == working;
                }
            }
        }

        for &(s, most) in nurse.quotas.iter().filter(|quota| quota.1 < ward.days) {
            #[name("{who} works {} {} at most", ward.shifts[s].name, counted(most, "time"))]
            count(duty.iter().map(|duty| duty == Some(&ward.shifts[s]))) <= most;
        }
        let minutes = sum(duty.iter().map(|duty| duty.map(|shift| shift.map_or(0, |shift| shift.minutes))));
        #[name("{who} works {} to {} minutes", nurse.least_minutes, nurse.most_minutes)]
        minutes >= nurse.least_minutes && minutes <= nurse.most_minutes;

        #[name("{who} works {} at most", counted(nurse.most_weekends, "weekend"))]
        count(works.chunks(7).map(|week| any(week.iter().skip(5)))) <= nurse.most_weekends;
    }
    Ok(())
}
