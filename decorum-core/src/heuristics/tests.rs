//! The search alone, from nothing: on random models, and on a small one of each kind of structure.

use super::Annealer;
use crate::budget::Budget;
use crate::invariants::Splice;
use crate::invariants::tests::{Generator, from_nothing};
use crate::model::Ranking;
use crate::{
    Constraint, Solver, Term, Var, all_different, any, circuit, count, cumulative, element, max,
    no_overlap, routes, sum,
};

/// The best plan after some work, which the formulas must bear out, with its costs.
fn search(solver: &Solver, ranking: Ranking, work: u64) -> Option<Vec<i64>> {
    let (problem, mut annealer) = (solver.problem(), Annealer::alone(solver.problem(), ranking));
    let (mut budget, mut best) = (Budget::new(Some(work), None, None), None::<Vec<i64>>);
    while budget.check().is_ok() {
        annealer.advance(solver.problem(), None, &mut budget);
        if let Some(values) = annealer.take_best() {
            assert!((0..).zip(values).all(|(var, &value)| problem.domain(var).contains(value)));
            let (holds, costs) = from_nothing(problem, ranking, values);
            let costs = costs.into_values().map(|it| it as i64).collect();
            assert!(holds && best.as_ref().is_none_or(|best| costs <= *best), "{values:?}");
            best = Some(costs);
        }
    }
    best
}

fn best(solver: &Solver) -> Vec<i64> {
    search(solver, Ranking::Weighted, 300_000).expect("it finds a plan")
}

#[test]
fn on_random_models_it_finds_only_plans_and_mostly_the_best() {
    let (mut feasible, mut optimal) = (0, 0);
    for seed in 0..200 {
        let mut solver = Solver::new();
        let mut generator = Generator::new(&mut solver, seed);
        (0..4).for_each(|_| drop(solver.add(generator.constraint())));
        let found = search(&solver, Ranking::Weighted, 20_000);
        let Ok(solution) = solver.solve() else {
            assert_eq!(found, None);
            continue;
        };
        let costs =
            from_nothing(solver.problem(), Ranking::Weighted, &solution.values(&generator.x)).1;
        feasible += 1;
        optimal += usize::from(found == Some(costs.into_values().map(|it| it as i64).collect()));
    }
    assert!(feasible >= 80 && 100 * optimal >= 95 * feasible, "{optimal} of {feasible}");
}

#[test]
fn every_level_counts_whatever_other_variables_there_are() {
    let mut solver = Solver::new();
    solver.var("unused", 0..1_000_000_i64).unwrap();
    let x = solver.vars("x", 12, 0..100_000_i64).unwrap();
    for (level, pair) in (1..).zip(x.windows(2)) {
        solver.add(Constraint::new(pair[1].eq(pair[0] + 777)).pref(level)).unwrap();
    }
    assert_eq!(best(&solver), [0; 11]);
}

#[test]
fn it_ranks_as_ordered_does() {
    let mut solver = Solver::new();
    let x = solver.var("x", 0..10_i64).unwrap();
    for wish in [x.ge(5), x.lt(3), x.lt(4), x.eq(8)] {
        solver.add(Constraint::new(wish).pref(1)).unwrap();
    }
    assert_eq!(search(&solver, Ranking::Ordered, 20_000), Some(vec![0, 1, 1, 0]));
}

/// Stops on a line, in a scrambled order, and the length of the arcs between them.
fn stops(solver: &mut Solver, count: i64) -> (Vec<Var<i64>>, Term) {
    let next = solver.vars("next", count as usize, 0..count).unwrap();
    let place = |stop: i64| stop * 7 % count;
    let leg = |(from, next): (i64, &Var<i64>)| {
        element((0..count).map(|to| (place(from) - place(to)).abs()), next)
    };
    let length = sum((0..).zip(&next).map(leg));
    (next, length)
}

#[test]
fn a_circuit_goes_out_and_back() {
    let mut solver = Solver::new();
    let (next, length) = stops(&mut solver, 30);
    solver.add(circuit(&next)).unwrap();
    (0..).zip(&next).for_each(|(stop, next)| drop(solver.add(next.ne(stop))));
    solver.add(Constraint::minimize(length).pref(1)).unwrap();
    assert_eq!(best(&solver), [2 * 29]);
}

#[test]
fn vehicles_with_loads_share_the_stops_under_routes_and_under_all_different() {
    for is_declared in [true, false] {
        let mut solver = Solver::new();
        let (next, length) = stops(&mut solver, 12);
        solver.add(if is_declared { routes(&next, [0, 1]) } else { all_different(&next) }).unwrap();
        let load = solver.vars("load", 12, 0..=5_i64).unwrap();
        for stop in 2..12 {
            solver.add(next[stop].eq(stop) | element(&load, next[stop]).gt(load[stop])).unwrap();
            solver.add(Constraint::new(next[stop].ne(stop)).pref(1)).unwrap();
        }
        solver.add(Constraint::minimize(length).pref(2)).unwrap();
        // The depots are at 0 and 7, and each has five stops at most: 1 to 5, and 6 to 11.
        assert_eq!(best(&solver), [0, 2 * 5 + 2 * 5], "{is_declared}");
    }
}

#[test]
fn a_tour_stays_whole_once_there_is_a_plan() {
    let mut solver = Solver::new();
    let (next, length) = stops(&mut solver, 30);
    solver.add(routes(&next, 0..4)).unwrap();
    let time = solver.vars("time", 30, 0..=8_i64).unwrap();
    for stop in 4..30 {
        solver.add(next[stop].eq(stop) | element(&time, next[stop]).gt(time[stop])).unwrap();
        solver.add(Constraint::new(next[stop].ne(stop)).pref(1)).unwrap();
    }
    solver.add(Constraint::minimize(length).pref(2)).unwrap();
    let mut annealer = Annealer::alone(solver.problem(), Ranking::Weighted);
    let mut budget = Budget::new(Some(300_000), None, None);
    while budget.check().is_ok() {
        annealer.advance(solver.problem(), None, &mut budget);
        let graph = &annealer.search.graph;
        let tour = graph.node(graph.global(annealer.search.structure.tours[0].constraint).unwrap());
        assert!(!annealer.has_plan() || tour.value == 0);
    }
    assert!(annealer.has_plan());
}

#[test]
fn optional_tasks_take_their_quicker_machines() {
    let mut solver = Solver::new();
    let start = solver.vars("start", 8, 0..1000_i64).unwrap();
    let (taken, machine) = (
        solver.vars("taken", 8, [false, true]).unwrap(),
        solver.vars("machine", 8, 0..2_usize).unwrap(),
    );
    let length = |task: usize, on: usize| if task % 2 == on { 10 } else { 25 };
    for on in 0..2 {
        let task = |task: usize| {
            (
                Term::from(start[task]),
                count([taken[task] & machine[task].eq(on)]) * length(task, on),
            )
        };
        solver
            .add(no_overlap((0..8).map(task).chain([(Term::from(10_i64), Term::from(5_i64))])))
            .unwrap();
    }
    for task in 0..8 {
        solver
            .add((start[task] + element([0, 1].map(|on| length(task, on)), machine[task])).le(35))
            .unwrap();
        solver.add(Constraint::new(taken[task]).pref(1).weight(1 + task as u64)).unwrap();
    }
    // Three tasks fit on each machine, around its break.
    assert_eq!(best(&solver), [1 + 2]);
}

#[test]
fn a_project_fills_its_resource() {
    let mut solver = Solver::new();
    let start = solver.vars("start", 12, 0..500_i64).unwrap();
    let (length, demand) =
        (|task: usize| 2 + task as i64 % 2 * 2, |task: usize| 1 + task as i64 / 6);
    solver
        .add(cumulative((0..12).map(|task| (start[task], length(task), demand(task))), 3))
        .unwrap();
    (0..5).for_each(|task| drop(solver.add((start[task + 1] + length(task + 1)).le(start[task]))));
    solver
        .add(Constraint::minimize(max((0..12).map(|task| start[task] + length(task)))).pref(1))
        .unwrap();
    assert_eq!(best(&solver), [18]);
}

#[test]
fn items_go_into_the_fewest_bins_as_values_and_as_flags() {
    let sizes = [7, 7, 6, 6, 5, 5, 4, 4, 3, 3, 8, 2];
    for as_flags in [false, true] {
        let mut solver = Solver::new();
        let mut place = || -> Vec<Term> {
            if as_flags {
                let flags = solver.vars("in", 12, [false, true]).unwrap();
                solver.add(count(&flags).eq(1)).unwrap();
                return flags.into_iter().map(|flag| count([flag])).collect();
            }
            let bin = solver.var("bin", 0..12).unwrap();
            (0..12).map(|it| count([bin.eq(it)])).collect()
        };
        let places = sizes.map(|_| place());
        for bin in 0..12 {
            solver
                .add(sum(places.iter().zip(sizes).map(|(place, size)| &place[bin] * size)).le(10))
                .unwrap();
            solver
                .add(
                    Constraint::new(!any(places.iter().map(|place| place[bin].clone().eq(1))))
                        .pref(1),
                )
                .unwrap();
        }
        assert_eq!(best(&solver), [6], "{as_flags}");
    }
}

/// Twenty exams in five slots, with their clashes written in each way.
#[test]
fn a_kempe_chain_keeps_rivals_apart() {
    for form in 0..5 {
        let mut solver = Solver::new();
        let slot = solver.vars("slot", 20, 0..5_i64).unwrap();
        for first in 0..17 {
            let own = [first, first + 1, first + 3].map(|it| slot[it]);
            let by_slot = crate::group(own.iter().enumerate());
            let rules = match form {
                0 => vec![all_different(own)],
                1 => vec![own[0].ne(own[1]), own[1].ne(own[2]), own[0].ne(own[2])],
                2 => (0..5).map(|value| count(own.map(|it| it.eq(value))).le(1)).collect(),
                3 => (0..5).map(|value| by_slot.of(value).count().le(1)).collect(),
                _ => vec![by_slot.all(|held| held.len() <= 1)],
            };
            rules.into_iter().for_each(|rule| _ = solver.add(rule).unwrap());
        }
        let (problem, mut budget) = (solver.problem(), Budget::new(Some(1_000_000), None, None));
        let mut annealer = Annealer::alone(problem, Ranking::Weighted);
        while !annealer.has_plan() || annealer.is_building() {
            budget.check().unwrap();
            annealer.advance(problem, None, &mut budget);
        }
        let (search, mut long) = (&mut annealer.search, 0);
        let kempe = super::moves::OPERATORS.iter().find(|it| it.name == "kempe").unwrap();
        for var in (0..20).cycle().take(400) {
            assert!(kempe.applies(super::moves::Family::Assignment, false, search));
            if search.make(kempe, super::moves::Target { var, aim: None }, f64::INFINITY) {
                assert_eq!(search.price(problem).violation, 0.0, "form {form}");
                long += usize::from(search.graph.state.log.variables.len() > 2);
            }
            search.graph.commit();
        }
        assert!(long >= 40, "form {form}: {long}");
    }
}

#[test]
fn costs_on_all_pairs_are_tabulated_over_domains_with_gaps() {
    let mut solver = Solver::new();
    let x = solver.vars("x", 6, [-3, -1, 0, 4_i64]).unwrap();
    for (weight, (a, b)) in (1..).zip((0..54).map(|it| (it % 6, (it % 6 + 1 + it / 6 % 5) % 6))) {
        let cost = (5 - (x[a] - x[b] * (weight % 2 + 1)).abs()).max(0);
        solver.add(Constraint::minimize(cost).pref(1).weight(weight)).unwrap();
    }
    let annealer = Annealer::alone(solver.problem(), Ranking::Weighted);
    assert_eq!(annealer.search.graph.pair_steps().count(), 6);
    assert_eq!(best(&solver), [solver.solve().unwrap().cost(1)]);
}

#[test]
fn a_long_splice_is_priced_exactly_though_most_of_it_is_passed_over() {
    let (mut solver, mut random) = (Solver::new(), fastrand::Rng::with_seed(3));
    let line = solver.list("line", 0..70_i64).unwrap();
    let recent = line.between(&1, &2).fold([0; 2], |[_, last], a, b| [last, (a + 2 * b) % 3]);
    let legs = line.trip().legs(|a, b| (3 * a + b) % 7);
    let cost = recent.sum(|it| it[0] * it[1]) + recent.last(|it| it[0]) + legs;
    solver.add(Constraint::minimize(cost).pref(1)).unwrap();
    let mut annealer = Annealer::alone(solver.problem(), Ranking::Weighted);
    let graph = &mut annealer.search.graph;
    graph.splice((0, 0), &Splice { places: 1..1, middle: &Vec::from_iter(0..70) });
    graph.write_lists(Default::default());
    graph.commit();
    for _ in 0..500 {
        let first = random.usize(1..60);
        let places = first..random.usize(first + 4..=71);
        let mut middle = graph.stops((0, 0))[places.clone()].to_vec();
        match random.u8(..4) {
            0 => middle.rotate_left(random.usize(..4)),
            1 => middle.rotate_right(random.usize(..4)),
            2 => middle.swap(0, places.len() - 1),
            _ => middle.reverse(),
        }
        let splice = Splice { places, middle: &middle };
        let price = graph
            .price_splices(&[((0, 0), Splice { places: splice.places.clone(), ..splice })], 1e20);
        graph.splice((0, 0), &splice);
        graph.write_lists(Default::default());
        graph.check_price(solver.problem());
        assert_eq!(price, graph.verdict_since(Default::default()).cost);
        if random.bool() { graph.commit() } else { graph.discard() }
    }
}
