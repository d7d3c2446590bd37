//! How many steps the search takes in a second, for fitting its last run to a time limit. It is the only
//! thing that the clock steers, and only once a tenth of the limit has passed.

use crate::budget::Instant;

#[derive(Clone, Default)]
pub struct Pace {
    deadline: Option<Instant>,
    /// The seconds that were left at the first step of this call and at the last, and the steps since the first.
    first: f64,
    last: f64,
    steps: f64,
}

impl Pace {
    /// Counts some steps, and gives the seconds that were left before and after them, if the deadline is near.
    pub fn advance(&mut self, steps: f64, deadline: Option<Instant>) -> Option<(f64, f64)> {
        let now =
            deadline.map_or(0.0, |it| it.saturating_duration_since(Instant::now()).as_secs_f64());
        if self.deadline != deadline {
            *self = Self { deadline, first: now, last: now, steps: 0.0 };
        }
        self.steps += steps;
        let before = std::mem::replace(&mut self.last, now);
        self.is_near().then_some((before, now))
    }

    pub fn is_near(&self) -> bool {
        self.last < 0.9 * self.first
    }

    pub fn seconds_for(&self, steps: f64) -> f64 {
        steps * (self.first - self.last) / self.steps
    }

    /// The steps that fit before the deadline, once that is near.
    pub fn steps_left(&self) -> f64 {
        self.last / self.seconds_for(1.0)
    }

    /// Whether so many steps are known not to fit before the deadline.
    pub fn is_too_long(&self, steps: f64) -> bool {
        self.is_near() && self.last > 0.0 && self.seconds_for(steps) > self.last
    }
}
