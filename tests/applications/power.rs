//! Which generators run in each hour. Each is bound by its own least runs and rests, and to the others only by the demand.

use decorum::Error;
use decorum::prelude::*;

const HOURS: usize = 48;
/// What a megawatt that is missing for an hour costs.
const SHORTFALL: i64 = 60;

struct Generator {
    power: i64,
    hourly: i64,
    start: i64,
    /// The fewest hours from one switching to the next.
    least: usize,
}

fn cost(generators: &[Generator], demand: &[i64], runs: &[Vec<bool>]) -> i64 {
    let (mut cost, mut missing) = (0, demand.to_vec());
    for (generator, hours) in generators.iter().zip(runs) {
        let spells = Vec::from_iter(hours.chunk_by(|a, b| a == b));
        assert!(spells.iter().skip(1).rev().skip(1).all(|it| it.len() >= generator.least));
        cost += generator.start * spells.iter().skip(1).filter(|it| it[0]).count() as i64;
        for hour in (0..HOURS).filter(|&it| hours[it]) {
            (cost, missing[hour]) = (cost + generator.hourly, missing[hour] - generator.power);
        }
    }
    cost + SHORTFALL * missing.iter().map(|&it| it.max(0)).sum::<i64>()
}

/// The cheapest go first, each for as long as anything is missing, and for at least its least run and rest.
fn merit_order(generators: &[Generator], demand: &[i64]) -> Vec<Vec<bool>> {
    let mut missing = demand.to_vec();
    let plan = |generator: &Generator| {
        let mut hours = Vec::new();
        while hours.len() < HOURS {
            let ahead = &missing[hours.len()..HOURS.min(hours.len() + generator.least)];
            let is_on = ahead.iter().sum::<i64>() > 0;
            hours.extend(vec![is_on; if hours.last() == Some(&is_on) { 1 } else { ahead.len() }]);
        }
        (0..HOURS).filter(|&it| hours[it]).for_each(|hour| missing[hour] -= generator.power);
        hours
    };
    generators.iter().map(plan).collect()
}

#[test]
fn generators_cost_less_than_in_merit_order_and_again_after_an_outage() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let generators = Vec::from_iter((0..14).map(|rank| {
        let power = random.i64(8..30);
        Generator {
            power,
            hourly: power * (10 + rank),
            start: random.i64(50..400),
            least: random.usize(2..6),
        }
    }));
    let demand = Vec::from_iter(
        (0..HOURS as i64).map(|hour| 210 - 11 * (hour % 24 - 13).abs() + random.i64(0..15)),
    );
    let mut solver = Solver::new();
    model! { solver =>
        var on[generators.len()][HOURS]: bool;
        for (generator, on) in generators.iter().zip(&on) {
            #[pref(1, weight = generator.hourly)] minimize(count(on));
            for hour in 1..HOURS {
                #[pref(1, weight = generator.start)] on[hour - 1] || !on[hour];
                for later in hour + 1..HOURS.min(hour + generator.least) {
                    on[hour - 1] == on[hour] || on[later] == on[hour];
                }
            }
        }
        for (hour, &demand) in demand.iter().enumerate() {
            let power = sum(generators.iter().zip(&on).map(|(it, on)| on[hour] * it.power));
            #[pref(1, weight = SHORTFALL)] minimize((demand - power).max(0));
        }
    }
    // A problem this small would else have all of that work for a proof.
    solver.set_first_turn(100_000);
    solver.set_work_limit(2_000_000);
    let plan = solver.solve()?;
    let runs = |plan: &Solution| Vec::from_iter(on.iter().map(|it| plan.values(it)));
    let greedy = cost(&generators, &demand, &merit_order(&generators, &demand));
    assert_eq!(plan.cost(1), cost(&generators, &demand, &runs(&plan)));
    assert!(plan.cost(1) < greedy, "{} against {greedy}", plan.cost(1));

    model! { solver => !any(&on[0]); }
    let plan = solver.solve()?;
    let greedy = cost(&generators[1..], &demand, &merit_order(&generators[1..], &demand));
    assert_eq!(plan.cost(1), cost(&generators[1..], &demand, &runs(&plan)[1..]));
    assert!(plan.cost(1) < greedy, "{} against {greedy}", plan.cost(1));
    Ok(())
}
