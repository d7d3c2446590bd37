//! The rules of a roster, and its published cost.

use decorum::Error;
use decorum::prelude::*;

use crate::instance::{Instance, Nurse};
use crate::text::counted;

pub struct Roster {
    /// By nurse and day, the number of a shift. The number after the last is a day off.
    duty: Vec<Vec<Var<usize>>>,
    off: usize,
}

impl Roster {
    pub fn new(solver: &mut Solver, ward: &Instance) -> Result<Self, Error> {
        let off = ward.shifts.len();
        model! { solver =>
            var duty[ward.staff.len()][ward.days] in 0..=off;

            for request in ward.requests.iter().filter(|request| request.weight > 0) {
                let (who, shift) = (&ward.staff[request.nurse].name, &ward.shifts[request.shift].name);
                let verb = if request.on { "works" } else { "is spared" };
                #[pref(1, weight = request.weight)]
                #[name("{who} {verb} {shift} on day {}", request.day)]
                (duty[request.nurse][request.day] == request.shift) == request.on;
            }
            for cover in &ward.covers {
                let (shift, day) = (&ward.shifts[cover.shift].name, cover.day);
                let present = count(duty.iter().map(|nurse| nurse[day] == cover.shift));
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
        Ok(Self { duty, off })
    }

    /// By nurse and day, the shift that is worked.
    pub fn shifts(&self, solution: &Solution) -> Vec<Vec<Option<usize>>> {
        let worked = |&duty| Some(solution.value(duty)).filter(|&shift| shift != self.off);
        self.duty.iter().map(|days| days.iter().map(worked).collect()).collect()
    }
}

/// The rules for one nurse, who has a `duty` for each day.
fn add_contract(
    solver: &mut Solver,
    ward: &Instance,
    nurse: &Nurse,
    duty: &[Var<usize>],
) -> Result<(), Error> {
    let (who, off) = (&nurse.name, ward.shifts.len());
    let may_follow = |&[first, second]: &[usize; 2]| {
        ward.shifts.get(first).is_none_or(|shift| !shift.not_before.contains(&second))
    };
    let sequences: Vec<_> = (0..=off)
        .flat_map(|first| (0..=off).map(move |second| [first, second]))
        .filter(may_follow)
        .collect();
    let lengths: Vec<_> = ward.shifts.iter().map(|shift| shift.minutes).chain([0]).collect();
    model! { solver =>
        let works: Vec<_> = duty.iter().map(|duty| duty != off).collect();

        for &day in &nurse.days_off {
            #[name("{who} is off on day {day}")]
            duty[day] == off;
        }
        for day in (1..ward.days).filter(|_| ward.shifts.iter().any(|shift| !shift.not_before.is_empty())) {
            #[name("{who} rests enough between days {} and {day}", day - 1)]
            table([duty[day - 1], duty[day]], &sequences);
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
            count(duty.iter().map(|duty| duty == s)) <= most;
        }
        let minutes = sum(duty.iter().map(|duty| element(&lengths, duty)));
        #[name("{who} works {} to {} minutes", nurse.least_minutes, nurse.most_minutes)]
        minutes >= nurse.least_minutes && minutes <= nurse.most_minutes;

        #[name("{who} works {} at most", counted(nurse.most_weekends, "weekend"))]
        count(works.chunks(7).map(|week| any(week.iter().skip(5)))) <= nurse.most_weekends;
    }
    Ok(())
}
