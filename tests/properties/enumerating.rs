//! The alternatives, and all the optimal solutions.

use std::collections::{BTreeMap, BTreeSet};

use decorum::{Error, Search, Solution};
use proptest::sample::subsequence;

use crate::check;
use crate::generate::any_scenario;
use crate::harness::oracle::{Goal, Oracle, Outcome, Ranking};
use crate::harness::session::Session;

/// The rank of an outcome by its objectives alone.
fn objective_rank(oracle: &Oracle, ranking: Ranking, outcome: &Outcome) -> Vec<i128> {
    let mut outcome = outcome.clone();
    for place in oracle.places(|wish| wish.goal == Goal::Hold) {
        outcome.penalties[place] = 0;
    }
    oracle.rank(ranking, &outcome)
}

/// Each set of preferences that counts as an alternative, with the rank of its best solution.
fn alternatives(oracle: &Oracle, ranking: Ranking) -> BTreeMap<Vec<usize>, Vec<i128>> {
    let mut best = BTreeMap::new();
    for outcome in oracle.feasible() {
        let ranks = (oracle.rank(ranking, outcome), objective_rank(oracle, ranking, outcome));
        let known = best.entry(oracle.broken(outcome)).or_insert_with(|| ranks.clone());
        *known = ranks.min(known.clone());
    }
    let counts = |set: &Vec<usize>| {
        let is_subset = |other: &Vec<_>| other != set && other.iter().all(|it| set.contains(it));
        best.iter().all(|(other, ranks)| !is_subset(other) || best[set].1 < ranks.1)
    };
    best.iter()
        .filter(|(set, _)| counts(set))
        .map(|(set, it)| (set.clone(), it.0.clone()))
        .collect()
}

/// The oracle's view of each item. An infeasible problem has none, and must say so.
fn judge_all(
    session: &Session,
    items: impl Iterator<Item = Result<Solution, Error>>,
) -> Vec<Outcome> {
    let items: Vec<_> = items.take(2_000).collect();
    if session.oracle.feasible().next().is_none() {
        assert!(matches!(items[..], [Err(Error::Infeasible(_))]), "{items:?}");
        return Vec::new();
    }
    let best = session.oracle.best(session.ranking);
    let judge = |solution: Solution| {
        let outcome = session.judge(&solution);
        let is_best = Some(session.oracle.rank(session.ranking, &outcome)) == best;
        assert_eq!(solution.is_optimal(), is_best);
        outcome
    };
    items.into_iter().map(|item| judge(item.unwrap())).collect()
}

#[test]
fn alternatives_are_the_minimal_sets_best_first() {
    check(any_scenario(), |mut scenario| {
        // Twenty wishes that clash have dozens of alternatives, and each takes a proof.
        let model = &mut scenario.rounds[0];
        model.drain(..model.len().saturating_sub(12));
        scenario.rounds.truncate(6);
        scenario.play(|session| {
            // Without learning, those proofs take minutes in all on the crowded problems.
            if session.handles.len() > 5 {
                session.solver.set_search(Search::Learning);
            }
            let (oracle, ranking) = (&session.oracle, session.ranking);
            let found = judge_all(session, session.solver.alternatives());
            let mut found: Vec<_> =
                found.iter().map(|it| (oracle.broken(it), oracle.rank(ranking, it))).collect();
            assert!(found.is_sorted_by_key(|(_, rank)| rank), "{found:?} are out of order");
            found.sort();
            assert_eq!(found, Vec::from_iter(alternatives(oracle, ranking)));
            session.solve();
        });
    });
}

#[test]
fn optimal_solutions_come_once_for_each_combination_of_the_named_variables() {
    let (named, limit) = (subsequence(vec![0, 1, 2, 3], 0..=3), proptest::option::of(1..200_u64));
    check((any_scenario(), named, limit), |(scenario, named, limit)| {
        scenario.play(|session| {
            let (oracle, ranking) = (&session.oracle, session.ranking);
            let best = oracle.best(ranking);
            let is_best = |outcome: &Outcome| Some(oracle.rank(ranking, outcome)) == best;
            let project = |it: &Outcome| Vec::from_iter(named.iter().map(|&var| it.values[var]));

            let vars = named.iter().map(|&var| session.var_id(var));
            let mut solver = session.solver.clone();
            if let Some(limit) = limit {
                solver.set_search(Search::Learning);
                solver.set_work_limit(limit);
            }
            let items = solver.optimal_solutions(vars).unwrap().take(1_000_000);
            let found = judge_all(
                session,
                items.filter(|it| limit.is_none() || !matches!(it, Err(Error::Stopped))),
            );
            assert!(found.iter().all(is_best));
            let mut found: Vec<_> = found.iter().map(project).collect();
            found.sort();
            let due: BTreeSet<_> =
                oracle.feasible().filter(|it| is_best(it)).map(project).collect();
            assert_eq!(found, Vec::from_iter(due));
            session.solve();
        });
    });
}
