//! What the kinds with vans have in common: the problem, its stops, and a plan as their numbers.

use std::fmt;

use decorum::{Lists, Solution};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Problem {
    pub vans: usize,
    pub capacity: i64,
    /// What is added to a distance before it is cut off to a whole number.
    pub rounding: f64,
    /// The first is the depot.
    stops: Vec<Stop>,
    /// Each pickup with its delivery, and what a van costs once it goes out.
    #[serde(default)]
    pub pairs: Vec<(usize, usize)>,
    #[serde(default)]
    pub van_cost: u32,
    /// The stops that are phoned in during the day.
    #[serde(default)]
    pub late: Vec<usize>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub struct Stop {
    #[serde(skip)]
    pub number: usize,
    x: f64,
    y: f64,
    pub load: i64,
    /// The work has to begin between these times.
    pub opens: u32,
    pub closes: u32,
    pub work: u32,
    pub prize: u32,
}

impl Problem {
    /// The depot, and all the stops by their numbers.
    pub fn stops(&self) -> anyhow::Result<(Stop, Vec<Stop>)> {
        let stops = Vec::from_iter(
            self.stops.iter().enumerate().map(|(number, stop)| Stop { number, ..*stop }),
        );
        let mut named = self.pairs.iter().flat_map(|pair| [&pair.0, &pair.1]).chain(&self.late);
        anyhow::ensure!(
            named.all(|it| (1..stops.len()).contains(it)),
            "a pair or a late stop is not among the stops"
        );
        Ok((*stops.first().ok_or(anyhow::anyhow!("there is no depot"))?, stops))
    }

    pub fn distance(&self) -> impl Fn(&Stop, &Stop) -> u32 + Copy + use<> {
        let rounding = self.rounding;
        move |a, b| (((a.x - b.x).powi(2) + (a.y - b.y).powi(2)).sqrt() + rounding) as u32
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "stop {}", self.number)
    }
}

pub fn numbers(plan: &Solution, round: &Lists<Stop, usize>) -> Vec<Vec<usize>> {
    round.iter().map(|list| plan.value(list).iter().map(|stop| stop.number).collect()).collect()
}
