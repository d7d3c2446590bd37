//! On data, the forms that also work on variables move, borrow, capture and coerce as in Rust, and the
//! user's own items keep the names that the library has too.

use std::cell::RefCell;
use std::collections::HashMap;

use decorum::prelude::*;

use crate::{Outcome, possible};

#[test]
fn an_indexed_place_is_still_a_place() -> Outcome {
    fn bump(count: &mut i32) {
        *count += 1;
    }
    struct Job {
        ops: Vec<(i32, String)>,
    }
    let (mut a, mut b, i) = (0, 0, 0);
    let mut jobs = [Job { ops: vec![(4, "cut".into())] }];
    let grid = [vec![1, 2], vec![3, 4]];
    let cell = RefCell::new(vec![5]);
    let by_name = HashMap::from([("x".to_string(), vec![6])]);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..99;
        let counts = [&mut a, &mut b];
        bump(counts[i]);
        *counts[i + 1] += 2;
        jobs[i].ops[i].0 += 1;
        jobs[i].ops.push((0, String::new()));
        (jobs[i].ops[1].0, _) = (jobs[i].ops[0].0, 0);
        let (ref mut length, _) = jobs[i].ops[i];
        *length += 1;
        if let Some(last) = jobs[i].ops[i..].last_mut() { last.1.push('!'); }
        let kept = &vec![7, 8][i];
        let columns: Vec<&i32> = grid.iter().flat_map(|row| (0..2).map(|j| &row[j])).collect();
        x == jobs[i].ops[i].0 + kept + columns[3] + cell.borrow()[i] + by_name["x"][i];
    }
    assert_eq!(solver.solve()?.value(x), 6 + 7 + 4 + 5 + 6);
    assert_eq!((a, b, &jobs[0].ops[1]), (1, 2, &(5, "!".to_string())));
    Ok(())
}

#[test]
fn a_match_on_data_runs_one_arm() -> Outcome {
    enum State {
        Fresh,
        Used,
    }
    let (mut state, name, mut log) = (State::Fresh, String::from("a"), Vec::new());
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..9;
        let limit;
        match state {
            State::Fresh => { state = State::Used; log.push(name); limit = 3; }
            State::Used => { drop(name); limit = 1; }
        }
        let text: &str = match state { State::Fresh => "none", State::Used => &log[0] };
        for i in 0..9 {
            match i { 0 => continue, 2 => break, _ => {} }
            x != i;
        }
        x <= limit - match text.len() { 1 => 1, _ => 0 };
    }
    assert_eq!(possible(&solver, x, 0..9), [0, 2]);
    Ok(())
}

#[test]
fn the_right_side_of_a_comparison_is_still_coerced() -> Outcome {
    let (wanted, name, bytes) = (Some("Amy"), String::from("Amy"), b"ab".as_slice());
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..3;
        if wanted == Some(&name) && bytes == b"ab" && name == "Amy" && "7".parse() == Ok(7) {
            x == 2;
        }
    }
    assert_eq!(solver.solve()?.value(x), 2);
    Ok(())
}

#[test]
fn methods_of_ones_own_come_first() -> Outcome {
    trait Mine {
        fn satisfies(&self, value: i32) -> Condition;
        fn map(&self, by: i32) -> Term;
        fn pow(&self, by: i32) -> Term {
            self.map(by) + 1
        }
    }
    macro_rules! mine {
        ($($type:ty, |$it:ident| $term:expr;)*) => {$(
            impl Mine for $type {
                fn satisfies(&self, value: i32) -> Condition {
                    self.map(0).ne(value)
                }
                fn map(&self, by: i32) -> Term {
                    let $it = self;
                    $term + by
                }
            }
        )*};
    }
    mine!(Var<i32>, |it| it; Term, |it| it; (Var<i32>, Var<i32>), |it| it.0 + it.1;);
    struct Window(i32);
    impl Window {
        fn contains(&mut self, x: Var<i32>) -> Condition {
            self.0 += 1;
            x.lt(self.0)
        }
        fn values(&self) -> &Self {
            self
        }
        fn filter(&self, test: impl Fn(i32) -> bool) -> i32 {
            test(self.0).into()
        }
    }
    struct Choice(i32);
    fn all_different_except(x: Var<i32>, choice: &Choice) -> Condition {
        x.ne(choice.0)
    }
    let (mut window, mut solver) = (Window(7), Solver::new());
    model! { solver =>
        var x in 0..9_i32;
        window.contains(x);
        x.satisfies(0) && (x, x).satisfies(4) && x.pow(2) != 6 && (x + 1).pow(0) != 6;
        x != window.values().filter(|it| it == 8);
        all_different_except(x, &Choice(5));
    }
    assert_eq!(possible(&solver, x, 0..9), [6, 7]);
    Ok(())
}

#[test]
fn parts_are_borrowed_apart_and_operands_run_in_order() -> Outcome {
    struct Job {
        ops: Vec<usize>,
        due: usize,
    }
    fn first(conditions: &[Condition]) -> &Condition {
        &conditions[0]
    }
    let (mut jobs, mut pair, mut keys) = ([Job { ops: vec![1], due: 2 }], (0, Vec::new()), [1, 5]);
    let (rows, mut numbers, mut late) = ([vec![1], vec![]], 0..2, vec![Vec::new()]);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..99;
        for op in &mut jobs[0].ops { *op += jobs[0].due; }
        let list = &mut pair.1;
        match pair { (0, _) => list.push(4), _ => list.push(5) }
        for key in &mut keys { if rows[0].contains(key) { *key += 1; } }
        let is_found = rows[numbers.next().unwrap()].contains(&numbers.next().unwrap());
        let flags = late[0].iter().filter(|&&flag| flag).count() + ["true"].iter().filter(|it| it.parse().unwrap_or_default()).count();
        late[0].push(true);
        let due = &jobs[pair.0].due;
        jobs[0].ops.push(0);
        let mut seen = Vec::new();
        for _ in 0..2 { x > (0..seen.len()).filter(|&at| seen[at]).count() + due; seen.push(true); }
        first(&[x == jobs[0].ops[0] + pair.1[0] + keys[0] + usize::from(is_found) + flags, x < 0]);
    }
    assert_eq!(solver.solve()?.value(x), 3 + 4 + 2 + 1 + 1);
    Ok(())
}
