//! A day of visits, and which of three formats a file has.

use anyhow::Result;

use crate::text::Text;
use crate::{li_lim, solomon, vrplib};

/// Far above any real number, and low enough that no cost can overflow.
pub const MOST: i64 = 10_000_000;
pub const MOST_STOPS: usize = 100_000;

pub struct Instance {
    pub name: String,
    pub vans: usize,
    pub capacity: i64,
    pub depot: Site,
    pub visits: Vec<Site>,
    /// Each pickup with its delivery, by their places among the visits.
    pub pairs: Vec<(usize, usize)>,
}

/// A van drives one unit of distance in one of time.
#[derive(Clone)]
pub struct Site {
    pub name: String,
    /// In the file's unit. The other numbers are in the one below.
    pub at: (f64, f64),
    pub unit: Unit,
    pub load: i64,
    /// The work has to begin between these two times. A van that comes early waits.
    pub opens: i64,
    pub closes: i64,
    pub work: i64,
}

/// The part of the file's unit that is counted, as in the published results.
#[derive(Clone, Copy)]
pub enum Unit {
    /// A distance is rounded to the nearest whole unit, and down to the others.
    Whole = 1,
    Tenth = 10,
    Thousandth = 1000,
}

impl Unit {
    /// As in `12.5`, for 125 tenths.
    pub fn show(self, count: i64) -> String {
        format!("{:.*}", (self as i64).ilog10() as usize, count as f64 / self as i64 as f64)
    }
}

impl Site {
    /// The straight line.
    pub fn distance(&self, to: &Site) -> u64 {
        let squared = (self.at.0 - to.at.0).powi(2) + (self.at.1 - to.at.1).powi(2);
        match self.unit {
            Unit::Whole => (squared.sqrt() + 0.5) as u64,
            unit => ((unit as i64).pow(2) as f64 * squared).sqrt() as u64,
        }
    }
}

/// The solver knows a site by this text.
impl std::fmt::Display for Site {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

pub fn read(text: &Text) -> Result<Instance> {
    let starts = |word: &str| {
        text.lines().take(2).any(|line| line.text.to_ascii_uppercase().starts_with(word))
    };
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    match text.lines().next() {
        _ if starts("VEHICLE") && !starts("VEHICLES") => solomon::read(text),
        Some(first) if first.text.contains(':') => vrplib::read(text),
        Some(first) if first.text.split_whitespace().filter(|it| is_number(it)).count() == 3 => {
            li_lim::read(text)
        }
        _ => solomon::read(text),
    }
}
