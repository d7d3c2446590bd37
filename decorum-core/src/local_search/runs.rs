//! The runs of annealing: how long and how hot each is, on which tier, and on which variables.
//!
//! Runs on the whole problem grow longer. Between them, as much work goes to short runs on a *region*,
//! a few variables that hang together. A whole run has to be lucky everywhere at once, while the
//! gains of the regions add up.

use super::moves::Mover;
use super::network::Tier;
use crate::work_list::WorkList;

/// The work for each variable in the first whole run, and the factor from one such run to the next.
const FIRST_LENGTH: f64 = 1000.0;
const GROWTH: f64 = 2.0;
/// The work in regions for each unit in whole runs, and for each variable of a region.
const REGIONAL: f64 = 1.0;
const REGIONAL_LENGTH: f64 = 20000.0;
const SMALLEST: f64 = 8.0;
const LARGEST: f64 = 80.0;
/// A run starts between these temperatures.
const COOLEST: f64 = 0.1;
const HOTTEST: f64 = 1.5;
/// Typical costs freeze at this temperature. The last part of a run goes on down, and settles the lighter ones.
const FREEZING: f64 = 0.07;
const LAST_PART: f64 = 0.15;

#[derive(Clone, Default)]
pub struct Run {
    /// The variables that moves start from, or none if they start anywhere.
    pub region: WorkList,
    pub length: f64,
    pub done: f64,
    pub has_gained: bool,
    heat: f64,
    coldest: f64,
}

impl Run {
    pub fn progress(&self) -> f64 {
        (self.done / self.length).min(1.0)
    }

    pub fn temperature(&self) -> f64 {
        let (freezing, progress) = (FREEZING.min(self.heat / 2.0), self.progress());
        let (from, to, part) = if progress < 1.0 - LAST_PART {
            (self.heat, freezing, progress / (1.0 - LAST_PART))
        } else {
            (freezing, self.coldest.min(freezing), 1.0 - (1.0 - progress) / LAST_PART)
        };
        from * (to / from).powf(part)
    }
}

#[derive(Clone, Default)]
pub struct Runs {
    pub present: Run,
    /// The whole runs since the last edit, and the work that is owed to regions.
    count: i32,
    owed: f64,
    tiers: Vec<Tier>,
}

impl Runs {
    pub fn restart(&mut self) {
        (self.count, self.owed, self.present.length) = (0, 0.0, 0.0);
    }

    /// Begins the next run, on the tier that is `open` or a weaker one.
    pub fn next(&mut self, mover: &mut Mover, open: Tier) {
        let (run, size) = (&mut self.present, mover.structure.subjects.len() as f64);
        self.owed += if run.region.len() == 0 { REGIONAL * run.length } else { -run.length };
        run.region.clear();
        let between =
            |mover: &mut Mover, low: f64, high: f64| low * (high / low).powf(mover.random.f64());
        if self.owed > 0.0 {
            let wanted = between(mover, SMALLEST, LARGEST) as usize;
            grow(&mut run.region, mover, wanted);
            run.length = REGIONAL_LENGTH * run.region.len().max(1) as f64;
            run.heat = between(mover, COOLEST, HOTTEST);
        } else {
            self.tiers = mover.energy.measure(&mut mover.network);
            run.length = FIRST_LENGTH * size.max(16.0) * GROWTH.powi(self.count);
            run.heat = if run.has_gained && self.count < 3 {
                COOLEST
            } else {
                between(mover, COOLEST, HOTTEST)
            };
            self.count += 1;
        }
        let mut tiers = self.tiers.iter().filter(|&&tier| tier >= open);
        let first = *tiers.next().unwrap_or(&open);
        mover.energy.focus = *tiers.take_while(|_| mover.random.bool()).last().unwrap_or(&first);
        (run.done, run.has_gained, run.coldest) =
            (0.0, false, (mover.energy.grain() / 10.0).max(1e-3));
    }
}

/// Gathers variables by random steps through the constraints, from a cost that is paid.
fn grow(region: &mut WorkList, mover: &mut Mover, size: usize) {
    let paid = mover.random.choice(&mover.network.paid).copied();
    let lead = paid.and_then(|gate| mover.lead_from(gate)).map(|lead| lead.var);
    let Some(first) = lead.or(mover.random.choice(&mover.structure.subjects).copied()) else {
        return;
    };
    region.insert(first as usize);
    for _ in 0..8 * size {
        let from = region.get(mover.random.usize(..region.len()));
        let sibling = mover.network.sibling(from, &mut mover.random);
        if sibling.is_some_and(|var| region.insert(var as usize)) && region.len() >= size {
            break;
        }
    }
}
