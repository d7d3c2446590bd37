//! Places that Rust reads without a reference, or before it borrows them. The macros' `pass` test has those
//! in a `static mut`.

use std::collections::HashMap;

use decorum::prelude::*;

use crate::{Outcome, possible};

#[derive(Clone, Copy)]
#[repr(u16)]
pub enum Kind {
    Short,
    Long,
}

#[derive(Clone, Copy)]
#[repr(C, packed)]
pub struct Record {
    pub kind: Kind,
    pub size: i32,
    pub at: usize,
    pub rate: f64,
    pub grade: char,
    pub parts: [i32; 2],
}

pub const RECORD: Record =
    Record { kind: Kind::Long, size: 3, at: 1, rate: 2.5, grade: 'b', parts: [4, 5] };

#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Pair(u8, char, i32);

#[test]
fn a_packed_field_of_an_item_is_copied() -> Outcome {
    let records = [Record { kind: Kind::Short, size: -1, ..RECORD }, RECORD];
    let (pairs, costs, i) = ([Pair(0, 'a', 7)], [10, 20], 1);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..records[i].size;
        let (size, rate) = (records[i].size, records[0].rate);
        let last = pairs[i - 1].2;
        x <= sum((0..2).map(|j| records[j].size));
        let mixed = costs[records[i].at] + records[0].size.abs() + (records[i].size << 1);
        let wide = i64::from(records[i].size);
        match records[i].kind { Kind::Short => x == 0, Kind::Long => x != 0 }
        if records[i].grade == 'b' && 'b' > pairs[0].1 { x != 1; }
    }
    assert_eq!((size, rate, last, mixed, wide), (3, 2.5, 7, 27, 3));
    assert_eq!(possible(&solver, x, 0..9), [2]);
    Ok(())
}

#[test]
fn a_packed_field_is_tested_and_indexed() -> Outcome {
    let (record, pair, make) = (&RECORD, Pair(0, 'a', 7), || RECORD);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..8;
        if record.grade == 'b' && 'b' > pair.1 && make().grade != 'c' { x != 0; }
        match record.size { 1..=3 => x != 1, _ => x == 1 }
        match pair.1 { 'a' | 'e' => x != 2, _ => x == 2 }
        match make().kind { Kind::Short => x == 3, Kind::Long => x != 3 }
        for i in 0..2 {
            let part = record.parts[1 - i];
            x != part;
        }
    }
    assert_eq!(possible(&solver, x, 0..8), [6, 7]);
    Ok(())
}

#[test]
fn a_variable_in_the_same_position_is_neither_moved_nor_copied() -> Outcome {
    const RATES: [f64; 2] = [0.5, 1.5];
    struct Slot {
        grade: decorum::Choice<char>,
        end: Term,
    }
    let mut solver = Solver::new();
    model! { solver => var at in 0..2_usize; var grade in ['a', 'b']; var pair[1] in [(1_i64, 2.0), (3, 4.0)]; }
    let (slot, rows) = (Slot { grade, end: at + 1 }, [(5, 0.5), (6, 1.5)]);
    let slots = [&slot];
    model! { solver =>
        slot.grade == 'b' && 'a' < slots[0].grade;
        match slot.end { 1 => false, _ => true }
        let (first, second) = (pair[0].0, rows[at].1);
        let rate = RATES[at];
        first + i64::from(slots[0].end) == 5;
    }
    let plan = solver.solve()?;
    assert_eq!((plan.value(&slot.grade), plan.value(&slot.end), plan.value(first)), ('b', 2, 3));
    assert_eq!((plan.value(&second), plan.value(&rate)), (&1.5, &1.5));
    Ok(())
}

#[test]
fn a_field_may_have_no_type_yet_or_be_lent_again() -> Outcome {
    let (pair, mut number) = (("a".parse().unwrap(), "7".parse().unwrap()), 1);
    let (lent, mut seen) = ([(&mut number,)], Vec::<&i32>::new());
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..3;
        seen.push(lent[0].0);
        if pair.0 == 'a' { x != seen[0]; }
        match pair.1 { 7 => x != 0, _ => x == 0 }
    }
    assert_eq!(pair, ('a', 7_u8));
    assert_eq!(possible(&solver, x, 0..3), [2]);
    Ok(())
}

#[test]
fn a_part_of_an_item_is_not_taken_to_be_copy_before_it_has_a_type() -> Outcome {
    #[derive(PartialEq)]
    enum State {
        Open,
        Shut,
    }
    let (mut log, mut solver) = (Vec::<(_, _, _)>::new(), Solver::new());
    model! { solver =>
        var x in 0..4;
        for i in 0..3 {
            if i > 0 {
                match log[i - 1].0 { State::Open => x != 0, State::Shut => x != 1 }
                if Some(String::new()) == log[i - 1].1 { log[i - 1].2; }
            }
            log.push((if i == 0 { State::Open } else { State::Shut }, Some(String::new()), x != 2));
        }
    }
    assert_eq!(possible(&solver, x, 0..4), [3]);
    Ok(())
}

#[test]
fn a_variable_hides_a_counter() -> Outcome {
    let (prices, mut solver) = ([5, 7], Solver::new());
    model! { solver =>
        var x in 0..2_usize;
        for i in 0..1 { prices[i] == 5; let i = x; prices[i] > 0; }
        for i in 0..1 { prices[i] == 5; var i in 0..2; i == x && prices[i] > 0; }
    }
    model! { solver =>
        for i in 0..1 { prices[i] == 5; model! { solver => let i = x; } prices[i] == 7; }
    }
    assert_eq!(possible(&solver, x, 0..2), [1]);
    Ok(())
}

#[test]
fn an_index_may_change_what_holds_its_list() -> Outcome {
    struct State {
        grid: [[i32; 3]; 2],
        rows: [([(i32, i32); 4], i32); 1],
        at: usize,
        name: String,
    }
    impl State {
        fn next(&mut self) -> usize {
            self.grid[1][1] += 10;
            self.at += 1;
            self.at - 1
        }
        fn name(&self) -> &str {
            &self.name
        }
    }
    let rows = [([(0, 1), (0, 2), (0, 3), (0, 4)], 0)];
    let mut s = State { grid: [[1, 2, 3], [4, 5, 6]], rows, at: 0, name: "a".into() };
    let (by_name, i) = (HashMap::from([("a".to_owned(), [0, 0, 0, 0, 9])]), 1);
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..99;
        let read = [s.grid[i][s.next()], s.grid[s.at][s.next()], s.rows[0].0[s.next()].1];
        let last = s.rows[i - 1].0[s.next()].1;
        x == by_name[s.name()][s.next()];
        var row in 0..2;
        s.grid[row][s.next() - 3] == 6;
    }
    assert_eq!((read, last), ([4, 25, 3], 4));
    let plan = solver.solve()?;
    assert_eq!((plan.value(x), plan.value(row)), (9, 1));
    Ok(())
}
