//! A plain ruin and recreate (Schrimpf and others, 2000) for the `rounds` cases, as a rival that knows
//! the problem. `benches/referee/referee rounds` gives it each case on standard input, and checks its routes.

use std::time::Instant;

use anyhow::Result;
use fastrand::Rng;
use serde_json::{Value, from_value};

/// The most visits that one step takes out, and the temperature at the start and at the end, in minutes.
const RUINED: usize = 15;
const HEAT: (f64, f64) = (10.0, 0.5);

/// The stops are the visits, then the vans' starts, and then their ends.
struct Rounds {
    visits: usize,
    drive: Vec<Vec<i64>>,
    window: Vec<(i64, i64)>,
    service: Vec<i64>,
}

type Plan = Vec<Vec<usize>>;

impl Rounds {
    fn is_on_time(&self, route: &[usize]) -> bool {
        let arrive = |time: i64, leg: &[usize]| {
            let (opens, closes) = self.window[leg[1]];
            Some(opens.max(time + self.service[leg[0]] + self.drive[leg[0]][leg[1]]))
                .filter(|&it| it <= closes)
        };
        route.windows(2).try_fold(0, arrive).is_some()
    }

    /// The visits missed, and the minutes driven.
    fn cost(&self, plan: &Plan) -> (usize, i64) {
        let legs = plan.iter().flat_map(|route| route.windows(2));
        (
            self.visits - plan.iter().map(|route| route.len() - 2).sum::<usize>(),
            legs.map(|leg| self.drive[leg[0]][leg[1]]).sum(),
        )
    }

    /// Puts a visit where it adds the least, if it fits anywhere.
    fn insert(&self, plan: &mut Plan, visit: usize) {
        let mut best = None;
        for (van, route) in plan.iter_mut().enumerate() {
            for place in 1..route.len() {
                let (before, after) = (route[place - 1], route[place]);
                let detour = self.drive[before][visit] + self.drive[visit][after]
                    - self.drive[before][after];
                if best.is_none_or(|(least, _, _)| detour < least) {
                    route.insert(place, visit);
                    best = if self.is_on_time(route) { Some((detour, van, place)) } else { best };
                    route.remove(place);
                }
            }
        }
        best.into_iter().for_each(|(_, van, place)| plan[van].insert(place, visit));
    }

    /// Takes out the visits nearest to one, and puts all that are out back in a random order.
    fn step(&self, plan: &Plan, random: &mut Rng) -> Plan {
        let (centre, mut visits) = (random.usize(..self.visits), Vec::from_iter(0..self.visits));
        visits.sort_unstable_by_key(|&visit| self.drive[centre][visit]);
        let (ruined, mut plan) =
            (&visits[..random.usize(1..=RUINED.min(self.visits))], plan.clone());
        plan.iter_mut().for_each(|route| route.retain(|stop| !ruined.contains(stop)));
        let mut is_out = vec![true; self.window.len()];
        plan.iter().flatten().for_each(|&stop| is_out[stop] = false);
        visits.retain(|&visit| is_out[visit]);
        random.shuffle(&mut visits);
        visits.into_iter().for_each(|visit| self.insert(&mut plan, visit));
        plan
    }
}

fn main() -> Result<()> {
    if !std::env::args().any(|argument| argument == "--stdin") {
        println!("skipped: `benches/referee/referee rounds` runs this");
        return Ok(());
    }
    let mut case: Value = serde_json::from_reader(std::io::stdin().lock())?;
    let rounds = Rounds {
        visits: from_value(case["visits"].take())?,
        drive: from_value(case["drive"].take())?,
        window: from_value(case["window"].take())?,
        service: from_value(case["service"].take())?,
    };
    let (seconds, vans): (f64, _) =
        (from_value(case["seconds"].take())?, rounds.service.len() - rounds.visits);
    let mut plan: Plan =
        (rounds.visits..rounds.visits + vans).map(|start| vec![start, start + vans]).collect();
    let (mut best, mut random, start) = (plan.clone(), Rng::with_seed(0), Instant::now());
    while let progress @ ..1.0 = start.elapsed().as_secs_f64() / seconds {
        let (next, (missed, driven)) = (rounds.step(&plan, &mut random), rounds.cost(&plan));
        let allowed = -HEAT.0 * (HEAT.1 / HEAT.0).powf(progress) * (1.0 - random.f64()).ln();
        if rounds.cost(&next) <= (missed, driven + allowed as i64) {
            plan = next;
        }
        if rounds.cost(&plan) < rounds.cost(&best) {
            best.clone_from(&plan);
        }
    }
    println!("{}", serde_json::to_string(&best)?);
    Ok(())
}
