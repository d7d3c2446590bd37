//! Which moves there are for each kind of variable, and how often each is drawn. A move gets work by the
//! square of what it has lately achieved with it, but never none.

use fastrand::Rng;

use super::{Kick, Manner, Mend, Relink};
use crate::local_search::structure::{Facts, Structure};

/// The part of the work that is shared out evenly.
const EVEN: f64 = 0.12;

/// A displacement seldom succeeds, but is then a true gain, where other moves mostly take back what the
/// heat has done. So it gets so many times the work of all the others.
const DISPLACING: f64 = 4.0;
/// The same holds for chains of the best changes, which rosters and timetables live on, and for
/// relabelling, which packings do.
const CHAINING: f64 = 0.5;
const RELABELLING: f64 = 0.4;

/// The draws between two revisions of the shares, and what each revision leaves of the record.
const PERIOD: u32 = 512;
const FADE: f64 = 0.97;

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub kick: Kick,
    pub manner: Manner,
    pub mend: Mend,
}

#[derive(Clone, Debug)]
struct Record {
    of: Recipe,
    uses: f64,
    work: f64,
    gain: f64,
    /// The sum of its frequency and those before it.
    upto: f64,
}

#[derive(Clone, Debug, Default)]
struct Family {
    records: Vec<Record>,
    draws: u32,
}

/// The families for choices, successors and times, each without an aim and with one.
#[derive(Clone, Debug, Default)]
pub struct Repertoire([Family; 6]);

impl Repertoire {
    /// Keeps the records, unless the kinds of structure have changed.
    pub fn suit(&mut self, structure: &Structure) {
        use {Kick::*, Manner::*, Mend::*};
        let has_tasks = structure.task_length > 0.0;
        let ordinary = [
            (Change, Nothing),
            (Kick::Jump, Nothing),
            (Swap, Nothing),
            (Change, Blind),
            (Change, Flip),
            (Kick::Jump, Mend::Jump),
            (Kick::Jump, Best),
            (Fill, Nothing),
            (Reverse, Nothing),
        ];
        let mut choices = ordinary.map(|(kick, mend)| (kick, Polite, mend)).to_vec();
        let mut times =
            vec![(Retime, Polite, Nothing), (Shift, Polite, Nothing), (Shift, Alone, Blind)];
        if has_tasks {
            choices.extend([
                (Change, Picky, Nothing),
                (Swap, Picky, Nothing),
                (Change, Pushy, Nothing),
                (Change, Picky, Blind),
            ]);
            times.extend([
                (Retime, Picky, Nothing),
                (Overtake, Pushy, Nothing),
                (Shift, Pushy, Nothing),
            ]);
        }
        let relinks = [
            self::Relink::Bring,
            self::Relink::Send,
            self::Relink::Trade,
            self::Relink::Cross,
            self::Relink::Drop,
        ];
        let successors: Vec<_> = relinks
            .map(|it| (Relink(it), Polite, Nothing))
            .into_iter()
            .chain([(Change, Polite, Flip)])
            .collect();
        // Relinking keeps a tour whole, and so cannot mend one. A jump finds the stop that nothing points to.
        let aimed_successors = [&successors[..], &[(Kick::Jump, Polite, Nothing)]].concat();
        let mut aimed = choices.clone();
        aimed.extend([
            (Pick, Polite, Nothing),
            (Pick, Polite, Best),
            (Relabel, Polite, Nothing),
            (Relabel, Polite, Mend::Jump),
        ]);
        aimed.extend(has_tasks.then_some((Displace, Picky, Blind)));
        let lists: [&Vec<_>; 6] =
            [&choices, &aimed, &successors, &aimed_successors, &times, &times];
        for (family, list) in
            self.0.iter_mut().zip(lists).filter(|(family, list)| family.records.len() != list.len())
        {
            let record = |&(kick, manner, mend)| Record {
                of: Recipe { kick, manner, mend },
                uses: 1.0,
                work: 100.0,
                gain: 0.0,
                upto: 0.0,
            };
            *family = Family { records: list.iter().map(record).collect(), draws: 0 };
        }
    }

    /// A move for a variable, and the key under which to `record` it.
    pub fn draw(
        &mut self,
        facts: &Facts,
        is_aimed: bool,
        random: &mut Rng,
    ) -> (Recipe, (usize, usize)) {
        let kind = if facts.is_time { 2 } else { usize::from(facts.stop.is_some()) };
        let number = 2 * kind + usize::from(is_aimed);
        let Family { records, draws } = &mut self.0[number];
        if *draws % PERIOD == 0 || *draws < PERIOD && *draws % 32 == 0 {
            revise(records);
        }
        *draws = draws.wrapping_add(1);
        let point = random.f64() * records[records.len() - 1].upto;
        let place = records.partition_point(|it| it.upto < point).min(records.len() - 1);
        (records[place].of, (number, place))
    }

    pub fn record(&mut self, (family, place): (usize, usize), gain: f64, work: u64) {
        let record = &mut self.0[family].records[place];
        (record.uses, record.work, record.gain) =
            (record.uses + 1.0, record.work + work as f64, record.gain + gain);
    }
}

fn revise(records: &mut [Record]) {
    let merit = |record: &Record| (record.gain / record.work).powi(2);
    let total: f64 = records.iter().map(merit).sum::<f64>().max(f64::MIN_POSITIVE);
    let (even, mut upto) = (EVEN / records.len() as f64, 0.0);
    for record in records {
        let least = match record.of {
            Recipe { kick: Kick::Displace, .. } => DISPLACING,
            Recipe { mend: Mend::Best, .. } => CHAINING,
            Recipe { kick: Kick::Relabel, .. } => RELABELLING,
            _ => even,
        };
        let share = least + (1.0 - EVEN) * merit(record) / total;
        upto += share * record.uses / record.work;
        record.upto = upto;
        if record.uses > 4.0 {
            (record.uses, record.work, record.gain) =
                (FADE * record.uses, FADE * record.work, FADE * record.gain);
        }
    }
}
