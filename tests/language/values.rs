//! Variables over the user's own values, and Rust functions of variables.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use decorum::prelude::*;
use decorum::{Choice, Error, Mistake, all_different_except};

use crate::{Outcome, possible};

#[derive(Clone, Debug, PartialEq)]
pub struct Employee {
    pub name: &'static str,
    pub team: String,
    pub skills: Vec<&'static str>,
    pub wage: i64,
}

impl fmt::Display for Employee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

pub fn staff() -> Vec<Employee> {
    let people = [
        ("Amy Cole", "north", "till", 9),
        ("Bo Li", "south", "oven", 12),
        ("Dan Fox", "south", "till", 15),
    ];
    people
        .map(|(name, team, skill, wage)| Employee {
            name,
            team: team.into(),
            skills: vec![skill],
            wage,
        })
        .into()
}

/// The values of `functions`, for every combination of the variables' values that has a solution.
fn solutions<T, U: Clone + Ord>(
    solver: &Solver,
    variables: &[Choice<T>],
    functions: &[Choice<U>],
) -> Vec<Vec<U>> {
    let plans = solver.optimal_solutions(variables).unwrap().map_while(Result::ok);
    let mut all = plans.map(|plan| plan.values(functions)).collect::<Vec<_>>();
    all.sort();
    all
}

#[test]
fn a_roster_is_written_and_reported_in_its_own_words() -> Outcome {
    struct Shift {
        title: &'static str,
        skill: &'static str,
    }
    let staff = staff();
    let shifts = [
        Shift { title: "Monday early", skill: "till" },
        Shift { title: "Monday late", skill: "van" },
    ];
    let mut solver = Solver::new();
    model! { solver =>
        #[name("{}", shift.title)]
        var who[shift in &shifts] in staff.iter().map(Some).chain([None]);
        for (shift, who) in shifts.iter().zip(&who) {
            #[pref(1)] who != None;
            who.satisfies(|e| e.is_none_or(|e| e.skills.contains(&shift.skill)));
        }
        #[pref(2)] minimize(sum(who.iter().map(|w| w.map(|e| e.map_or(0, |e| e.wage)))));
    }
    let plan = solver.solve()?;
    let chosen: Option<&Employee> = plan.value(&who[0]);
    assert_eq!((chosen, plan.cost(1), plan.cost(2)), (Some(&staff[0]), 1, 9));
    let texts = solver.constraints().map(|it| it.expression()).collect::<Vec<_>>();
    assert_eq!(
        texts[..2],
        [
            "Monday early != None",
            "who.satisfies(|e| e.is_none_or(|e| e.skills.contains(&shift.skill))) on Monday early"
        ]
    );
    assert_eq!(
        texts[4],
        "minimize(sum(who.iter().map(|w| w.map(|e| e.map_or(0, |e| e.wage))))) on Monday early, Monday late"
    );
    let by_hand = solver.add(who[1].map(|e| e.map_or(0, |e| e.wage)).lt(20))?;
    assert_eq!(
        solver.constraint(by_hand)?.expression(),
        "match Monday late { Amy Cole => 9, Bo Li => 12, Dan Fox => 15, None => 0 } < 20"
    );

    model! { solver => who[0] != Some(&staff[0]); }
    let after = solver.solve()?;
    let diff = solver.diff(&plan, &after)?;
    assert_eq!(diff.to_string(), "moved Monday early: Amy Cole -> Dan Fox");
    {
        assert_eq!(serde_json::to_value(&diff).unwrap()["moved"][0]["to_text"], "Dan Fox");
        assert_eq!(serde_json::to_value(&plan).unwrap()["values"][0]["text"], "Amy Cole");
    }
    Ok(())
}

#[test]
fn values_of_any_type_are_written_as_well_as_they_can_be() -> Outcome {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Domain)]
    struct EmployeeId(u32);
    #[derive(Clone, Debug, PartialEq)]
    enum Place {
        Home,
        Office { floor: u8 },
    }
    struct Opaque(u8);
    let colours: Vec<String> = "red green".split(' ').map(String::from).collect();
    let opaque = [Opaque(1), Opaque(2)];
    let mut solver = Solver::new();
    model! { solver =>
        var paint in &colours;
        var owned: String in &colours;
        var word in &["up", "down"];
        var id in (1..4).map(EmployeeId);
        var slot: Option<usize> in [None, Some(0), Some(1)];
        var place in [Place::Home, Place::Office { floor: 2 }];
        var pair in [("Monday", 9), ("Friday", 11)];
        var wait in (1..4).map(|n| n * Duration::from_secs(5));
        var thing in &opaque;
        paint != "red" && "red" == owned && word != "up";
        id != EmployeeId(2) && id > EmployeeId(1);
        slot != None && slot > Some(0);
        place == Place::Office { floor: 2 };
        pair == ("Friday", 11);
        wait > Duration::from_secs(12);
        thing.satisfies(|it| it.0 == 2);
    }
    let plan = solver.solve()?;
    assert_eq!(
        (plan.value(&paint), plan.value(id), plan.value(&thing).0),
        (&colours[1], EmployeeId(3), 2)
    );
    let text = plan.to_string();
    let expected = [
        "paint = green",
        "owned = red",
        "word = down",
        "id = EmployeeId(3)",
        "slot = 1",
        "place = Office { floor: 2 }",
        "pair = (Friday, 11)",
        "wait = 15s",
    ];
    assert_eq!(text.lines().skip(1).take(8).map(str::trim).collect::<Vec<_>>(), expected);
    Ok(())
}

/// Equal by its number alone, and written by its letter alone, so its text misleads in both ways.
#[derive(Clone, Copy, Debug)]
struct Tag(u8, char);

impl PartialEq for Tag {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl PartialOrd for Tag {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        self.0.partial_cmp(&other.0)
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.fmt(f)
    }
}

#[test]
fn only_equality_decides_whether_two_values_are_one() -> Outcome {
    let mut random = fastrand::Rng::with_seed(3);
    let automaton = Automaton::over(
        0,
        [(0, Tag(0, '?'), 1), (0, Tag(1, '?'), 0), (1, Tag(2, '?'), 0), (1, Tag(9, '?'), 1)],
        [0],
    );
    for round in 0..330 {
        let mut list = || {
            (0..random.usize(1..5))
                .map(|_| Tag(random.u8(..4), random.char('a'..='d')))
                .collect::<Vec<_>>()
        };
        let lists = [list(), list(), list()];
        let mut solver = Solver::new();
        model! { solver => var x[list in &lists] in list.iter().copied(); }
        let (a, b, c) = (&x[0], &x[1], &x[2]);
        let parity = |tag: Tag| Some(tag.0 % 2);
        let (condition, holds): (_, fn([u8; 3]) -> bool) = match round % 11 {
            0 => (expr!(a == b && b != c), |[a, b, c]| a == b && b != c),
            1 => (expr!(a < b || c == Tag(2, '?')), |[a, b, c]| a < b || c == 2),
            2 => (all_different(&x), |[a, b, c]| a != b && b != c && a != c),
            3 => (all_different_except(&x, Tag(1, '?')), |x| {
                [0, 2, 3].iter().all(|v| x.into_iter().filter(|it| it == v).count() < 2)
            }),
            4 => (cardinality(&x, [(Tag(1, '?'), 2), (Tag(7, '?'), 0)]), |x| {
                x.into_iter().filter(|&it| it == 1).count() == 2
            }),
            5 => (
                table(&x, [[0, 1, 2], [1, 1, 1], [3, 7, 0]].map(|row| row.map(|it| Tag(it, '?')))),
                |x| x == [0, 1, 2] || x == [1, 1, 1],
            ),
            6 => (regular(&x, &automaton), |x| matches!(x, [1, 1, 1] | [0, 2, 1] | [1, 0, 2])),
            7 => (a.is_in([Tag(0, '?'), Tag(3, '?')]), |[a, ..]| a == 0 || a == 3),
            8 => {
                ((a, c, a).satisfies(|(a, c, again)| a.0 + c.0 == 3 && a == again), |[a, _, c]| {
                    a + c == 3
                })
            }
            9 => (expr!(a.map(parity) == b.map(parity)), |[a, b, _]| a % 2 == b % 2),
            _ => (expr!((a, b).map(|(a, b)| a.0 * b.0) == c.map(|c| c.0)), |[a, b, c]| a * b == c),
        };
        let _ = solver.add(condition)?;
        let has = |x: &[u8; 3]| lists.iter().zip(x).all(|(list, &it)| list.contains(&Tag(it, '?')));
        let expected = (0..64).map(|n| [n / 16, n / 4 % 4, n % 4]).filter(|x| has(x) && holds(*x));
        let numbers = x.iter().map(|it| it.map(|tag| Some(tag.0))).collect::<Vec<_>>();
        let expected = expected.map(|x| x.map(Some)).collect::<Vec<_>>();
        assert_eq!(solutions(&solver, &x, &numbers), expected, "round {round}: {lists:?}");
    }
    Ok(())
}

#[test]
fn lists_that_overlap_need_no_translation() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var a in ["red", "green"];
        var b in ["blue", "green"];
        var size in [1, 2];
        differ: a != b;
        rows: table((a, size), [("green", 2), ("pink", 1)]);
        counted: cardinality([a, b], [("blue", 1)]);
    }
    assert_eq!(solver.constraint(differ)?.expression(), "a != b");
    assert_eq!(solver.constraint(counted)?.expression(), "cardinality([a, b], [(blue, 1..=1)])");
    solver.remove(counted)?;
    let narrowed = solver.propagate()?;
    assert_eq!(narrowed.domain(&b).collect::<Vec<_>>(), ["blue"]);
    let reason = narrowed.why_removed(&b, "green").unwrap();
    assert_eq!(reason.constraints(), [differ, rows]);
    assert!(reason.to_string().starts_with("b == green is ruled out by"));
    assert!(narrowed.why_removed(&b, "red").is_none());
    Ok(())
}

#[test]
fn a_plan_of_listed_values_is_a_start_and_an_anchor() -> Outcome {
    let mut solver = Solver::new();
    model! { solver => var seat[3] in ["a", "b", "c", "d"]; all_different(&seat); }
    solver.start_from(seat.iter().zip(["c", "a", "d"]))?;
    let plan = solver.solve()?;
    assert_eq!(plan.values(&seat), ["c", "a", "d"]);
    let refused = solver.start_from([(&seat[0], "z")]);
    assert!(matches!(refused, Err(Error::Invalid { mistake: Mistake::NotListed, .. })));
    model! { solver => seat[1] != "a"; }
    let _ = solver.minimize_moves(1, &plan, &seat)?;
    assert_eq!(solver.solve()?.values(&seat), ["c", "b", "d"]);
    Ok(())
}

#[test]
fn a_function_sees_just_the_values_of_the_domain() -> Outcome {
    let mut solver = Solver::new();
    model! { solver => var early in [-7, 16, 1_000_000_000_000_i64]; }
    let mut clone = solver.clone();
    drop(solver);
    model! { clone => var late in [1, 2, 50]; }
    let mut seen = Vec::new();
    let cost = early.map(|value| {
        seen.push(value);
        value % 5
    });
    assert_eq!(seen, [-7, 16, 1_000_000_000_000]);
    model! { clone =>
        rule: (early, late).satisfies(|(early, late)| early > late);
        #[pref(1)] maximize(late.map(|it| it * it));
        #[pref(2)] minimize(cost);
        #[pref(3)] wish: early == -7;
    }
    let plan = clone.solve()?;
    assert_eq!((plan.cost(1), plan.cost(2)), (-2500, 0));
    assert!(clone.why(wish)?.constraints().contains(&rule));
    clone.remove(rule)?;
    assert_eq!(clone.solve()?.value(early), -7);
    Ok(())
}

#[test]
fn a_function_that_is_too_large_or_panics_leaves_the_solver_usable() -> Outcome {
    let mut solver = Solver::new();
    model! { solver => var x in 0..1024; var y in 0..1025; var wide in 0..1_000_000_000; }
    for condition in [(x, y).satisfies(|_| true), wide.satisfies(|_| true), wide.map(|it| it).eq(1)]
    {
        let error = solver.add(condition).unwrap_err().to_string();
        assert!(error.contains("more than 1048576 combinations"), "{error}");
    }
    let edit = || -> Outcome {
        model! { solver => x > 1020; x.satisfies(|x| 10 / (x - 5) == 0); }
        Ok(())
    };
    assert!(catch_unwind(AssertUnwindSafe(edit)).is_err());
    model! { solver => x.satisfies(|x| x % 2 == 1); }
    assert_eq!(possible(&solver, x, 1015..1024), [1021, 1023]);

    let foreign = Solver::new().var("gone", 0..2)?;
    let refused = solver.add(foreign.satisfies(|_| true));
    assert!(matches!(refused, Err(Error::Invalid { mistake: Mistake::ForeignVariable, .. })));
    let endless = solver.choice("endless", std::iter::repeat("a"), |&it| it);
    assert!(matches!(endless, Err(Error::Invalid { mistake: Mistake::TooManyValues { .. }, .. })));
    let empty = solver.choice("empty", [""; 0], |&it| it);
    assert!(matches!(empty, Err(Error::Invalid { mistake: Mistake::EmptyDomain, .. })));
    Ok(())
}

#[test]
fn each_variable_keeps_its_own_values_beside_equal_ones() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var tag[letter in ['a', 'b', 'b']] in [Tag(1, letter), Tag(2, 'z')];
        tag[0] == tag[1] && tag[1] == tag[2] && tag[2].0 == 1;
    }
    let plan = solver.solve()?;
    assert_eq!(plan.values(&tag).iter().map(|tag| tag.1).collect::<String>(), "abb");
    assert!(plan.to_string().contains("tag[1] = b"));
    Ok(())
}

#[test]
fn what_became_a_table_is_reported_as_it_was_written() -> Outcome {
    let (staff, limit) = (staff(), 10);
    let mut solver = Solver::new();
    model! { solver =>
        var lead in &staff;
        var pair[2] in &staff;
        var busy: bool;
        lead.wage <= limit;
        for two in pair.windows(2) { two[0].team
            != two[1].team; }
        if busy { pair[0].wage > 9; }
        #[pref(1, weight = lead.wage - 1)] busy;
    }
    let texts = solver.constraints().map(|it| it.expression()).collect::<Vec<_>>();
    assert_eq!(
        texts[..3],
        [
            "lead.wage <= limit",
            "two[0].team != two[1].team on pair[0], pair[1]",
            "pair[0].wage > 9 in a branch on pair[0], busy"
        ]
    );
    assert!(
        solver
            .constraints()
            .last()
            .unwrap()
            .to_string()
            .starts_with("busy (level 1, weight lead.wage - 1, ")
    );
    Ok(())
}
