//! The rules and the four costs of the competition.

use decorum::Error;
use decorum::prelude::*;

use crate::instance::Instance;
use crate::text::counted;

/// The level of the competition's costs. The level above is left free for re-planning.
pub const COSTS: u32 = 2;

pub struct Timetable {
    /// By course and period: is there a lecture?
    pub held: Vec<Vec<Var<bool>>>,
    /// By course, period and room: is there a lecture in that room?
    pub seated: Vec<Vec<Vec<Var<bool>>>>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Lecture {
    pub course: usize,
    pub period: usize,
    pub room: usize,
}

impl Timetable {
    pub fn new(solver: &mut Solver, week: &Instance) -> Result<Self, Error> {
        let Instance { courses, rooms, curricula, teachers, .. } = week;
        let periods = week.periods();
        model! { solver =>
            var held[courses.len()][periods]: bool;
            var seated[courses.len()][periods][rooms.len()]: bool;

            for (c, course) in courses.iter().enumerate() {
                #[name("{} has {}", course.name, counted(course.lectures, "lecture"))]
                count(&held[c]) == course.lectures;

                if !course.closed.is_empty() {
                    #[name("{} cannot be on {}", course.name, week.period_names(&course.closed))]
                    !any(course.closed.iter().map(|&p| held[c][p]));
                }
                for p in 0..periods {
                    #[name("{} needs a room if it is on {}", course.name, week.period_name(p))]
                    count(&seated[c][p]) == held[c][p];
                }
            }
            for p in 0..periods {
                let when = week.period_name(p);
                for group in teachers.iter().chain(curricula).filter(|g| g.courses.len() > 1) {
                    #[name("{}: one lecture at most on {when}", group.name)]
                    count(group.courses.iter().map(|&c| held[c][p])) <= 1;
                }
                for (r, room) in rooms.iter().enumerate() {
                    #[name("room {} holds one lecture on {when}", room.name)]
                    count(seated.iter().map(|course| course[p][r])) <= 1;
                }
                // This follows from the rules above, but stating it saves the solver a long proof.
                #[name("only {} on {when}", counted(rooms.len(), "room"))]
                count(held.iter().map(|course| course[p])) <= rooms.len();
            }
        }
        let timetable = Self { held, seated };
        timetable.add_costs(solver, week)?;
        Ok(timetable)
    }

    /// Each cost is a set of wishes, so that a report can say which one was given up.
    fn add_costs(&self, solver: &mut Solver, week: &Instance) -> Result<(), Error> {
        let Self { held, seated } = self;
        model! { solver =>
            for (c, course) in week.courses.iter().enumerate() {
                let name = &course.name;
                for (r, room) in week.rooms.iter().enumerate() {
                    let standing = course.students.saturating_sub(room.seats);
                    let short = counted(standing, "seat");
                    for p in (0..week.periods()).filter(|_| standing > 0) {
                        #[pref(COSTS, weight = standing)]
                        #[name("{name} avoids room {}, {short} short, on {}", room.name, week.period_name(p))]
                        !seated[c][p][r];
                    }
                }

                let days = count((0..week.days).map(|day| any(&held[c][week.periods_of(day)])));
                for least in 1..=course.least_days {
                    #[pref(COSTS, weight = 5)]
                    #[name("{name} is spread over {}", counted(least, "day"))]
                    days >= least;
                }

                let rooms = count((0..week.rooms.len()).map(|r| any(seated[c].iter().map(|at| at[r]))));
                for most in 1..course.lectures.min(week.rooms.len()) {
                    #[pref(COSTS)]
                    #[name("{name} keeps to {}", counted(most, "room"))]
                    rooms <= most;
                }
            }
            for curriculum in &week.curricula {
                let busy = |p: usize| curriculum.courses.iter().map(move |&c| held[c][p]);
                for p in 0..week.periods() {
                    #[pref(COSTS, weight = 2)]
                    #[name("{}: no isolated lecture on {}", curriculum.name, week.period_name(p))]
                    count(busy(p)) <= count(week.beside(p).flat_map(busy));
                }
            }
        }
        Ok(())
    }

    /// The lectures of a solution, by course and then by period.
    pub fn lectures(&self, solution: &Solution) -> Vec<Lecture> {
        let mut lectures = Vec::new();
        for (course, periods) in self.seated.iter().enumerate() {
            for (period, rooms) in periods.iter().enumerate() {
                let room = rooms.iter().position(|&seated| solution.value(seated));
                lectures.extend(room.map(|room| Lecture { course, period, room }));
            }
        }
        lectures
    }
}
