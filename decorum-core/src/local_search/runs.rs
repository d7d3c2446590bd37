//! The runs of annealing: how long and how hot each is, on which tier, and on which variables.
//!
//! Runs on the whole problem grow longer. Between them, as much work goes to short runs on a *region*,
//! a few variables that hang together. A whole run has to be lucky everywhere at once, while the
//! gains of the regions add up.

use super::moves::Mover;
use super::network::Tier;
use crate::work_list::WorkList;

/// The work for each variable in the first whole run, and the factor from one such run to the next.
const FIRST_LENGTH: f64 = 2000.0;
const GROWTH: f64 = 2.6;
/// The work in regions for each unit in whole runs, and for each variable of a region.
const REGIONAL: f64 = 0.5;
const REGIONAL_LENGTH: f64 = 6000.0;
const SMALLEST: f64 = 16.0;
const LARGEST: f64 = 90.0;
/// A run starts between these temperatures.
const COOLEST: f64 = 0.02;
const HOTTEST: f64 = 3.0;
const FIRST_HEAT: f64 = 0.25;
const FIRST_REGIONAL_HEAT: f64 = 0.3;
const LOST: f64 = 0.5;
const GAINED: f64 = 1.35;
const COOLER: f64 = 1.5;
const HOTTER: f64 = 2.0;
const REGION_COOLER: f64 = 1.07;
const REGION_HOTTER: f64 = 1.1;
const SPREAD: f64 = 1.5;
const SHIFT: f64 = 3.0;
const WEAKER: f64 = 0.25;
const MELTING: f64 = 1.5;
const MELTS: f64 = 0.6;
const FEWEST_REGIONS: f64 = 0.12;
const MOST_REGIONS: f64 = 6.0;
const CONFINED: f64 = 0.5;
const RANGE: f64 = 3.0;
/// Typical costs freeze at this temperature. The last part of a run goes on down, and settles the lighter ones.
const FREEZING: f64 = 0.025;
const LAST_PART: f64 = 0.25;

#[derive(Clone, Default)]
pub struct Run {
    /// The variables that moves start from, or none if they start anywhere.
    pub region: WorkList,
    pub length: f64,
    pub done: f64,
    /// What it has gained, in typical costs.
    pub gain: f64,
    heat: f64,
    coldest: f64,
    is_melting: bool,
}

impl Run {
    pub fn progress(&self) -> f64 {
        (self.done / self.length).min(1.0)
    }

    /// Whether a move stays within the run. What a melt has scrambled outside its region would never cool.
    pub fn allows(&self, mover: &Mover) -> bool {
        let is_inside = |&(var, _): &(u32, i64)| {
            let facts = &mover.structure.facts[var as usize];
            facts.choice.is_none()
                || facts.stop.is_some()
                || self.region.contains(mover.structure.subject(var) as usize)
        };
        mover.energy.heat < CONFINED
            || self.region.len() == 0
            || mover.network.signals.trail.variables.iter().all(is_inside)
    }

    pub fn temperature(&self) -> f64 {
        let (freezing, progress) = (FREEZING.min(self.heat / RANGE), self.progress());
        let (from, to, part) = if progress < 1.0 - LAST_PART {
            (self.heat, freezing, progress / (1.0 - LAST_PART))
        } else {
            (freezing, self.coldest.min(freezing), 1.0 - (1.0 - progress) / LAST_PART)
        };
        from * (to / from).powf(part)
    }
}

/// What has been learned of whole runs, or of regional ones.
#[derive(Clone, Copy)]
struct Habit {
    heat: f64,
    /// The gain and the work since the last whole run began.
    gain: f64,
    work: f64,
}

#[derive(Clone)]
pub struct Runs {
    pub present: Run,
    /// For whole runs, and for regional ones.
    habits: [Habit; 2],
    /// The whole runs since the last edit, and the work in regions for each unit in those.
    count: i32,
    regional: f64,
    tiers: Vec<Tier>,
}

impl Default for Runs {
    fn default() -> Self {
        let habit = |heat| Habit { heat, gain: 0.0, work: 0.0 };
        Self {
            present: Run::default(),
            habits: [habit(FIRST_HEAT), habit(FIRST_REGIONAL_HEAT)],
            count: 0,
            regional: REGIONAL,
            tiers: Vec::new(),
        }
    }
}

impl Runs {
    pub fn restart(&mut self) {
        (self.count, self.present.length) = (0, 0.0);
        self.habits = self.habits.map(|habit| Habit { gain: 0.0, work: 0.0, ..habit });
        self.habits[0].heat = self.habits[0].heat.min(FIRST_HEAT);
    }

    /// Takes note of a run that has ended so many typical costs above its best plan. One that finds
    /// its way back was too cool to get anywhere, and one that does not was too hot for its length.
    pub fn end(&mut self, loss: f64) {
        let run = &self.present;
        let habit = &mut self.habits[usize::from(run.region.len() > 0)];
        let factor = match (run.gain > 0.0, loss > LOST, run.region.len() > 0) {
            _ if run.is_melting || run.length == 0.0 => 1.0,
            (true, _, false) => GAINED,
            (true, _, true) => 1.0,
            (false, true, false) => 1.0 / COOLER,
            (false, false, false) => HOTTER,
            (false, true, true) => 1.0 / REGION_COOLER,
            (false, false, true) => REGION_HOTTER,
        };
        *habit = Habit {
            heat: (habit.heat * factor).clamp(COOLEST, HOTTEST),
            gain: habit.gain + run.gain,
            work: habit.work + run.length,
        };
    }

    /// Begins the next run, on the tier that is `open` or a weaker one.
    pub fn next(&mut self, mover: &mut Mover, open: Tier) {
        let (run, [whole, regions]) = (&mut self.present, &mut self.habits);
        let between =
            |mover: &mut Mover, low: f64, high: f64| low * (high / low).powf(mover.random.f64());
        run.region.clear();
        if regions.work < self.regional * whole.work {
            let wanted = between(mover, SMALLEST, LARGEST) as usize;
            grow(&mut run.region, mover, wanted);
            run.length = REGIONAL_LENGTH * run.region.len().max(1) as f64;
            run.heat = between(mover, regions.heat / SPREAD, regions.heat * SPREAD);
        } else {
            let (ours, theirs) = (regions.gain * whole.work, whole.gain * regions.work);
            let factor = if ours > theirs || theirs == 0.0 && self.regional < 1.0 {
                SHIFT
            } else if ours < theirs {
                1.0 / SHIFT
            } else {
                1.0
            };
            self.regional = (self.regional * factor).clamp(FEWEST_REGIONS, MOST_REGIONS);
            (whole.gain, whole.work, regions.gain, regions.work) = (0.0, 0.0, 0.0, 0.0);

            run.length = FIRST_LENGTH
                * mover.structure.subjects.len().max(16) as f64
                * GROWTH.powi(self.count);
            (run.heat, self.count) = (whole.heat, self.count + 1);
        }
        if run.length > 20.0 * mover.network.paid.len() as f64 {
            self.tiers = mover.energy.measure(&mut mover.network);
        }
        let mut tiers = self.tiers.iter().filter(|&&tier| tier >= open);
        let first = *tiers.next().unwrap_or(&open);
        mover
            .energy
            .focus_on(*tiers.take_while(|_| mover.random.f64() < WEAKER).last().unwrap_or(&first));
        let (lightest, heaviest) = mover.energy.extremes(&mover.network);
        // Costs that are too heavy to be paid are walls between plans, and some runs have to melt them.
        run.is_melting = MELTING * heaviest > run.heat.max(1.0) && mover.random.f64() < MELTS;
        if run.is_melting {
            run.heat = MELTING * heaviest;
        }
        (run.done, run.gain, run.coldest) = (0.0, 0.0, (lightest / 10.0).max(1e-3));
    }
}

/// Gathers variables by random steps through the constraints, from a cost that is paid.
fn grow(region: &mut WorkList, mover: &mut Mover, size: usize) {
    let paid = mover.random.choice(&mover.network.paid).copied();
    let lead = paid.and_then(|gate| mover.lead_from(gate)).map(|lead| lead.var);
    let Some(first) = lead.or(mover.random.choice(&mover.structure.subjects).copied()) else {
        return;
    };
    region.insert(mover.structure.subject(first) as usize);
    for _ in 0..8 * size {
        let from = region.get(mover.random.usize(..region.len()));
        let sibling = mover.network.sibling(from, &mut mover.random);
        if sibling.is_some_and(|var| region.insert(mover.structure.subject(var) as usize))
            && region.len() >= size
        {
            break;
        }
    }
}
