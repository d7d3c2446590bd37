//! The rules and the four costs of the competition.

use decorum::prelude::*;
use decorum::{Error, count_distinct, group};

use crate::instance::Instance;
use crate::text::counted;

/// The level of the competition's costs. The level above is left free for re-planning.
pub const COSTS: u32 = 2;

pub struct Timetable {
    /// By lecture.
    pub course: Vec<usize>,
    pub period: Vec<Var<usize>>,
    pub room: Vec<Var<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lecture {
    pub course: usize,
    pub period: usize,
    pub room: usize,
}

impl Timetable {
    /// Each cost is a set of wishes, so that a report can say which one was given up.
    pub fn new(solver: &mut Solver, week: &Instance) -> Result<Self, Error> {
        let Instance { courses, rooms, curricula, teachers, .. } = week;
        // One lecture more than there are periods is as impossible as any number.
        let most = week.periods() + 1;
        let of =
            Vec::from_iter((0..courses.len()).flat_map(|c| vec![c; courses[c].lectures.min(most)]));
        let lectures =
            |c: usize| of.partition_point(|&it| it < c)..of.partition_point(|&it| it <= c);
        model! { solver =>
            var period[of.len()] in 0..week.periods();
            var room[of.len()] in 0..rooms.len();

            let seated = group(period.iter().zip(&room).enumerate());
            for (p, r) in (0..week.periods()).flat_map(|p| (0..rooms.len()).map(move |r| (p, r))) {
                #[name("room {} holds one lecture on {}", rooms[r].name, week.period_name(p))]
                seated.of((p, r)).count() <= 1;
            }
            for shared in teachers.iter().chain(curricula).filter(|it| it.courses.len() > 1) {
                #[name("{}: one lecture at a time", shared.name)]
                all_different(shared.courses.iter().flat_map(|&c| &period[lectures(c)]));
            }

            for (c, course) in courses.iter().enumerate() {
                let (name, periods, seats) = (&course.name, &period[lectures(c)], &room[lectures(c)]);
                let has = format!("{name} has {}", counted(course.lectures, "lecture"));
                #[name("{has}, at different times")]
                all_different(periods);
                if !course.closed.is_empty() {
                    #[name("{has}, and cannot be on {}", week.period_names(&course.closed))]
                    !any(periods.iter().map(|period| period.is_in(&course.closed)));
                }

                for (r, room) in rooms.iter().enumerate().filter(|it| it.1.seats < course.students) {
                    let standing = course.students - room.seats;
                    for seat in seats {
                        #[pref(COSTS, weight = standing)]
                        #[name("{name} avoids room {}, {} short", room.name, counted(standing, "seat"))]
                        seat != r;
                    }
                }
                let days = count_distinct(periods.iter().map(|period| period / week.periods_per_day));
                for least in 1..=course.least_days {
                    #[pref(COSTS, weight = 5)] #[name("{name} is spread over {}", counted(least, "day"))]
                    (&days).min(week.days) >= least;
                }
                let used = count_distinct(seats);
                for most in 1..course.lectures.min(rooms.len()) {
                    #[pref(COSTS)] #[name("{name} keeps to {}", counted(most, "room"))]
                    used <= most;
                }
            }
            for curriculum in curricula {
                let held = group(curriculum.courses.iter().flat_map(|&c| &period[lectures(c)]).enumerate());
                for p in 0..week.periods() {
                    #[pref(COSTS, weight = 2)]
                    #[name("{}: no isolated lecture on {}", curriculum.name, week.period_name(p))]
                    held.of(p).count() <= sum(week.beside(p).map(|other| held.of(other).count()));
                }
            }
        }
        Ok(Self { course: of, period, room })
    }

    /// The lectures of a solution, by course and then by period.
    pub fn lectures(&self, solution: &Solution) -> Vec<Lecture> {
        let places = solution.values(&self.period).into_iter().zip(solution.values(&self.room));
        let lecture = |(&course, (period, room))| Lecture { course, period, room };
        let mut lectures = Vec::from_iter(self.course.iter().zip(places).map(lecture));
        lectures.sort_unstable();
        lectures
    }
}
