//! Indices, fields and `match`, on variables.

use decorum::prelude::*;
use decorum::{Error, Mistake};

use crate::values::staff;
use crate::{Outcome, possible};

#[derive(Clone, Copy, Debug, PartialEq, Domain)]
enum Shift {
    Off,
    Day,
    Night,
}

#[test]
fn an_index_out_of_range_makes_the_nearest_condition_false() -> Outcome {
    let (prices, open) = ([50_u8, 20, 35], vec![true, false, true]);
    for (expected, form) in [
        (vec![1, 2], 0),
        (vec![-1, 0, 3], 1),
        (vec![0, 2], 2),
        (vec![-1, 1, 3], 3),
        (vec![], 4),
        (vec![0, 1], 5),
    ] {
        let mut solver = Solver::new();
        model! { solver =>
            var x in -1..=3;
            match form {
                0 => prices[x] < 40,
                1 => !(prices[x] < 40),
                2 => open[x],
                3 => !open[x],
                4 => prices[..0][x] >= 0,
                _ => prices[x + 1] < 40,
            }
        }
        assert_eq!(possible(&solver, x, -1..=3), expected, "form {form}");
    }
    Ok(())
}

#[test]
fn a_matrix_is_indexed_by_two_variables() -> Outcome {
    let dist = [vec![9, 3, 8], vec![4, 9, 2], vec![7, 6, 9]];
    let mut solver = Solver::new();
    model! { solver =>
        var stop[2] in 0..3_usize;
        #[pref(1)] minimize(dist[stop[0]][stop[1]]);
    }
    let plan = solver.solve()?;
    assert_eq!((plan.values(&stop), plan.cost(1)), (vec![1, 2], 2));
    let row = 2;
    let others =
        [expr!(dist[row][stop[0]]), expr!(dist[stop[0]][0]), expr!(dist[stop[0]][stop[0]])];
    assert_eq!(plan.values(others), [6_i64, 4, 9]);
    Ok(())
}

#[test]
fn no_index_of_a_ragged_matrix_spills_into_another_row() -> Outcome {
    let rows = [vec![], vec![1], vec![2, 3], vec![4]];
    let mut solver = Solver::new();
    model! { solver =>
        var a in -1..=4;
        var b in -2..=3;
        var item in 0..9;
        rows[a][b] == item;
    }
    let found = solver.optimal_solutions([a, b])?.map(|plan| Ok(plan?.values([a, b, item])));
    let mut found = found.collect::<Result<Vec<_>, Error>>()?;
    found.sort();
    assert_eq!(found, [[1, 0, 1], [2, 0, 2], [2, 1, 3], [3, 0, 4]]);
    let refused = solver.add(Constraint::minimize(expr!(rows[a][b])).pref(1));
    assert!(matches!(refused, Err(Error::Invalid { mistake: Mistake::UndefinedObjective, .. })));
    Ok(())
}

#[test]
fn a_field_of_the_chosen_item() -> Outcome {
    let staff = staff();
    let mut solver = Solver::new();
    model! { solver =>
        var who in 0..staff.len();
        var lead in &staff;
        var pair[2] in &staff;
        staff[who].wage <= 12 && staff[who].team != "north";
        lead.team == staff[who].team && lead.wage > staff[who].wage;
        for member in &pair {
            member.team == "north" || member.wage > 12;
        }
        pair[0].wage + pair[1].wage == 24 && pair.iter().all(|member| member.skills[0] == "till");
        pair[0] == lead;
    }
    let plan = solver.solve()?;
    assert_eq!((plan.value(who), plan.value(&lead)), (1, &staff[2]));
    assert_eq!(plan.values(&pair), [&staff[2], &staff[0]]);
    Ok(())
}

#[test]
fn a_method_of_the_chosen_item() -> Outcome {
    let (staff, skill) = (staff(), "till");
    let mut solver = Solver::new();
    model! { solver =>
        var who in 0..staff.len();
        var lead in &staff;
        var spare[3] in staff.iter().map(Some).chain([None]);
        staff[who].skills.contains(&skill) && !staff[who].name.starts_with('A');
        lead.name.split(' ').map(str::len).sum::<usize>() < staff[who].name.len() - 1;
        spare[0].is_none() && spare[1].is_some_and(|e| e.wage < 10);
        spare[2].is_some() && spare[2].is_none_or(|e| e.wage > 12);
    }
    let plan = solver.solve()?;
    assert_eq!((plan.value(who), plan.value(&lead)), (2, &staff[1]));
    assert_eq!(plan.values(&spare), [None, Some(&staff[0]), Some(&staff[2])]);
    Ok(())
}

#[test]
fn variables_are_indexed_by_a_variable() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var next in 0..3_usize;
        var load[i in 0..3] in i..=i;
        var van[list in [["red", "blue"], ["green", "red"], ["blue", "green"]]] in list;
        van[next] == "blue" && load[next] > 0;
        van[0] != van[next];
    }
    let plan = solver.solve()?;
    assert_eq!((plan.value(next), plan.value(&van[0]), plan.value(&van[2])), (2, "red", "blue"));
    Ok(())
}

#[test]
fn a_match_on_a_variable_guards_each_arm() -> Outcome {
    for (given, expected) in
        [(Shift::Off, vec![0]), (Shift::Day, vec![7, 8]), (Shift::Night, vec![9])]
    {
        let mut solver = Solver::new();
        model! { solver => var shift: Shift; var hours in 0..10; }
        model! { solver =>
            shift == given;
            match shift {
                Shift::Off => hours == 0,
                Shift::Day => {
                    hours >= 7;
                    hours <= 8;
                }
                Shift::Night => hours > 8,
            }
        }
        assert_eq!(possible(&solver, hours, 0..10), expected);
    }
    Ok(())
}

#[test]
fn a_match_gives_a_term() -> Outcome {
    for (value, expected) in [(-5, 1), (0, 7), (3, 7), (4, 8), (9, 18), (10, 1), (1_i64 << 40, 1)] {
        let mut solver = Solver::new();
        model! { solver =>
            var x in -(1_i64 << 50)..1 << 50;
            x == value;
            let result = match x { 0 | 3 => 7, 1..10 => 2 * x, _ => 1 };
            let shifted = match x - 1 { -1 | 2 => 7, 0..=8 => 2 * x, _ => 1 };
        }
        assert_eq!(solver.solve()?.values([result, shifted]), [expected; 2]);
    }
    Ok(())
}

#[test]
fn a_match_binds_the_parts_of_a_value() -> Outcome {
    let staff = staff();
    let mut solver = Solver::new();
    model! { solver =>
        var who[2] in staff.iter().map(Some).chain([None]);
        var pay[2] in 0..99;
        var day[2]: Shift;
        var small in 0..2;
        for (who, pay) in who.iter().zip(&pay) {
            match who {
                Some(e) if e.wage > 12 => pay == 2 * e.wage,
                Some(e) => pay == e.wage,
                None => pay == 0,
            }
        }
        pay[0] + pay[1] == 30 && who[0] != None;
        match (day[0], day[1]) {
            (Shift::Night, Shift::Day) => small == 1,
            _ => small == 7,
        }
        match small { 0 | 1 => {} _ => unreachable!() }
        #[pref(1)] minimize(match who[0] { Some(e) => e.wage, None => 0 });
    }
    let plan = solver.solve()?;
    assert_eq!((plan.values(&who), plan.cost(1)), (vec![Some(&staff[2]), None], 15));
    assert_eq!(plan.values(&day), [Shift::Night, Shift::Day]);
    Ok(())
}

#[test]
fn a_match_with_too_many_cases_is_refused() {
    const ODD: i64 = 1;
    let build = || -> Outcome {
        let mut solver = Solver::new();
        model! { solver =>
            var x in 0..1_i64 << 40;
            match x { ODD => x > 5, _ => {} }
        }
        Ok(())
    };
    assert!(matches!(
        build(),
        Err(Error::Invalid { mistake: Mistake::TooManyCombinations { .. }, .. })
    ));
}

#[test]
fn nothing_is_evaluated_on_what_an_index_cannot_reach() -> Outcome {
    let (rows, items, huge) = ([vec![1], vec![1, 2]], [None, Some(3)], vec![vec![0; 1100]; 1100]);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 1..2;
        var y in 0..2;
        rows[x][1] == 2 && items[x].unwrap() == 3 && huge[x][y] == 0;
        match x + y { 1 => {} 2 => y == 7, _ => unreachable!() }
        #[pref(1)] minimize(rows[x][y] + rows[1 - y][0]);
    }
    assert_eq!(solver.solve()?.cost(1), 2);
    Ok(())
}

#[test]
fn a_match_on_an_index_out_of_range_takes_no_arm() -> Outcome {
    let (words, none) = (["a", "b"], [""; 0]);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..4;
        match none[x] { "a" => x == 7, _ => x == 8 }
        (match words[x] { "a" => x - x + 1, _ => 2 }) == 2;
    }
    assert_eq!(possible(&solver, x, 0..4), [1]);
    Ok(())
}

#[test]
fn guards_matches_maps_and_picked_choices() -> Outcome {
    let staff = staff();
    let by_shift =
        std::collections::BTreeMap::from([(0, &staff[2]), (4, &staff[0]), (6, &staff[1])]);
    let mut solver = Solver::new();
    model! { solver =>
        var key in [0, 4, 6];
        var turn in 0..2;
        var who[2] in &staff;
        match key { n if n % 3 == 0 => turn == 7, _ => turn == 1 }
        who[turn].name == by_shift[&key].name;
        matches!(who[0].wage, 13..) && !matches!(turn, 0);
        who.iter().map(|it| it.wage).sum::<u32>() > 0;
    }
    assert_eq!(solver.solve()?.values(&who), [&staff[2], &staff[0]]);
    Ok(())
}

#[test]
fn an_if_let_on_a_variable_is_a_match() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var slot[2] in [Some(3), Some(5), None];
        var x[2] in 0..9;
        for (slot, x) in slot.iter().zip(&x) {
            if let Some(hour) = slot { x == hour + 1; } else { x == 0; }
        }
        x.contains(&0) && x[0] > 0;
        #[pref(1)] maximize(if let Some(hour) = slot[0] { hour } else { 9 });
    }
    assert_eq!(solver.solve()?.values(&x), [6, 0]);
    Ok(())
}
