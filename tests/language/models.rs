//! Whole models, each in the first form that came to mind.

use std::collections::{BTreeMap, HashMap, HashSet};

use decorum::Error;
use decorum::prelude::*;

use crate::Outcome;

#[test]
fn queens() -> Outcome {
    let n = 6;
    let mut solver = Solver::new();
    model! { solver =>
        var column[n] in 0..n;
        all_different(&column);
        all_different(column.iter().enumerate().map(|(row, c)| c + row));
        all_different((0..n).map(|row| column[row] - row));
        column[0] < column[1] && column[0] <= 1;
    }
    assert_eq!(solver.solve()?.values(&column), [1, 3, 5, 0, 2, 4]);
    Ok(())
}

#[test]
#[allow(clippy::many_single_char_names)]
fn send_more_money() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var digit[8] in 0..=9;
        let [s, e, n, d, m, o, r, y] = digit[..] else { unreachable!() };
        let word = |letters: &[Var<i32>]| letters.iter().fold(expr!(0), |high, low| high * 10 + low);

        all_different(&digit);
        s != 0 && m != 0;
        word(&[s, e, n, d]) + word(&[m, o, r, e]) == word(&[m, o, n, e, y]);
    }
    assert_eq!(solver.solve()?.values([m, o, n, e, y]), [1, 0, 6, 5, 2]);
    Ok(())
}

#[test]
fn sudoku() -> Outcome {
    let clues = ["1...", "..3.", ".4..", "...2"];
    let mut solver = Solver::new();
    model! { solver =>
        var cell[4][4] in 1..=4_u32;
        for i in 0..4 {
            all_different(&cell[i]);
            all_different(cell.iter().map(|row| row[i]));
            all_different((0..4).map(|k| cell[i / 2 * 2 + k / 2][i % 2 * 2 + k % 2]));
        }
        for (r, line) in clues.iter().enumerate() {
            for (c, clue) in line.chars().enumerate() {
                if let Some(digit) = clue.to_digit(10) {
                    cell[r][c] == digit;
                }
            }
        }
    }
    let solution = solver.solve()?;
    let grid: Vec<_> = cell.iter().map(|row| solution.values(row)).collect();
    assert_eq!(grid, [[1, 3, 2, 4], [4, 2, 3, 1], [2, 4, 1, 3], [3, 1, 4, 2]]);
    Ok(())
}

#[test]
fn knapsack() -> Outcome {
    struct Item {
        name: &'static str,
        kilos: u8,
        worth: u64,
    }
    let items = [("tent", 200, 60), ("stove", 100, 50), ("rope", 100, 45), ("book", 50, 1)]
        .map(|(name, kilos, worth)| Item { name, kilos, worth });
    let mut solver = Solver::new();
    model! { solver =>
        var take[items.len()]: bool;
        let load = sum(items.iter().zip(&take).map(|(item, taken)| item.kilos * taken));
        load <= 300;
        load >= 100;
        for (item, &taken) in items.iter().zip(&take) {
            if item.name == "book" {
                taken;
            }
        }
        #[pref(1)]
        maximize(items.iter().zip(&take).map(|(item, t)| t * item.worth).sum::<Term>());
    }
    let solution = solver.solve()?;
    assert_eq!(solution.values(&take), [false, true, true, true]);
    assert_eq!(solution.cost(1), -96);
    Ok(())
}

#[test]
fn job_shop() -> Outcome {
    let jobs = [vec![(0, 3), (1, 2)], vec![(1, 4), (0, 1)]];
    let horizon: u32 = jobs.iter().flatten().map(|(_, length)| length).sum();
    let mut solver = Solver::new();
    model! { solver =>
        var start[job in &jobs][&(_, length) in job] in 0..=horizon - length;
        let mut machines: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        let mut ends = Vec::new();
        for (steps, starts) in jobs.iter().zip(&start) {
            let mut ready = expr!(0);
            for (&(machine, length), begin) in steps.iter().zip(starts) {
                begin >= ready;
                ready = begin + length;
                machines.entry(machine).or_default().push((*begin, length));
            }
            ends.push(ready);
        }
        for tasks in machines.values() {
            no_overlap(tasks);
        }
        #[pref(1)] minimize(max(&ends));
    }
    assert_eq!(solver.solve()?.cost(1), 6);
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Domain)]
enum Colour {
    Red,
    Green,
    Blue,
}

#[test]
fn map_colouring() -> Outcome {
    let regions = ["north", "east", "south", "west"];
    let borders = [("north", "east"), ("east", "south"), ("south", "north"), ("west", "north")];
    let wishes =
        HashMap::from([("north", Colour::Red), ("west", Colour::Red), ("east", Colour::Blue)]);
    let mut solver = Solver::new();
    model! { solver =>
        var colour[regions.len()]: Colour;
        let of: HashMap<_, _> = regions.iter().copied().zip(colour.iter().copied()).collect();
        for (a, b) in borders {
            of[a] != of[b];
        }
        for name in regions {
            let Some(wish) = wishes.get(name) else { continue };
            #[pref(1, weight = name.len())]
            #[name("{name} is {wish:?}")]
            of[name] == wish;
        }
    }
    let solution = solver.solve()?;
    assert_eq!(solution.values(&colour[..3]), [Colour::Red, Colour::Blue, Colour::Green]);
    assert_eq!(solver.constraint(solution.relaxed()[0])?.name(), Some("west is Red"));
    Ok(())
}

#[test]
fn roster() -> Outcome {
    #[derive(Clone, Copy, Debug, PartialEq, Domain)]
    enum Shift {
        Off,
        Day,
        Night,
    }
    use Shift::{Day, Night, Off};

    let rest_after_night =
        Automaton::new(0, [(0, Off, 0), (0, Day, 0), (0, Night, 1), (1, Off, 0)], [0]);
    let (nurses, days) = (2, 3);
    let mut solver = Solver::new();
    model! { solver =>
        var shift[nurses][days]: Shift;
        for week in &shift {
            regular(week, &rest_after_night);
            cardinality(week, [(Night, 1..=1), (Day, 1..=3)]);
        }
        for day in 0..days {
            count(shift.iter().map(|week| week[day] == Night)) <= 1;
        }
        shift[0][0].is_in([Off, Day]);
    }
    let solution = solver.solve()?;
    assert_eq!(solution.values(&shift[0]), [Day, Night, Off]);
    assert_eq!(solution.values(&shift[1]), [Night, Off, Day]);
    Ok(())
}

struct Office {
    solver: Solver,
    desks: Vec<u16>,
    people: Vec<String>,
}

impl Office {
    fn is_quiet(&self, desk: u16) -> bool {
        self.desks.last() == Some(&desk)
    }

    fn seat(&mut self) -> Result<Vec<Var<u16>>, Error> {
        model! { self.solver =>
            var desk[_ in &self.people] in &self.desks;
            all_different(&desk);
            for (who, seat) in self.people.iter().zip(&desk) {
                match who.as_str() {
                    "Ada" => seat.is_in(self.desks.iter().filter(|&&d| self.is_quiet(d))),
                    name if name.starts_with('G') => #[pref(1)] seat.abs_diff(desk[0]) <= 10,
                    _ => {}
                }
            }
        }
        Ok(desk)
    }
}

#[test]
fn solver_in_a_field() -> Outcome {
    let people = ["Ada", "Edsger", "Grace"].map(String::from).into();
    let mut office = Office { solver: Solver::new(), desks: vec![10, 20, 30], people };
    let desk = office.seat()?;
    assert_eq!(office.solver.solve()?.values(&desk), [30, 10, 20]);
    Ok(())
}

#[test]
fn warehouses() -> Outcome {
    let delivery = [[1, 9], [8, 2], [3, 4]];
    let rent = [10_usize, 4];
    let mut solver = Solver::new();
    model! { solver =>
        var open[rent.len()]: bool;
        var source[delivery.len()] in 0..rent.len();
        let mut cost = sum((0..rent.len()).map(|w| if open[w] { rent[w] } else { 0 }));
        for (shop, prices) in delivery.iter().enumerate() {
            element(&open, source[shop]);
            cost += element(prices, source[shop]);
        }
        #[pref(1)] minimize(cost);
    }
    let solution = solver.solve()?;
    assert_eq!((solution.values(&open), solution.cost(1)), (vec![false, true], 19));
    Ok(())
}

#[test]
fn project_with_a_crew() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var dig in 0..6;
        var pour in 0..6;
        var days in 1..=6;
        var diggers in 1..=3;
        days * diggers == 6;
        cumulative([(dig, days, diggers), (pour, 3, 1)], 3);
        #[pref(1)] minimize(max([dig + days, pour + 3]));
    }
    let solution = solver.solve()?;
    assert_eq!((solution.value(diggers), solution.cost(1)), (2, 3));
    Ok(())
}

#[test]
fn magic_series() -> Outcome {
    const N: usize = 5;
    let mut solver = Solver::new();
    model! { solver =>
        var series[N] in 0..N;
        for (value, times) in series.iter().enumerate() {
            *times == count(series.iter().map(|item| *item == value));
        }
    }
    assert_eq!(solver.solve()?.values(&series), [2, 1, 2, 0, 0]);
    Ok(())
}

#[test]
fn rules_read_from_text() -> Result<(), Box<dyn std::error::Error>> {
    let rules = "0 < 1\n# a comment\n1 < 2\n0 < 1\n2 = 2\nend\n0 = 2";
    let mut solver = Solver::new();
    model! { solver =>
        var place[3] in 0..3;
        let mut seen = HashSet::new();
        added: 'lines: for line in rules.lines() {
            if line.starts_with('#') || !seen.insert(line) {
                continue;
            }
            match line.split(' ').collect::<Vec<_>>()[..] {
                [a, "<", b] => place[a.parse::<usize>()?] < place[b.parse::<usize>()?],
                [a, "=", b] => place[a.parse::<usize>()?] == b.parse::<i64>()?,
                ["end"] => break 'lines,
                _ => return Err(format!("cannot read {line}").into()),
            }
        }
    }
    assert_eq!(added.len(), 3);
    assert_eq!(solver.solve()?.values(&place), [0, 1, 2]);
    Ok(())
}
