//! Adaptive operator selection: an operator gets work by the square of what it has lately achieved with
//! it, but never none.

use fastrand::Rng;

use super::moves::{Family, OPERATORS, Operator, Search};
use crate::ablation;

/// The part of the work that is shared out evenly.
const EVEN: f64 = 0.12;
/// The draws between two revisions of the shares, and what each revision leaves of the record.
const PERIOD: u32 = 512;
const FADE: f64 = 0.97;

#[derive(Clone)]
struct Record {
    operator: &'static Operator,
    least_share: f64,
    uses: f64,
    work: f64,
    gain: f64,
    /// The sum of its frequency and those before it.
    upto: f64,
}

#[derive(Clone, Default)]
struct Wheel {
    records: Vec<Record>,
    draws: u32,
}

/// There is a wheel for each family, without an aim and with one.
#[derive(Clone, Default)]
pub struct Selection([[Wheel; 2]; Family::ALL.len()]);

/// Where an operator's record is.
pub type Key = (Family, bool, usize);

impl Selection {
    /// Keeps the records, unless other operators apply now.
    pub fn suit(&mut self, search: &Search) {
        for (family, is_aimed) in Family::ALL.into_iter().flat_map(|it| [(it, false), (it, true)]) {
            let operators = OPERATORS.iter().filter(|it| it.applies(family, is_aimed, search));
            let wheel = &mut self.0[family as usize][usize::from(is_aimed)];
            if !wheel
                .records
                .iter()
                .map(|it| std::ptr::from_ref(it.operator))
                .eq(operators.clone().map(std::ptr::from_ref))
            {
                let record = |operator: &'static Operator| Record {
                    operator,
                    least_share: operator.least_share(search),
                    uses: 1.0,
                    work: 100.0,
                    gain: 0.0,
                    upto: 0.0,
                };
                *wheel = Wheel { records: operators.map(record).collect(), draws: 0 };
            }
        }
    }

    pub fn draw(
        &mut self,
        (family, is_aimed): (Family, bool),
        random: &mut Rng,
    ) -> (&'static Operator, Key) {
        let Wheel { records, draws } = &mut self.0[family as usize][usize::from(is_aimed)];
        if *draws % PERIOD == 0 || *draws < PERIOD && *draws % 32 == 0 {
            revise(records);
        }
        *draws = draws.wrapping_add(1);
        let point = random.f64() * records[records.len() - 1].upto;
        let place = records.iter().filter(|it| it.upto < point).count().min(records.len() - 1);
        (records[place].operator, (family, is_aimed, place))
    }

    pub fn record(&mut self, (family, is_aimed, place): Key, gain: f64, work: u64) {
        let record = &mut self.0[family as usize][usize::from(is_aimed)].records[place];
        (record.uses, record.work, record.gain) =
            (record.uses + 1.0, record.work + work as f64, record.gain + gain);
    }
}

fn revise(records: &mut [Record]) {
    let merit = |record: &Record| (record.gain / record.work).powi(2);
    let total: f64 = records.iter().map(merit).sum::<f64>().max(f64::MIN_POSITIVE);
    let (even, mut upto) = (EVEN / records.len() as f64, 0.0);
    for record in records {
        let share = even.max(record.least_share) + (1.0 - EVEN) * merit(record) / total;
        if ablation::is_on(record.operator.name) {
            upto += share * record.uses / record.work;
        }
        record.upto = upto;
        if record.uses > 4.0 {
            (record.uses, record.work, record.gain) =
                (FADE * record.uses, FADE * record.work, FADE * record.gain);
        }
    }
}
