//! The runs of annealing: how long and how hot each is, on which tier, and on which variables.
//!
//! Runs on the whole problem grow longer. Between them come short runs on a *region*, some
//! variables that hang together. A whole run has to be lucky everywhere at once, while the
//! gains of the regions add up.

use super::moves::Mover;
use super::network::Tier;
use crate::work_list::WorkList;

/// The steps for each variable in the first whole run, and the factor from one such run to the next.
/// Factors of 1.5 did clearly worse.
const FIRST_LENGTH: f64 = 2000.0;
const GROWTH: f64 = 2.6;
/// The variables in a region, and the steps for each.
const SMALLEST: f64 = 16.0;
const LARGEST: f64 = 90.0;
const REGIONAL_LENGTH: f64 = 6000.0;
/// The work in regions for each unit in whole runs: at first, at least and at most. After each whole
/// run it shifts by a factor toward the side that gained more for its work.
const REGIONAL: f64 = 0.5;
const FEWEST_REGIONS: f64 = 0.12;
const MOST_REGIONS: f64 = 6.0;
const SHIFT: f64 = 3.0;
/// Temperatures are in typical costs. A run starts between the first two, and the first at the third.
const COOLEST: f64 = 0.02;
const HOTTEST: f64 = 3.0;
const FIRST_HEAT: f64 = 0.25;
/// The factor on the next run's heat after one that gained, that lost, and that did neither: for whole
/// runs, and for regional ones, which are many.
const FEEDBACK: [[f64; 3]; 2] = [[1.35, 0.67, 2.0], [1.0, 0.93, 1.1]];
/// If a cost is so many typical ones, a part of the runs *melt* it, at a heat in proportion to it.
const WALL: f64 = 4.0;
const MELTS: f64 = 0.6;
const MELTING: f64 = 1.5;
/// Above this temperature a regional run changes no choice outside its region.
const CONFINED: f64 = 0.5;
/// Typical costs freeze at this temperature. The last part of a run goes on down, and settles the lighter ones.
const FREEZING: f64 = 0.025;
const LAST_PART: f64 = 0.25;
/// The constraints that may be broken when a run starts, for each of its variables. At 0.08, rosters
/// and routes did much worse. None may be in the last part.
const TOLERANCE: f64 = 0.003;
/// The chance that a run's focus passes on to the next weaker tier.
const WEAKER: f64 = 0.25;

#[derive(Clone, Default)]
pub struct Run {
    /// The variables that moves start from, or none if they start anywhere.
    pub region: WorkList,
    /// How many variables it has, and its steps: in all, and so far.
    size: f64,
    pub length: f64,
    pub done: f64,
    /// What it has gained, in typical costs.
    pub gain: f64,
    heat: f64,
    coldest: f64,
    is_melting: bool,
}

impl Run {
    pub fn tolerance(&self) -> f64 {
        TOLERANCE * self.size * (1.0 - self.progress() / (1.0 - LAST_PART)).max(0.0)
    }

    fn progress(&self) -> f64 {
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
        let (freezing, progress) = (FREEZING.min(self.heat / 3.0), self.progress());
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
        Self {
            present: Run::default(),
            habits: [Habit { heat: FIRST_HEAT, gain: 0.0, work: 0.0 }; 2],
            count: 0,
            regional: REGIONAL,
            tiers: Vec::new(),
        }
    }
}

impl Runs {
    /// After an edit, short and cool runs come first.
    pub fn restart(&mut self) {
        (self.count, self.present) = (0, Run::default());
        self.habits = self.habits.map(|habit| Habit { gain: 0.0, work: 0.0, ..habit });
        self.habits[0].heat = self.habits[0].heat.min(FIRST_HEAT);
        self.regional = self.regional.min(REGIONAL);
    }

    pub fn abandon(&mut self) {
        self.present.done = f64::INFINITY;
    }

    /// Takes note of a run that has ended so many typical costs above its best plan. One that finds
    /// its way back was too cool to get anywhere, and one that does not was too hot for its length.
    pub fn end(&mut self, loss: f64) {
        let run = &self.present;
        let (kind, outcome) = (
            usize::from(run.region.len() > 0),
            if run.gain > 0.0 {
                0
            } else if loss > 0.5 {
                1
            } else {
                2
            },
        );
        let factor =
            if run.is_melting || run.length == 0.0 { 1.0 } else { FEEDBACK[kind][outcome] };
        let habit = &mut self.habits[kind];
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
            run.size = run.region.len().max(1) as f64;
            run.length = REGIONAL_LENGTH * run.size;
            run.heat = between(mover, regions.heat / 1.5, regions.heat * 1.5);
        } else {
            let (ours, theirs) = (regions.gain * whole.work, whole.gain * regions.work);
            let factor = if ours > theirs || theirs == 0.0 && self.regional < 1.0 && self.count > 4
            {
                SHIFT
            } else if ours < theirs {
                1.0 / SHIFT
            } else {
                1.0
            };
            self.regional = (self.regional * factor).clamp(FEWEST_REGIONS, MOST_REGIONS);
            (whole.gain, whole.work, regions.gain, regions.work) = (0.0, 0.0, 0.0, 0.0);

            run.size = mover.structure.subjects.len() as f64;
            run.length = FIRST_LENGTH * run.size.max(SMALLEST) * GROWTH.powi(self.count);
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
        run.is_melting = heaviest > WALL && mover.random.f64() < MELTS;
        if run.is_melting {
            run.heat = MELTING * heaviest;
        }
        (run.done, run.gain, run.coldest) = (0.0, 0.0, (lightest / 10.0).max(1e-3));
    }
}

/// Gathers variables by random steps through the constraints, from a cost that is paid.
fn grow(region: &mut WorkList, mover: &mut Mover, size: usize) {
    let paid = mover.random.choice(&mover.network.paid).copied();
    let cue = paid.and_then(|gate| mover.cue_from(gate)).map(|cue| cue.var);
    let Some(first) = cue.or(mover.random.choice(&mover.structure.subjects).copied()) else {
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
