//! The temperatures of a run, in units of a *typical* cost that the incumbent pays.

use fastrand::Rng;

/// A run starts *warm*: hot enough to take on a typical cost now and then. Once runs gain less than
/// this share of what is paid, most start so hot that they can leave the incumbent behind.
const HEADWAY: f64 = 0.03;
const HOT: (f64, f64) = (1.5, 6.0);

/// Typical costs freeze at the first temperature. The last part of a run goes on down to the
/// second, and settles the lighter ones.
const FREEZING: f64 = 1.0 / 15.0;
const COLDEST: f64 = 1.0 / 200.0;
const LAST_PART: f64 = 0.15;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cooling {
    heat: f64,
    typical: f64,
    total: f64,
    coldest: f64,
}

impl Cooling {
    /// `paid` are the sizes of the costs that the incumbent pays, and `lightest` the least of all.
    pub fn new(heat: f64, paid: &[f64], lightest: f64) -> Self {
        let (total, squares) = (paid.iter().sum(), paid.iter().map(|it| it * it).sum::<f64>());
        let typical = if total > 0.0 { squares / total } else { lightest };
        let coldest = COLDEST.max(lightest / typical / 8.0);
        Self { heat, typical, total, coldest }
    }

    /// Where to start after this run has gained so much.
    pub fn next_heat(&self, gain: f64, warmth: f64, random: &mut Rng) -> f64 {
        if gain > HEADWAY * self.total || self.heat > warmth && random.u8(..3) == 0 {
            warmth
        } else {
            HOT.0 * (HOT.1 / HOT.0).powf(random.f64())
        }
    }

    /// `progress` goes from 0 to 1.
    pub fn temperature(&self, progress: f64) -> f64 {
        let freezing = FREEZING.max(self.coldest);
        let (from, to, part) = if progress < 1.0 - LAST_PART {
            (self.heat, freezing, progress / (1.0 - LAST_PART))
        } else {
            (freezing, self.coldest, 1.0 - (1.0 - progress) / LAST_PART)
        };
        self.typical * from * (to / from).powf(part)
    }
}
