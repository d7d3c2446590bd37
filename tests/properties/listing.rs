//! Rules on lists, with edits between the questions. Each answer is held against plain Rust on every arrangement, and the
//! self-check holds each move's price against the formulas.

use std::collections::BTreeMap;
use std::fmt;

use decorum::prelude::*;
use decorum::{Error, Lists, Search};
use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::{Just, Strategy, any, prop_oneof};

use crate::check_one_in;
use crate::drafting::totals;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Stop {
    id: usize,
    at: i64,
    load: i64,
    window: (i64, i64),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "stop {}", self.id)
    }
}

const DEPOT: Stop = Stop { id: 99, at: 2, load: 0, window: (1, 14) };

/// It is not the same both ways, and a detour can be shorter.
fn leg(a: &Stop, b: &Stop) -> i64 {
    (a.at - b.at).pow(2) % 7 + i64::from(a.at < b.at)
}

fn digest(digest: i64, number: i64) -> i64 {
    (digest * 3 + number).rem_euclid(5)
}

#[derive(Clone, Copy, Debug)]
enum Measure {
    Count,
    Sum,
    Max,
    Pairs,
    Map,
    Peak,
    ItemFold,
    Legs,
    SignedLegs,
    Lateness,
    Duration,
    Waiting,
    End,
    LastOfFold,
    SumOfFold,
}

#[derive(Clone, Copy, Debug)]
enum Quantity {
    /// On an owner's list, with so many ends.
    Of(u8, u8, Measure),
    Longest,
    Contains(usize),
    IsIn(usize, u8),
    Position(usize),
    Before(usize, usize),
    Follows(usize, usize),
    Together(usize, usize),
    NextLoad(usize),
    HasPrevious(usize),
    Variable,
}

#[derive(Clone, Copy, Debug)]
enum Rule {
    AtMost(Quantity, i64, Option<u32>),
    AtLeast(Quantity, i64, Option<u32>),
    Minimize(Quantity, u32),
    /// The variable is at least so much, or just that.
    Covers(Quantity, bool),
    /// Each present stop is wanted.
    Served(Option<u32>),
}

#[derive(Clone, Debug)]
enum Edit {
    Add(Rule),
    Remove(usize),
    SetItems(Vec<Stop>),
    SetOwners(Vec<u8>),
    KeepClose,
    PinFirst,
}

/// Each owner's list, and the variable.
type Plan = (BTreeMap<u8, Vec<Stop>>, i64);

/// The lateness, and the time at the last stop, if the van is at the first at some time.
fn drive(stops: &[Stop], start: i64) -> (i64, i64) {
    let visit = |(late, time): (i64, i64), &Stop { window: (opens, closes), .. }| {
        (late + (time - closes).max(0) + (opens - closes).max(0), time.max(opens).min(closes))
    };
    stops.windows(2).fold(visit((0, start), &stops[0]), |(late, time), it| {
        visit((late, time + leg(&it[0], &it[1])), &it[1])
    })
}

impl Measure {
    fn of(self, list: &[Stop], ends: u8) -> i64 {
        let loads = || list.iter().map(|it| it.load);
        let depot = |least| [DEPOT].into_iter().filter(move |_| ends >= least && !list.is_empty());
        let stops = Vec::from_iter(depot(1).chain(list.iter().copied()).chain(depot(2)));
        let legs = || stops.windows(2).map(|it| leg(&it[0], &it[1]));
        let states = || {
            legs().scan(2, |state, it| {
                Some(std::mem::replace(state, digest(*state, it))).map(|_| *state)
            })
        };
        let duration = || {
            let tries = (-5..30).map(|start| (drive(&stops, start), start));
            tries.map(|((late, end), start)| (late, end + late - start)).min().unwrap().1
        };
        match self {
            Self::Count => list.len() as i64,
            Self::Sum => loads().sum(),
            Self::Max => loads().max().unwrap_or(1),
            Self::Pairs => (0..list.len())
                .flat_map(|b| (0..b).map(move |a| list[a].load - 2 * list[b].load))
                .sum(),
            Self::Map | Self::ItemFold => loads().fold(2, digest),
            Self::Peak => (0..=list.len()).map(|it| loads().take(it).sum()).max().unwrap(),
            Self::Legs => legs().sum(),
            Self::SignedLegs => legs().map(|it| it - 2).sum(),
            Self::LastOfFold => states().last().unwrap_or(2),
            Self::SumOfFold => states().sum(),
            _ if list.is_empty() => 0,
            Self::Lateness => drive(&stops, -5).0,
            Self::End => drive(&stops, -5).1,
            Self::Duration => duration(),
            Self::Waiting => duration() - legs().sum::<i64>(),
        }
    }

    fn term(self, list: &decorum::List<Stop>, ends: u8) -> Term {
        let trip = [list.trip(), list.starting_at(&DEPOT), list.between(&DEPOT, &DEPOT)]
            [ends as usize]
            .clone();
        let clock = trip.clock(leg, |it| it.window.0..=it.window.1);
        let fold = trip.fold(2, |state, a, b| digest(state, leg(a, b)));
        match self {
            Self::Count => list.count(),
            Self::Sum => list.sum(|it| it.load),
            Self::Max => list.max_or(1, |it| it.load),
            Self::Pairs => list.sum_pairs(|a, b| a.load - 2 * b.load),
            Self::Map => list.map(|list| list.iter().map(|it| it.load).fold(2, digest)),
            Self::Peak => list.peak(|it| it.load),
            Self::ItemFold => list.fold(2, |state, it| digest(state, it.load)).last(|&it| it),
            Self::Legs => trip.legs(|a, b| leg(a, b) as u32),
            Self::SignedLegs => trip.legs(|a, b| leg(a, b) - 2),
            Self::Lateness => clock.lateness(),
            Self::Duration => clock.duration(),
            Self::Waiting => clock.waiting(),
            Self::End => clock.end(),
            Self::LastOfFold => fold.last(|&it| it),
            Self::SumOfFold => fold.sum(|&it| it),
        }
    }
}

fn place((lists, _): &Plan, id: usize) -> Option<(u8, usize)> {
    lists.iter().find_map(|(&owner, list)| Some((owner, list.iter().position(|it| it.id == id)?)))
}

/// The stops of an earlier plan that have changed their list, and the fewest that have moved within one.
fn moves(earlier: &Plan, known: &[usize], plan: &Plan) -> i64 {
    let owner = |plan, id| place(plan, id).map(|it| it.0);
    let reordered = plan.0.iter().map(|(&own, list)| {
        let ranks = list.iter().filter_map(|it| {
            place(earlier, it.id).filter(|at| at.0 == own && known.contains(&it.id))
        });
        let ranks = Vec::from_iter(ranks);
        let kept = |mask: &u32| {
            Vec::from_iter((0..ranks.len()).filter(|it| mask >> it & 1 == 1).map(|it| ranks[it]))
        };
        ranks.len()
            - (0..1 << ranks.len())
                .filter(|it| kept(it).is_sorted())
                .map(u32::count_ones)
                .max()
                .unwrap() as usize
    });
    (known.iter().filter(|&&id| owner(earlier, id) != owner(plan, id)).count()
        + reordered.sum::<usize>()) as i64
}

/// What a constraint costs in a plan.
type Cost = Box<dyn Fn(&Plan) -> i64>;

struct Desk {
    solver: Solver,
    round: Lists<Stop, u8>,
    variable: Var<i64>,
    stops: Vec<Stop>,
    owners: Vec<u8>,
    /// With the level, which is 0 for a required one.
    rules: Vec<(ConstraintId, usize, Cost)>,
    last: Option<(Solution, Plan, Vec<usize>)>,
}

impl Desk {
    /// There is none if it needs a stop or an owner, and there is none.
    fn term(&self, quantity: Quantity) -> Option<(Term, Cost)> {
        let stop = |at: usize| self.stops.get(at % self.stops.len().max(1)).copied();
        let (round, owner) = (&self.round, |at: u8| {
            self.owners.get(at as usize % self.owners.len().max(1)).copied()
        });
        let test = |condition: Condition, test: Box<dyn Fn(&Plan) -> bool>| -> (Term, Cost) {
            (condition.into(), Box::new(move |plan| test(plan).into()))
        };
        let list = |plan: &Plan, owner| plan.0.get(&owner).cloned().unwrap_or_default();
        let two = |a: Stop, b: Stop, plan: &Plan| {
            place(plan, a.id).zip(place(plan, b.id)).filter(|(a, b)| a.0 == b.0)
        };
        Some(match quantity {
            Quantity::Of(at, ends, measure) => {
                let owner = owner(at)?;
                (
                    measure.term(&round.of(owner), ends),
                    Box::new(move |it| measure.of(&list(it, owner), ends)),
                )
            }
            Quantity::Longest => {
                let (owners, _) = (self.owners.clone(), owner(0)?);
                let longest = move |it: &Plan| {
                    owners.iter().map(|&own| Measure::Legs.of(&list(it, own), 2)).max().unwrap()
                };
                (max(round.iter().map(|it| Measure::Legs.term(it, 2))), Box::new(longest))
            }
            Quantity::Contains(at) => stop(at)
                .map(|a| test(round.contains(a), Box::new(move |it| place(it, a.id).is_some())))?,
            Quantity::IsIn(at, own) => {
                let (a, own) = (stop(at)?, owner(own)?);
                test(
                    round.of(own).contains(a),
                    Box::new(move |it| place(it, a.id).is_some_and(|it| it.0 == own)),
                )
            }
            Quantity::Position(at) => {
                let a = stop(at)?;
                (round.position(a), Box::new(move |it| place(it, a.id).map_or(0, |it| it.1 as i64)))
            }
            Quantity::Before(a, b) => {
                let (a, b) = (stop(a)?, stop(b)?);
                test(
                    round.before(a, b),
                    Box::new(move |it| two(a, b, it).is_some_and(|(a, b)| a.1 < b.1)),
                )
            }
            Quantity::Follows(a, b) => {
                let (a, b) = (stop(a)?, stop(b)?);
                test(
                    round.previous(b).is(a),
                    Box::new(move |it| two(a, b, it).is_some_and(|(a, b)| a.1 + 1 == b.1)),
                )
            }
            Quantity::Together(a, b) => {
                let (a, b) = (stop(a)?, stop(b)?);
                let owner = |plan: &Plan, id| place(plan, id).map(|it| it.0);
                test(
                    round.owner(a).eq(round.owner(b)),
                    Box::new(move |it| owner(it, a.id) == owner(it, b.id)),
                )
            }
            Quantity::NextLoad(at) => {
                let a = stop(at)?;
                let load = move |it: &Plan| {
                    place(it, a.id)
                        .and_then(|(own, at)| it.0[&own].get(at + 1))
                        .map_or(0, |it| it.load)
                };
                (round.next(a).map_or_zero(|it| it.load), Box::new(load))
            }
            Quantity::HasPrevious(at) => {
                let a = stop(at)?;
                test(
                    round.previous(a).is_some(),
                    Box::new(move |it| place(it, a.id).is_some_and(|it| it.1 > 0)),
                )
            }
            Quantity::Variable => (self.variable.into(), Box::new(|it| it.1)),
        })
    }

    fn add(&mut self, rule: Rule) -> Option<()> {
        let wish = |condition, level: Option<u32>| {
            level.into_iter().fold(Constraint::new(condition), Constraint::pref)
        };
        let (constraint, level, cost): (_, _, Cost) = match rule {
            Rule::AtMost(it, limit, level) => self.term(it).map(|(term, value)| {
                (
                    wish(term.le(limit), level),
                    level,
                    Box::new(move |it: &Plan| i64::from(value(it) > limit)) as Cost,
                )
            })?,
            Rule::AtLeast(it, limit, level) => self.term(it).map(|(term, value)| {
                (
                    wish(term.ge(limit), level),
                    level,
                    Box::new(move |it: &Plan| i64::from(value(it) < limit)) as Cost,
                )
            })?,
            Rule::Minimize(it, level) => self.term(it).map(|(term, value)| {
                (Constraint::minimize(term).pref(level), Some(level), value)
            })?,
            Rule::Covers(it, is_exact) => {
                let (term, value) = self.term(it)?;
                let condition =
                    if is_exact { self.variable.eq(term) } else { self.variable.ge(term) };
                (
                    wish(condition, None),
                    None,
                    Box::new(move |it| i64::from(it.1 < value(it) || is_exact && it.1 > value(it))),
                )
            }
            Rule::Served(level) => {
                return (0..self.stops.len())
                    .try_for_each(|at| self.add(Rule::AtLeast(Quantity::Contains(at), 1, level)));
            }
        };
        self.rules.push((self.solver.add(constraint).unwrap(), level.unwrap_or(0) as usize, cost));
        Some(())
    }

    /// The stops of the last plan that are still there.
    fn known(&self) -> Vec<Stop> {
        self.stops
            .iter()
            .copied()
            .filter(|it| self.last.as_ref().is_some_and(|last| last.2.contains(&it.id)))
            .collect()
    }

    fn edit(&mut self, edit: &Edit) {
        match *edit {
            Edit::Add(rule) => _ = self.add(rule),
            Edit::Remove(_) if self.rules.is_empty() => {}
            Edit::Remove(at) => {
                self.solver.remove(self.rules.remove(at % self.rules.len()).0).unwrap()
            }
            Edit::SetItems(ref stops) => {
                self.stops.clone_from(stops);
                self.solver.set_list_items(&mut self.round, stops).unwrap();
                self.last
                    .iter_mut()
                    .for_each(|last| last.2.retain(|&id| stops.iter().any(|it| it.id == id)));
            }
            Edit::SetOwners(ref owners) => {
                self.owners.clone_from(owners);
                let outgrown = self.solver.set_lists(&mut self.round, owners).unwrap();
                self.solver.remove_all(outgrown).unwrap();
                self.last = None;
            }
            Edit::KeepClose => {
                let Some((solution, plan, known)) = self.last.clone() else { return };
                let id = self
                    .solver
                    .minimize_moves(1, &solution, self.round.variables(self.known()))
                    .unwrap();
                self.rules.push((id, 1, Box::new(move |it| moves(&plan, &known, it))));
            }
            Edit::PinFirst => {
                let Some((solution, plan, known)) = self.last.clone() else { return };
                let first = plan.0.iter().find_map(|(&own, list)| {
                    Some((own, *list.iter().find(|it| known.contains(&it.id))?))
                });
                let Some((own, stop)) = first else { return };
                self.solver.unpin(self.round.variables([stop])).unwrap();
                self.solver.pin(&solution, self.round.variables([stop])).unwrap();
                let pins = Vec::from_iter(self.solver.constraints().map(|it| it.id()));
                let [.., owner, position] = pins[..] else { panic!("two pins are missing") };
                self.rules.push((
                    owner,
                    0,
                    Box::new(move |it| i64::from(place(it, stop.id).map(|it| it.0) != Some(own))),
                ));
                self.rules.push((
                    position,
                    0,
                    Box::new(move |it| i64::from(place(it, stop.id).is_some_and(|it| it.1 > 0))),
                ));
            }
        }
        self.rules.retain(|it| self.solver.constraint(it.0).is_ok());
        assert_eq!(self.solver.constraints().len(), self.rules.len());
    }

    /// The cost of each level, with the broken required rules on level 0.
    fn costs(&self, plan: &Plan) -> [i64; 3] {
        std::array::from_fn(|level| {
            self.rules.iter().filter(|it| it.1 == level).map(|it| it.2(plan)).sum()
        })
    }

    fn plans(&self) -> Vec<Plan> {
        let empty = BTreeMap::from_iter(self.owners.iter().map(|&it| (it, Vec::new())));
        let mut plans = Vec::from_iter((0..4).map(|value| (empty.clone(), value)));
        for &stop in &self.stops {
            for plan in plans.clone() {
                for (&owner, at) in plan
                    .0
                    .iter()
                    .flat_map(|(owner, list)| (0..=list.len()).map(move |at| (owner, at)))
                {
                    plans.push(plan.clone());
                    plans.last_mut().unwrap().0.get_mut(&owner).unwrap().insert(at, stop);
                }
            }
        }
        plans
    }

    /// Goes through some arrangements by hand, and has places recommended in each.
    fn check_draft(&self, plans: &[Plan]) {
        let mut draft = self.solver.draft(None).unwrap();
        for (plan, stop) in plans.iter().step_by(1 + plans.len() / 5).zip(self.stops.iter().cycle())
        {
            for (owner, list) in &plan.0 {
                draft.set_list(&self.round.of(owner), list).unwrap();
            }
            let costs = self.costs(plan);
            assert_eq!(totals(&draft.set(self.variable, plan.1).unwrap().score()), costs);
            let (mut without, mut breaches) = (plan.clone(), Vec::new());
            without.0.values_mut().for_each(|list| list.retain(|it| it != stop));
            for (place, change) in draft.recommend_place(&self.round, stop).unwrap() {
                let (mut other, mut changed) = (without.clone(), draft.clone());
                match place {
                    Some((list, at)) => {
                        other.0.get_mut(&self.owners[list]).unwrap().insert(at, *stop);
                        changed.insert(&self.round[list], at, stop).unwrap()
                    }
                    None => changed.unset(self.round.variables([stop])).unwrap(),
                };
                let other = self.costs(&other);
                assert_eq!(totals(&changed.score()), other);
                assert_eq!(totals(&change)[1..], [other[1] - costs[1], other[2] - costs[2]]);
                breaches.push(other[0]);
            }
            assert!(breaches.is_sorted());
            assert_eq!(
                breaches.len(),
                1 + without.0.values().map(|it| it.len() + 1).sum::<usize>()
            );
        }
    }

    fn ask(&mut self) {
        let plans = self.plans();
        self.check_draft(&plans);
        let best = plans.iter().map(|it| self.costs(it)).min().filter(|it| it[0] == 0);
        let solution = match self.solver.solve() {
            Err(Error::Infeasible(_)) => return assert_eq!(best, None),
            outcome => outcome.unwrap(),
        };
        let plan = (
            self.owners.iter().copied().zip(solution.values(&self.round)).collect(),
            solution.value(self.variable),
        );
        assert!(solution.is_optimal());
        assert_eq!(
            (Some(self.costs(&plan)), Some([0, solution.cost(1), solution.cost(2)])),
            (best, best)
        );
        for (term, value) in [Quantity::Of(0, 2, Measure::Duration), Quantity::NextLoad(1)]
            .into_iter()
            .filter_map(|it| self.term(it))
        {
            assert_eq!(solution.value(term), value(&plan));
        }
        if let Some((earlier, before, known)) = &self.last {
            let moved = self.solver.diff(earlier, &solution).unwrap().moved;
            assert_eq!(
                moved.iter().filter(|it| it.variable.name() != "x").count() as i64,
                moves(before, known, &plan)
            );
        }
        for &wish in solution.relaxed().iter().take(1) {
            let reason = self.solver.why(wish).unwrap();
            let holds = |id: ConstraintId, it: &Plan| {
                self.rules
                    .iter()
                    .filter(|rule| rule.0 == id)
                    .all(|rule| rule.2(it) <= if id == wish { 0 } else { rule.2(&plan) })
            };
            let is_possible = |spared: Option<&ConstraintId>| {
                plans.iter().any(|it| {
                    holds(wish, it)
                        && reason
                            .constraints()
                            .iter()
                            .all(|id| Some(id) == spared || holds(*id, it))
                })
            };
            assert!(
                reason.is_minimal()
                    && !is_possible(None)
                    && reason.constraints().iter().all(|it| is_possible(Some(it))),
                "{reason}"
            );
            let local = self.solver.why_locally(wish).unwrap();
            assert!(local.obstacles().iter().all(|it| !it.rules.is_empty()), "{local}");
        }
        self.last = Some((solution, plan, self.stops.iter().map(|it| it.id).collect()));
    }
}

fn stops() -> impl Strategy<Value = Vec<Stop>> {
    let stop =
        |(id, (at, load, opens, width))| Stop { id, at, load, window: (opens, opens + width) };
    btree_map(0..5_usize, (0..6_i64, -2..4_i64, 0..9_i64, -1..9_i64), 0..5)
        .prop_map(move |it| it.into_iter().map(stop).collect())
}

fn owners() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![1 => Just(Vec::new()), 12 => btree_set(0..3_u8, 1..3).prop_map(|it| it.into_iter().rev().collect())]
}

fn rule() -> impl Strategy<Value = Rule> {
    use Measure::*;
    let all = [
        Count, Sum, Max, Pairs, Map, Peak, ItemFold, Legs, Legs, SignedLegs, Lateness, Lateness,
        Duration, Waiting, End, LastOfFold, SumOfFold,
    ];
    let quantity = || {
        let of_stops = (0..9_u8, 0..4_usize, 0..4_usize).prop_map(|(kind, a, b)| {
            use Quantity::*;
            [
                Longest,
                IsIn(a, b as u8),
                Position(a),
                Before(a, b),
                Follows(a, b),
                Together(a, b),
                NextLoad(a),
                HasPrevious(a),
                Variable,
            ][kind as usize]
        });
        let of_list = (0..2_u8, 0..3_u8, proptest::sample::select(all.to_vec()));
        prop_oneof![3 => of_list.prop_map(|(owner, ends, measure)| Quantity::Of(owner, ends, measure)), 2 => of_stops]
    };
    let level = || proptest::option::weighted(0.6, 1..3_u32);
    prop_oneof![
        3 => (quantity(), 0..7_i64, level()).prop_map(|(it, limit, level)| Rule::AtMost(it, limit, level)),
        3 => (quantity(), prop_oneof![3 => Just(1), 1 => 2..9_i64], level()).prop_map(|(it, limit, level)| Rule::AtLeast(it, limit, level)),
        4 => (quantity(), 1..3_u32).prop_map(|(it, level)| Rule::Minimize(it, level)),
        1 => (quantity(), any::<bool>()).prop_map(|(it, is_exact)| Rule::Covers(it, is_exact)),
        3 => level().prop_map(Rule::Served),
    ]
}

#[test]
fn rules_on_lists_follow_every_edit() {
    let edit = prop_oneof![
        4 => rule().prop_map(Edit::Add),
        1 => (0..8_usize).prop_map(Edit::Remove),
        2 => stops().prop_map(Edit::SetItems),
        1 => owners().prop_map(Edit::SetOwners),
        1 => Just(Edit::KeepClose),
        1 => Just(Edit::PinFirst),
    ];
    let turn = proptest::sample::select(vec![1, 8, 16, 200, 1_000_000]);
    let scenario = (stops(), owners(), vec(rule(), 1..6), vec((edit, any::<bool>()), 0..6), turn);
    check_one_in(2, scenario, |(stops, owners, rules, edits, turn)| {
        let mut solver = Solver::new();
        solver.set_first_turn(turn);
        solver.set_work_limit(100_000_000);
        solver.set_threads(if turn == 16 { 3 } else { 1 });
        solver.set_search(if turn == 200 { Search::DynamicBacktracking } else { Search::Learning });
        let (variable, round) =
            (solver.var("x", 0..4).unwrap(), solver.lists("round", &owners, &stops).unwrap());
        let mut desk =
            Desk { solver, round, variable, stops, owners, rules: Vec::new(), last: None };
        rules.into_iter().for_each(|rule| _ = desk.add(rule));
        desk.ask();
        for (edit, asks) in &edits {
            desk.edit(edit);
            if *asks {
                desk.ask();
            }
        }
        desk.ask();
    });
}
