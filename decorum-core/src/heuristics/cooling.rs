//! The runs of annealing: how long and how hot each is, on which tier, and on which variables.
//!
//! Cooling on the whole problem grow longer. Between them come short runs on a *region*, some
//! variables that hang together. A whole run has to be lucky everywhere at once, while the
//! gains of the regions add up.

use super::moves::Search;
use super::pace::Pace;
use crate::ablation;
use crate::budget::Instant;
use crate::invariants::Tier;
use crate::work_list::WorkList;

/// The steps for each variable in the first whole run, and the factor from one such run to the next.
/// Factors of 1.5 did clearly worse.
const FIRST_LENGTH: f64 = 2000.0;
const GROWTH: f64 = 2.6;
/// A run is the last before a deadline unless so many times the next would fit too. From 0.7 to 2, `timetable` ends the same.
const LAST_RUN: f64 = 1.4;
/// That run starts so many times hotter than the feedback says, since too much heat only costs some of its time. With 1 in place of 2,
/// the gap of `timetable` is 15 points wider after 1.5 s, and those of the other kinds the same.
const LAST_HEAT: f64 = 1.6;
/// It stays reheated only if regions have gained so many times more when they were. This is not measured.
const CLEARLY: f64 = 4.0;
/// What a decision counts for whose 0/1 variables are all 0.
const VACANT: f64 = 0.125;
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
const FIRST_TEMPERATURE: f64 = 0.25;
/// The factor on the next run's temperature after one that gained, that lost, and that did neither: for whole
/// runs, and for regional ones, which are many.
const FEEDBACK: [[f64; 3]; 2] = [[1.3, 0.67, 2.0], [1.0, 0.93, 1.1]];
/// If a cost is so many typical ones, a part of the runs are reheated to a temperature in proportion to it.
const WALL: f64 = 4.0;
const REHEATING: f64 = 1.5;
/// That part follows what such runs have lately gained for their work, within these limits.
const REHEATS: (f64, f64) = (0.15, 0.7);
const FADE: f64 = 0.98;
/// Above this temperature a regional run changes no decision outside its region.
const CONFINED: f64 = 0.5;
/// Typical costs freeze at this temperature: with 0.05 rosters and timetables end higher, and with 0.015 workshops do. The last part of a run goes on down, and settles the lighter ones.
const FREEZING: f64 = 0.02;
const LAST_PART: f64 = 0.25;
/// Next to nothing goes uphill at this part of the least step that a cost can take. If that is warmer, a run ends there, but for a
/// short quench. From 0.12 to 0.22, `timetable` ends the same. On 0/1 variables it does not hold: `comp04` of `anytime` would end a fifth higher.
const FROZEN: f64 = 0.2;
const QUENCH: f64 = 0.05;
/// The units of violation that are allowed when a run starts, for each of its variables, and none are in the last part.
/// At 0.08, rosters and routes did much worse, and at 0.003 `agents` ends half a percent higher.
const TOLERANCE: f64 = 0.015;
/// The same where sites are opened and closed, which overfills their neighbours for a while. With 0.015, 80 sites cost 0.5% more.
const SITING: f64 = 0.1;
const FIRST_LENIENCY: f64 = 0.2;
/// On groups, a run that ends cheaper than the best plan, but breaks something, has this part of its length to mend that.
const OVERTIME: f64 = 0.25;
/// The chance that a run's focus passes on to the next weaker tier.
const WEAKER: f64 = 0.25;

/// On lists there are only whole runs, and under a time limit one takes nine tenths of it.
const LIST_LENGTH: f64 = 4000.0;
/// A run on lists starts the hotter the more steps it has for each item, up to a limit. With a quarter of this,
/// `X-n1001-k43` ends 1% higher after 2 s. It freezes and ends at so many times less.
const LIST_TEMPERATURE: f64 = 0.0386;
const LIST_HOTTEST: f64 = 4.0;
const LIST_FALLS: [f64; 2] = [15.0, 60.0];
/// Intricate lists get fewer moves, and this part of the temperature. With 1, paint lines with due dates end up to 9% higher.
const INTRICATE: f64 = 0.6;
/// A ruin may cost many times what an exchange does there, so of the exchanges that go uphill, only this part is made. Without
/// that limit, a line of 400 cars ends with an excess of 70 in place of 0 to 2, and `flow` 0.3% higher. From 0.003 to 0.03 it is the same.
const UPHILL: f64 = 0.01;
/// The last part of such a run, in which the weaker tiers count.
const ENDING: f64 = 0.04;

#[derive(Clone, Default)]
pub struct Run {
    /// The variables that moves start from, or none if they start anywhere.
    pub region: WorkList,
    /// The violation that it allows at first, its steps, and the part that is still to come.
    tolerance: f64,
    pub length: f64,
    left: f64,
    /// The part of it that the last batch of moves took, and the steps that it may take after its end.
    pub stride: f64,
    overtime: f64,
    /// If it is the last whole run before a deadline, the seconds that are to be left when it ends.
    ends_at: Option<f64>,
    /// What it has gained, in typical costs.
    pub gain: f64,
    temperature: f64,
    freezing: f64,
    last_part: f64,
    coldest: f64,
    is_reheated: bool,
    /// The latest exchanges that would raise the focus: those that were refused, and those that were made.
    rises: [u32; 2],
}

impl Run {
    pub fn tolerance(&self) -> f64 {
        self.tolerance * (1.0 - self.progress() / (1.0 - LAST_PART)).max(0.0)
    }

    pub fn progress(&self) -> f64 {
        1.0 - self.left.max(0.0)
    }

    pub fn is_ending(&self) -> bool {
        self.left < ENDING
    }

    /// Counts an exchange that would raise the focus. While too many such are made, all its temperatures fall.
    pub fn temper(&mut self, is_made: bool) {
        self.rises[usize::from(is_made)] += 1;
        let [refused, made] = self.rises.map(f64::from);
        if made.max(refused * UPHILL) >= 16.0 {
            let factor = (made / (refused + made) / UPHILL).max(1.0).powf(-0.1);
            for it in [&mut self.temperature, &mut self.freezing, &mut self.coldest] {
                *it *= factor;
            }
            self.rises = [0; 2];
        }
    }

    pub fn is_over(&self) -> bool {
        self.left <= 0.0
    }

    /// Whether a move stays within the run. What a hot run has scrambled outside its region would never cool.
    pub fn allows(&self, search: &Search) -> bool {
        let is_inside = |&(var, _): &(u32, i64)| {
            let facts = &search.structure.variables[var as usize];
            facts.decision.is_none()
                || facts.stop.is_some()
                || self.region.contains(search.structure.subject(var) as usize)
        };
        search.energy.temperature < CONFINED
            || self.region.len() == 0
            || search.graph.state.log.variables.iter().all(is_inside)
    }

    pub fn temperature(&self) -> f64 {
        let (freezing, progress) = (self.freezing.min(self.temperature / 3.0), self.progress());
        let (from, to, part) = if progress < 1.0 - self.last_part {
            (self.temperature, freezing, progress / (1.0 - self.last_part))
        } else {
            (freezing, self.coldest.min(freezing), 1.0 - (1.0 - progress) / self.last_part)
        };
        from * (to / from).powf(part)
    }
}

/// What has been learned of whole runs, or of regional ones.
#[derive(Clone, Copy)]
struct Record {
    temperature: f64,
    /// The gain and the work since the last whole run began.
    gain: f64,
    work: f64,
}

#[derive(Clone)]
pub struct Cooling {
    pub present: Run,
    /// For whole runs, and for regional ones.
    records: [Record; 2],
    /// The whole runs since the last edit, and the work in regions for each unit in those.
    pub count: i32,
    regional: f64,
    /// The temperature after the last whole run that gained.
    gainful: f64,
    /// The part of `TOLERANCE` that runs have. It grows while whole runs find their way back to a plan.
    leniency: f64,
    /// A unit of violation is a large item, so where most are small, fewer are tolerated.
    evenness: f64,
    tiers: Vec<Tier>,
    /// The fading gain and work of the regional runs that were not reheated, and of those that were.
    by_reheating: [(f64, f64); 2],
    pace: Pace,
    is_on_lists: bool,
    /// The threads that share the run.
    pub team: usize,
}

impl Default for Cooling {
    fn default() -> Self {
        Self {
            present: Run::default(),
            records: [Record { temperature: FIRST_TEMPERATURE, gain: 0.0, work: 0.0 }; 2],
            count: 0,
            regional: REGIONAL,
            gainful: 0.0,
            leniency: FIRST_LENIENCY,
            evenness: 1.0,
            tiers: Vec::new(),
            by_reheating: [(0.0, 1.0); 2],
            pace: Pace::default(),
            is_on_lists: false,
            team: 1,
        }
    }
}

impl Cooling {
    /// After an edit, short and cool runs come first.
    pub fn restart(&mut self) {
        (self.count, self.gainful, self.present) = (0, 0.0, Run::default());
        self.records = self.records.map(|record| Record { gain: 0.0, work: 0.0, ..record });
        self.records[0].temperature = self.records[0].temperature.min(FIRST_TEMPERATURE);
        (self.regional, self.leniency) =
            (self.regional.min(REGIONAL), self.leniency.min(FIRST_LENIENCY));
    }

    pub fn abandon(&mut self) {
        self.present.left = 0.0;
    }

    /// Counts some steps of the present run, which `is_promising` if it is cheaper than the best plan and breaks something.
    pub fn advance(&mut self, steps: f64, deadline: Option<Instant>, is_promising: bool) {
        let before = self.present.left;
        self.count_steps(steps, deadline);
        let run = &mut self.present;
        if before > f64::MIN_POSITIVE {
            (run.stride, run.overtime) = (before - run.left, run.overtime + OVERTIME * steps);
        }

        if run.is_over() && is_promising && run.overtime > 0.0 {
            (run.left, run.stride, run.overtime) = (f64::MIN_POSITIVE, 1.0, run.overtime - steps);
        }
    }

    /// A run that is cut off while it is hot is lost, and one long run ends lower
    /// than two short ones. So near a deadline, the last whole run is stretched or squeezed to fit.
    fn count_steps(&mut self, steps: f64, deadline: Option<Instant>) {
        let run = &mut self.present;
        let Some((before, now)) = self.pace.advance(steps, deadline) else {
            (run.left, run.ends_at) = (run.left - steps / run.length, None);
            return;
        };
        if self.is_on_lists && run.ends_at.is_none() {
            // The last run is to begin, and this one says nothing of its temperature.
            (run.left, run.length) = (0.0, 0.0);
            return;
        }
        let (length, for_regions) =
            (self.pace.seconds_for(run.length), now * self.regional / (2.0 + self.regional));
        let is_last =
            run.left > 0.7 && length * (1.0 + GROWTH * LAST_RUN) * (1.0 + self.regional) > now;
        if run.region.len() == 0
            && run.ends_at.is_none()
            && (is_last || length * run.left > now - for_regions)
        {
            run.ends_at = Some(for_regions);
            let [cool, hot] = self.by_reheating.map(|(gain, work)| gain / work);
            if is_last && self.gainful > 0.0 && !(run.is_reheated && hot > CLEARLY * cool) {
                let skipped = (now / length).log(GROWTH).max(0.0);
                let warmth =
                    self.records[0].temperature.max(self.gainful) * FEEDBACK[0][0].powf(skipped);
                (run.temperature, run.left) = (LAST_HEAT * warmth, 1.0);
            }
        }
        run.left = match run.ends_at {
            Some(end) => {
                if now > end {
                    run.left * (now - end) / (before - end)
                } else {
                    0.0
                }
            }
            None => run.left - steps / run.length,
        };
    }

    /// Takes note of a run that has ended so many typical costs above its best plan. One that finds
    /// its way back was too cool to get anywhere, and one that does not was too hot for its length.
    pub fn end(&mut self, loss: f64, violation: f64) {
        let run = &self.present;
        if run.region.len() == 0 && run.length > 0.0 {
            self.leniency = (self.leniency * if violation < 1.0 { 2.0 } else { 0.25 }).min(1.0);
        }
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
            if run.is_reheated || run.length == 0.0 { 1.0 } else { FEEDBACK[kind][outcome] };
        if run.region.len() > 0 {
            let (gain, work) = &mut self.by_reheating[usize::from(run.is_reheated)];
            (*gain, *work) = (FADE * *gain + run.gain, FADE * *work + run.length);
        }
        let record = &mut self.records[kind];
        *record = Record {
            temperature: (record.temperature * factor).clamp(COOLEST, HOTTEST),
            gain: record.gain + run.gain,
            work: record.work + run.length,
        };
        if (kind, outcome) == (0, 0) {
            self.gainful = record.temperature;
        }
    }

    /// Begins the next run, on the tier that is `open` or a weaker one.
    pub fn next(&mut self, search: &mut Search, open: Tier) {
        self.is_on_lists = search.is_mostly_lists();
        if self.is_on_lists {
            return self.next_on_lists(search, open);
        }
        let (run, [whole, regions]) = (&mut self.present, &mut self.records);
        let between =
            |search: &mut Search, low: f64, high: f64| low * (high / low).powf(search.random.f64());
        run.region.clear();
        let size: f64;
        if regions.work < self.regional * whole.work && ablation::is_on("regions")
            || self.pace.is_too_long(whole.work)
        {
            let wanted = between(search, SMALLEST, LARGEST) as usize;
            grow(&mut run.region, search, wanted);
            size = run.region.len().max(1) as f64;
            run.length = REGIONAL_LENGTH * size;
            run.temperature = between(search, regions.temperature / 1.5, regions.temperature * 1.5);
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

            self.evenness = search.evenness();
            let subjects = search.structure.subjects.iter();
            size = subjects.map(|&var| if search.is_vacant(var) { VACANT } else { 1.0 }).sum();
            run.length = FIRST_LENGTH * size.max(SMALLEST) * GROWTH.powi(self.count);
            (run.temperature, self.count) = (whole.temperature, self.count + 1);
        }
        run.tolerance = self.leniency
            * self.evenness
            * size
            * if search.graph.has_sites() { SITING } else { TOLERANCE };
        if run.length > 20.0 * search.graph.paid.len() as f64 {
            self.tiers = search.energy.measure(&mut search.graph);
        }
        let mut tiers = self.tiers.iter().filter(|&&tier| tier >= open);
        let first = *tiers.next().unwrap_or(&open);
        search
            .energy
            .focus_on(*tiers.take_while(|_| search.random.f64() < WEAKER).last().unwrap_or(&first));
        let (lightest, heaviest) = search.energy.extremes(&search.graph);
        // Costs that are too heavy to be paid are walls between plans, and some runs have to cross them. Sites have a move for that.
        let [cool, hot] = self.by_reheating.map(|(gain, work)| gain / work + f64::MIN_POSITIVE);
        let chance = match hot / (cool + hot) {
            share if run.region.len() > 0 => share.clamp(REHEATS.0, REHEATS.1),
            // A whole run spends most of its time far too hot if the walls do not matter.
            _ if self.count == 1 => 0.0,
            share => 2.0 * share - 0.5,
        };
        run.is_reheated =
            heaviest > WALL && !search.graph.has_sites() && search.random.f64() < chance;
        if run.is_reheated {
            run.temperature = REHEATING * heaviest;
        }
        (run.stride, run.overtime) = (super::BATCH as f64 / run.length, 0.0);
        (run.left, run.ends_at, run.gain, run.coldest) =
            (1.0, None, 0.0, (lightest / 10.0).clamp(1e-3, FREEZING));
        let frozen = if search.is_mostly_flags() {
            0.0
        } else {
            FROZEN * search.energy.quantum(&search.graph)
        };
        run.freezing = FREEZING.max(frozen);
        run.last_part = if frozen > FREEZING && self.tiers.len() == 1 { QUENCH } else { LAST_PART };
    }

    fn next_on_lists(&mut self, search: &mut Search, open: Tier) {
        let (size, is_last) = (
            search.structure.subjects.len() as f64,
            self.pace.is_near() && self.pace.steps_left() > 1.0,
        );
        let length = if is_last {
            self.pace.steps_left()
        } else {
            LIST_LENGTH * size.max(SMALLEST) * GROWTH.powi(self.count)
        };
        let warmth = (self.records[0].temperature / FIRST_TEMPERATURE).min(1.0);
        self.records[0].temperature = warmth * FIRST_TEMPERATURE;
        // The first run is cold if it is to find out what moves cost.
        let warmth = if self.count == 0 && !is_last && search.energy.lacks_samples() {
            1e-3
        } else if search.has_intricate_lists() {
            INTRICATE * warmth
        } else {
            warmth
        };
        let steps_each = length * self.team as f64 / size;
        let temperature = warmth * (LIST_TEMPERATURE * steps_each.powf(0.3)).min(LIST_HOTTEST);
        self.present = Run {
            length,
            left: 1.0,
            stride: super::BATCH as f64 / length,
            ends_at: is_last.then_some(0.0),
            temperature,
            freezing: temperature / LIST_FALLS[0],
            last_part: LAST_PART,
            coldest: temperature / LIST_FALLS[1],
            ..Run::default()
        };
        self.count += 1;
        search.energy.begin_sampling(&mut search.graph, open);
    }
}

/// Gathers variables by random steps through the constraints, from a cost that is paid.
fn grow(region: &mut WorkList, search: &mut Search, size: usize) {
    let paid = search.random.choice(&search.graph.paid).copied();
    let target = paid.and_then(|node| search.target_from(node)).map(|target| target.var);
    let Some(first) = target.or(search.random.choice(&search.structure.subjects).copied()) else {
        return;
    };
    region.insert(search.structure.subject(first) as usize);
    for _ in 0..8 * size {
        let from = region.get(search.random.usize(..region.len()));
        let sibling = search.graph.sibling(from, &mut search.random);
        if sibling.is_some_and(|var| region.insert(search.structure.subject(var) as usize))
            && region.len() >= size
        {
            break;
        }
    }
}
