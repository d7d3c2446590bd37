//! Ten teams meet twice. A round's games are so tightly bound that no game can move alone.

use decorum::prelude::*;
use decorum::{Error, apply};

const TEAMS: usize = 10;
const ROUNDS: usize = 2 * (TEAMS - 1);
/// A few tenths of a second in a release build.
const WORK: u64 = 4_000_000;

/// The teams live on a ring road.
fn distance(a: usize, b: usize) -> usize {
    a.abs_diff(b).min(TEAMS - a.abs_diff(b))
}

/// A team's travel through the venues of its rounds, 1 for each two rounds in a row at home or away, and 10 for four.
fn team_cost(team: usize, venues: &[usize]) -> usize {
    let trip = [&[team], venues, &[team]].concat();
    let runs = |length| {
        venues
            .windows(length)
            .filter(|it| it.iter().all(|&at| (at == team) == (it[0] == team)))
            .count()
    };
    trip.windows(2).map(|it| distance(it[0], it[1])).sum::<usize>() + runs(2) + 10 * runs(4)
}

/// The host and the guest of each.
fn games() -> Vec<[usize; 2]> {
    (0..TEAMS * TEAMS).map(|it| [it / TEAMS, it % TEAMS]).filter(|it| it[0] != it[1]).collect()
}

fn cost(rounds: &[usize]) -> usize {
    let mut venues = [[TEAMS; ROUNDS]; TEAMS];
    for (game, &round) in games().iter().zip(rounds) {
        game.iter().for_each(|&team| venues[team][round] = game[0]);
    }
    assert!(venues.iter().flatten().all(|&it| it < TEAMS), "a team plays twice in a round");
    (0..TEAMS).map(|team| team_cost(team, &venues[team])).sum()
}

/// A mirrored Berger table, in which the teams exchange their places while that helps.
fn berger() -> Vec<usize> {
    let (last, mut places) = (TEAMS - 1, Vec::from_iter(0..TEAMS));
    let table = |places: &[usize]| {
        let round = |game: &[usize; 2]| {
            let [a, b] = game.map(|it| places[it]);
            let round = if a.max(b) == last { a.min(b) } else { (a + b) * TEAMS / 2 % last };
            let is_first = if a.max(b) == last {
                (round % 2 == 0) == (a == last)
            } else {
                (a + last - round) % last % 2 == 1
            };
            round + if is_first { 0 } else { last }
        };
        Vec::from_iter(games().iter().map(round))
    };
    for [a, b] in games().repeat(4) {
        let before = cost(&table(&places));
        places.swap(a, b);
        if cost(&table(&places)) >= before {
            places.swap(a, b);
        }
    }
    table(&places)
}

#[test]
fn a_league_beats_a_berger_table_from_nothing_and_from_that_table() -> Result<(), Error> {
    let (games, table) = (games(), berger());
    for has_start in [false, true] {
        let mut solver = Solver::new();
        model! { solver =>
            var round[games.len()] in 0..ROUNDS;
            for team in 0..TEAMS {
                let own = Vec::from_iter((0..games.len()).filter(|&game| games[game].contains(&team)));
                let hosts = Vec::from_iter(own.iter().map(|&game| games[game][0]));
                all_different(own.iter().map(|&game| round[game]));
                #[pref(1)]
                minimize(apply(own.iter().map(|&game| round[game]), move |rounds| {
                    let mut venues = [team; ROUNDS];
                    rounds.iter().zip(&hosts).for_each(|(&round, &host)| venues[round] = host);
                    team_cost(team, &venues)
                }));
            }
        }
        if has_start {
            solver.start_from(round.iter().zip(table.clone()))?;
        }
        // A problem this small would else have most of that work for a proof.
        solver.set_first_turn(WORK / 20);
        solver.set_work_limit(WORK);
        let plan = solver.solve()?;
        assert_eq!(plan.cost(1) as usize, cost(&plan.values(&round)));
        assert!(
            (plan.cost(1) as usize) < cost(&table),
            "{} against {}",
            plan.cost(1),
            cost(&table)
        );
    }
    Ok(())
}

#[test]
fn so_does_one_with_an_opponent_for_each_team_and_round() -> Result<(), Error> {
    const HALF: usize = ROUNDS / 2;
    let distances: [[usize; TEAMS]; TEAMS] =
        std::array::from_fn(|a| std::array::from_fn(|b| distance(a, b)));
    let mut solver = Solver::new();
    model! { solver =>
        var opponent[team in 0..TEAMS][HALF] in (0..TEAMS).filter(|&other| other != team);
        var home[TEAMS][HALF]: bool;
        for team in 0..TEAMS {
            all_different(&opponent[team]);
            let mut last = decorum::Term::from(team);
            for round in 0..HALF {
                element(opponent.iter().map(|it| it[round]), opponent[team][round]) == team;
                element(home.iter().map(|it| it[round]), opponent[team][round]) != home[team][round];
                let venue = if home[team][round] { team } else { opponent[team][round] };
                #[pref(1)] minimize(distances[last][venue.clone()]);
                last = venue;
            }
            #[pref(1)] minimize(distances[last][team]);
            for two in home[team].windows(2) { #[pref(1)] two[0] != two[1]; }
            for three in home[team].windows(3) { three[0] != three[1] || three[1] != three[2]; }
        }
    }
    let mut venues = [[0; HALF]; TEAMS];
    for (game, round) in games().iter().zip(berger()).filter(|it| it.1 < HALF) {
        game.iter().for_each(|&team| venues[team][round] = game[0]);
    }
    let table: usize = (0..TEAMS).map(|team| team_cost(team, &venues[team])).sum();
    solver.set_first_turn(WORK / 20);
    solver.set_work_limit(WORK);
    let plan = solver.solve()?;
    let venue = |team: usize, round: usize| {
        if plan.value(home[team][round]) { team } else { plan.value(opponent[team][round]) }
    };
    let own = (0..TEAMS)
        .map(|team| team_cost(team, &Vec::from_iter((0..HALF).map(|round| venue(team, round)))));
    assert_eq!(plan.cost(1) as usize, own.sum());
    assert!((plan.cost(1) as usize) < table, "{} against {table}", plan.cost(1));
    Ok(())
}
